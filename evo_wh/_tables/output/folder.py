"""Writing a set of files into a folder: each one whole, and never over an input or someone else's file.

A hidden manifest holds the hash of each file that we wrote. A file is ours to replace only while it still
has that hash, so a plan that the user has edited is safe too.
"""

from __future__ import annotations

import errno
import hashlib
import json
import logging
import os
import tempfile
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import msgspec

from evo_wh._base.errors import InputError

MANIFEST = ".evo-wh.json"
_BLOCK = 4096  # the least that a file takes on a disk
_CHUNK = 2**20
_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class Folder:
    """The files of one `kind` in a folder. Writing them anew removes those of that kind that are left over."""

    def __init__(self, path: Path, kind: str, inputs: Iterable[Path] = ()) -> None:
        self.path, self.kind = path, kind
        self.inputs = {os.path.realpath(each) for each in inputs}

    def check(self, names: Iterable[str], size: int = 0) -> None:
        """Refuse a name that is taken, or a folder with no room for these files of `size` bytes. It leaves no trace."""
        with self.reserved(names, size):
            pass

    @contextmanager
    def reserved(self, names: Iterable[str], size: int) -> Iterator[None]:
        """Make the same checks, and keep that room on the disk from others for as long as the context lasts."""
        names = list(names)
        self.check_names(names)
        size += _BLOCK * (len(names) + 1)
        with ExitStack() as stack:
            with self._explained(f" The files need about {size / 1e6:,.2f} MB."):
                placeholder = stack.enter_context(tempfile.TemporaryFile(dir=self._nearest(), buffering=0))
                while placeholder.tell() < size:  # random bytes, since a file system may compress zeros away
                    placeholder.write(os.urandom(min(_CHUNK, size - placeholder.tell())))
                os.fsync(placeholder.fileno())
            yield

    def check_names(self, names: Iterable[str]) -> None:
        """Refuse a name that an input or someone else's file has taken."""
        with self._explained():
            if not self._nearest().is_dir():
                raise InputError(f"{self._nearest()} is not a folder. Choose another --out.")
            for name in names:
                self._refuse_if_taken(name)

    def write(self, files: Mapping[str, bytes], extras: Mapping[str, Callable[[], bytes]] | None = None) -> list[Path]:
        """Write all of `files` or none, then make and write each of the `extras`. Give the paths of those written.

        An extra that cannot be made or written is a warning. No earlier file of its name stays beside the new ones.
        """
        self.check_names(files)
        with self._explained():
            self.path.mkdir(parents=True, exist_ok=True)
            earlier = self._manifest().get(self.kind, {})
            self._put(files)
        hashes = {name: [_hash(data)] for name, data in files.items()}
        for name in earlier.keys() - files.keys():
            if not self._remove(name, earlier[name]):
                hashes[name] = earlier[name]
        written = list(files)
        for name, make in (extras or {}).items():
            with self.warn_on_failure(name):
                self._refuse_if_taken(name)
                data = make()
                self._put({name: data})
                hashes[name] = [_hash(data)]
                written.append(name)
        with suppress(OSError):
            replace(self.path, {MANIFEST: json.dumps(self._manifest() | {self.kind: hashes}).encode()})
        return [self.path / name for name in written]

    @contextmanager
    def warn_on_failure(self, name: str) -> Iterator[None]:
        """Turn a failure to make or write one file into a warning, so that it costs no other."""
        try:
            yield
        except Exception as error:
            logging.getLogger("evo_wh").warning("Cannot write %s: %s.", self.path / name, _cause(error))

    def _put(self, files: Mapping[str, bytes]) -> None:
        """The manifest goes first and knows both versions, in case we are stopped between two files."""
        known = self._manifest()
        own = known.setdefault(self.kind, {})
        for name, data in files.items():
            own.setdefault(name, []).append(_hash(data))
        replace(self.path, {MANIFEST: json.dumps(known).encode(), **files})

    def _remove(self, name: str, hashes: list[str]) -> bool:
        """Remove an earlier file if it is still ours. False if that fails, as it may while a spreadsheet has it."""
        file = self.path / Path(name).name
        try:
            if _ours(file, hashes) and os.path.realpath(file) not in self.inputs:
                file.unlink()
        except OSError as error:
            logging.getLogger("evo_wh").warning("Cannot remove %s, of an earlier run: %s.", file, _cause(error))
            return False
        return True

    def _refuse_if_taken(self, name: str) -> None:
        file = self.path / name
        if os.path.realpath(file) in self.inputs:
            raise InputError(f"{file} is an input, and would be replaced. Choose another --out.")
        if os.path.lexists(file) and not any(_ours(file, kind.get(name, [])) for kind in self._manifest().values()):
            raise InputError(
                f"{file} was not written by evo-wh, or has been changed since. Move it away, or choose another --out."
            )

    def _nearest(self) -> Path:
        """The folder or, while there is none, the nearest thing above it."""
        return next(each for each in (self.path, *self.path.absolute().parents) if os.path.lexists(each))

    def _manifest(self) -> dict[str, dict[str, list[str]]]:
        try:
            return msgspec.json.decode((self.path / MANIFEST).read_bytes(), type=dict[str, dict[str, list[str]]])
        except (FileNotFoundError, msgspec.DecodeError):
            return {}

    @contextmanager
    def _explained(self, need: str = "") -> Iterator[None]:
        try:
            yield
        except OSError as error:
            remedy = f"{need} Make room, or choose another --out." if error.errno in _FULL else " Choose another --out."
            raise InputError(f"Cannot write to {self.path}: {error.strerror}.{remedy}") from None


def replace(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write all the files, and only then move each into place."""
    drafts = {name: folder / f".{name}.{uuid.uuid4().hex[:8]}.part" for name in files}
    try:
        for name, draft in drafts.items():
            with draft.open("xb") as file:
                file.write(files[name])
                file.flush()
                os.fsync(file.fileno())
        for name, draft in drafts.items():
            draft.replace(folder / name)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def _ours(file: Path, hashes: list[str]) -> bool:
    return file.is_file() and not file.is_symlink() and _hash(file.read_bytes()) in hashes


def _hash(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _cause(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error).removesuffix(".")
    if isinstance(error, OSError) and error.errno in _FULL:
        return str(error.strerror)
    return f"{type(error).__name__}: {error}".rstrip(".: ")

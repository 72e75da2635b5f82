"""Writing a set of files into a folder: all or nothing, and never over an input or someone else's file.

A hidden manifest holds the hash of each file that we wrote. A file is ours to replace only while it still
has that hash, so a plan that the user has edited is safe too.
"""

from __future__ import annotations

import hashlib
import json
import os
import tempfile
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

import msgspec

from evo_wh._errors import InputError

MANIFEST = ".evo-wh.json"


class Folder:
    """The files of one `kind` in a folder. Writing them anew removes those of that kind that are left over."""

    def __init__(self, path: Path, kind: str, inputs: Iterable[Path] = ()) -> None:
        self.path, self.kind = path, kind
        self.inputs = {os.path.realpath(each) for each in inputs}

    def check(self, names: Iterable[str]) -> None:
        """Refuse a folder that cannot be written, or a name that is taken. This leaves no trace."""
        with self._explained():
            nearest = next(each for each in (self.path, *self.path.absolute().parents) if os.path.lexists(each))
            if not nearest.is_dir():
                raise InputError(f"{nearest} is not a folder. Choose another --out.")
            tempfile.TemporaryFile(dir=nearest).close()
            known = self._manifest()
            for name in names:
                file = self.path / name
                if os.path.realpath(file) in self.inputs:
                    raise InputError(f"{file} is an input, and would be replaced. Choose another --out.")
                if os.path.lexists(file) and not any(_ours(file, kind.get(name, [])) for kind in known.values()):
                    raise InputError(
                        f"{file} was not written by evo-wh, or has been changed since. "
                        "Move it away, or choose another --out."
                    )

    def write(self, files: Mapping[str, bytes]) -> list[Path]:
        """Put every file on the disk under a passing name first, so that a full disk spoils nothing."""
        self.check(files)
        with self._explained():
            known = self._manifest()
            old = known.get(self.kind, {})
            new = {name: [hashlib.sha256(data).hexdigest()] for name, data in files.items()}
            both = {name: old.get(name, []) + new.get(name, []) for name in old | new}
            self.path.mkdir(parents=True, exist_ok=True)
            # The manifest goes first and knows both versions, in case we are stopped between two files.
            replace(self.path, {MANIFEST: json.dumps(known | {self.kind: both}).encode(), **files})
            for name in old.keys() - new.keys():
                file = self.path / Path(name).name
                if _ours(file, old[name]) and os.path.realpath(file) not in self.inputs:
                    file.unlink()
            with suppress(OSError):
                replace(self.path, {MANIFEST: json.dumps(known | {self.kind: new}).encode()})
        return [self.path / name for name in files]

    def _manifest(self) -> dict[str, dict[str, list[str]]]:
        try:
            return msgspec.json.decode((self.path / MANIFEST).read_bytes(), type=dict[str, dict[str, list[str]]])
        except (FileNotFoundError, msgspec.DecodeError):
            return {}

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(f"Cannot write to {self.path}: {error.strerror}. Choose another --out.") from None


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
    return file.is_file() and not file.is_symlink() and hashlib.sha256(file.read_bytes()).hexdigest() in hashes

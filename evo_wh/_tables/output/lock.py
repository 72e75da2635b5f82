"""One run at a time in a folder.

The lock is the system's own, on the file `.lock`, so it is freed however the process ends. A file that a killed run
leaves behind locks nothing.
"""

from __future__ import annotations

import logging
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import takewhile
from pathlib import Path

from evo_wh._base.errors import InputError
from evo_wh._base.locks import try_lock

FILE = ".lock"  # studies of version 0.1.0 lock the same file in the same way
_ATTEMPTS = 5  # a run that ends removes the file, and perhaps the folder, just as we open it
_descriptors: dict[tuple[str, int], int] = {}  # of each lock that this process holds, by folder and thread


@contextmanager
def held(folder: Path) -> Iterator[None]:
    """Keep other runs out of a folder. The thread that holds it may enter again.

    A missing folder is made, and is removed again if nothing was put in it.

    Raises:
        InputError: Another process or thread holds the folder, or it cannot be written.
    """
    with ExitStack() as undo:
        try:
            _enter(folder, undo)
        except (FileExistsError, NotADirectoryError):
            nearest = next(each for each in (folder, *folder.parents) if os.path.lexists(each))
            raise InputError(f"{nearest} is not a folder. Choose another --out.") from None
        except OSError as error:
            raise InputError(f"Cannot write to {folder}: {error.strerror}. Choose another --out.") from None
        yield


def _enter(folder: Path, undo: ExitStack) -> None:
    place = Path(os.path.realpath(folder))
    holder = (str(place), threading.get_ident())
    if holder in _descriptors:
        return
    missing = list(takewhile(lambda each: not os.path.lexists(each), (place, *place.parents)))
    undo.callback(_remove_if_empty, missing)
    for _ in range(_ATTEMPTS):
        with suppress(FileNotFoundError):
            place.mkdir(parents=True, exist_ok=True)
            descriptor, is_new = _take(place / FILE, folder)
            _descriptors[holder] = descriptor
            undo.callback(_leave, holder, place / FILE if is_new else None)
            return
    raise InputError(f"Cannot lock {folder / FILE}. Move it away, or choose another --out.")


def _take(file: Path, folder: Path) -> tuple[int, bool]:
    """The descriptor of the locked file, and whether we made the file."""
    descriptor, is_new = _open(file)
    try:
        _lock(descriptor, folder)
        if not os.path.samestat(os.fstat(descriptor), file.stat()):
            raise FileNotFoundError(file)  # what we have locked is a file that its last holder removed
    except BaseException:
        os.close(descriptor)
        raise
    return descriptor, is_new


def _open(file: Path) -> tuple[int, bool]:
    with suppress(FileExistsError):
        return os.open(file, os.O_RDWR | os.O_CREAT | os.O_EXCL, 0o666), True
    try:
        return os.open(file, os.O_RDWR), False
    except PermissionError:  # another user's, in a shared folder
        return os.open(file, os.O_RDONLY), False


def _lock(descriptor: int, folder: Path) -> None:
    try:
        is_ours = try_lock(descriptor)
    except OSError as error:
        logging.getLogger("evo_wh").warning(
            "Cannot lock %s: %s. Start no other run with this --out until this one has ended.", folder, error.strerror
        )
        return
    if not is_ours:
        raise InputError(f"Another run is writing to {folder}. Wait for it, or choose another --out.")


def _leave(holder: tuple[str, int], own_file: Path | None) -> None:
    if holder not in _descriptors:  # we are a forked child
        return
    if own_file:
        with suppress(OSError):
            own_file.unlink()  # while it is still locked, so that nobody else holds what we remove
    os.close(_descriptors.pop(holder))


def _remove_if_empty(folders: list[Path]) -> None:
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()


def _forget_locks() -> None:
    """A forked child shares its parent's locks, and would keep them after the parent's end."""
    while _descriptors:
        os.close(_descriptors.popitem()[1])


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_forget_locks)

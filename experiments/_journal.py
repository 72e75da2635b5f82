"""The record of a folder's runs: a line of JSON for each, only ever added to."""

from __future__ import annotations

import json
import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from evo_wh._errors import InputError, counted

FILE = "records.jsonl"
FORMAT = 1
_START = b'{"format": '


class Journal:
    """`records` has the latest record under each key."""

    def __init__(self, file: Path) -> None:
        self._file = file
        self.records: dict[str, dict[str, Any]] = {}
        content = file.read_bytes() if file.exists() else b""
        if not _START.startswith(content[: len(_START)]):
            raise InputError(f"{file} was not written by evo-wh. Move it away, or choose another --out.")
        self._torn, damaged = not content.endswith(b"\n") and bool(content), 0
        for line in content.splitlines():
            try:
                record = json.loads(line)
                newer = record["format"] > FORMAT
                self.records[record["key"]] = record
            except (ValueError, KeyError, TypeError):
                damaged, newer = damaged + 1, False
            if newer:
                raise InputError(f"{file} is from a later version of evo-wh. Upgrade, or choose another --out.")
        if damaged:
            logging.getLogger("evo_wh").warning("%s: passing over %s.", file, counted(damaged, "incomplete record"))

    def add(self, record: dict[str, Any]) -> None:
        try:
            with self._file.open("ab") as file:
                file.write(b"\n" * self._torn + json.dumps({"format": FORMAT, **record}).encode() + b"\n")
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise InputError(f"Cannot write to {self._file}: {error.strerror}. Make room, and run again.") from None
        self.records[record["key"]], self._torn = record, False


@contextmanager
def opened(folder: Path) -> Iterator[Journal]:
    """A folder's journal, for this process alone. The system frees the lock however the process ends."""
    lock = FileLock(folder / ".lock", timeout=0)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
        journal = Journal(folder / FILE)
    except Timeout:
        raise InputError(f"Another study is writing to {folder}. Wait for it, or choose another --out.") from None
    except (OSError, InputError) as error:
        lock.release()
        raise InputError(f"Cannot use {folder}: {error.strerror}.") if isinstance(error, OSError) else error from None
    try:
        yield journal
    finally:
        lock.release()

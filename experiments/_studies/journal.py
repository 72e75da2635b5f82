"""The record of a folder's runs: a line of JSON for each, only ever added to."""

from __future__ import annotations

import json
import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from evo_wh._base.errors import InputError
from evo_wh._base.words import counted
from evo_wh._storage.identity import Index
from evo_wh._tables.output import held

FILE = "records.jsonl"
FORMAT = 1
_START = b'{"format": '


class Journal:
    """`records` lists all, and `index` finds the latest one of a run."""

    def __init__(self, file: Path) -> None:
        self._file = file
        self.records: list[dict[str, Any]] = []
        self.index = Index[dict[str, Any]]()
        content = file.read_bytes() if file.exists() else b""
        if not _START.startswith(content[: len(_START)]):
            raise InputError(f"{file} was not written by evo-wh. Move it away, or choose another --out.")
        self._ends_in_mid_line = bool(content) and not content.endswith(b"\n")
        damaged = 0
        for line in content.splitlines():
            try:
                record = json.loads(line)
                is_newer = record["format"] > FORMAT
                if not is_newer:
                    self._keep(record)
            except (ValueError, KeyError, TypeError, AttributeError):
                damaged += 1
                continue
            if is_newer:
                raise InputError(f"{file} is from a later version of evo-wh. Upgrade, or choose another --out.")
        if damaged:
            logging.getLogger("evo_wh").warning("%s: passing over %s.", file, counted(damaged, "incomplete record"))

    def add(self, record: dict[str, Any]) -> None:
        line = json.dumps({"format": FORMAT, **record}).encode() + b"\n"
        if self._ends_in_mid_line:
            line = b"\n" + line
        try:
            with self._file.open("ab") as file:
                file.write(line)
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise InputError(f"Cannot write to {self._file}: {error.strerror}. Make room, and run again.") from None
        self._ends_in_mid_line = False
        self._keep(record)

    def _keep(self, record: dict[str, Any]) -> None:
        self.index.add(record["settings"], record)
        self.records.append(record)


@contextmanager
def open_journal(folder: Path) -> Iterator[Journal]:
    """A folder's journal, for this run alone."""
    with held(folder):
        try:
            journal = Journal(folder / FILE)
        except OSError as error:
            raise InputError(f"Cannot use {folder}: {error.strerror}.") from None
        yield journal

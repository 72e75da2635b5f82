"""The files and tables in memory that the user gave, as grids, and a record of which were opened."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from evo_wh._base.errors import InputError
from evo_wh._tables.files import grids, workbooks
from evo_wh._tables.files.grids import Grid
from evo_wh._tables.files.text import decode, read_bytes
from evo_wh._tables.remarks import Remarks

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".gz", ".xlsx", ".xlsm", ".xls", ".ods")


class Sources:
    """Opens the sources of one input.

    Attributes:
        given: Each a `Path`, or a table in memory.
        named: The further sources that the problem asked for, such as the table of an option.
        files: The files read so far.
        digests: The name and hash of all that was read, in order.
        sheet_names: The sheets of the workbooks that were opened.
    """

    def __init__(
        self, given: Sequence[Any], encoding: str | None, remarks: Remarks, last_read: tuple[Path, bytes] | None = None
    ) -> None:
        self.given = [as_source(each) for each in given]
        self.encoding, self.remarks = encoding, remarks
        self.named: list[Any] = []
        self.files: list[Path] = []
        self.digests: dict[tuple[str, str], None] = {}
        self.sheet_names: dict[str, None] = {}
        self._last_read = last_read

    def unrecorded(self) -> Sources:
        """The same sources, for a look that leaves no trace in this record."""
        return Sources(self.given, self.encoding, Remarks(), self._last_read)

    def expand(self, source: Any = None) -> list[Any]:
        """All given sources, or `source` alone, with the table files of a folder in its place."""
        chosen = self.given
        if source is not None:
            self.named.append(source)
            chosen = [as_source(source)]
        expanded: list[Any] = []
        for each in chosen:
            is_folder = isinstance(each, Path) and os.path.isdir(each)  # noqa: PTH112  (never raises)
            expanded += _tables_in(each) if is_folder else [each]
        paths = [each.resolve() for each in expanded if isinstance(each, Path)]
        if len(set(paths)) < len(paths):
            raise InputError(f"{max(paths, key=paths.count)} is given twice. Give it once.")
        return expanded

    def content(self, path: Path) -> bytes:
        """A pipe can be read only once, so the last content is kept for a second look."""
        if self._last_read is not None:
            last_path, data = self._last_read
            if last_path == path:
                return data
        data = read_bytes(path)
        self._last_read = (path, data)
        if path.absolute() not in self.files:
            self.files.append(path.absolute())
        self.depends_on(str(path), data)
        return data

    def grids(self, source: Any) -> list[Grid]:
        """The ways to read one source: a grid for each sheet, or for each delimiter."""
        if not isinstance(source, Path):
            return [grids.memory_grid(source, self.name_of(source))]
        data = self.content(source)
        if not workbooks.is_workbook(data):
            return grids.text_grids(decode(data, source, self.encoding, self.remarks), str(source))
        found = workbooks.sheet_grids(data, str(source))
        self.sheet_names |= {str(grid.sheet): None for grid in found}
        return found

    @cached_property
    def all_grids(self) -> list[Grid]:
        return [grid for each in self.expand() for grid in self.grids(each)]

    def depends_on(self, name: str, content: bytes) -> None:
        self.digests[name, hashlib.sha256(content).hexdigest()] = None

    def name_of(self, table: Any) -> str:
        """What messages call a table in memory."""
        numbers = [number for number, each in enumerate(self.given, 1) if each is table]
        return f"Table {numbers[0]}" if numbers and len(self.given) > 1 else "The table"


def as_source(given: Any) -> Any:
    """A `Path` for the name of a file. A table in memory stays as it is."""
    return Path(given) if isinstance(given, str | os.PathLike) else given


def _tables_in(folder: Path) -> list[Path]:
    files = [file for file in sorted(folder.glob("[!.~]*")) if file.suffix.lower() in _TABLE_SUFFIXES]
    if not files:
        raise InputError(f"The folder {folder} holds no table. Give CSV files or workbooks.")
    return files

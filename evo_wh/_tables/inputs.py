"""What a problem reads its instance, or a plan, from."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import NDArray

from evo_wh._base.errors import InputError
from evo_wh._base.settings import Setting
from evo_wh._base.words import some
from evo_wh._tables.examination import Fault
from evo_wh._tables.files import grids, workbooks
from evo_wh._tables.files.grids import Grid
from evo_wh._tables.files.text import decode, read_bytes
from evo_wh._tables.records import Records
from evo_wh._tables.remarks import Remarks
from evo_wh._tables.rows import lines, overlaps, sheets
from evo_wh._tables.rows.columns import Column, Header, check, find_header
from evo_wh._tables.understanding import Reading, quoted

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".gz", ".xlsx", ".xlsm", ".xls", ".ods")


class Inputs:
    """The user's files and tables, and the one reader for all of them.

    Attributes:
        sources: What the user gave: each a `Path`, or a table in memory.
        notices: What the user should know about the input. A reader may append to it.
        violations: When a plan is read, the rules that it breaks in ways that a solution cannot hold.
        files: The files read so far. Results never replace them.
    """

    def __init__(
        self,
        sources: Sequence[Any],
        columns: Mapping[str, str] | None = None,
        *,
        sheet: Annotated[str | None, Setting("The sheet to read in a workbook that has several.")] = None,
        encoding: Annotated[str | None, Setting("The code page of text files that are not UTF-8.")] = None,
        decimal: Annotated[Literal[".", ","] | None, Setting("The decimal mark, if numbers leave it open.")] = None,
        date_order: Annotated[
            Literal["dmy", "mdy", "ymd"] | None, Setting("Day, month or year first, if dates leave it open.")
        ] = None,
    ) -> None:
        self.sources = [_source(each) for each in sources]
        self._remarks = Remarks()
        self.notices = self._remarks.notices
        self.violations: list[str] = []
        self.files: list[Path] = []
        self._renames = dict(columns or {})
        self._sheet, self._encoding, self._decimal, self._date_order = sheet, encoding, decimal, date_order
        self._asked: dict[str, None] = {}
        self._titles: dict[str, None] = {}
        self._sheets: dict[str, None] = {}
        self._digests: dict[tuple[str, str], None] = {}
        self._readings: dict[str, Reading] = {}
        self._named: list[Any] = []
        self._in_tables: set[str] = set()
        self._usual_sheet: str | None = None
        self._last_read: tuple[Path, bytes] | None = None

    def table(self, *columns: str | Column, source: Any = None, sheet: str | None = None) -> Records:
        """The named columns of all sources, one after another, or of `source` alone.

        A folder stands for the table files in it. In a workbook, the sheet read is the one that the user
        chose, else the one named `sheet`, else the only one that has the columns. Visible sheets come first.
        """
        wanted = _columns(columns)
        found = [self._header(self._grids(each), wanted, sheet) for each in self._expand(source)]
        return self._records(found, wanted)

    def peek(self, *columns: str | Column, source: Any = None) -> Records:
        """As `table`, but for a look that does not bear on the plan. It is not shown, and changes no identity."""
        aside = Inputs(self.sources, self._renames, sheet=self._sheet, encoding=self._encoding)
        aside._decimal, aside._date_order = self._decimal, self._date_order
        aside._usual_sheet, aside._last_read = self._usual_sheet, self._last_read
        return aside.table(*columns, source=source)

    def has(self, column: str | Column) -> bool:
        """Whether the first source has this column, for a problem that reads more than one kind of table."""
        wanted = [Column(column) if isinstance(column, str) else column]
        candidates = self._grids(self._expand(None)[0])
        chosen = sheets.named(candidates, self._sheet) or candidates
        return any(find_header(grid, wanted, self._renames).places for grid in chosen)

    def tables(self, *layouts: Sequence[str | Column]) -> list[Records]:
        """One table for each list of columns. Sources and sheets go by their headers, in any order."""
        tables = []
        for wanted in map(_columns, layouts):
            headers = self._all_headers(wanted)
            whole = self._fitting(headers, wanted, self._remarks)
            if not whole and len({grid.name for grid in self._all_grids}) < len(layouts):
                names = "; ".join(some(getattr(each, "name", each) for each in layout) for layout in layouts)
                raise InputError(f"{len(layouts)} tables are needed, with these columns: {names}. Give each.")
            tables.append(self._records(whole or headers[-1:], wanted))
            if not len(tables[-1]):
                raise InputError(f"{tables[-1].source} has no rows under its header. Give at least one.")
        self._in_tables.update(part.name for table in tables for part in table._parts)
        return tables

    def headers(self, *columns: str | Column) -> list[dict[str, str]]:
        """For each source and sheet that `tables` would take for these columns, the header of each. Nothing is read."""
        wanted = _columns(columns)
        self._asked |= {column.name: None for column in wanted}
        whole = self._fitting(self._all_headers(wanted), wanted, Remarks())
        return [{name: header.titles[places[0]] for name, places in header.places.items()} for header in whole]

    def assignment(
        self, item: str | Column, items: Sequence[str], place: str | Column, places: Sequence[str]
    ) -> NDArray[np.int64]:
        """Read a plan of two columns that gives each item one place, as the number of each item's place.

        An unknown name and a repeated item go to `violations`. An item without a place gets -1.
        """
        records = self.table(item, place)
        item, place = (column.name for column in _columns([item, place]))
        records.check_codes(item, items)
        records.check_codes(place, places)
        item_at, place_at = ({name: at for at, name in enumerate(names)} for names in (items, places))
        chosen = np.full(len(items), -1, dtype=np.int64)
        for row, (what, where) in enumerate(zip(records.text(item), records.text(place), strict=True)):
            if what not in item_at or where not in place_at:
                unknown = f"{place} {where}" if what in item_at else f"{item} {what}"
                self.violations.append(f"{records.place(row)}: the input has no {unknown}.")
            elif chosen[item_at[what]] >= 0:
                self.violations.append(f"{records.place(row)}: {item} {what} is planned twice.")
            else:
                chosen[item_at[what]] = place_at[where]
        return chosen

    def rows(self, source: Any = None, *, sheet: str | None = None) -> list[list[str]]:
        """The filled cells of each row that has any, for tables with no header."""
        found: list[list[str]] = []
        earlier: dict[int, str] = {}
        for each in self._expand(source):
            if isinstance(each, Path):
                grid = sheets.without_header(self._grids(each), sheet, self._sheet, self._remarks)
                self._tell_if_hidden(grid)
            elif isinstance(each, Sequence) and all(map(grids.is_column, each)):
                grid = Grid(_name(each, self.sources), partial(enumerate, each, 1))
                self.depends_on("in memory", repr([list(row) for row in each]).encode())
            else:
                raise InputError(f"{_name(each, self.sources)} is no list of rows. Give a path, or a list of lists.")
            rows = lines.filled_cells(grid, self._remarks)
            content = hash(tuple(map(tuple, rows)))
            if rows and content in earlier:
                self.notice(f"{earlier[content]} and {grid.name} hold the same lines, which count twice. Give one.")
            earlier[content] = grid.name
            found += rows
        return found

    def text(self, source: Any) -> str | None:
        """The whole of a text file, for a format that is no table. None if the source is something else."""
        path = _source(source)
        if not isinstance(path, Path) or path.is_dir() or workbooks.is_workbook(data := self._bytes(path)):
            return None
        return decode(data, path, self._encoding, Remarks())

    def sheets(self, source: Any) -> list[str]:
        """The names of a workbook's sheets."""
        return [grid.sheet for grid in self._grids(_source(source)) if grid.sheet]

    def notice(self, message: str) -> None:
        """Tell the user something about the input, once."""
        self._remarks.notice(message)

    def corrected(self, how: str) -> None:
        """Mark this input as read otherwise than an earlier version of the reader did, which accepted it too.

        Work that was stored from the old reading is then not taken for this one's. `how` is a fixed phrase that
        names no file, such as "Material is read as the SKU, not Item". Rewording it orphans stored work.
        """
        self._remarks.corrected(how)

    def depends_on(self, name: str, content: bytes) -> None:
        """Make input that the reader got in a way of its own part of what identifies the instance."""
        self._digests[name, hashlib.sha256(content).hexdigest()] = None

    def _expand(self, source: Any) -> list[Any]:
        expanded: list[Any] = []
        self._named += [source] * (source is not None)
        for each in self.sources if source is None else [_source(source)]:
            if isinstance(each, Path) and os.path.isdir(each):  # noqa: PTH112  (never raises)
                files = [file for file in sorted(each.glob("[!.~]*")) if file.suffix.lower() in _TABLE_SUFFIXES]
                if not files:
                    raise InputError(f"The folder {each} holds no table. Give CSV files or workbooks.")
                expanded += files
            else:
                expanded.append(each)
        paths = [each.resolve() for each in expanded if isinstance(each, Path)]
        if len(set(paths)) < len(paths):
            raise InputError(f"{max(paths, key=paths.count)} is given twice. Give it once.")
        return expanded

    def _bytes(self, path: Path) -> bytes:
        """A pipe can be read only once, so the last content is kept for a second look."""
        if self._last_read is None or self._last_read[0] != path:
            self._last_read = (path, read_bytes(path))
            self.files += [path.absolute()] * (path.absolute() not in self.files)
            self.depends_on(str(path), self._last_read[1])
        return self._last_read[1]

    def _grids(self, source: Any) -> list[Grid]:
        if not isinstance(source, Path):
            return [grids.memory_grid(source, _name(source, self.sources))]
        data = self._bytes(source)
        if not workbooks.is_workbook(data):
            return grids.text_grids(decode(data, source, self._encoding, self._remarks), str(source))
        found = workbooks.sheet_grids(data, str(source))
        self._sheets |= {str(grid.sheet): None for grid in found}
        return found

    @cached_property
    def _all_grids(self) -> list[Grid]:
        return [grid for each in self._expand(None) for grid in self._grids(each)]

    def _all_headers(self, columns: list[Column]) -> list[Header]:
        return sorted((find_header(grid, columns, self._renames) for grid in self._all_grids), key=lambda h: h.merit)

    def _fitting(self, headers: list[Header], columns: list[Column], remarks: Remarks) -> list[Header]:
        """Of a text file, only the best reading."""
        fitting = sheets.fitting(headers, columns, self._sheet, remarks)
        return list({header.grid.name: header for header in fitting}.values())

    def _header(self, candidates: list[Grid], columns: list[Column], usual: str | None) -> Header:
        for sheet in (self._sheet, usual or self._usual_sheet):
            candidates = sheets.named(candidates, sheet) or candidates
        headers = [find_header(grid, columns, self._renames) for grid in candidates]
        fitting = sheets.fitting(headers, columns, None, self._remarks)
        if len(fitting) > 1 and fitting[0].grid.sheet:
            names = [header.grid.sheet for header in fitting]
            message = f"{fitting[0].grid.book}: the sheets {some(names)} could each be the table. Choose with --sheet."
            raise Fault(message, mends=[{"sheet": sheet} for sheet in names])
        return max(fitting or headers, key=lambda header: header.merit)

    def _tell_if_hidden(self, grid: Grid) -> None:
        if grid.hidden and not sheets.named([grid], self._sheet):
            self.notice(f"{grid.name} is hidden, and was read. For another sheet, give --sheet.")

    def _records(self, headers: list[Header], columns: list[Column]) -> Records:
        records = Records([column.name for column in columns], self._decimal, self._date_order, self._remarks)
        self._asked |= {column.name: None for column in columns}
        for header in headers:
            check(header, self._renames)
            self._tell_if_hidden(header.grid)
            self._titles |= dict.fromkeys(filter(None, header.titles))
            before = len(records)
            lines.append(records, header, columns, self._remarks)
            self._understood(header, columns, len(records) - before)
        if len(headers) > 1:
            self._tell_of_overlaps(records)
        if any(header.grid.delimiter is None and header.grid.sheet is None for header in headers):
            counting = [records._cells[each.name] for each in columns if each.name in records or not each.added]
            self.depends_on("in memory", "\n".join(map("\0".join, counting)).encode(errors="replace"))
        return records

    def _tell_of_overlaps(self, records: Records) -> None:
        in_all = [cells for name, cells in records._cells.items() if not records.lacking(name)]
        names, spans = [part.name for part in records._parts], [span for _, span in records._spans()]
        for notice in overlaps.shared_lines(names, spans, in_all) if in_all else ():
            self.notice(notice)

    def _understood(self, header: Header, columns: list[Column], rows: int) -> None:
        name = header.grid.name
        if header.grid.delimiter is None and header.grid.sheet is None:  # tables in memory may share a name
            name = f"{name} {header.titles}"
        if name not in self._readings:
            self._readings[name] = Reading.of(header)
        self._readings[name].add(header, columns, rows)
        for column in columns:
            if column.name not in header.places:
                continue
            title = header.titles[header.places[column.name][0]]
            if column.name in header.rivals:
                flag = f"--column {quoted(column.name + '=HEADER')}"
                self.notice(f"The column '{title}' was read as {column.name}. For another, give {flag}.")
            is_new = column.added or column.name in header.by_fallback
            if is_new and not column.required:
                self.corrected(f"the column '{title}' is read as {column.name}")


def _columns(given: Sequence[str | Column]) -> list[Column]:
    return [Column(each) if isinstance(each, str) else each for each in given]


def _source(given: Any) -> Any:
    return Path(given) if isinstance(given, str | os.PathLike) else given


def _name(table: Any, sources: Sequence[Any] = ()) -> str:
    numbers = [number for number, each in enumerate(sources, 1) if each is table]
    return f"Table {numbers[0]}" if numbers and len(sources) > 1 else "The table"

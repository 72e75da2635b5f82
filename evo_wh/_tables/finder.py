"""Finding the tables that have some columns among the sources, and reading their cells."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from evo_wh._base.errors import InputError
from evo_wh._base.words import some
from evo_wh._tables.cells import Cells
from evo_wh._tables.examination import Fault
from evo_wh._tables.files.grids import Grid, is_column
from evo_wh._tables.remarks import Remarks
from evo_wh._tables.rows import lines, overlaps, sheets
from evo_wh._tables.rows.columns import Column, Header, check, find_header
from evo_wh._tables.sources import Sources
from evo_wh._tables.understanding import Reading, quoted


class Finder:
    """Does the work of `Inputs`, whose methods of the same names say what each gives.

    Attributes:
        renames: The header that the user chose for each of our columns, with --column.
        sheet: The sheet that the user chose.
        usual_sheet: The sheet to prefer where neither the user nor the problem names one.
        asked: The columns that the problem has asked for.
        titles: The headers of the tables that were read.
        readings: What was understood of each of those tables, by its name.
        taken: The files and sheets that `tables` has read.
    """

    def __init__(
        self, sources: Sources, renames: Mapping[str, str], sheet: str | None, usual_sheet: str | None = None
    ) -> None:
        self.renames, self.sheet, self.usual_sheet = renames, sheet, usual_sheet
        self.asked: dict[str, None] = {}
        self.titles: dict[str, None] = {}
        self.readings: dict[str, Reading] = {}
        self.taken: set[str] = set()
        self._sources, self._remarks = sources, sources.remarks

    def unrecorded(self) -> Finder:
        """A finder of the same tables, whose work leaves no trace here."""
        return Finder(self._sources.unrecorded(), self.renames, self.sheet, self.usual_sheet)

    def table(self, columns: list[Column], source: Any, sheet: str | None) -> Cells:
        headers = [self._best_header(each, columns, sheet) for each in self._sources.expand(source)]
        return self._read(headers, columns)

    def tables(self, layouts: Sequence[list[Column]]) -> list[Cells]:
        tables = []
        for columns in layouts:
            headers = self._all_headers(columns)
            fitting = self._fitting(headers, columns, self._remarks)
            if not fitting and len({grid.name for grid in self._sources.all_grids}) < len(layouts):
                names = "; ".join(some(column.name for column in layout) for layout in layouts)
                raise InputError(f"{len(layouts)} tables are needed, with these columns: {names}. Give each.")
            table = self._read(fitting or [self._meant(headers, layouts)], columns)  # which then says what it lacks
            if not len(table):
                raise InputError(f"{table.source} has no rows under its header. Give at least one.")
            tables.append(table)
        self.taken.update(part.name for table in tables for part in table.parts)
        return tables

    def has(self, column: Column) -> bool:
        candidates = self._sources.grids(self._sources.expand()[0])
        chosen = sheets.named(candidates, self.sheet) or candidates
        return any(find_header(grid, [column], self.renames).places for grid in chosen)

    def headers(self, columns: list[Column]) -> list[Header]:
        self.asked |= {column.name: None for column in columns}
        return self._fitting(self._all_headers(columns), columns, Remarks())

    def rows(self, source: Any, sheet: str | None) -> list[list[str]]:
        found: list[list[str]] = []
        earlier: dict[int, str] = {}  # the name of each source, by the hash of its rows
        for each in self._sources.expand(source):
            grid = self._grid_without_header(each, sheet)
            rows = lines.filled_cells(grid, self._remarks)
            content = hash(tuple(map(tuple, rows)))
            if rows and content in earlier:
                both = f"{earlier[content]} and {grid.name}"
                self._remarks.notice(f"{both} hold the same lines, which count twice. Give one.")
            earlier[content] = grid.name
            found += rows
        return found

    def _grid_without_header(self, source: Any, sheet: str | None) -> Grid:
        if isinstance(source, Path):
            grid = sheets.without_header(self._sources.grids(source), sheet, self.sheet, self._remarks)
            self._tell_if_hidden(grid)
            return grid
        name = self._sources.name_of(source)
        if not (isinstance(source, Sequence) and all(map(is_column, source))):
            raise InputError(f"{name} is no list of rows. Give a path, or a list of lists.")
        self._sources.depends_on("in memory", repr([list(row) for row in source]).encode())
        return Grid(name, partial(enumerate, source, 1))

    def _all_headers(self, columns: list[Column]) -> list[Header]:
        """The header of every grid, the best last."""
        headers = [find_header(grid, columns, self.renames) for grid in self._sources.all_grids]
        return sorted(headers, key=lambda header: header.merit)

    def _meant(self, headers: list[Header], layouts: Sequence[list[Column]]) -> Header:
        """Of headers that all lack a column, the nearest that is not already another of the tables."""
        others = {each.grid.name for columns in layouts for each in self._all_headers(columns) if not each.missing}
        free = [header for header in headers if header.grid.name not in others] or headers
        filled = {header.grid.name for header in free if any(header.titles)}
        empty_files = [header for header in free if not header.grid.sheet and header.grid.name not in filled]
        return empty_files[0] if empty_files and not free[-1].places else free[-1]

    def _fitting(self, headers: list[Header], columns: list[Column], remarks: Remarks) -> list[Header]:
        """Of a text file, only the best reading."""
        fitting = sheets.fitting(headers, columns, self.sheet, remarks)
        return list({header.grid.name: header for header in fitting}.values())

    def _best_header(self, source: Any, columns: list[Column], usual_sheet: str | None) -> Header:
        candidates = self._sources.grids(source)
        for sheet in (self.sheet, usual_sheet or self.usual_sheet):
            candidates = sheets.named(candidates, sheet) or candidates
        headers = [find_header(grid, columns, self.renames) for grid in candidates]
        fitting = sheets.fitting(headers, columns, None, self._remarks)
        if len(fitting) > 1 and fitting[0].grid.sheet:
            names = [header.grid.sheet for header in fitting]
            message = f"{fitting[0].grid.book}: the sheets {some(names)} could each be the table. Choose with --sheet."
            raise Fault(message, mends=[{"sheet": sheet} for sheet in names])
        return max(fitting or headers, key=lambda header: header.merit)

    def _tell_if_hidden(self, grid: Grid) -> None:
        if grid.hidden and not sheets.named([grid], self.sheet):
            self._remarks.notice(f"{grid.name} is hidden, and was read. For another sheet, give --sheet.")

    def _read(self, headers: list[Header], columns: list[Column]) -> Cells:
        table = Cells({column.name: [] for column in columns}, self._remarks)
        self.asked |= {column.name: None for column in columns}
        for header in headers:
            check(header, self.renames)
            self._tell_if_hidden(header.grid)
            self.titles |= dict.fromkeys(filter(None, header.titles))
            before = len(table)
            lines.append(table, header, columns)
            self._note_reading(header, columns, len(table) - before)
            self._tell_of_choices(header, columns)
        if len(headers) > 1:
            self._tell_of_overlaps(table)
        if any(header.grid.in_memory for header in headers):
            counting = [table.columns[each.name] for each in columns if each.name in table or not each.added]
            self._sources.depends_on("in memory", "\n".join(map("\0".join, counting)).encode(errors="replace"))
        return table

    def _tell_of_overlaps(self, table: Cells) -> None:
        in_every_file = [cells for name, cells in table.columns.items() if not table.lacking(name)]
        if not in_every_file:
            return
        names = [part.name for part in table.parts]
        spans = [span for _, span in table.spans()]
        for notice in overlaps.shared_lines(names, spans, in_every_file):
            self._remarks.notice(notice)

    def _note_reading(self, header: Header, columns: list[Column], rows: int) -> None:
        name = header.grid.name
        if header.grid.in_memory:  # such tables may share a name
            name = f"{name} {header.titles}"
        if name not in self.readings:
            self.readings[name] = Reading.of(header)
        self.readings[name].add(header, columns, rows)

    def _tell_of_choices(self, header: Header, columns: list[Column]) -> None:
        """Name each header that won over another, and mark those that an earlier version did not read."""
        for column in columns:
            if column.name not in header.places:
                continue
            title = header.titles[header.places[column.name][0]]
            if column.name in header.rivals:
                flag = f"--column {quoted(column.name + '=HEADER')}"
                self._remarks.notice(f"The column '{title}' was read as {column.name}. For another, give {flag}.")
            is_new = column.added or column.name in header.by_fallback
            if is_new and not column.required:
                self._remarks.corrected(f"the column '{title}' is read as {column.name}")

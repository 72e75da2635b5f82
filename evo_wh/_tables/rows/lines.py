"""The rows under a header, into records. No row is dropped without a notice, unless it is empty or a ruler."""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import compress
from typing import Any

from evo_wh._base.errors import InputError
from evo_wh._base.words import counted, some
from evo_wh._tables import examination
from evo_wh._tables.cells import Cells, Part
from evo_wh._tables.files.grids import MOST_ROWS, Grid, Padded, cell_text
from evo_wh._tables.output.writing import unguard
from evo_wh._tables.remarks import Remarks
from evo_wh._tables.rows import furniture, sheet_rows, totals
from evo_wh._tables.rows.columns import Column, Header
from evo_wh._tables.rows.furniture import Kind

_NOT_LINES = "rulers, totals and rows of errors are not read as lines"


def append(table: Cells, header: Header, columns: Sequence[Column]) -> None:
    """Add the rows under `header` to `table`."""
    lines = _Lines(header, columns, table.remarks)
    lines.read(room=MOST_ROWS - len(table))
    lines.drop_totals()
    errors = lines.errors()
    lines.tell()
    titles = {name: header.titles[at] for name, at in lines.places.items()}
    read = set(titles.values())
    unread = [title for title in header.titles if title and title not in read]
    table.parts.append(Part(len(table), header.grid.name, titles, header.grid.delimiter, unread, errors))
    table.missing.update(column.name for column in header.missing)
    table.rows += lines.rows
    for name, cells in table.columns.items():
        cells += lines.cells.pop(name) if name in titles else [""] * len(lines.rows)


def filled_cells(grid: Grid, remarks: Remarks) -> list[list[str]]:
    """The filled cells of each row that has any."""
    texts = _Texts(str, remarks)
    rows = {row: list(filter(None, map(texts.__getitem__, cells))) for row, cells in grid.rows()}
    rows = {row: cells for row, cells in rows.items() if cells}
    sheet_rows.tell_of_hidden(grid, list(rows), remarks)
    errors = {row: next(iter(each.values())) for row, each in grid.details.errors.items()}
    sheet_rows.tell_of_errors(grid, errors, "in cells", remarks)
    if texts.padded:
        remarks.corrected(Padded.CORRECTION)
    return [list(map(str, cells)) if texts.padded else cells for cells in rows.values()]


class _Lines:
    """The lines of one file or sheet, by column, and the rows that were left out."""

    def __init__(self, header: Header, columns: Sequence[Column], remarks: Remarks) -> None:
        self.header, self.grid, self.remarks = header, header.grid, remarks
        self.places = {name: found[0] for name, found in header.places.items()}
        self.required = [column.name for column in columns if column.required and column.name in self.places]
        self.added = {column.name for column in columns if column.added or column.name.startswith("_")}
        self.cells: dict[str, list[str]] = {name: [] for name in self.places}
        self.rows = array("l")
        self.left_out: dict[Kind, list[int]] = defaultdict(list)
        self.after_totals: list[int] = []
        self.texts = _Texts(unguard if self.grid.delimiter else str, remarks)

    def read(self, room: int) -> None:
        header, texts, rows, width = self.header, self.texts, self.rows, len(self.header.titles)
        targets = [(self.cells[name].append, at) for name, at in self.places.items()]
        required = [self.places[name] for name in self.required]
        first = min(self.places.values(), default=0)
        suspects = texts.suspects
        suspects.update(header.titles[first : first + 1])
        passed_over = {row for name, row in examination.passed_over() if name == self.grid.name}

        for row, cells in sheet_rows.unmerged(header, self.remarks):
            if row == header.row or row in passed_over:
                continue
            if len(cells) != width:
                if row > header.row and any(map(cell_text, cells[width:])):
                    self._refuse_long_row(row, len(cells))
                    continue
                cells = [*cells, *[""] * (width - len(cells))]
            is_plain = row > header.row and texts[cells[first]] not in suspects
            for at in required:
                if not texts[cells[at]]:
                    is_plain = False
            if not is_plain and self._left_out(row, cells, required):
                continue
            for add, at in targets:
                add(texts[cells[at]])
            rows.append(row)
            if len(rows) > room:
                raise InputError(f"{self.grid.name}, row {row}: the table has over {MOST_ROWS:,} rows. Export fewer.")

    def drop_totals(self) -> None:
        """Leave out the totals that no label and empty cell gave away."""
        if not self.places or len(self.rows) < 2:
            return
        columns = list(self.cells.values())
        if totals.ends_with_sums(columns):
            if totals.ends_with_a_line(columns):
                self.remarks.corrected("a last line with an empty first cell is not taken for a total")
            else:
                self._drop([len(self.rows) - 1])
        finder = totals.Totals(
            [cells for name, cells in self.cells.items() if not name.startswith("_")],
            [self.cells[name] for name in self.required],
            self.after_totals,
        )
        found, doubtful = finder.find(totals.labels_among(self.texts.values()))
        if doubtful:
            self.remarks.notice(
                f"{self.grid.name}: row {some(self.rows[at] for at in doubtful)} is named like a total, but the sums "
                "do not bear that out, so it was read as a line. If it is a total, remove it."
            )
        if found:
            self.remarks.corrected(_NOT_LINES)
            self._drop(found)

    def errors(self) -> dict[tuple[int, str], str]:
        """A sheet's errors in the cells that were read, by row and column."""
        in_sheet = self.grid.details.errors
        lines = [(at, row) for at, row in enumerate(self.rows) if row in in_sheet] if in_sheet else []
        found: dict[tuple[int, str], str] = {}
        for name, place in self.places.items():
            in_column = {row: in_sheet[row][place] for _, row in lines if place in in_sheet[row]}
            if name in self.added:  # no earlier version read these as empty, so they are read as in CSV
                for at, row in lines:
                    self.cells[name][at] = in_column.get(row, self.cells[name][at])
            elif name not in self.required:
                sheet_rows.tell_of_errors(self.grid, in_column, f"under '{self.header.titles[place]}'", self.remarks)
            found |= {(row, name): error for row, error in in_column.items()}
        return found

    def tell(self) -> None:
        sheet_rows.tell_of_hidden(self.grid, self.rows, self.remarks)
        for kind in Kind:
            rows = sorted(self.left_out[kind])
            if rows and kind is not Kind.EMPTY:
                left_out = f"{counted(len(rows), 'row')} {kind.value} (row {some(rows)})"
                self.remarks.notice(f"{self.grid.name}: left out {left_out}.")

    def _left_out(self, row: int, cells: Sequence[Any], required: Sequence[int]) -> bool:
        texts = [cell_text(cell) for cell in cells]
        kind = furniture.kind_of(texts, row, self.header, required)
        if kind is None:
            return False
        if kind is Kind.EMPTY and row in self.grid.details.errors:
            kind = Kind.ERRORS
        is_whole = row > self.header.row and any(texts) and all(texts[at] for at in required)
        if is_whole and kind is not Kind.HEADER:
            self.remarks.corrected(_NOT_LINES)
        if kind is Kind.TOTAL:
            self.after_totals.append(len(self.rows))
        self.left_out[kind].append(row)
        return True

    def _drop(self, indices: Sequence[int]) -> None:
        kept = [True] * len(self.rows)
        for at in indices:
            kept[at] = False
            self.left_out[Kind.TOTAL].append(self.rows[at])
        self.rows = array("l", compress(self.rows, kept))
        for cells in self.cells.values():
            cells[:] = compress(cells, kept)

    def _refuse_long_row(self, row: int, count: int) -> None:
        message = f"{self.grid.name}, row {row}: there are {count} cells under {len(self.header.titles)} headers."
        remedy = f"Put quotes around any value with a '{self.grid.delimiter}' in it."
        examination.refuse(examination.Fault(f"{message} {remedy}", examination.Row(self.grid.name, row)))


class _Texts(dict[Any, str]):
    """The text of each cell. Equal cells share one string, which keeps large tables small.

    Attributes:
        suspects: Texts that a row which is no line may start with.
        padded: Whether any cell is a number that its format shows as a code.
    """

    def __init__(self, clean: Callable[[str], str], remarks: Remarks) -> None:
        self.clean, self.remarks = clean, remarks
        self.suspects = {""}
        self.padded = False

    def __missing__(self, cell: Any) -> str:
        if type(cell) is str and cell.isalnum():
            self[cell] = cell
            return cell
        text = cell_text(cell)
        if isinstance(text, Padded):
            self.padded = True
            self.remarks.padded[text.number] = text
        elif type(text) is str:
            if isinstance(cell, str) and text != cell.strip():
                self.remarks.corrected("characters that cannot be seen are trimmed from cells")
            text = self.clean(text)
            if furniture.may_start_furniture(text):
                self.suspects.add(text)
        self[cell] = text
        return text

"""A sheet's hidden rows, merged cells and errors, as they bear on the columns that are read."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from typing import Any

from evo_wh._base.words import counted, some
from evo_wh._tables.files.grids import Grid, Rows, cell_text
from evo_wh._tables.remarks import Remarks
from evo_wh._tables.rows.columns import Header


def unmerged(header: Header, remarks: Remarks) -> Rows:
    """The grid's rows, with a merged cell's value in each row that it spans and that has anything else."""
    read = {places[0] for places in header.places.values()}
    starting: dict[int, dict[int, int]] = {}
    for column, top, bottom in header.grid.details.merges:
        if column in read and header.row < top < bottom:
            starting.setdefault(top, {})[column] = bottom
    return _filled(header, starting, remarks) if starting else header.grid.rows()


def _filled(header: Header, starting: Mapping[int, Mapping[int, int]], remarks: Remarks) -> Rows:
    spanning: dict[int, tuple[int, Any]] = {}
    filled: dict[int, list[int]] = {}
    for row, given in header.grid.rows():
        cells = list(given)
        for column, (bottom, value) in spanning.items():
            if row <= bottom and not cell_text(cells[column]) and any(map(cell_text, given)):
                cells[column] = value
                filled.setdefault(column, []).append(row)
        for column, bottom in starting.get(row, {}).items():
            if cell_text(cells[column]):
                spanning[column] = (bottom, cells[column])
        yield row, cells
    for column, rows in filled.items():
        remarks.corrected("a merged cell counts in each of its rows")
        remarks.notice(
            f"{header.grid.name}: merged cells under '{header.titles[column]}' count in each of their rows "
            f"(row {some(rows)}). If one should count once, unmerge it."
        )


def tell_of_hidden(grid: Grid, rows_read: Sequence[int], remarks: Remarks) -> None:
    """Name the hidden rows among those that were read, which are in rising order."""
    hidden: list[int] = []
    for span in grid.details.hidden_rows:
        hidden += rows_read[bisect_left(rows_read, span.start) : bisect_left(rows_read, span.stop)]
    if hidden:
        remarks.notice(
            f"{grid.name}: read {counted(len(hidden), 'hidden row')} too (row {some(hidden)}). To leave out "
            "hidden or filtered rows, delete them, or copy the visible rows to a new sheet."
        )


def tell_of_errors(grid: Grid, errors: Mapping[int, str], where: str, remarks: Remarks) -> None:
    """Name the `errors`, by row, that were read as empty cells."""
    if errors:
        remarks.notice(
            f"{grid.name}: {counted(len(errors), 'error')} {where} ({some(dict.fromkeys(errors.values()), 3)}) "
            f"counted as empty (row {some(errors)}). Mend the formulas, or type the values."
        )

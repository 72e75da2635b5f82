"""Which sheets of a workbook are read: the one that was named, else visible ones, else hidden ones."""

from __future__ import annotations

from collections.abc import Sequence

from evo_wh._base.words import some
from evo_wh._tables.files.grids import Grid, cell_text
from evo_wh._tables.remarks import Remarks
from evo_wh._tables.rows.columns import Column, Header, sure
from evo_wh._tables.understanding import quoted
from evo_wh._tables.values.codes import code_key

_VISIBLE_FIRST = "hidden sheets give way to visible ones"


def named(grids: Sequence[Grid], name: str | None) -> list[Grid]:
    """The sheets of this name or, if there are none, of this name in other letter case."""
    if name is None:
        return []
    exact = [grid for grid in grids if grid.sheet == name]
    return exact or [grid for grid in grids if grid.sheet and code_key(grid.sheet) == code_key(name)]


def fitting(headers: Sequence[Header], columns: Sequence[Column], chosen: str | None, remarks: Remarks) -> list[Header]:
    """The headers to read a table from. The `chosen` sheet, if it fits, shuts out the others of its workbook."""
    whole = [header for header in headers if not header.missing]
    picked = named([header.grid for header in whole], chosen)
    books = {grid.book for grid in picked}
    wanted = [header for header in whole if header.grid in picked or header.grid.book not in books]
    visible = [header for header in wanted if header.grid in picked or not header.grid.hidden]
    found = sure(visible or wanted, columns)
    passed_over = [header.grid for header in sure(whole, columns) if header not in found]
    if passed_over:
        remarks.corrected("--sheet is kept to" if picked else _VISIBLE_FIRST)
    for grid in passed_over:
        if grid.hidden and not picked:
            _tell_of_hidden(grid, remarks)
    return found


def without_header(grids: Sequence[Grid], usual: str | None, chosen: str | None, remarks: Remarks) -> Grid:
    """The grid to read where no header can decide: a sheet that is named, or else the first that shows anything."""
    if grids[0].sheet is None:
        return grids[0]
    found = named(grids, usual) or named(grids, chosen)
    if not found:
        filled = [grid for grid in grids if any(any(map(cell_text, cells)) for _, cells in grid.rows())]
        found = [grid for grid in filled if not grid.hidden] or filled or list(grids)
        if len(found) > 1:
            others = some(f"'{grid.sheet}'" for grid in found[1:])
            remarks.notice(f"{found[0].name} was read, and not {others}. For another, give --sheet.")
        if grids[0].hidden and grids[0] is not found[0]:
            _tell_of_hidden(grids[0], remarks)
    if found[0] is not grids[0] and found[0].sheet != (usual or chosen):
        remarks.corrected("another sheet than the first is read")
    return found[0]


def _tell_of_hidden(grid: Grid, remarks: Remarks) -> None:
    remarks.notice(f"{grid.name} is hidden, and was left out. To read it, give --sheet {quoted(str(grid.sheet))}.")

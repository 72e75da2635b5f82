"""The rows under a header, into records. No row is dropped without a notice, unless it is empty."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from itertools import product
from typing import Any

from evo_wh._errors import InputError, counted, some
from evo_wh._tables import examination
from evo_wh._tables.columns import Column, Header
from evo_wh._tables.grids import MOST_ROWS, Grid, cell_text
from evo_wh._tables.numerals import read_number
from evo_wh._tables.records import Part, Records
from evo_wh._tables.remarks import Remarks
from evo_wh._tables.writing import unguard

_TOTAL = re.compile(r"((grand|overall) )?(totals?|totale|totaal|sum|summe|gesamt\w*)\b", re.IGNORECASE)


def append(records: Records, header: Header, columns: Sequence[Column], remarks: Remarks) -> None:
    """Add the rows under `header` to `records`."""
    grid, width = header.grid, len(header.titles)
    places = {name: found[0] for name, found in header.places.items()}
    titles = {name: header.titles[at] for name, at in places.items()}
    unread = [title for title in header.titles if title and title not in titles.values()]
    records._parts.append(Part(len(records), grid.name, titles, grid.delimiter, unread))
    required = [places[column.name] for column in columns if column.required and column.name in places]
    targets = [(records._cells[name].append, at) for name, at in places.items()]
    first = min(places.values(), default=0)
    passed_over = {row for name, row in examination.passed_over() if name == grid.name}
    records._missing.update(column.name for column in header.missing)
    seen = _Texts(unguard if grid.delimiter else str)
    skipped: dict[str, list[int]] = {"above the header": [], "repeating the header": [], "of totals": []}

    for row, cells in grid.rows():
        if row == header.row or row in passed_over:
            continue
        if len(cells) != width:
            if row > header.row and any(map(cell_text, cells[width:])):
                message = f"{grid.name}, row {row}: there are {len(cells)} cells under {width} headers."
                remedy = f"Put quotes around any value with a '{grid.delimiter}' in it."
                examination.refuse(examination.Fault(f"{message} {remedy}", (grid.name, row)))
                continue
            cells = [*cells, *[""] * (width - len(cells))]
        if (
            row < header.row
            or seen[cells[first]] == header.titles[first]
            or not all(seen[cells[at]] for at in required)
        ):
            why = "above the header" if row < header.row else _not_data(cells, header, required)
            if not any(map(cell_text, cells)):
                continue
            if why:
                skipped[why].append(row)
                continue
        for add, at in targets:
            add(seen[cells[at]])
        records._rows.append(row)
        if len(records._rows) > MOST_ROWS:
            raise InputError(f"{grid.name}, row {row}: the table has over {MOST_ROWS:,} rows. Export fewer.")

    start = records._parts[-1].start
    if places and len(records) > start + 1 and _ends_with_sums([records._cells[name] for name in places], start):
        skipped["of totals"].append(records._rows.pop())
        for name in places:
            records._cells[name].pop()
    for column_cells in records._cells.values():
        column_cells += [""] * (len(records) - len(column_cells))
    for why, rows in skipped.items():
        if rows:
            remarks.notice(f"{grid.name}: left out {counted(len(rows), 'row')} {why} (row {some(rows)}).")


def filled_cells(grid: Grid, remarks: Remarks) -> list[list[str]]:
    """The filled cells of each row that has any."""
    texts = _Texts(str)
    rows = {row: [texts[cell] for cell in cells if texts[cell]] for row, cells in grid.rows()}
    return list(filter(None, rows.values()))


class _Texts(dict[Any, str]):
    """The text of each cell. Equal cells share one string, which keeps large tables small."""

    def __init__(self, clean: Callable[[str], str]) -> None:
        self.clean = clean

    def __missing__(self, cell: Any) -> str:
        text = cell_text(cell)
        self[cell] = text = self.clean(text) if type(text) is str else text
        return text


def _ends_with_sums(columns: list[list[str]], start: int) -> bool:
    """Whether the last row has the sum of a column and, in place of a name, a word such as Total or nothing."""
    if not any(_TOTAL.fullmatch(column[-1].rstrip(":")) for column in columns) and columns[0][-1]:
        return False
    for column, mark in product(columns, ".,"):
        numbers = {cell: read_number(cell, mark) for cell in set(column[start:])} if column[-1] else {"": None}
        if None not in numbers.values():
            *others, last = (numbers[cell] or 0.0 for cell in column[start:])
            if math.isclose(sum(others), last, rel_tol=1e-3) and (columns[0][-1] or last > max(others)):
                return True
    return False


def _not_data(cells: Sequence[Any], header: Header, required: Sequence[int]) -> str | None:
    texts = [cell_text(cell) for cell in cells]
    if texts == header.titles:
        return "repeating the header"
    if _TOTAL.match(next(filter(None, texts), "")) and not all(texts[at] for at in required):
        return "of totals"
    return None

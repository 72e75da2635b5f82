"""The places that a table names: by `location`, by `aisle` and `cell`, or by both."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evo_wh import Column, Inputs, Records, code_key
from evo_wh.problems._floors import LOCATION, FloorReader, Places
from evo_wh.problems._orders import AISLE, CELL

Spot = tuple[int, int, int]  # aisle, cell and point
_OPTIONAL = [replace(column, required=False) for column in (LOCATION, AISLE, CELL)]


def has_places(inputs: Inputs) -> bool:
    """Whether the order lines have columns for a place."""
    return inputs.has(LOCATION) or (inputs.has(AISLE) and inputs.has(CELL))


def place_columns(
    reader: FloorReader, inputs: Inputs, source: Any = None, sheet: str | None = None, *, names_suffice: bool = False
) -> list[Column]:
    """The columns that name a place in the table `source`, or else in the problem's input.

    Where the slots are known, their `names_suffice`, even if no option says how to take those apart.
    """
    if names_suffice and not reader.reads_codes:
        if source is None:
            found = {column.name for column in (LOCATION, AISLE, CELL) if inputs.has(column)}
        else:
            look = inputs.peek(*_OPTIONAL, source=source, sheet=sheet)
            found = {column.name for column in _OPTIONAL if column.name in look}
        if not found or ("location" in found and not found >= {"aisle", "cell"}):
            return [LOCATION]
    needed = [column for column in reader.columns(source, sheet) if column.required]
    return needed if LOCATION in needed else [*needed, replace(LOCATION, required=False)]


def is_filled(table: Records) -> NDArray[np.bool_]:
    """Whether each row names a place."""
    filled = np.zeros(len(table), dtype=bool)
    for name in ("location", "aisle", "cell"):
        if name in table:
            filled |= np.fromiter(map(bool, table.text(name, blank=True)), bool, len(table))
    return filled


def spots_of(places: Places) -> list[Spot]:
    return list(zip(places.aisle.tolist(), places.cell.tolist(), places.point.tolist(), strict=True))


def read_places(table: Records, reader: FloorReader, inputs: Inputs) -> tuple[Places, bool]:
    """The place of each row, and whether those are named by a `location`. One name stands for one place."""
    places = reader.places(table)
    if "location" not in table or not any(table.text("location", blank=True)):
        return places, False
    if reader.reads_codes:
        return places, True
    first_rows: dict[str, int] = {}
    spots = spots_of(places)
    for row, label in enumerate(places.label):
        first = first_rows.setdefault(code_key(label), row)
        if spots[first] != spots[row]:
            inputs.notice(
                f"{table.place(row, 'location')}: {label} is also in another cell, so this column does not name the "
                "slots, and each cell is one slot. To tell levels apart, give each a location of its own."
            )
            cells = zip(table.text("aisle"), table.text("cell"), strict=True)
            return replace(places, label=[f"{aisle}-{cell}" for aisle, cell in cells]), False
    return places, True

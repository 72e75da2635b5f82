"""Items and cells, from two tables."""

from __future__ import annotations

import numpy as np

from evo_wh import InputError, Inputs
from evo_wh.problems._read_only import read_only
from evo_wh.problems._units import compare_units
from evo_wh.problems.levels._columns import (
    CAPACITY,
    CELL,
    DEMAND,
    DISTANCE,
    HORIZONTAL_COST,
    ITEM,
    LEVEL,
    VERTICAL_COST,
    VOLUME,
)
from evo_wh.problems.levels._model import Store

MOST = 100_000  # items, and cells


def read(inputs: Inputs) -> tuple[list[str], list[str], Store]:
    """The names of the items and of the cells, and their figures."""
    items, cells = inputs.tables(
        (ITEM, DEMAND, VOLUME, HORIZONTAL_COST, VERTICAL_COST), (CELL, LEVEL, DISTANCE, CAPACITY)
    )
    compare_units(inputs, [items.title("volume"), cells.title("capacity")])
    compare_units(inputs, [items.title("horizontal_cost"), items.title("vertical_cost")])
    if max(len(items), len(cells)) > MOST:
        raise InputError(f"There are {len(items):,} items and {len(cells):,} cells. Give at most {MOST:,} of each.")
    demand = items.numbers("demand", min=0)
    volume = items.numbers("volume", min=0)
    capacity = cells.numbers("capacity", min=0)
    if volume.max() > capacity.max():
        message = f"{volume.max():g} is more than any cell holds ({capacity.max():g}). Split the item, or add a cell."
        raise items.error(int(volume.argmax()), "volume", message)
    if volume.sum() > capacity.sum() * (1 + 1e-12):
        raise InputError(f"The items' volume is {volume.sum():,g}, and the cells hold {capacity.sum():,g}. Add cells.")
    horizontal, vertical = (demand * items.numbers(name, min=0) for name in ("horizontal_cost", "vertical_cost"))
    height = cells.integers("level", min=1, max=1000).astype(np.float64) - 1
    store = Store(volume, horizontal, vertical, capacity, cells.numbers("distance", min=0), height)
    return items.text("item", unique=True), cells.text("cell", unique=True), read_only(store)

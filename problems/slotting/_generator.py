"""A random order history, on a floor whose SKUs lie at random."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from numpy.random import Generator

from evo_wh import InputError, Ints, Setting, Table
from evo_wh.problems._floors import MOST_AISLES, MOST_CELLS
from evo_wh.problems.slotting._formats.slots import check_places

_FAMILY = 8  # SKUs that tend to be ordered together
_FIRST_DAY, _DAYS = np.datetime64("2025-01-06"), 60
_UPPER_EFFORT, _UPPER_LIMIT = 2, 10  # of a level: for each one above the first, and on any of those
_HEAVIEST = 25
_MOVES = 40  # in the example with rules


def generate(
    rng: Generator,
    *,
    items: Annotated[int, Setting("SKUs.", min=1, max=200_000)] = 200,
    orders: Annotated[int, Setting("Orders.", min=1, max=1_000_000)] = 2000,
    mean_lines: Annotated[float, Setting("About how many SKUs an order has.", min=1, max=50)] = 4,
    skew: Annotated[float, Setting("The Zipf exponent of popularity; 0 makes all equal.", min=0, max=3)] = 0.8,
    affinity: Annotated[float, Setting("Chance that a line is of the family of the first.", min=0, max=1)] = 0.5,
    aisles: Annotated[int, Setting("Aisles.", min=1, max=MOST_AISLES)] = 8,
    cells: Annotated[
        int | None, Setting("In an aisle; by default, a tenth of the slots stay empty.", min=1, max=MOST_CELLS)
    ] = None,
    levels: Annotated[int, Setting("Slots in a cell.", min=1, max=9)] = 2,
    rules: Annotated[bool, Setting("Add effort, weights, a chilled aisle and pinned SKUs.")] = False,
) -> dict[str, Table]:
    """Order lines with today's places, and the slots. SKUs come in families that tend to be ordered together."""
    cells = cells or min(-(-items * 10 // (9 * aisles * levels)), MOST_CELLS)
    check_places(aisles * cells * levels)
    if aisles * cells * levels < items:
        raise InputError(f"{items:,} SKUs do not fit {aisles * cells * levels:,} slots. Raise --aisles or --cells.")
    aisle, cell, level = np.indices((aisles, cells, levels)).reshape(3, -1) + 1
    locations = np.array([f"{a:02d}-{c:02d}-{each}" for a, c, each in zip(aisle, cell, level, strict=True)], object)
    home = rng.permutation(len(locations))[:items]
    names = np.array([f"S{number + 1:04d}" for number in rng.permutation(items)], dtype=object)
    order, sku = _lines(rng, items, orders, mean_lines, skew, affinity)
    lines = {
        "order": np.array([f"O{number + 1:05d}" for number in range(orders)], dtype=object)[order],
        "date": (_FIRST_DAY + np.arange(_DAYS)).astype(str).astype(object)[order * _DAYS // orders],
        "sku": names[sku],
        "quantity": rng.geometric(0.7, len(sku)),
        "location": locations[home[sku]],
        "aisle": aisle[home[sku]],
        "cell": cell[home[sku]],
    }
    slots: dict[str, Any] = {"location": locations, "aisle": aisle, "cell": cell}
    if not rules:
        return {"orders.csv": Table(lines), "slots.csv": Table(slots)}
    classes = np.where(aisle == aisles, "chilled", "")
    slots["max_weight"] = np.where(level > 1, _UPPER_LIMIT, _HEAVIEST)
    slots["class"] = classes
    slots["effort"] = _UPPER_EFFORT * (level - 1)
    products = {
        "sku": names,
        "weight": (slots["max_weight"][home] * rng.uniform(0.01, 1, items)).round(1),
        "class": classes[home],
        "pinned": np.where(rng.random(items) < 0.03, "yes", "no"),
    }
    return {"orders.csv": Table(lines), "slots.csv": Table(slots), "products.csv": Table(products)}


def _lines(
    rng: Generator, items: int, orders: int, mean_lines: float, skew: float, affinity: float
) -> tuple[Ints, Ints]:
    """The order and the SKU of each line. A family is a run of SKU numbers."""
    popularity = np.append(0, np.cumsum(rng.permutation(np.arange(1.0, items + 1) ** -skew)))

    def draw(first: Ints, end: Ints) -> Ints:
        """For each of these ranges of SKUs, one by popularity."""
        drawn = rng.uniform(popularity[first], popularity[end])
        return np.asarray(np.searchsorted(popularity[1:-1], drawn, side="right"))

    sizes = 1 + rng.poisson(mean_lines - 1, orders)
    order = np.repeat(np.arange(orders), sizes)
    sku = draw(np.zeros_like(order), np.full_like(order, items))
    first_line = (np.cumsum(sizes) - sizes)[order]
    family = sku[first_line] // _FAMILY * _FAMILY
    is_akin = (rng.random(len(order)) < affinity) & (np.arange(len(order)) != first_line)
    sku = np.where(is_akin, draw(family, np.minimum(family + _FAMILY, items)), sku)
    distinct = np.unique(order * items + sku)
    return distinct // items, distinct % items


def options(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The options that load what `generate` gives for these settings."""
    with_rules = {"products": "products.csv", "max_moves": _MOVES} if settings.get("rules") else {}
    return {"slots": "slots.csv", **with_rules}

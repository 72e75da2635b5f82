"""The floor, the picks, and the parts that go whole into a cart."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from evo_wh import InputError, Ints

Routing = Literal["s-shape", "return", "midpoint", "largest-gap", "combined", "optimal"]
MOST_AISLES = 1_000
MOST_CELLS = 10_000
MOST_PARTS = 200_000


@dataclass(frozen=True)
class Layout:
    """One block of parallel aisles. Aisles and cells count from 1, cells from the front."""

    aisles: int
    cells: int
    aisle_pitch: float = 5.0
    cell_pitch: float = 1.0
    end_gap: float = 1.5
    depot_aisle: int = 1
    depot_gap: float = 0.0
    depot_side: Literal["front", "back"] = "front"

    @property
    def length(self) -> float:
        """From one cross aisle to the other."""
        return 2 * self.end_gap + (self.cells - 1) * self.cell_pitch

    @property
    def unit(self) -> float:
        """A number that divides the length of every tour, or 0 if there is no whole one."""
        doubled = [2 * each for each in (self.aisle_pitch, self.cell_pitch, self.end_gap, self.depot_gap)]
        return 0.0 if any(each % 1 for each in doubled) else float(math.gcd(*map(int, doubled)))

    def across(self, aisle: Any) -> Any:
        return (aisle - 1) * self.aisle_pitch

    def depth(self, cell: Any) -> Any:
        """How far a cell lies from the depot's cross aisle, which the routings take as the front."""
        steps = cell - 1 if self.depot_side == "front" else self.cells - cell
        return self.end_gap + steps * self.cell_pitch


@dataclass(frozen=True)
class Picks:
    """A value for each order line. `order`, `sku` and `wave` index the lists of names.

    `quantity` is in whole units. Where it was rounded up, `fractions` has what the line ordered.
    """

    order_names: list[str]
    sku_names: list[str]
    wave_names: list[str]
    order: Ints
    sku: Ints
    wave: Ints
    quantity: Ints
    aisle: Ints
    cell: Ints
    fractions: Mapping[int, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Parts:
    """What is batched: whole orders, or the pieces of those that had to be cut.

    Part `p` takes `quantity[k]` units of pick `line[k]`, for `k` from `start[p]` up to `start[p + 1]`.
    """

    order: Ints
    number: Ints
    wave: Ints
    size: Ints
    start: Ints
    line: Ints
    quantity: Ints

    def __len__(self) -> int:
        return len(self.order)

    @property
    def owner(self) -> Ints:
        """The part that each entry of `line` belongs to."""
        return np.repeat(np.arange(len(self)), np.diff(self.start))


@dataclass(frozen=True)
class Instance:
    """All that was read: the picks and their parts, the floor and how it is walked, and what a cart holds."""

    picks: Picks
    parts: Parts
    layout: Layout
    routing: Routing
    capacity: int
    capacity_in: Literal["units", "orders"]


def cut(picks: Picks, capacity: int | None) -> Parts:
    """Cut each order by wave, then into full carts in aisle and cell order. With no capacity, each counts 1."""
    lines = np.lexsort((picks.cell, picks.aisle, picks.wave, picks.order))
    quantity = picks.quantity[lines]
    opens_order = (np.diff(picks.order[lines], prepend=-1) != 0) | (np.diff(picks.wave[lines], prepend=-1) != 0)
    load = int(quantity.sum()) if capacity is None else capacity

    # Number an order's units from 0. Unit u goes into the order's cart u // load.
    before = np.cumsum(quantity) - quantity
    first_unit = before - np.maximum.accumulate(np.where(opens_order, before, 0))
    first_cart, last_cart = first_unit // load, (first_unit + quantity - 1) // load
    count = int((last_cart[np.roll(opens_order, -1)] + 1).sum())
    if count > MOST_PARTS:
        raise InputError(
            f"The orders make {count:,} parts to batch, and the limit is {MOST_PARTS:,}. "
            "Plan fewer days at once, or raise --capacity."
        )
    pieces = last_cart - first_cart + 1
    source = np.repeat(np.arange(len(lines)), pieces)
    piece = np.arange(len(source)) - np.repeat(np.cumsum(pieces) - pieces, pieces)
    cart = first_cart[source] + piece
    taken = np.minimum((first_unit + quantity)[source], (cart + 1) * load) - np.maximum(first_unit[source], cart * load)

    start = np.flatnonzero((opens_order[source] & (piece == 0)) | (np.diff(cart, prepend=-1) != 0))
    line = lines[source]
    order = picks.order[line[start]]
    number = np.arange(len(start)) - np.searchsorted(order, order) + 1
    size = np.ones(len(start), np.int64) if capacity is None else np.add.reduceat(taken, start)
    return Parts(order, number, picks.wave[line[start]], size, np.append(start, len(line)), line, taken)

"""The picks, the limits on a cart, and the parts that go whole into one."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from evo_wh import Floats, Ints
from evo_wh.problems._floors import Floor, Places
from evo_wh.problems.batching._shift.clock import Clock
from evo_wh.problems.batching._shift.model import Pace, Shift

MOST_PARTS = 200_000


@dataclass(frozen=True)
class Picks:
    """A value for each order line. `order`, `sku` and `wave` index the lists of names.

    Attributes:
        quantity: In whole units.
        places: Where each line is picked, with its location as the user wrote it.
        stop: The same, as a stop of the floor.
        fractions: What was ordered, for the lines on which `quantity` was rounded up.
        measures: The `weight` and `volume` of one unit, where those are limited.
        descriptions: Empty if the input has none.
    """

    order_names: list[str]
    sku_names: list[str]
    wave_names: list[str]
    order: Ints
    sku: Ints
    wave: Ints
    quantity: Ints
    places: Places
    stop: Ints
    fractions: Mapping[int, float] = field(default_factory=dict)
    measures: Mapping[str, Floats] = field(default_factory=dict)
    descriptions: Sequence[str] = ()


@dataclass(frozen=True)
class Limit:
    """One limit on a cart. It counts in whole steps, so that no rounding of a sum decides what fits.

    Attributes:
        name: `units`, `orders`, `totes`, `weight` or `volume`.
        most: The steps that a cart holds.
        of_unit: What one unit of each line takes. For `orders` that is nothing, and each part takes one step.
        bundle: How much of that makes one step, such as the units in a tote. A part's last bundle counts in full.
        step: One step of a weight or volume, in the user's unit.
        stated: The most weight or volume, as the user gave it.
    """

    name: str
    most: int
    of_unit: Ints
    bundle: int = 1
    step: float = 1.0
    stated: float | None = None

    @property
    def room(self) -> int:
        """What an empty cart holds, counted as `of_unit` is."""
        return self.most * self.bundle

    def sizes(self, line: Ints, quantity: Ints, start: Ints) -> Ints:
        """The steps that each part takes. The arguments are those of `Parts`, without the end of the last part."""
        if self.name == "orders":
            return np.ones(len(start), np.int64)
        taken: Ints = np.add.reduceat(self.of_unit[line] * quantity, start)
        return -(-taken // self.bundle)

    def use(self, steps: float) -> str:
        """A cart's load beside this limit, such as `4 of 6 totes`."""
        if self.stated is None:
            return f"{steps:,.0f} of {self.most:,} {self.name}"
        return f"{self.name} {steps * self.step:,.10g} of {self.stated:,.10g}"

    def excess(self, steps: float) -> str:
        """A load that passes this limit, such as `7 totes, over the capacity of 6`."""
        if self.stated is None:
            return f"{steps:.0f} {self.name}, over the capacity of {self.most}"
        return f"a {self.name} of {steps * self.step:.12g}, over the limit of {self.stated:.12g}"


@dataclass(frozen=True)
class Parts:
    """What is batched: whole orders, or the pieces of those that had to be cut.

    Part `p` takes `quantity[k]` units of pick `line[k]`, for `k` from `start[p]` up to `start[p + 1]`.
    `sizes` has a row for each part, with the steps that it takes of each limit.
    """

    order: Ints
    number: Ints
    wave: Ints
    sizes: Ints
    start: Ints
    line: Ints
    quantity: Ints

    def __len__(self) -> int:
        return len(self.order)

    @property
    def units(self) -> Ints:
        """Of each part."""
        units: Ints = np.add.reduceat(self.quantity, self.start[:-1])
        return units

    @property
    def owner(self) -> Ints:
        """The part that each entry of `line` belongs to."""
        return np.repeat(np.arange(len(self)), np.diff(self.start))


@dataclass(frozen=True)
class Instance:
    """All that was read: the picks and their parts, the floor and its unit of length, what a cart holds, the shift."""

    picks: Picks
    parts: Parts
    floor: Floor
    unit: str
    limits: Sequence[Limit]
    pace: Pace | None = None
    shift: Shift | None = None
    clock: Clock = field(default_factory=Clock)

    @property
    def tightest(self) -> int:
        """The place among `limits` of the one that calls for the most carts."""
        carts = self.parts.sizes.sum(axis=0) / [limit.most for limit in self.limits]
        return int(carts.argmax())

    @property
    def cart_cost(self) -> float:
        """What each cart adds to the objective whatever it picks, as a length."""
        pace = self.pace
        return pace.setup_time * pace.speed if pace is not None and pace.is_objective else 0.0

    @property
    def penalty(self) -> float:
        """More than the lengths of any plan's carts and their `cart_cost`."""
        return self._longest_walk() + len(self.parts) * self.cart_cost

    def _longest_walk(self) -> float:
        layout, parts = self.floor.layout, self.parts
        if layout is None:
            legs = len(parts.line) + len(parts)
            return float(legs * self.floor.distances.max() + 1)
        every_aisle_twice = 2 * (layout.aisles * (layout.length + layout.aisle_pitch) + layout.depot_gap)
        return float(len(parts) * every_aisle_twice * layout.blocks**2 + 1)

    def loads(self, batch_of_part: Ints) -> Floats:
        """A row for each batch, with the steps that it takes of each limit. A part in batch -1 is left out."""
        planned = batch_of_part >= 0
        batches, sizes = batch_of_part[planned], self.parts.sizes[planned]
        return np.column_stack([np.bincount(batches, column) for column in sizes.T]).astype(np.float64)

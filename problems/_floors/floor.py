"""A floor with its stops: what problems work with."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from evo_wh import Floats, InputError, Ints
from evo_wh.problems._floors.layout import Layout
from evo_wh.problems._floors.places import Places
from evo_wh.problems._floors.tours.blocks import walk_blocks
from evo_wh.problems._floors.tours.routing import FEW, Tours, rising, tour_length, tour_order
from evo_wh.problems._floors.tours.walks import Point, walk_block

MOST_STOPS = 8_000  # whose distances take 512 MB


@dataclass(frozen=True)
class Map:
    """What a drawing shows. On parallel aisles, x runs across them and y from the front.

    Attributes:
        spots: A row of x and y for each stop, the depot and the drop-off.
        racks: Rows of left, bottom, right and top.
        paths: Rows of the x and y of a path's start and of its end. Those in `one_way` are among them.
        aisle_names: By their x.
        way: Gives the corners of the shortest way from one spot to another, whose length it is told.
    """

    spots: Floats
    racks: Floats
    paths: Floats
    one_way: Floats
    aisle_names: dict[float, str]
    way: Callable[[int, int, float], Floats]


@dataclass(frozen=True)
class Floor:
    """The places that are picked from, which are called stops and count from 0, and the tours through them.

    Attributes:
        stops: The place of each.
        distance_source: The `distances`, or a function that gives them when they are first asked for.
        tours: What the kernels `tour_length` and `tour_order` take first. Pass it on unopened.
        routing: The rule by which pickers walk.
        layout: The measures of parallel aisles, or None on a `--floor`.
        map: None if the floor has only distances.
    """

    stops: Places
    distance_source: Floats | Callable[[], Floats]
    tours: Tours
    routing: str
    layout: Layout | None
    map: Map | None

    @cached_property
    def distances(self) -> Floats:
        """The shortest way from each stop, the `depot` and the `drop_off` to each.

        Where one-way paths leave no way, it is a finite number that is larger than any tour. One block may have
        more than `MOST_STOPS`, and then refuses this.
        """
        check_size(self.stops)
        return self.distance_source() if callable(self.distance_source) else self.distance_source

    @property
    def options(self) -> dict[str, Any]:
        """The routing and the measures in force, as options."""
        if self.layout is None:
            return {"routing": self.routing}
        return {"routing": self.routing, **vars(self.layout), "cross_aisles": list(self.layout.cross_aisles) or None}

    @property
    def depot(self) -> int:
        """Its row and column in `distances`."""
        return len(self.stops)

    @property
    def drop_off(self) -> int:
        """Its row and column in `distances`, which it has even where it is the depot."""
        return len(self.stops) + 1

    def length(self, stops: Iterable[int]) -> float:
        """The length of the tour through these stops, whose order and repeats do not matter. It is 0 for none."""
        return tour_length(self.tours, self._checked(stops))

    def order(self, stops: Iterable[int]) -> Ints:
        """Each of these stops once, in walking order."""
        numbers = self._checked(stops)
        if self.tours.one_block is None or not len(numbers):
            return tour_order(self.tours, numbers)
        return self._in_one_block(numbers)[0]

    def is_exact(self, stops: int) -> bool:
        """Whether every tour with up to so many stops is the shortest that there is."""
        return self.routing == "optimal" and (self.tours.distances is None or stops <= FEW)

    def walk(self, stops: Iterable[int]) -> Floats:
        """The corners of the tour through these stops, as rows of x and y. Without stops or a map there are none."""
        numbers = self._checked(stops)
        if self.map is None or not len(numbers):
            return np.empty((0, 2))
        blocks, layout = self.tours.blocks, self.layout
        if self.tours.one_block is not None and layout is not None:
            aisles, depths = np.array(self._in_one_block(numbers)[1]).T
            inside = np.column_stack([layout.across(aisles), layout.from_front(depths)])
            corners = np.vstack([self.map.spots[self.depot], inside, self.map.spots[self.depot]])
        elif blocks is not None and layout is not None:
            corners = walk_blocks(blocks, rising(numbers, blocks.rank), np.empty_like(numbers))
            corners[:, 1] = layout.from_front(corners[:, 1])
        else:
            legs = pairwise([self.depot, *self.order(numbers).tolist(), self.drop_off])
            corners = np.vstack([self.map.way(start, end, self.distances[start, end]) for start, end in legs])
        has_moved = np.append(True, np.diff(corners, axis=0).any(axis=1))
        return np.asarray(corners[has_moved])

    def _in_one_block(self, stops: Ints) -> tuple[Ints, list[Point]]:
        """The distinct stops in the order in which the walk first reaches them, and the points of that walk."""
        assert self.layout is not None
        distinct = np.unique(stops)
        aisles, depths = self.stops.aisle[distinct], self.layout.depth(self.stops.cell[distinct])
        spots = list(zip(aisles.tolist(), depths.tolist(), strict=True))
        points = walk_block(self.layout, self.routing, spots)
        reached = {point: turn for turn, point in enumerate(dict.fromkeys(points))}
        return distinct[np.argsort([reached[spot] for spot in spots], kind="stable")], points

    def _checked(self, stops: Iterable[int]) -> Ints:
        numbers = np.fromiter(stops, dtype=np.int64)
        if len(numbers) and not 0 <= numbers.min() <= numbers.max() < len(self.stops):
            raise ValueError(f"Stops count from 0 to {len(self.stops) - 1}.")
        return numbers


def check_size(stops: Places) -> None:
    if len(stops) > MOST_STOPS:
        raise InputError(
            f"{len(stops):,} different places are picked from, and on this kind of floor the limit is "
            f"{MOST_STOPS:,}. Plan fewer orders at once, or each zone by itself."
        )

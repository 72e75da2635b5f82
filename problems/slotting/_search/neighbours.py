"""Which places lie near each other, and which swaps are worth a try."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from evo_wh import Floats, Ints, kernel
from evo_wh.problems._floors import Floor
from evo_wh.problems.slotting._model import Model
from evo_wh.problems.slotting._search.history import History

#: Shares of the swaps, added up: with a SKU that is about as popular, beside a companion, and nearby. The rest: any.
_AS_POPULAR, _BY_COMPANION, _NEARBY = 0.3, 0.6, 0.75
_USUAL_STEP = 10  # places along the line, to one that counts as near


class Line(NamedTuple):
    """All places in a line, along which neighbours lie near each other on the floor.

    Attributes:
        places: In that order, and `position` that of each place.
        first: For each place, the position of the first that shares its mark on one block, and `end` the one after
            the last. On other floors, each place stands alone.
    """

    places: Ints
    position: Ints
    first: Ints
    end: Ints


def line_of(model: Model, floor: Floor) -> Line:
    stop_of_place = model.stop_of_slot[model.slot_of_place]
    turn_of_stop = np.arange(len(floor.stops)) if floor.layout else _nearest_next(floor.distances)
    places = np.argsort(turn_of_stop[stop_of_place], kind="stable")
    position = np.argsort(places)
    if floor.tours.one_block is None:
        return Line(places, position, position, position + 1)
    marks = np.column_stack([floor.tours.one_block.words[:, 1], floor.tours.one_block.bits[:, 1]])
    spot = np.cumsum(np.append(0, np.diff(marks[stop_of_place[places]], axis=0).any(axis=1)))
    return Line(places, position, np.searchsorted(spot, spot)[position], np.searchsorted(spot, spot, "right")[position])


def _nearest_next(distances: Floats) -> Ints:
    """Each stop's turn on a walk from the depot that always goes on to the nearest."""
    count = len(distances) - 2
    turn_of_stop, barred, here = np.zeros(count, np.int64), np.zeros(count), count
    for turn in range(count):
        here = int((distances[here, :count] + barred).argmin())
        turn_of_stop[here], barred[here] = turn, np.inf
    return turn_of_stop


@kernel(inner=True, inline=True)
def draw_place(history: History, line: Line, place_of: Ints, sku: int, rng: Generator) -> int:
    """A place to try for this SKU."""
    kind, first, end = rng.random(), history.sku_start[sku], history.sku_start[sku + 1]
    if kind < _AS_POPULAR:
        rank = history.rank[sku]
        return int(place_of[history.by_visits[_near(rank, 2 + rank // 4, len(history.rank), rng)]])
    if kind >= _NEARBY:
        return int(rng.random() * len(place_of))
    beside = sku
    if kind < _BY_COMPANION and first < end:
        tour = history.tours[_between(first, end, rng)]
        beside = history.skus[_between(history.start[tour], history.start[tour + 1], rng)]
    return int(line.places[_near(line.position[place_of[beside]], _USUAL_STEP, len(place_of), rng)])


@kernel(inner=True, inline=True)
def _between(first: int, end: int, rng: Generator) -> int:
    return first + int(rng.random() * (end - first))


@kernel(inner=True, inline=True)
def _near(at: int, usual_step: int, count: int, rng: Generator) -> int:
    """Another position below `count`, mostly within the usual step."""
    step = 1 + int(usual_step * rng.standard_exponential())
    other = at + step if rng.random() < 0.5 else at - step
    return other if 0 <= other < count else _between(0, count, rng)

"""The length of each tour while SKUs change places.

One block keeps bit marks for each tour, and gives real lengths quickly. Elsewhere, optimal routing keeps a route for
each tour and mends it, which is an estimate. Under a routing rule on several blocks, each tour is worked out in full.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from evo_wh import Floats, Ints, kernel
from evo_wh.problems._floors import Floor, Tours, joint_length, tour_length
from evo_wh.problems._floors.tours.one_block import MarkedStops, marked_aisles, walk_outside
from evo_wh.problems._floors.tours.routes import Scratch, insert, scratch_for, shorten
from evo_wh.problems.slotting._search.history import History

NO_STOP = -1
_MANY_AISLES = 4


class Marks(NamedTuple):
    """A row of marks for each tour. An S-shape tour of at least `blurred_from` aisles counts as if it crossed each.

    Really, it turns round in the last if their number is odd. In a long tour that is chance, which will not recur.
    """

    stops: MarkedStops
    rows: Ints
    blurred_from: int


class Routes(NamedTuple):
    """Tour `t` has a stop for each of its SKUs, between the depot and the drop-off, in `stops`."""

    distance: Floats
    stops: Ints
    scratch: Scratch


class Walks(NamedTuple):
    """Just one of `marks`, `routes` and `in_full` is not None, and only its code is compiled.

    Attributes:
        length: Of each tour.
        stop_of_sku: Where each SKU is picked.
        stays: For each tour, `turn[0]` if it still goes to the stop that a SKU is about to leave.
    """

    history: History
    length: Floats
    stop_of_sku: Ints
    stays: Ints
    turn: Ints
    marks: Marks | None
    routes: Routes | None
    in_full: Tours | None


def new_walks(floor: Floor, history: History, stop_of_sku: Ints, *, blurs: bool) -> Walks:
    """With `blurs`, it leaves out what is mere chance in the length of a tour."""
    count, one_block = len(history.times), floor.tours.one_block
    marks = routes = in_full = None
    if one_block is not None:
        rows = np.zeros((count, len(one_block.block.depth)), np.int64)
        marks = Marks(one_block, rows, _MANY_AISLES if blurs and floor.routing == "s-shape" else 0)
    elif floor.routing == "optimal":
        room = max(len(floor.distances), int(np.diff(history.start).max()) + 2)
        routes = Routes(floor.distances, np.zeros(len(history.skus) + 2 * count, np.int64), scratch_for(room))
    else:
        in_full = floor.tours
    stays, turn = np.zeros(count, np.int64), np.ones(1, np.int64)
    walks = Walks(history, np.zeros(count), stop_of_sku, stays, turn, marks, routes, in_full)
    _walk_all(walks, marks, routes, in_full)
    return walks


def usual_detours(walks: Walks, tours: Ints, stops: int) -> Floats:
    """For each stop, what it adds on average to these tours."""
    return _detours(walks, walks.marks, walks.routes, walks.in_full, tours, stops) / len(tours)


@kernel
def _detours(
    walks: Walks, marks: Marks | None, routes: Routes | None, in_full: Tours | None, tours: Ints, stops: int
) -> Floats:
    detours = np.zeros(stops)
    for at, tour in enumerate(tours):
        for stop in range(stops):
            added = added_on(walks, marks, routes, in_full, tours[at : at + 1], NO_STOP, stop, False)
            detours[stop] += added / walks.history.times[tour]
    return detours


@kernel
def _walk_all(walks: Walks, marks: Marks | None, routes: Routes | None, in_full: Tours | None) -> None:
    history = walks.history
    for tour in range(len(walks.length)):
        skus = history.skus[history.start[tour] : history.start[tour + 1]]
        if marks is not None:
            for sku in skus:
                _set_mark(marks, tour, walks.stop_of_sku[sku])
            walks.length[tour] = _marked_length(marks, tour)
        if routes is not None:
            route = routes.stops[_route_start(history, tour) : _route_start(history, tour + 1)]
            route[0], route[1] = len(routes.distance) - 2, len(routes.distance) - 1
            for at, sku in enumerate(skus):
                insert(routes.distance, route, at + 2, walks.stop_of_sku[sku], True)
            for stop in route:
                routes.scratch.unsettled[stop] = True
            walks.length[tour] = shorten(routes.distance, route, len(route), routes.scratch)
        if in_full is not None:
            walks.length[tour] = _in_full(walks, in_full, tour, NO_STOP)


@kernel(inner=True, inline=True)
def note_staying(walks: Walks, sku: int) -> None:
    """Note that the tours of this SKU keep the stop which another is about to leave."""
    history = walks.history
    for entry in range(history.sku_start[sku], history.sku_start[sku + 1]):
        walks.stays[history.tours[entry]] = walks.turn[0]


@kernel(inner=True, inline=True)
def added_on(
    walks: Walks,
    marks: Marks | None,
    routes: Routes | None,
    in_full: Tours | None,
    tours: Ints,
    old: int,
    new: int,
    keeps: bool,
) -> float:
    """What these tours add to the walk if they go to the stop `new` in place of `old`, which may be `NO_STOP`.

    `stop_of_sku` must already say so. The change is made if it `keeps` it.
    """
    added = 0.0
    if marks is not None:
        added = _added_by_marks(walks, marks, tours, old, new, keeps)
    if routes is not None:
        added = _added_by_routes(walks, routes, tours, old, new, keeps)
    if in_full is not None:
        for tour in tours:
            if walks.stays[tour] != walks.turn[0]:
                added += _note(walks, tour, _in_full(walks, in_full, tour, new), keeps)
    walks.turn[0] += 1
    return added


@kernel(inner=True, inline=True)
def _note(walks: Walks, tour: int, length: float, keeps: bool) -> float:
    added = walks.history.times[tour] * (length - walks.length[tour])
    if keeps:
        walks.length[tour] = length
    return float(added)


@kernel
def _in_full(walks: Walks, tours: Tours, tour: int, further: int) -> float:
    first, count = walks.history.start[tour], walks.history.start[tour + 1] - walks.history.start[tour]
    stops = np.full(count + (further != NO_STOP), further)
    for at in range(count):
        stops[at] = walks.stop_of_sku[walks.history.skus[first + at]]
    return tour_length(tours, stops)


@kernel(inner=True, inline=True)
def _marked_length(marks: Marks, tour: int) -> float:
    block = marks.stops.block
    if marks.blurred_from:
        count, first, last = marked_aisles(block, marks.rows, tour, tour)
        if count >= marks.blurred_from:
            return walk_outside(block, first, last) + count * block.length
    return joint_length(block, marks.rows, tour, tour)


@kernel(inner=True, inline=True)
def _set_mark(marks: Marks, tour: int, stop: int) -> None:
    for which in range(2):
        marks.rows[tour, marks.stops.words[stop, which]] |= marks.stops.bits[stop, which]


@kernel(inner=True)
def _added_by_marks(walks: Walks, marks: Marks, tours: Ints, old: int, new: int, keeps: bool) -> float:
    block, rows, words, bits = marks.stops.block, marks.rows, marks.stops.words, marks.stops.bits
    old_aisle, old_cell, new_aisle, new_cell = words[old, 0], words[old, 1], words[new, 0], words[new, 1]
    first_cell = old_cell - (old_cell - block.aisle_words) % block.cell_words
    added = 0.0
    for tour in tours:
        saved = rows[tour, old_aisle], rows[tour, old_cell], rows[tour, new_aisle], rows[tour, new_cell]
        if old != NO_STOP and walks.stays[tour] != walks.turn[0]:
            rows[tour, old_cell] &= ~bits[old, 1]
            others = 0
            for word in range(first_cell, first_cell + block.cell_words):
                others |= rows[tour, word]
            if not others:
                rows[tour, old_aisle] &= ~bits[old, 0]
        _set_mark(marks, tour, new)
        added += _note(walks, tour, _marked_length(marks, tour), keeps)
        if not keeps:
            rows[tour, old_aisle], rows[tour, old_cell], rows[tour, new_aisle], rows[tour, new_cell] = saved
    return added


@kernel(inner=True, inline=True)
def _route_start(history: History, tour: int) -> int:
    return int(history.start[tour] + 2 * tour)


@kernel(inner=True)
def _added_by_routes(walks: Walks, routes: Routes, tours: Ints, old: int, new: int, keeps: bool) -> float:
    """Take the old stop out of each route, and put the new one where it adds least."""
    distance, added = routes.distance, 0.0
    for tour in tours:
        if walks.stays[tour] == walks.turn[0]:
            continue
        route = routes.stops[_route_start(walks.history, tour) : _route_start(walks.history, tour + 1)]
        before, leaves_at, saved, detour = route[0], 0, 0.0, np.inf
        for at in range(1, len(route)):
            after = route[at]
            if after == old and not leaves_at:
                leaves_at = at
                saved = distance[before, old] + distance[old, route[at + 1]] - distance[before, route[at + 1]]
            else:
                detour = min(detour, distance[before, new] + distance[new, after] - distance[before, after])
                before = after
        length = _mended(routes, route, leaves_at, new) if keeps else walks.length[tour] - saved + detour
        added += _note(walks, tour, length, keeps)
    return added


@kernel(inner=True)
def _mended(routes: Routes, route: Ints, leaves_at: int, new: int) -> float:
    """Make the change, shorten the route around it, and give its length."""
    for stop in route:
        routes.scratch.unsettled[stop] = False
    routes.scratch.unsettled[route[leaves_at - 1]] = True
    for at in range(leaves_at, len(route) - 1):
        route[at] = route[at + 1]
    at = insert(routes.distance, route, len(route) - 1, new, True)
    routes.scratch.unsettled[route[at - 1]] = routes.scratch.unsettled[new] = True
    return shorten(routes.distance, route, len(route), routes.scratch)

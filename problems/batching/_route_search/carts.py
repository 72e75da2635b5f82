"""The carts of a region while it is searched, and the compiled moves between them.

A move takes a part to another cart, and perhaps one back. It is costed in steps, of which most moves need only the
first: what the memory knows; a rough route, with the stops taken out and put in; and that route shortened.

The length of a batch that is not empty includes the region's `cart_cost`.

Where the region is not routed, lengths are those of the written tours. Working one out takes memory, which an inner
kernel cannot get. So such a batch *waits*, with an infinite length, until the outer kernel calls `ask_floor`.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from evo_wh import Floats, Ints, kernel
from evo_wh.problems._floors import Tours, tour_length
from evo_wh.problems._floors.tours.routes import Scratch, insert, route_length, scratch_for, shorten
from evo_wh.problems.batching._route_search.memory import Memory, new_memory, recall
from evo_wh.problems.batching._route_search.region import Region

NO_PART = -1
ENTRIES_PER_MOVE = 4  # that the memory may gain
EMPTY_CARTS = 2
_LEARNING = 0.01  # the weight of the latest gain in the usual one
_HOPE = 1.5  # times the usual gain: what shortening a rough route is trusted to gain at most


class Carts(NamedTuple):
    """A plan for a region.

    Attributes:
        of_part: Each part's cart.
        load: What each cart holds of each limit.
        visits: How many parts of each cart pick from each stop.
        route: Each cart's route.
        places: The number of places on it.
        entry: Its batch in the memory, which has its length.
        draft: Room for the route that is being tried.
        usual_gain: What shortening a rough route has lately gained, as an array of one.
        waiting: The entry of the draft and its count of places, while it waits for `ask_floor`. Else the entry is 0.
    """

    of_part: Ints
    load: Floats
    visits: Ints
    route: Ints
    places: Ints
    entry: Ints
    draft: Ints
    usual_gain: Floats
    waiting: Ints


class Search(NamedTuple):
    """All that a move reads and changes."""

    region: Region
    carts: Carts
    memory: Memory
    scratch: Scratch


def new_search(region: Region, tours: Tours | None, batches: Ints, moves: int, rng: Generator) -> Search:
    """A search that starts with each part in its batch, and with empty carts to spare.

    Args:
        region: The parts.
        tours: The floor, if lengths are those of its written tours. If None, they are those of the routes.
        batches: Any number for the batch of each part, or -1 for one that is in none yet.
        moves: About how many moves will be tried.
        rng: The source of the memory's keys.
    """
    of_part = np.full(len(batches), -1)
    of_part[batches >= 0] = np.unique(batches[batches >= 0], return_inverse=True)[1]
    count, places = of_part.max() + 1 + EMPTY_CARTS, len(region.distance)
    carts = Carts(
        of_part=of_part,
        load=np.zeros((count, len(region.limits))),
        visits=np.zeros((count, places), np.int64),
        route=np.zeros((count, places), np.int64),
        places=np.full(count, 2),
        entry=np.zeros(count, np.int64),
        draft=np.zeros(places, np.int64),
        usual_gain=np.zeros(1),
        waiting=np.zeros(2, np.int64),
    )
    carts.route[:, :2] = places - 2, places - 1
    search = Search(region, carts, new_memory(len(batches), ENTRIES_PER_MOVE * moves, rng), scratch_for(places))
    _load_carts(search, tours)
    return search


@kernel
def _load_carts(search: Search, tours: Tours | None) -> None:
    for part, cart in enumerate(search.carts.of_part):
        if cart >= 0:
            change_cart(search, cart, NO_PART, part)
            ask_floor(search, tours)


@kernel
def ask_floor(search: Search, tours: Tours | None) -> None:
    """Give the batch that waits, if any does, the length of its written tour."""
    carts, memory = search.carts, search.memory
    if tours is None:
        return
    if is_waiting(search):
        entry, count = carts.waiting[0], carts.waiting[1] - 2
        for at in range(count):
            carts.draft[at] = search.region.on_floor[carts.draft[at + 1]]
        memory.length[entry] = tour_length(tours, carts.draft[:count]) + search.region.cart_cost
        memory.settled[entry] = True
        carts.waiting[0] = 0


@kernel(inner=True, inline=True)
def is_waiting(search: Search) -> bool:
    """Whether the last answer lacked a length that only `ask_floor` can give. It must then be sought again."""
    return bool(search.carts.waiting[0])


@kernel(inner=True, inline=True)
def overload(search: Search, cart: int, leaving: int, joining: int) -> float:
    """By what shares of its limits, in sum, a cart is overloaded with one part out and one in."""
    sizes, limits = search.region.sizes, search.region.limits
    over = 0.0
    for limit in range(len(limits)):
        load = search.carts.load[cart, limit]
        load -= sizes[leaving, limit] if leaving >= 0 else 0.0
        load += sizes[joining, limit] if joining >= 0 else 0.0
        over += max(0.0, load - limits[limit]) / limits[limit]
    return over


@kernel(inner=True, inline=True)
def adds_less(search: Search, part: int, target: int, other: int, most: float) -> bool:
    """Whether the walk grows by less than `most` if `part` goes to `target`, and `other` comes back."""
    carts, memory = search.carts, search.memory
    source = carts.of_part[part]
    most += memory.length[carts.entry[source]] + memory.length[carts.entry[target]]
    # A part that joins a cart seldom shortens its route, so what stays in the carts can rule a move out.
    source_rest = _entry(search, source, part, NO_PART, True)
    target_rest = _entry(search, target, other, NO_PART, True)
    if memory.length[source_rest] + memory.length[target_rest] >= most:
        return False
    new_target = _entry(search, target, other, part, False)
    if memory.length[source_rest] + _hoped_for(search, new_target) >= most:
        return False
    new_source = _entry(search, source, part, other, False)
    if _hoped_for(search, new_source) + _hoped_for(search, new_target) >= most:
        return False
    _entry(search, target, other, part, True)
    if _hoped_for(search, new_source) + memory.length[new_target] >= most:
        return False
    _entry(search, source, part, other, True)
    return bool(memory.length[new_source] + memory.length[new_target] < most)


@kernel(inner=True)
def added_by(search: Search, cart: int, part: int) -> float:
    """What a part that is in no cart would add to the route of this one."""
    entry = _entry(search, cart, NO_PART, part, True)
    return float(search.memory.length[entry] - search.memory.length[search.carts.entry[cart]])


@kernel(inner=True)
def move(search: Search, part: int, target: int, other: int) -> None:
    """Take `part` to `target`, and `other` back."""
    source = search.carts.of_part[part]
    change_cart(search, source, part, other)
    change_cart(search, target, other, part)


@kernel(inner=True, inline=True)
def _hoped_for(search: Search, entry: int) -> float:
    hope = 0.0 if search.memory.settled[entry] else _HOPE * search.carts.usual_gain[0]
    return float(search.memory.length[entry] - hope)


@kernel(inner=True, inline=True)
def _entry(search: Search, cart: int, leaving: int, joining: int, settled: bool) -> int:
    """The memory's entry for a cart with one part out and one in, with a rough length at least, or a `settled` one."""
    memory = search.memory
    entry = recall(memory, search.carts.entry[cart], leaving, joining)
    if not memory.settled[entry] and (settled or memory.length[entry] == np.inf):
        _cost(search, entry, cart, leaving, joining, settled)
    return entry


@kernel(inner=True)
def _cost(search: Search, entry: int, cart: int, leaving: int, joining: int, settled: bool) -> int:
    """Draft the changed route, shorten it if it is to be `settled`, and note its length. Gives its count of places."""
    region, carts, memory = search.region, search.carts, search.memory
    count = _draft(search, cart, leaving, joining)
    if region.is_routed:
        length = route_length(region.distance, carts.draft, count)
        if settled:
            rough, length = length, shorten(region.distance, carts.draft, count, search.scratch)
            carts.usual_gain[0] += _LEARNING * (rough - length - carts.usual_gain[0])
            memory.settled[entry] = True
        memory.length[entry] = min(memory.length[entry], length + region.cart_cost)
    elif not memory.settled[entry]:
        carts.waiting[0], carts.waiting[1] = entry, count
    return count


@kernel(inner=True, inline=True)
def _draft(search: Search, cart: int, leaving: int, joining: int) -> int:
    """Draft the route of a cart with one part out and one in, and give its number of places.

    The stops next to a change are left unsettled.
    """
    region, carts, unsettled = search.region, search.carts, search.scratch.unsettled
    draft, last = carts.draft, carts.places[cart] - 1
    _count_visits(search, cart, leaving, -1)
    count = 0
    for at in range(last + 1):
        stop = carts.route[cart, at]
        if at == 0 or at == last or carts.visits[cart, stop] > 0:
            draft[count], unsettled[stop] = stop, False
            count += 1
        else:
            unsettled[draft[count - 1]] = True
    if joining >= 0:
        for stop in region.stops[region.start[joining] : region.start[joining + 1]]:
            if carts.visits[cart, stop] == 0:
                at = insert(region.distance, draft, count, stop, region.is_routed)
                unsettled[draft[at - 1]] = unsettled[stop] = True
                count += 1
    _count_visits(search, cart, leaving, 1)
    return count


@kernel(inner=True, inline=True)
def _count_visits(search: Search, cart: int, part: int, change: int) -> None:
    if part >= 0:
        for entry in range(search.region.start[part], search.region.start[part + 1]):
            search.carts.visits[cart, search.region.stops[entry]] += change


@kernel(inner=True)
def change_cart(search: Search, cart: int, leaving: int, joining: int) -> None:
    """Take one part out of a cart and put one in, either of which may be `NO_PART`."""
    carts, sizes = search.carts, search.region.sizes
    entry = recall(search.memory, carts.entry[cart], leaving, joining)
    count = _cost(search, entry, cart, leaving, joining, True)
    carts.entry[cart], carts.places[cart] = entry, count
    for at in range(count):
        carts.route[cart, at] = carts.draft[at]
    _count_visits(search, cart, leaving, -1)
    _count_visits(search, cart, joining, 1)
    for limit in range(sizes.shape[1]):
        carts.load[cart, limit] -= sizes[leaving, limit] if leaving >= 0 else 0.0
        carts.load[cart, limit] += sizes[joining, limit] if joining >= 0 else 0.0
    if joining >= 0:
        carts.of_part[joining] = cart

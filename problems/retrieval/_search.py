"""Compiled crossover, 2-opt and distance of routes. A route is an array of stops, and -1 stands for either end."""

from __future__ import annotations

import numpy as np

from evo_wh import Ints, kernel
from evo_wh.problems._racks.floor import Steps
from evo_wh.problems._racks.routes import Stops, leg

_GAIN = 1e-9  # anything less is rounding


@kernel
def splice_stretch(stops: Stops, steps: Steps, route: Ints, stretch: Ints) -> Ints:
    """Put a stretch of another route into a route, and drop the route's own stops that it makes needless.

    The stretch goes in before the stop that is nearest to one of its ends, and runs the way the route does.
    """
    is_given = np.zeros(len(stops.spot), np.bool_)
    is_given[stretch] = True
    entry = _nearest(stops, steps, route, stretch[0])
    leave = _nearest(stops, steps, route, stretch[-1])
    if leave < entry:
        entry = leave
        stretch = stretch[::-1].copy()
    head, tail = route[:entry], route[entry:]
    child = np.concatenate((head[~is_given[head]], stretch, tail[~is_given[tail]]))

    surplus = -stops.need
    for stop in child:
        surplus[stops.group[stop]] += 1
    count = len(child)
    while True:
        dearest, place = -np.inf, -1
        for at in range(count):
            if surplus[stops.group[child[at]]] > 0 and not is_given[child[at]]:
                saving = _saving(stops, steps, child, count, at)
                if saving > dearest:
                    dearest, place = saving, at
        if place < 0:
            return child[:count].copy()
        surplus[stops.group[child[place]]] -= 1
        count -= 1
        for at in range(place, count):
            child[at] = child[at + 1]


@kernel(inner=True)
def _nearest(stops: Stops, steps: Steps, route: Ints, stop: int) -> int:
    """The place in a route of this stop, or else of the nearest."""
    least, place = np.inf, 0
    for at in range(len(route)):
        if route[at] == stop:
            return at
        way = leg(stops, steps, route[at], stop)
        if way < least:
            least, place = way, at
    return place


@kernel(inner=True, inline=True)
def _saving(stops: Stops, steps: Steps, route: Ints, count: int, at: int) -> float:
    """What a route of `count` stops saves without the one at a place."""
    stop = route[at]
    before = route[at - 1] if at else -1
    after = route[at + 1] if at + 1 < count else -1
    detour = leg(stops, steps, before, stop) + leg(stops, steps, stop, after) - leg(stops, steps, before, after)
    return float(detour + stops.toll[stop])


@kernel
def untangle(stops: Stops, steps: Steps, given: Ints) -> Ints:
    """Reverse stretches of a route until none shortens it (2-opt). Stops in one place stay together."""
    count = len(given)
    route = np.full(count + 2, -1)
    route[1:-1] = given
    legs = np.zeros(count + 1)
    for at in range(count + 1):
        legs[at] = leg(stops, steps, route[at], route[at + 1])
    has_gained = True
    while has_gained:
        has_gained = False
        for first in range(count):
            if first and legs[first] == 0:
                continue
            for last in range(first + 2, count + 1):
                if last < count and legs[last] == 0:
                    continue
                way_in = leg(stops, steps, route[first], route[last])
                way_out = leg(stops, steps, route[first + 1], route[last + 1])
                if way_in + way_out < (legs[first] + legs[last]) * (1 - _GAIN):
                    route[first + 1 : last + 1] = route[first + 1 : last + 1][::-1].copy()
                    legs[first + 1 : last] = legs[first + 1 : last][::-1].copy()
                    legs[first], legs[last] = way_in, way_out
                    has_gained = True
    return route[1:-1].copy()


@kernel
def unshared_legs(first: Ints, second: Ints, spot: Ints) -> float:
    """The share of the legs in two lists of shelves that the other list lacks. Direction does not count."""
    ours, theirs = _legs(first, spot), _legs(second, spot)
    shared = at = 0
    for each in ours:
        while at < len(theirs) and theirs[at] < each:
            at += 1
        if at < len(theirs) and theirs[at] == each:
            shared += 1
            at += 1
    total = len(ours) + len(theirs)
    return 1 - 2 * shared / total if total else 0.0


@kernel
def _legs(shelves: Ints, spot: Ints) -> Ints:
    """A number for each leg from one spot to another, or at last to the exit, in rising order."""
    legs = np.zeros(len(shelves), np.int64)
    count = 0
    after = -1
    for shelf in shelves[::-1]:
        if shelf < len(spot) and spot[shelf] != after:
            legs[count] = (max(spot[shelf], after) << 32) + min(spot[shelf], after)
            count += 1
            after = spot[shelf]
    return np.sort(legs[:count])

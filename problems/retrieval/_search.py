"""Compiled crossover, 2-opt and distance of routes. A route is an array of stops, and -1 stands for either end."""

from __future__ import annotations

import numpy as np

from evo_wh import Floats, Ints, kernel
from evo_wh.problems._racks.floor import Steps
from evo_wh.problems._racks.routes import Stops, leg

_GAIN = 1e-9  # anything less is rounding


@kernel
def splice_stretch(stops: Stops, steps: Steps, route: Ints, stretch: Ints) -> Ints:
    """Put a stretch of another route into a route, and drop the route's own stops that it makes needless.

    The stretch goes in before the stop that is nearest to one of its ends, and runs the way the route does.
    """
    is_given = np.zeros(len(stops.spot), np.bool_)
    for stop in stretch:
        is_given[stop] = True
    entry = _nearest(stops, steps, route, stretch[0])
    leave = _nearest(stops, steps, route, stretch[-1])
    if leave < entry:
        entry = leave
        stretch = stretch[::-1].copy()
    child, count = np.zeros(len(route) + len(stretch), np.int64), 0
    for at in range(len(route) + 1):
        if at == entry:
            for stop in stretch:
                child[count] = stop
                count += 1
        if at < len(route) and not is_given[route[at]]:
            child[count] = route[at]
            count += 1

    surplus = -stops.need
    for stop in child[:count]:
        surplus[stops.group[stop]] += 1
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
    for at in range(count):
        route[at + 1] = given[at]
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
                    _reverse(route, first + 1, last)
                    _reverse(legs, first + 1, last - 1)
                    legs[first], legs[last] = way_in, way_out
                    has_gained = True
    return route[1:-1].copy()


@kernel(inner=True)
def _reverse(values: Ints | Floats, first: int, last: int) -> None:
    while first < last:
        values[first], values[last] = values[last], values[first]
        first += 1
        last -= 1


def unshared_legs(first: Ints, second: Ints, spot: Ints) -> float:
    """The share of the legs in two lists of shelves that the other list lacks. Direction does not count."""
    ours, theirs = _legs(first, spot), _legs(second, spot)
    ours.sort()
    theirs.sort()
    return _unshared(ours, theirs)


@kernel
def _unshared(ours: Ints, theirs: Ints) -> float:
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
    """A number for each leg from one spot to another, or at last to the exit."""
    legs = np.zeros(len(shelves), np.int64)
    count = 0
    after = -1
    for shelf in shelves[::-1]:
        if shelf < len(spot) and spot[shelf] != after:
            legs[count] = (max(spot[shelf], after) << 32) + min(spot[shelf], after)
            count += 1
            after = spot[shelf]
    return legs[:count]

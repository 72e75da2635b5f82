"""Quick changes to a route, compiled.

A route is the first `count` entries of an array: the depot, the stops in walking order, and the drop-off. The way
from one stop to another may differ from the way back.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evo_wh import Floats, Ints, kernel

_GAIN = 1e-10  # of a route's length; less than this is rounding


class Scratch(NamedTuple):
    """Room for `shorten` to work in.

    `unsettled` marks the stops from which the next leg is worth a look. `legs` has the length of each leg, and
    `turned` what it adds to walk the route up to each position the other way round.
    """

    unsettled: NDArray[np.bool_]
    legs: Floats
    turned: Floats


def scratch_for(places: int) -> Scratch:
    """Room for a route through so many places, the depot and the drop-off included."""
    return Scratch(np.zeros(places, np.bool_), np.zeros(places), np.zeros(places))


@kernel(inner=True)
def route_length(distance: Floats, route: Ints, count: int) -> float:
    """The length of a route. A cart with no stop stays where it is."""
    length = 0.0
    if count > 2:
        for at in range(count - 1):
            length += distance[route[at], route[at + 1]]
    return length


@kernel(inner=True)
def insert(distance: Floats, route: Ints, count: int, stop: int, routed: bool) -> int:
    """Put a stop where it adds least, or simply last if the order is not `routed`. Gives its position."""
    best, least = count - 1, np.inf
    for at in range(1, count if routed else 0):
        before, after = route[at - 1], route[at]
        detour = distance[before, stop] + distance[stop, after] - distance[before, after]
        if detour < least:
            best, least = at, detour
    for at in range(count, best, -1):
        route[at] = route[at - 1]
    route[best] = stop
    return best


@kernel(inner=True)
def shorten(distance: Floats, route: Ints, count: int, scratch: Scratch) -> float:
    """Apply 2-opt and Or-opt at the unsettled stops, until none is left (Bentley 1992). Gives the new length."""
    length = _measure(distance, route, count, scratch)
    leg = 0
    while leg < count - 1:
        changed = False
        if scratch.unsettled[route[leg]]:
            scratch.unsettled[route[leg]] = False
            changed = _two_opt(distance, route, count, leg, scratch, _GAIN * length)
            changed = changed or _or_opt(distance, route, count, leg, scratch, _GAIN * length)
        if changed:
            before, length = length, _measure(distance, route, count, scratch)
            if length >= before:  # the gain was rounding
                break
        leg = 0 if changed else leg + 1
    return length if count > 2 else 0.0


@kernel(inner=True)
def _measure(distance: Floats, route: Ints, count: int, scratch: Scratch) -> float:
    length = 0.0
    for at in range(count - 1):
        here, there = route[at], route[at + 1]
        scratch.legs[at] = distance[here, there]
        length += distance[here, there]
        if 0 < at < count - 2:  # the legs at either end are never turned
            scratch.turned[at + 1] = scratch.turned[at] + distance[there, here] - distance[here, there]
    return length


@kernel(inner=True)
def _two_opt(distance: Floats, route: Ints, count: int, leg: int, scratch: Scratch, enough: float) -> bool:
    """Turn round the stretch between this leg and another, if that gains `enough`."""
    for other in range(count - 1):
        first, last = min(leg, other), max(leg, other)
        if last - first < 2:
            continue
        added = distance[route[first], route[last]] + distance[route[first + 1], route[last + 1]]
        added += scratch.turned[last] - scratch.turned[first + 1]
        if scratch.legs[first] + scratch.legs[last] - added > enough:
            _reverse(route, first + 1, last)
            for at in (first, first + 1, last - 1, last):
                scratch.unsettled[route[at]] = True
            return True
    return False


@kernel(inner=True)
def _or_opt(distance: Floats, route: Ints, count: int, leg: int, scratch: Scratch, enough: float) -> bool:
    """Cut this leg and two others, and exchange the two stretches between them, if that gains `enough`."""
    legs = count - 1
    for second in range(legs):
        gain = scratch.legs[leg] - distance[route[leg], route[second + 1]]
        if gain <= enough:
            continue
        gain += scratch.legs[second]
        third = second + 1 if second + 1 < legs else 0
        while third != leg:
            added = distance[route[second], route[third + 1]] + distance[route[third], route[leg + 1]]
            if gain + scratch.legs[third] - added > enough:
                for at in (leg, second, third):
                    scratch.unsettled[route[at]] = True
                first, last = min(leg, second, third), max(leg, second, third)
                middle = leg + second + third - first - last
                _reverse(route, first + 1, middle)
                _reverse(route, middle + 1, last)
                _reverse(route, first + 1, last)
                return True
            third = third + 1 if third + 1 < legs else 0
    return False


@kernel(inner=True)
def _reverse(route: Ints, first: int, last: int) -> None:
    while first < last:
        route[first], route[last] = route[last], route[first]
        first, last = first + 1, last - 1

"""Short walks through some of a set of stops, where each group of stops must give so many.

A route is an array of stops. The stop -1 stands for both of its ends.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from evo_wh import Floats, Ints, kernel
from evo_wh.problems._racks.floor import Steps
from evo_wh.problems._racks.model import Flags

MOST_EXACT = 16  # stops to choose from


class Stops(NamedTuple):
    """Beginning at a stop costs `first`, ending there `last`, and taking it `toll`.

    Group `g` has the stops from `start[g]` to `start[g + 1]`, by rising toll, and must give `need[g]`.
    """

    spot: Ints
    lift: Floats
    first: Floats
    last: Floats
    toll: Floats
    group: Ints
    start: Ints
    need: Ints


@kernel(inner=True, inline=True)
def _leg(stops: Stops, steps: Steps, one: int, other: int) -> float:
    if one < 0 or other < 0:
        return float(stops.last[one] if one >= 0 else stops.first[other] if other >= 0 else 0.0)
    return float(steps[stops.spot[one], stops.spot[other]] + abs(stops.lift[one] - stops.lift[other]))


@kernel(inner=True)
def _cost(stops: Stops, steps: Steps, route: Ints, count: int) -> float:
    total = 0.0
    for at in range(count + 1):
        total += _leg(stops, steps, route[at], route[at + 1]) + (stops.toll[route[at]] if at else 0.0)
    return total


@kernel(inner=True)
def _insert(
    stops: Stops, steps: Steps, route: Ints, count: int, taken: Flags, low: int, high: int, legs: Floats
) -> None:
    """Put in the cheapest free stop from `low` to `high`, at its cheapest place."""
    best, chosen, place, reach, longest = np.inf, -1, 0, 0.0, 0.0
    for at in range(count + 1):
        legs[at] = _leg(stops, steps, route[at], route[at + 1])
        reach, longest = max(reach, stops.last[route[at]] if at else 0.0), max(longest, legs[at])
    for stop in range(low, high):
        if stops.toll[stop] >= best:
            break
        beyond = stops.last[stop] - reach  # it is at least so far from every stop of the route
        if taken[stop] or stops.toll[stop] + min(beyond, 2 * beyond - longest) >= best:
            continue
        before = stops.first[stop]
        for at in range(count + 1):
            after = stops.last[stop] if at == count else _leg(stops, steps, route[at + 1], stop)
            if before + after - legs[at] + stops.toll[stop] < best:
                best, chosen, place = before + after - legs[at] + stops.toll[stop], stop, at
            before = after
    for at in range(count + 1, place, -1):
        route[at + 1] = route[at]
    route[place + 1], taken[chosen] = chosen, True


@kernel
def search(stops: Stops, steps: Steps, given: Ints, rounds: int, heat: float, rng: Generator) -> Ints:
    """Complete a route, and anneal it: take out a run of stops or those near one, and put the cheapest back in."""
    size = stops.need.sum()
    route, kept, best = np.full(size + 2, -1), np.full(size + 2, -1), np.full(size + 2, -1)
    taken, lack, missing = np.zeros(len(stops.spot), np.bool_), stops.need.copy(), np.zeros(size, np.int64)
    legs, count, gaps = np.zeros(size + 1), 0, 0
    for stop in given:
        if stop >= 0 and not taken[stop] and lack[stops.group[stop]]:
            route[count + 1], taken[stop], count = stop, True, count + 1
            lack[stops.group[stop]] -= 1
    for group in range(len(lack)):
        for _ in range(lack[group]):
            missing[gaps], gaps = group, gaps + 1
    cost = least = np.inf
    for round_ in range(rounds + 1 if size else 0):
        if round_:
            count, gaps = _ruin(stops, steps, kept, route, taken, missing, rng.random(5))
        leap = round_ > 0 and rng.random() < 0.3  # to a stop that is not the cheapest, for the others to follow
        while gaps:
            at = int(rng.random() * gaps)
            group, gaps = missing[at], gaps - 1
            missing[at], low, high = missing[gaps], stops.start[group], stops.start[group + 1]
            drawn = low + int(rng.random() ** 2 * (high - low))
            low, high, leap = (drawn, drawn + 1, False) if leap and not taken[drawn] else (low, high, False)
            _insert(stops, steps, route, count, taken, low, high, legs)
            count += 1
        trial = _cost(stops, steps, route, size)
        if trial <= cost - heat * (1 - round_ / (rounds + 1)) * np.log(1 - rng.random()):
            cost, route, kept = trial, kept, route
        else:
            for at in range(1, size + 1):
                taken[route[at]] = False
            for at in range(1, size + 1):
                taken[kept[at]] = True
        for at in range(size + 2 if cost < least else 0):
            best[at] = kept[at]
        least = min(least, cost)
    return best[1:-1].copy()


@kernel(inner=True)
def _ruin(
    stops: Stops, steps: Steps, old: Ints, new: Ints, taken: Flags, missing: Ints, lot: Floats
) -> tuple[int, int]:
    """Copy a route, perhaps with a part reversed, less some stops. Gives the counts of those kept and those gone."""
    size, count, gaps = len(old) - 2, 0, 0
    length = 1 + int(lot[0] ** 2 * min(size, 40))
    low, other = 1 + int(lot[1] * (size - length + 1)), 1 + int(lot[2] * size)
    first, last = (min(low, other), max(low, other)) if lot[3] < 0.25 else (0, -1)
    reach = _leg(stops, steps, old[low], old[low + length - 1]) / 2 if lot[4] < 0.4 else -1.0
    for place in range(1, size + 1):
        at = first + last - place if first <= place <= last else place
        near = _leg(stops, steps, old[low], old[at]) <= reach if reach >= 0 else low <= at < low + length
        if near and gaps < 40:
            missing[gaps], taken[old[at]], gaps = stops.group[old[at]], False, gaps + 1
        else:
            new[count + 1], count = old[at], count + 1
    new[count + 1] = -1
    return count, gaps


@kernel
def exact(stops: Stops, steps: Steps) -> Ints:
    """The best route, by Held and Karp's recursion over the sets of stops."""
    count, size = len(stops.spot), stops.need.sum()
    cost, came = np.full((1 << count, count), np.inf), np.zeros((1 << count, count), np.int8)
    lack, least, end, last = stops.need.copy(), np.inf, 0, 0
    for chosen in range(1, 1 << count):
        held, allowed = 0, True
        for group in range(len(lack)):
            lack[group] = stops.need[group]
        for stop in range(count):
            lack[stops.group[stop]] -= chosen >> stop & 1
            held, allowed = held + (chosen >> stop & 1), allowed and lack[stops.group[stop]] >= 0
        for stop in range(count if allowed else 0):
            rest = chosen & ~(1 << stop)
            cost[chosen, stop] = stops.first[stop] + stops.toll[stop] if rest == 0 else np.inf
            for before in range(count if rest != chosen else 0):
                through = cost[rest, before] + _leg(stops, steps, before, stop) + stops.toll[stop]
                if through < cost[chosen, stop]:
                    cost[chosen, stop], came[chosen, stop] = through, before
            if held == size and cost[chosen, stop] + stops.last[stop] < least:
                least, end, last = cost[chosen, stop] + stops.last[stop], chosen, stop
    route = np.zeros(size, np.int64)
    for at in range(size - 1, -1, -1):
        route[at], end, last = last, end & ~(1 << last), came[end, last]
    return route

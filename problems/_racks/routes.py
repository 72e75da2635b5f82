"""Short walks through some of a set of stops, where each group of stops must give so many.

A route is an array of stops. While it is searched, it has the stop -1 at both of its ends.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from evo_wh import Floats, Ints, kernel
from evo_wh.problems._racks.floor import Steps
from evo_wh.problems._racks.model import Flags

MOST_EXACT = 16  # stops to choose from
_MOST_REMOVED = 40  # stops, in one round
_FEW_CHOICES, _SHORT = 8, 30  # stops in a group and in a route, up to which milestones do not pay


class Stops(NamedTuple):
    """The stops that a route may choose from.

    Attributes:
        spot: Each stop's row and column in the table of steps.
        lift: What its level costs.
        first: The cost of beginning the route there.
        last: The cost of ending it there.
        toll: The cost of taking the stop at all.
        group: Its group. The stops are sorted by group, and within a group by toll.
        start: Each group's first stop, and then the number of stops.
        need: How many stops each group must give.
    """

    spot: Ints
    lift: Floats
    first: Floats
    last: Floats
    toll: Floats
    group: Ints
    start: Ints
    need: Ints


class _Survey(NamedTuple):
    """The measures of a route.

    Attributes:
        legs: The way from each place in the route to the next.
        walked: The way from the first stop to each place.
        passed: For milestones at even intervals of that way, the last place that is not beyond each.
    """

    legs: Floats
    walked: Floats
    passed: Ints


@kernel(inner=True, inline=True)
def leg(stops: Stops, steps: Steps, one: int, other: int) -> float:
    """The way from one stop to another, either of which may be -1 for an end of the route."""
    if one < 0:
        return float(stops.first[other]) if other >= 0 else 0.0
    if other < 0:
        return float(stops.last[one])
    return float(steps[stops.spot[one], stops.spot[other]] + abs(stops.lift[one] - stops.lift[other]))


@kernel(inner=True)
def _cost(stops: Stops, steps: Steps, route: Ints, count: int) -> float:
    total = 0.0
    for at in range(count + 1):
        toll = stops.toll[route[at]] if at else 0.0
        total += leg(stops, steps, route[at], route[at + 1]) + toll
    return total


@kernel(inner=True)
def _set_milestones(survey: _Survey, count: int) -> float:
    """Complete a survey that has the legs of a route of `count` stops. Gives the number of milestones to a step."""
    for at in range(1, count):
        survey.walked[at + 1] = survey.walked[at] + survey.legs[at]
    density = count / (survey.walked[count] + 1)
    at = 1
    for milestone in range(count + 1):
        while at < count and survey.walked[at + 1] * density <= milestone:
            at += 1
        survey.passed[milestone] = at
    return float(density)


@kernel(inner=True, inline=True)
def _cheapest_place(
    stops: Stops, steps: Steps, route: Ints, count: int, survey: _Survey, density: float, stop: int, least: float
) -> tuple[float, int]:
    """What a stop adds at its cheapest place, and the number of stops before it; or -1 unless that is below `least`.

    A stop that is far from one point of the route is far from the next few too, so their legs are passed over. That
    takes the survey's milestones, and `density` is 0 if it has none.
    """
    toll, place = stops.toll[stop], -1
    at = 0
    before = stops.first[stop]
    while at <= count:
        after = leg(stops, steps, stop, route[at + 1])
        added = before + after - survey.legs[at] + toll
        if added < least:
            least, place = added, at
        at += 1
        before = after
        if density and at < count:
            too_far_until = survey.walked[at] + after - (least - toll) / 2
            ahead = survey.passed[int(min(max(too_far_until * density, 0.0), count))]
            if ahead > at and too_far_until >= 0:
                at = ahead
                before = leg(stops, steps, stop, route[at])
    return least, place


@kernel(inner=True)
def _insert(
    stops: Stops, steps: Steps, route: Ints, count: int, taken: Flags, low: int, high: int, survey: _Survey
) -> None:
    """Put the cheapest free stop from `low` to `high` into a route of `count` stops. `survey` is scratch space."""
    reach = longest = 0.0
    for at in range(count + 1):
        survey.legs[at] = leg(stops, steps, route[at], route[at + 1])
        longest = max(longest, survey.legs[at])
        if at:
            reach = max(reach, stops.last[route[at]])
    density = _set_milestones(survey, count) if high - low > _FEW_CHOICES and count > _SHORT else 0.0
    least, chosen, place = np.inf, -1, 0
    for stop in range(low, high):
        if stops.toll[stop] >= least:
            break
        beyond = stops.last[stop] - reach  # it is at least so far from every stop of the route
        if taken[stop] or stops.toll[stop] + min(beyond, 2 * beyond - longest) >= least:
            continue
        least, at = _cheapest_place(stops, steps, route, count, survey, density, stop, least)
        if at >= 0:
            chosen, place = stop, at
    for at in range(count + 1, place, -1):
        route[at + 1] = route[at]
    route[place + 1] = chosen
    taken[chosen] = True


@kernel
def search(stops: Stops, steps: Steps, given: Ints, rounds: int, heat: float, rng: Generator) -> Ints:
    """Complete a route, and anneal it: take out a run of stops or those near one, and put the cheapest back in.

    Args:
        stops: What to choose from.
        steps: The table of steps between spots.
        given: The route to start from. Stops that are negative, repeated or not needed are passed over.
        rounds: How often to take stops out.
        heat: The first temperature, in steps.
        rng: The source of chance.
    """
    size = stops.need.sum()
    trial, current, best = np.full(size + 2, -1), np.full(size + 2, -1), np.full(size + 2, -1)
    if size == 0:
        return best[1:-1].copy()
    taken = np.zeros(len(stops.spot), np.bool_)
    missing = np.zeros(size, np.int64)  # the group of each of the trial's gaps
    survey = _Survey(np.zeros(size + 1), np.zeros(size + 1), np.zeros(size + 1, np.int64))
    count, gaps = _adopt(stops, given, stops.need.copy(), trial, taken, missing)
    cost = least = np.inf
    for round_ in range(rounds + 1):
        leap = False  # to a stop that is not the cheapest, for the others to follow
        if round_ > 0:
            count, gaps = _ruin(stops, steps, current, trial, taken, missing, rng.random(5))
            leap = rng.random() < 0.3
        while gaps:
            at = int(rng.random() * gaps)
            group = missing[at]
            gaps -= 1
            missing[at] = missing[gaps]
            low, high = stops.start[group], stops.start[group + 1]
            drawn = low + int(rng.random() ** 2 * (high - low))
            if leap and not taken[drawn]:
                low, high = drawn, drawn + 1
            leap = False
            _insert(stops, steps, trial, count, taken, low, high, survey)
            count += 1
        trial_cost = _cost(stops, steps, trial, size)
        temperature = heat * (1 - round_ / (rounds + 1))
        if trial_cost <= cost - temperature * np.log(1 - rng.random()):
            cost = trial_cost
            current, trial = trial, current
        else:
            for at in range(1, size + 1):
                taken[trial[at]] = False
            for at in range(1, size + 1):
                taken[current[at]] = True
        if cost < least:
            least = cost
            for at in range(size + 2):
                best[at] = current[at]
    return best[1:-1].copy()


@kernel(inner=True)
def _adopt(stops: Stops, given: Ints, need: Ints, route: Ints, taken: Flags, missing: Ints) -> tuple[int, int]:
    """Fill a route with the given stops that it needs. Gives the counts of its stops and of its gaps."""
    count = gaps = 0
    for stop in given:
        if stop >= 0 and not taken[stop] and need[stops.group[stop]]:
            count += 1
            route[count] = stop
            taken[stop] = True
            need[stops.group[stop]] -= 1
    for group in range(len(need)):
        for _ in range(need[group]):
            missing[gaps] = group
            gaps += 1
    return count, gaps


@kernel(inner=True)
def _ruin(
    stops: Stops, steps: Steps, old: Ints, new: Ints, taken: Flags, missing: Ints, draws: Floats
) -> tuple[int, int]:
    """Copy a route, perhaps with a part reversed, less some stops. Gives the counts of those kept and those gone.

    `draws` are five random numbers from 0 to 1.
    """
    size = len(old) - 2
    length = 1 + int(draws[0] ** 2 * min(size, _MOST_REMOVED))
    start = 1 + int(draws[1] * (size - length + 1))
    turn = 1 + int(draws[2] * size)
    reverses = draws[3] < 0.25
    by_distance = draws[4] < 0.4
    first, last = min(start, turn), max(start, turn)
    radius = leg(stops, steps, old[start], old[start + length - 1]) / 2
    count = gaps = 0
    for place in range(1, size + 1):
        at = first + last - place if reverses and first <= place <= last else place
        stop = old[at]
        near = leg(stops, steps, old[start], stop) <= radius if by_distance else start <= at < start + length
        if near and gaps < _MOST_REMOVED:
            taken[stop] = False
            missing[gaps] = stops.group[stop]
            gaps += 1
        else:
            count += 1
            new[count] = stop
    new[count + 1] = -1
    return count, gaps


@kernel
def exact(stops: Stops, steps: Steps) -> Ints:
    """The best route, by Held and Karp's recursion over the sets of stops. A set has a bit for each stop."""
    count, size = len(stops.spot), stops.need.sum()
    cost = np.full((1 << count, count), np.inf)  # of the best way through a set that ends at a stop
    came_from = np.zeros((1 << count, count), np.int8)
    lack = stops.need.copy()
    least, best_set, last = np.inf, 0, 0
    for chosen in range(1, 1 << count):
        held = _size_if_needed(stops, chosen, lack)
        if held < 0:
            continue
        for stop in range(count):
            rest = chosen & ~(1 << stop)
            if rest == chosen:
                continue
            if rest == 0:
                cost[chosen, stop] = stops.first[stop] + stops.toll[stop]
            for before in range(count):
                through = cost[rest, before] + leg(stops, steps, before, stop) + stops.toll[stop]
                if through < cost[chosen, stop]:
                    cost[chosen, stop] = through
                    came_from[chosen, stop] = before
            whole = cost[chosen, stop] + stops.last[stop]
            if held == size and whole < least:
                least, best_set, last = whole, chosen, stop
    route = np.zeros(size, np.int64)
    for at in range(size - 1, -1, -1):
        route[at] = last
        before = came_from[best_set, last]
        best_set &= ~(1 << last)
        last = before
    return route


@kernel(inner=True)
def _size_if_needed(stops: Stops, chosen: int, lack: Ints) -> int:
    """The number of stops in a set, or -1 if it has too many of some group. `lack` is scratch space."""
    for group in range(len(lack)):
        lack[group] = stops.need[group]
    size = 0
    for stop in range(len(stops.spot)):
        if chosen >> stop & 1:
            size += 1
            lack[stops.group[stop]] -= 1
            if lack[stops.group[stop]] < 0:
                return -1
    return size

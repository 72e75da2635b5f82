"""Shortest tours on a narrow network, by a recursion that sweeps over its corridors.

This is Ratliff and Rosenthal's (1983) recursion, as Cambazard and Catusse (2018) widen it to any number of cross
aisles. A *corridor* is a run of paths between two junctions, such as an aisle within one block. A tour uses each
in one of six ways. `frontier` works out beforehand which use leads from which state to which.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evo_wh import Floats, Ints, kernel

UNUSED, ONCE, TWICE, FROM_START, FROM_END, FROM_BOTH = range(6)
USES = 6
#: A transition may leave a corridor's start (1), its end (2), both or neither out of the tour for good.
OMISSIONS = 4


class Sweep(NamedTuple):
    """The corridors in the order of the sweep, the stops on them, and the transitions between states.

    Attributes:
        start: The junction at which each corridor starts, and `end` the other.
        first_state: Where the states before each corridor begin among all states. Two more entries close it.
        groups: For each corridor, where its transitions begin for each use and omission, and where they end.
        source: The state before each transition, and `target` the one after, each counted within its own step.
        rank: The place of each stop when all are sorted by corridor and offset. The other arrays go by it.
        junction: Where a stop lies at one, and otherwise -1.
        corridor: Where a stop lies within one, at an `offset` from its start. Otherwise -1.
        spur: The way there and back, for a stop that lies off the network.
    """

    start: Ints
    end: Ints
    length: Floats
    first_state: Ints
    groups: Ints
    source: NDArray[np.uint16]
    target: NDArray[np.uint16]
    rank: Ints
    stop: Ints
    junction: Ints
    corridor: Ints
    offset: Floats
    spur: Floats
    junctions: int
    depot: int


class _Solved(NamedTuple):
    length: float
    least: Floats  # for each state, the length of the shortest partial tour
    costs: Floats  # of each use of each corridor
    needed: Ints  # whether a junction has a stop


@kernel
def solve(sweep: Sweep, ranks: Ints) -> _Solved:
    """Run the recursion for the stops with these ranks, which are distinct and in rising order."""
    corridors = len(sweep.start)
    least, costs = np.empty(sweep.first_state[corridors + 1]), np.empty((corridors, USES))
    needed = np.zeros(sweep.junctions, np.int64)
    spurs = _cost_uses(sweep, ranks, costs, needed)
    _recurse(sweep, costs, needed, least)
    return _Solved(least[len(least) - 1] + spurs, least, costs, needed)


@kernel(inner=True)
def _cost_uses(sweep: Sweep, ranks: Ints, costs: Floats, needed: Ints) -> float:
    """Fill in `costs` and `needed`, and give the length of the spurs."""
    spurs, at = 0.0, 0
    for rank in ranks:
        spurs += sweep.spur[rank]
        if sweep.junction[rank] >= 0:  # these come first
            needed[sweep.junction[rank]] = 1
            at += 1
    for corridor in range(len(costs)):
        length = sweep.length[corridor]
        costs[corridor, UNUSED], costs[corridor, ONCE], costs[corridor, TWICE] = 0.0, length, 2 * length
        costs[corridor, FROM_START] = costs[corridor, FROM_END] = costs[corridor, FROM_BOTH] = np.inf
        first = at
        while at < len(ranks) and sweep.corridor[ranks[at]] == corridor:
            offset = sweep.offset[ranks[at]]
            costs[corridor, FROM_START] = 2 * offset
            if at == first:
                costs[corridor, UNUSED], costs[corridor, FROM_END] = np.inf, 2 * (length - offset)
            else:
                gap = offset - sweep.offset[ranks[at - 1]]
                costs[corridor, FROM_BOTH] = min(costs[corridor, FROM_BOTH], 2 * (length - gap))
            at += 1
    return spurs


@kernel(inner=True)
def _recurse(sweep: Sweep, costs: Floats, needed: Ints, least: Floats) -> None:
    for state in range(len(least)):
        least[state] = np.inf
    least[0] = 0.0
    for corridor in range(len(costs)):
        before, after = least[sweep.first_state[corridor] :], least[sweep.first_state[corridor + 1] :]
        forbidden = needed[sweep.start[corridor]] + 2 * needed[sweep.end[corridor]]
        for use in range(USES):
            cost = costs[corridor, use]
            for omission in range(OMISSIONS if cost < np.inf else 0):
                if omission & forbidden:
                    continue
                group = use * OMISSIONS + omission
                first, last = sweep.groups[corridor, group], sweep.groups[corridor, group + 1]
                for transition in range(np.uint64(first), np.uint64(last)):  # unsigned indices are quicker
                    target = sweep.target[transition]
                    after[target] = min(after[target], before[sweep.source[transition]] + cost)


@kernel
def write_order(sweep: Sweep, ranks: Ints, solved: _Solved, order: Ints) -> None:
    """Write the stops into `order` as a picker meets them who walks the corridors as the recursion chose."""
    corridors = len(sweep.start)
    uses, left = np.empty(corridors, np.int64), np.empty(corridors, np.int64)
    _trace_back(sweep, solved, uses)
    for corridor in range(corridors):
        left[corridor] = 1 if uses[corridor] == ONCE else 2 if uses[corridor] == TWICE else 0
    junctions = np.empty(2 * corridors + 1, np.int64)
    arrivals = np.empty(2 * corridors + 1, np.int64)
    stack = np.empty((2 * corridors + 1, 2), np.int64)
    steps = _euler_walk(sweep, left, stack, junctions, arrivals)

    is_picked, picked = np.zeros(len(ranks), np.int64), 0
    for step in range(steps - 1, -1, -1):
        here = junctions[step]
        for phase in range(3):  # the corridor walked to get here, the junction, and the dips from it
            for turn in range(2 * len(ranks)):
                is_forwards = turn < len(ranks)
                at = turn if is_forwards else 2 * len(ranks) - 1 - turn
                corridor = sweep.corridor[ranks[at]]
                if is_picked[at] or (corridor < 0) != (phase == 1):
                    continue
                if phase == 1:
                    is_met = sweep.junction[ranks[at]] == here
                elif phase == 0:
                    is_met = corridor == arrivals[step] and (sweep.end[corridor] == here) == is_forwards
                else:
                    is_met = _is_dipped_for(sweep, ranks, at, uses[corridor], here, is_forwards)
                if is_met:
                    is_picked[at], order[picked] = 1, sweep.stop[ranks[at]]
                    picked += 1


@kernel(inner=True)
def _trace_back(sweep: Sweep, solved: _Solved, uses: Ints) -> None:
    state = 0
    for corridor in range(len(uses) - 1, -1, -1):
        forbidden = solved.needed[sweep.start[corridor]] + 2 * solved.needed[sweep.end[corridor]]
        best, best_source = np.inf, 0
        for group in range(USES * OMISSIONS):
            if group % OMISSIONS & forbidden:
                continue
            for transition in range(sweep.groups[corridor, group], sweep.groups[corridor, group + 1]):
                if sweep.target[transition] == state:
                    source = int(sweep.source[transition])
                    use = group // OMISSIONS
                    length = solved.least[sweep.first_state[corridor] + source] + solved.costs[corridor, use]
                    if length < best:
                        best, best_source, uses[corridor] = length, source, use
        state = best_source


@kernel(inner=True)
def _euler_walk(sweep: Sweep, left: Ints, stack: Ints, junctions: Ints, arrivals: Ints) -> int:
    """Hierholzer's walk from the depot through each corridor as often as is `left`.

    It writes the junctions from last to first, each with the corridor that leads there, and gives their number.
    """
    stack[0, 0], stack[0, 1] = sweep.depot, -1
    top, steps = 0, 0
    while top >= 0:
        here, onward = stack[top, 0], -1
        for corridor in range(len(left)):
            if left[corridor] and (sweep.start[corridor] == here or sweep.end[corridor] == here):
                onward = corridor
                break
        if onward < 0:
            junctions[steps], arrivals[steps] = here, stack[top, 1]
            top, steps = top - 1, steps + 1
        else:
            left[onward] -= 1
            top += 1
            stack[top, 0], stack[top, 1] = sweep.start[onward] + sweep.end[onward] - here, onward
    return steps


@kernel(inner=True)
def _is_dipped_for(sweep: Sweep, ranks: Ints, at: int, use: int, junction: int, is_forwards: bool) -> bool:
    """Whether a picker who enters a stop's corridor from this junction, and comes back, gets the stop."""
    corridor = sweep.corridor[ranks[at]]
    if junction != (sweep.start[corridor] if is_forwards else sweep.end[corridor]):
        return False
    if use != FROM_BOTH:
        return use == (FROM_START if is_forwards else FROM_END)
    widest, beyond_gap = -1.0, 0
    for other in range(1, len(ranks)):
        if sweep.corridor[ranks[other - 1]] == corridor == sweep.corridor[ranks[other]]:
            gap = sweep.offset[ranks[other]] - sweep.offset[ranks[other - 1]]
            if gap > widest:
                widest, beyond_gap = gap, other
    return (at < beyond_gap) == is_forwards

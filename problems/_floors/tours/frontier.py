"""Preparing the recursion of `sweep`: the corridors of a network, an order for them, and the transitions.

The *frontier* holds the junctions that have some corridors behind the sweep and some ahead. A *state* says of each
whether the partial tour touches it, in which of its pieces, and whether an odd number of walks end there.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from evo_wh import Floats
from evo_wh.problems._floors.network import Steps
from evo_wh.problems._floors.tours import sweep
from evo_wh.problems._floors.tours.sweep import OMISSIONS, USES, Sweep

_WIDEST = 5  # junctions on the frontier
_MOST_CORRIDORS = 6_000
_MOST_TRANSITIONS = 1_500_000  # with which a tour takes about a millisecond

#: For each junction of the frontier 0 if it is untouched, else twice its piece's number, plus 1 if it is odd.
#: None is a tour that is complete.
State = tuple[int, ...] | None


class _Corridor(NamedTuple):
    start: int
    end: int
    length: float
    offsets: dict[int, float]  # of the nodes within it


class _Step(NamedTuple):
    """What one corridor does to the frontier."""

    entering: tuple[int, ...]  # for each junction that is new: 0, or 2 if tours start and end there, or 3 if one does
    start: int  # places on the frontier, the new junctions included
    end: int
    start_leaves: bool
    end_leaves: bool


def prepare(steps: Steps, nodes: Sequence[int], xy: Floats | None) -> Sweep | None:
    """The recursion for a two-way network, or None if that is too wide for it.

    Args:
        steps: The network.
        nodes: Of the stops, the depot and the drop-off, which are all connected.
        xy: The nodes' coordinates, which suggest orders for the sweep.
    """
    *stops, depot, drop_off = nodes
    if sum(map(len, steps.values())) > 4 * len(steps) + 2 * _MOST_CORRIDORS:
        return None
    steps = {node: dict(ends) for node, ends in steps.items()}
    anchors, spurs = _cut_spurs(steps, stops, {depot, drop_off})
    corridors = _corridors(steps, depot, drop_off)
    if not 0 < len(corridors) <= _MOST_CORRIDORS:
        return None
    corridors = min((_in_order(corridors, order) for order in _orders(corridors, depot, xy)), key=_effort)
    marks = {depot: 2} if depot == drop_off else {depot: 3, drop_off: 3}

    states: tuple[State, ...] = ((),)
    first_state, groups, transitions = [0, 1], [], 0
    pairs: list[tuple[int, int]] = []
    stored: dict[tuple[tuple[State, ...], _Step], list[int]] = {}  # aisle after aisle has the same transitions
    for step, width in _steps(corridors, marks):
        if width > _WIDEST:
            return None
        following, grouped = _transitions(states, step)
        if (states, step) not in stored:
            stored[states, step] = [len(pairs)]
            for group in grouped:
                pairs += group
                stored[states, step].append(len(pairs))
        groups.append(stored[states, step])
        transitions += sum(map(len, grouped))
        if transitions > _MOST_TRANSITIONS:
            return None
        states = following
        first_state.append(first_state[-1] + len(states))

    ends = sorted({node for corridor in corridors for node in (corridor.start, corridor.end)})
    junctions = {node: number for number, node in enumerate(ends)}
    within = {node: (at, offset) for at, each in enumerate(corridors) for node, offset in each.offsets.items()}
    corridor_of, offset_of = np.array([within.get(node, (-1, 0.0)) for node in anchors]).reshape(-1, 2).T
    stop = np.lexsort((offset_of, corridor_of))
    source, target = np.array(pairs, dtype=np.uint16).T
    return Sweep(
        start=np.array([junctions[corridor.start] for corridor in corridors]),
        end=np.array([junctions[corridor.end] for corridor in corridors]),
        length=np.array([corridor.length for corridor in corridors]),
        first_state=np.array(first_state),
        groups=np.array(groups),
        source=source.copy(),
        target=target.copy(),
        rank=np.argsort(stop),
        stop=stop,
        junction=np.array([junctions.get(node, -1) for node in anchors], dtype=np.int64)[stop],
        corridor=corridor_of.astype(np.int64)[stop],
        offset=offset_of[stop],
        spur=np.array(spurs)[stop],
        junctions=len(junctions),
        depot=junctions[depot],
    )


def _cut_spurs(steps: Steps, stops: Sequence[int], kept: set[int]) -> tuple[list[int], list[float]]:
    """Move each stop that is alone at a dead end to the node before it. Gives the stops' nodes, and their detours."""
    sharing = Counter(stops)
    dead_ends = {node for node in stops if len(steps[node]) == 1 and sharing[node] == 1} - kept
    anchors, spurs = [], []
    for node in stops:
        anchor, length = node, 0.0
        if node in dead_ends:
            anchor, length = steps.pop(node).popitem()
            del steps[anchor][node]
        anchors.append(anchor)
        spurs.append(2 * length)
    return anchors, spurs


def _corridors(steps: Steps, depot: int, drop_off: int) -> list[_Corridor]:
    """The corridors that can be reached from the depot."""
    corridors, waiting, reached = [], [depot], {depot}
    walked: set[tuple[int, int]] = set()
    while waiting:
        start = waiting.pop()
        for first in steps[start]:
            if (start, first) in walked:
                continue
            before, node, length, offsets = start, first, steps[start][first], {}
            while len(steps[node]) == 2 and node not in (depot, drop_off):
                offsets[node] = length
                (following,) = steps[node].keys() - {before}
                before, node, length = node, following, length + steps[node][following]
            walked.add((node, before))
            corridors.append(_Corridor(start, node, length, offsets))
            if node not in reached:
                reached.add(node)
                waiting.append(node)
    return corridors


def _orders(corridors: list[_Corridor], depot: int, xy: Floats | None) -> Iterator[list[int]]:
    """Orders of the junctions that may keep the frontier small."""
    neighbours: dict[int, set[int]] = defaultdict(set)
    for corridor in corridors:
        neighbours[corridor.start].add(corridor.end)
        neighbours[corridor.end].add(corridor.start)
    if xy is not None:
        yield sorted(neighbours, key=lambda node: (xy[node, 0], xy[node, 1]))
        yield sorted(neighbours, key=lambda node: (xy[node, 1], xy[node, 0]))
    first = depot
    for _ in range(3):  # each starts where the last ended, which is at a far side
        order = _greedy_order(neighbours, first)
        yield order
        first = order[-1]


def _greedy_order(neighbours: dict[int, set[int]], first: int) -> list[int]:
    """Always take the junction that widens the frontier least, and of those the one that has waited longest."""
    ahead = {node: others - {node} for node, others in neighbours.items()}
    order: dict[int, None] = {}
    candidates = {first: None}

    def widening(node: int) -> int:
        return bool(ahead[node]) - sum(other in order and len(ahead[other]) == 1 for other in neighbours[node])

    while candidates:
        node = min(candidates, key=widening) if len(candidates) < 100 else next(iter(candidates))
        del candidates[node]
        order[node] = None
        for other in neighbours[node]:
            ahead[other].discard(node)
        candidates |= dict.fromkeys(sorted(ahead[node]))
    return list(order)


def _in_order(corridors: list[_Corridor], junctions: list[int]) -> list[_Corridor]:
    """Each corridor comes as soon as both of its junctions have."""
    turn = {node: at for at, node in enumerate(junctions)}
    return sorted(corridors, key=lambda each: sorted((turn[each.start], turn[each.end]), reverse=True))


def _effort(corridors: list[_Corridor]) -> int:
    """Roughly the number of states, which grows fivefold with each junction on the frontier."""
    effort = 0
    for _, width in _steps(corridors, {}):
        if width > _WIDEST:
            return 5**20
        effort += 5**width
    return effort


def _steps(corridors: list[_Corridor], marks: dict[int, int]) -> Iterator[tuple[_Step, int]]:
    """The step of each corridor, and the width of the frontier after it."""
    last = {node: at for at, corridor in enumerate(corridors) for node in (corridor.start, corridor.end)}
    frontier: list[int] = []
    for at, (start, end, _, _) in enumerate(corridors):
        entering = [node for node in dict.fromkeys((start, end)) if node not in frontier]
        frontier += entering
        new_marks = tuple(marks.get(node, 0) for node in entering)
        step = _Step(new_marks, frontier.index(start), frontier.index(end), last[start] == at, last[end] == at)
        frontier = [node for node in frontier if last[node] > at]
        yield step, len(frontier)


@lru_cache(maxsize=64)
def _transitions(states: tuple[State, ...], step: _Step) -> tuple[tuple[State, ...], list[list[tuple[int, int]]]]:
    """The states after a step, and for each use and omission the pairs of a state before and its successor."""
    found = []
    for source, state in enumerate(states):
        for use in range(USES):
            outcome = _successor(state, step, use)
            if outcome:
                successor, omission = outcome
                found.append((use * OMISSIONS + omission, source, successor))
    following = tuple(sorted({successor for _, _, successor in found}, key=lambda state: state or ()))
    numbers = {state: number for number, state in enumerate(following)}
    grouped: list[list[tuple[int, int]]] = [[] for _ in range(USES * OMISSIONS)]
    for group, source, successor in found:
        grouped[group].append((source, numbers[successor]))
    return following, grouped


def _successor(state: State, step: _Step, use: int) -> tuple[State, int] | None:
    """The state after this use of a corridor, and the omission. None if no tour can come of it."""
    if state is None:
        is_possible = use == sweep.UNUSED and not any(step.entering)
        return (None, step.start_leaves + 2 * step.end_leaves) if is_possible else None
    fresh = 2 * _WIDEST  # above the number of any piece
    pieces = [mark // 2 for mark in state] + [fresh + at if mark else 0 for at, mark in enumerate(step.entering)]
    odd = [mark % 2 for mark in (*state, *step.entering)]
    if use not in (sweep.UNUSED, sweep.FROM_END):
        pieces[step.start] = pieces[step.start] or fresh + 2
    if use not in (sweep.UNUSED, sweep.FROM_START):
        pieces[step.end] = pieces[step.end] or fresh + 3
    if use in (sweep.ONCE, sweep.TWICE):
        pieces = [pieces[step.start] if piece == pieces[step.end] else piece for piece in pieces]
    if use == sweep.ONCE:
        odd[step.start] ^= 1
        odd[step.end] ^= 1

    leaving = {at for at, leaves in ((step.start, step.start_leaves), (step.end, step.end_leaves)) if leaves}
    if any(odd[at] for at in leaving):
        return None
    omission = (step.start_leaves and not pieces[step.start]) + 2 * (step.end_leaves and not pieces[step.end])
    staying = [at for at in range(len(pieces)) if at not in leaving]
    numbers = {0: 0}
    for at in staying:
        numbers.setdefault(pieces[at], len(numbers))
    finished = {pieces[at] for at in leaving} - numbers.keys()
    if finished:  # a piece that nothing can join any more must be the whole tour
        return (None, omission) if len(finished) == 1 and len(numbers) == 1 else None
    return tuple(2 * numbers[pieces[at]] + odd[at] for at in staying), omission

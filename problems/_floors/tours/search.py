"""A short tour through many stops, by iterated local search.

The moves are Or-3opt, which swaps two neighbouring stretches and so includes Or-opt, and 2-opt, with the true cost
of walking a stretch backwards. Double bridges (Martin, Otto and Felten 1991) lead out of local optima. Their places
come from a fixed sequence, so the same matrix always gives the same tour.

A tour is a round trip that starts at node 0. A *cut* is a position in it, and stands for the leg that leaves there.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from evo_wh import Floats, Ints, kernel

_NEIGHBOURS = 8
_KICKS_PER_STOP = 15
_MOST_KICKS = 1_000
_LEEWAY = 1.0  # the search goes on from a tour that is longer than the best by up to so many of its mean legs
_LONGEST_KICK = 30  # stops in each of its three stretches


class _State(NamedTuple):
    legs: Floats
    near: Ints  # for each node, the nodes that are nearest from it
    tour: Ints
    position: Ints
    turning: Floats  # how much longer the tour up to each position is when walked backwards
    awake: Ints  # whether moves from a node are worth trying
    slack: float


@kernel
def searched(legs: Floats, tour: Ints) -> float:
    """Write a short round trip into `tour`, and give its length. The matrix `legs` has at least five nodes."""
    count = len(legs)
    trial, position, awake = np.empty(count, np.int64), np.empty(count, np.int64), np.empty(count, np.int64)
    near = np.empty((count, min(_NEIGHBOURS, count - 1)), np.int64)
    _find_neighbours(legs, near)
    _insert_all(legs, trial)
    for node in range(count):
        awake[node] = 1
    state = _State(legs, near, trial, position, np.empty(count), awake, 1e-9 * _length(legs, trial))

    best, seed, kept = np.inf, 1, np.empty(count, np.int64)
    for _ in range(min(_KICKS_PER_STOP * count, _MOST_KICKS)):
        _descend(state)
        length = _length(legs, trial)
        if length < best:
            best = length
            _copy(trial, tour)
        if length <= best * (1 + _LEEWAY / count):
            _copy(trial, kept)
        else:
            _copy(kept, trial)
        seed = _kick(state, seed)
    return best


@kernel(inner=True)
def _copy(source: Ints, target: Ints) -> None:
    """A loop compiles far quicker than an assignment to a slice."""
    for at in range(len(source)):
        target[at] = source[at]


@kernel(inner=True)
def _length(legs: Floats, tour: Ints) -> float:
    length: float = legs[tour[len(tour) - 1], 0]
    for at in range(1, len(tour)):
        length += legs[tour[at - 1], tour[at]]
    return length


@kernel(inner=True)
def _find_neighbours(legs: Floats, near: Ints) -> None:
    most = near.shape[1]
    for node in range(len(legs)):
        found = 0
        for other in range(len(legs)):
            if other == node or (found == most and legs[node, other] >= legs[node, near[node, most - 1]]):
                continue
            found = min(found + 1, most)
            at = found - 1
            while at and legs[node, near[node, at - 1]] > legs[node, other]:
                near[node, at] = near[node, at - 1]
                at -= 1
            near[node, at] = other


@kernel(inner=True)
def _insert_all(legs: Floats, tour: Ints) -> None:
    """Put each node in turn where it adds least. This finds a way even where one-way paths leave no way back."""
    tour[0] = 0
    for node in range(1, len(legs)):
        least, cut = np.inf, 0
        for at in range(node):
            here, following = tour[at], tour[at + 1] if at + 1 < node else 0
            detour = legs[here, node] + legs[node, following] - legs[here, following]
            if detour < least:
                least, cut = detour, at
        for at in range(node, cut + 1, -1):
            tour[at] = tour[at - 1]
        tour[cut + 1] = node


@kernel(inner=True)
def _descend(state: _State) -> None:
    """Make moves until none from a node that is awake shortens the tour."""
    _index(state)
    has_moved = True
    while has_moved:
        has_moved = False
        for node in range(len(state.tour)):
            if state.awake[node]:
                state.awake[node] = 0
                if _two_opt(state, node) or _or_opt(state, node):
                    _index(state)
                    has_moved = True


@kernel(inner=True)
def _index(state: _State) -> None:
    legs, tour = state.legs, state.tour
    state.position[0], state.turning[0] = 0, 0.0
    for at in range(1, len(tour)):
        state.position[tour[at]] = at
        state.turning[at] = state.turning[at - 1] + legs[tour[at], tour[at - 1]] - legs[tour[at - 1], tour[at]]


@kernel(inner=True)
def _two_opt(state: _State, node: int) -> bool:
    """Reverse a stretch, so that the node comes next to a near one."""
    legs, tour = state.legs, state.tour
    count = len(tour)
    for rank in range(state.near.shape[1]):
        one, other = state.position[node], state.position[state.near[node, rank]]
        for _ in range(2):  # cut after both nodes, then before both
            first, last = min(one, other), max(one, other)
            before, head, tail, after = tour[first], tour[first + 1], tour[last], tour[_next(last, count)]
            gain = legs[before, head] + legs[tail, after] - legs[before, tail] - legs[head, after]
            if gain - (state.turning[last] - state.turning[first + 1]) > state.slack:
                _wake(state, first)
                _wake(state, last)
                _reverse(tour, first, last)
                return True
            one, other = _previous(one, count), _previous(other, count)
    return False


@kernel(inner=True)
def _or_opt(state: _State, node: int) -> bool:
    """Go from the node to a near one, and put the stretch between them somewhere later in the round trip."""
    legs, tour = state.legs, state.tour
    count, first = len(tour), state.position[node]
    head = tour[_next(first, count)]
    for rank in range(state.near.shape[1]):
        near = state.near[node, rank]
        gain = legs[node, head] - legs[node, near]
        if gain <= 0:
            break
        second = _previous(state.position[near], count)
        tail = tour[second]
        for next_rank in range(state.near.shape[1]):
            after = state.near[tail, next_rank]
            further_gain = gain + legs[tail, near] - legs[tail, after]
            if further_gain <= 0:
                break
            third = _previous(state.position[after], count)
            is_in_turn = first < second < third or second < third < first or third < first < second
            if is_in_turn and further_gain + legs[tour[third], after] - legs[tour[third], head] > state.slack:
                low, high = min(first, second, third), max(first, second, third)
                _swap(state, low, first + second + third - low - high, high)
                return True
    return False


@kernel(inner=True)
def _kick(state: _State, seed: int) -> int:
    """Turn three stretches B, C, D into D, C, B. Gives the next seed of Park and Miller's generator."""
    count = len(state.tour)
    longest = min((count - 1) // 3, _LONGEST_KICK)
    seed = seed * 48271 % 2147483647
    b, c, d = 1 + seed % longest, 1 + (seed >> 10) % longest, 1 + (seed >> 20) % longest
    seed = seed * 48271 % 2147483647
    cut = seed % (count - b - c - d)
    _swap(state, cut, cut + b, cut + b + c + d)
    _swap(state, cut, cut + c, cut + c + d)
    return seed


@kernel(inner=True)
def _swap(state: _State, first: int, second: int, third: int) -> None:
    """Swap the two stretches between three cuts."""
    _wake(state, first)
    _wake(state, second)
    _wake(state, third)
    _reverse(state.tour, first, second)
    _reverse(state.tour, second, third)
    _reverse(state.tour, first, third)


@kernel(inner=True)
def _reverse(tour: Ints, first: int, last: int) -> None:
    """Reverse the stretch between two cuts."""
    first += 1
    while first < last:
        tour[first], tour[last] = tour[last], tour[first]
        first, last = first + 1, last - 1


@kernel(inner=True)
def _wake(state: _State, cut: int) -> None:
    state.awake[state.tour[cut]] = state.awake[state.tour[_next(cut, len(state.tour))]] = 1


@kernel(inner=True)
def _next(position: int, count: int) -> int:
    return position + 1 if position + 1 < count else 0


@kernel(inner=True)
def _previous(position: int, count: int) -> int:
    return position - 1 if position else count - 1

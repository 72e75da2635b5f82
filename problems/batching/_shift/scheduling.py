"""From batches to a schedule: who takes each cart, and when.

A schedule is made from a list of the carts, by giving each in turn to the first free picker. Some list gives the
best schedule, so it is enough to search among lists. The batch numbers are one list to start from, which lets an
operator hand on a schedule in the genes. Better means less lateness in all, and then an earlier end.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from evo_wh import Floats, Genes, Ints, kernel
from evo_wh.problems.batching._shift.model import Shift

ROUNDING = 1e-6  # seconds; an order that is late by less is on time
_QUICK, _THOROUGH = 100_000, 10_000_000  # steps of one search among lists


class Schedule(NamedTuple):
    """A value for each batch number. `picker` and `sequence` count from 0, and are -1 for a number not in use."""

    picker: Ints
    sequence: Ints
    start: Floats
    end: Floats


class _Carts(NamedTuple):
    """The batches in use, numbered without gaps. Each is `ready` with its last part, and `due` with its first."""

    of_part: Ints
    seconds: Floats
    ready: Floats
    due: Floats


def schedule(shift: Shift, genes: Genes, lengths: Floats) -> Schedule:
    """The best schedule that a short search finds. `lengths` are those of the tours, by batch number."""
    numbers, carts = _carts(shift, genes, lengths)
    return _from_list(shift, carts, numbers, _best_list(shift, carts, _QUICK))


def in_turn(shift: Shift, genes: Genes, lengths: Floats) -> Schedule:
    """The schedule that gives each batch, in the order of their numbers, to the first free picker."""
    numbers, carts = _carts(shift, genes, lengths)
    return _from_list(shift, carts, numbers, np.arange(len(numbers)))


def lateness_and_end(shift: Shift, genes: Genes, lengths: Floats) -> tuple[float, float]:
    """The total lateness under `schedule`, and when its last cart ends."""
    _, carts = _carts(shift, genes, lengths)
    return _judged(shift, carts, _best_list(shift, carts, _QUICK), _room(shift, carts))


def with_best_numbers(shift: Shift, genes: Genes, lengths: Floats) -> Genes:
    """The same batches, numbered by the best list that a long search finds. Up to 8 carts, it tries every list."""
    _, carts = _carts(shift, genes, lengths)
    return np.argsort(_best_list(shift, carts, _THOROUGH))[carts.of_part]


def timed(shift: Shift, genes: Genes, lengths: Floats, picker: Ints, sequence: Ints) -> Schedule:
    """The times under a given picker and sequence for each batch number."""
    numbers, carts = _carts(shift, genes, lengths)
    start, end = np.zeros(len(picker)), np.zeros(len(picker))
    free: dict[int, float] = {}
    for cart in np.argsort(sequence[numbers], kind="stable").tolist():
        batch = numbers[cart]
        start[batch] = max(free.get(picker[batch], 0.0), carts.ready[cart])
        end[batch] = free[picker[batch]] = start[batch] + carts.seconds[cart]
    return Schedule(picker, sequence, start, end)


def lateness(shift: Shift, genes: Genes, times: Schedule) -> Floats:
    """By how many seconds each order is late."""
    of_order = np.zeros(shift.order[-1] + 1)
    np.maximum.at(of_order, shift.order, times.end[genes] - shift.due)
    return np.where(of_order > ROUNDING, of_order, 0.0)


def _carts(shift: Shift, genes: Genes, lengths: Floats) -> tuple[Ints, _Carts]:
    """The batch numbers in use, and their carts."""
    is_used = np.bincount(genes) > 0
    numbers, of_part = np.flatnonzero(is_used), (np.cumsum(is_used) - 1)[genes]
    seconds = shift.setup_time + lengths[numbers] / shift.speed + np.bincount(of_part, shift.pick_seconds)
    ready, due = np.zeros(len(numbers)), np.full(len(numbers), np.inf)
    np.maximum.at(ready, of_part, shift.ready)
    np.minimum.at(due, of_part, shift.due)
    return numbers, _Carts(of_part, seconds, ready, due)


class _Room(NamedTuple):
    """What `_judge` writes: when each picker is free, and each cart's picker and end."""

    free: Floats
    picker: Ints
    end: Floats


def _room(shift: Shift, carts: _Carts) -> _Room:
    count = len(carts.seconds)
    return _Room(np.zeros(min(shift.pickers, count)), np.zeros(count, np.int64), np.zeros(count))


def _from_list(shift: Shift, carts: _Carts, numbers: Ints, turns: Ints) -> Schedule:
    room, size = _room(shift, carts), max(len(carts.of_part), int(numbers[-1]) + 1)
    _judged(shift, carts, turns, room)
    times = Schedule(np.full(size, -1), np.full(size, -1), np.zeros(size), np.zeros(size))
    free, taken = [0.0] * len(room.free), [0] * len(room.free)
    for cart in turns.tolist():
        batch, picker = numbers[cart], room.picker[cart]
        times.picker[batch], times.sequence[batch] = picker, taken[picker]
        times.start[batch], times.end[batch] = max(free[picker], carts.ready[cart]), room.end[cart]
        free[picker], taken[picker] = room.end[cart], taken[picker] + 1
    return times


def _best_list(shift: Shift, carts: _Carts, steps: int) -> Ints:
    """The best of a few plain lists, improved for so many steps. It is never worse than that of the numbers."""
    count, room = len(carts.seconds), _room(shift, carts)
    trials = steps // (count * len(room.free) + len(carts.of_part))
    if count <= 10 and math.factorial(count) <= trials:
        return _try_all(shift, carts, room)
    by_due = np.lexsort((-carts.seconds, carts.ready, carts.due))
    lists = [np.arange(count), by_due, _first_ready(carts, by_due, room)]
    best = min(lists, key=lambda turns: _judged(shift, carts, turns, room))
    _improve(shift, carts, best, trials, room)
    return best


@kernel(inner=True)
def _first_free(free: Floats) -> int:
    picker = 0
    for other in range(1, len(free)):
        if free[other] < free[picker]:
            picker = other
    return picker


@kernel
def _judged(shift: Shift, carts: _Carts, turns: Ints, room: _Room) -> tuple[float, float]:
    """`_judge`, for calls from Python."""
    return _judge(shift, carts, turns, room)


@kernel(inner=True)
def _judge(shift: Shift, carts: _Carts, turns: Ints, room: _Room) -> tuple[float, float]:
    """The total lateness and the last end, if the carts go in these turns to the first free picker."""
    for picker in range(len(room.free)):
        room.free[picker] = 0.0
    last_end, is_any_late = 0.0, False
    for cart in turns:
        picker = _first_free(room.free)
        end = max(room.free[picker], carts.ready[cart]) + carts.seconds[cart]
        room.free[picker], room.picker[cart], room.end[cart] = end, picker, end
        last_end, is_any_late = max(last_end, end), is_any_late or end > carts.due[cart]
    total = of_order = 0.0
    for part in range(len(shift.order) if is_any_late else 0):
        of_order = max(of_order, room.end[carts.of_part[part]] - shift.due[part])
        if part + 1 == len(shift.order) or shift.order[part + 1] != shift.order[part]:
            total += of_order if of_order > ROUNDING else 0.0
            of_order = 0.0
    return total, last_end


@kernel(inner=True)
def _is_better(one: tuple[float, float], other: tuple[float, float]) -> bool:
    if abs(one[0] - other[0]) > ROUNDING:
        return one[0] < other[0]
    return one[1] < other[1] - ROUNDING


@kernel
def _first_ready(carts: _Carts, by_due: Ints, room: _Room) -> Ints:
    """The list under which nobody waits while a cart is ready: a free picker takes the most urgent of those."""
    turns, free = by_due.copy(), np.zeros(len(room.free))
    for turn in range(len(turns)):
        picker, chosen = _first_free(free), turn
        for at in range(turn, len(turns)):
            if carts.ready[turns[at]] < carts.ready[turns[chosen]]:
                chosen = at
            if carts.ready[turns[chosen]] <= free[picker]:
                break
        _shift_turn(turns, chosen, turn)
        free[picker] = max(free[picker], carts.ready[turns[turn]]) + carts.seconds[turns[turn]]
    return turns


@kernel(inner=True)
def _shift_turn(turns: Ints, source: int, target: int) -> None:
    cart, step = turns[source], 1 if target > source else -1
    for at in range(source, target, step):
        turns[at] = turns[at + step]
    turns[target] = cart


@kernel(inner=True)
def _change(turns: Ints, kind: int, early: int, late: int) -> None:
    """Kind 0 brings the later cart forward, 2 puts the earlier one back, and 1 swaps them. 2 - kind undoes it."""
    if kind == 0:
        _shift_turn(turns, late, early)
    elif kind == 1:
        turns[early], turns[late] = turns[late], turns[early]
    else:
        _shift_turn(turns, early, late)


@kernel
def _improve(shift: Shift, carts: _Carts, turns: Ints, trials: int, room: _Room) -> None:
    """Keep each change of the list that gains, those between near turns first, until the trials are used up."""
    best, count = _judge(shift, carts, turns, room), len(turns)
    distance = 1
    while distance < count and trials > 0:
        has_gained = False
        for late in range(count - 1, max(distance - 1, count - 1 - trials), -1):
            for kind in range(3 if distance > 1 else 1):
                _change(turns, kind, late - distance, late)
                tried, trials = _judge(shift, carts, turns, room), trials - 1
                if _is_better(tried, best):
                    best, has_gained = tried, True
                else:
                    _change(turns, 2 - kind, late - distance, late)
        distance = 1 if has_gained else distance + 1


@kernel
def _try_all(shift: Shift, carts: _Carts, room: _Room) -> Ints:
    """The best of all lists, each made from the last by one swap (Heap 1963)."""
    turns, swaps = np.arange(len(carts.seconds)), np.zeros(len(carts.seconds), np.int64)
    best_turns, best = turns.copy(), _judge(shift, carts, turns, room)
    at = 1
    while at < len(turns):
        if swaps[at] == at:
            swaps[at], at = 0, at + 1
            continue
        _change(turns, 1, swaps[at] if at % 2 else 0, at)
        swaps[at], at = swaps[at] + 1, 1
        tried = _judge(shift, carts, turns, room)
        if _is_better(tried, best):
            best_turns, best = turns.copy(), tried
    return best_turns

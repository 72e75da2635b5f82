"""Annealing and descent on a region. Both work in short compiled steps, between which they look at the clock."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from evo_wh import Deadline, Floats, Ints, kernel
from evo_wh.problems._floors import Tours
from evo_wh.problems.batching._route_search.carts import (
    EMPTY_CARTS,
    ENTRIES_PER_MOVE,
    NO_PART,
    Search,
    added_by,
    adds_less,
    ask_floor,
    change_cart,
    is_waiting,
    move,
    overload,
)
from evo_wh.problems.batching._route_search.memory import keep_only

_GAIN = 1e-9  # of the walk; less than this is rounding
_SHIFTS = 0.2  # the share of the moves that bring no part back
EPOCH = 250  # moves between changes of the price of an overload
_LEAST_STEPS = 20  # temperatures
_STEP_WORK = 2_000_000  # pairs of stops that the moves of one step look at, roughly


class Cooling(NamedTuple):
    """So many `moves` for each part, from `hot` to `cold`. Temperatures are shares of the walk per part."""

    moves: int
    hot: float
    cold: float


class _Record(NamedTuple):
    """The best plan that keeps the limits, its length, and the price of overloading a cart by all that it holds."""

    of_part: Ints
    length: Floats
    price: Floats


def anneal(search: Search, tours: Tours | None, cooling: Cooling, deadline: Deadline, rng: Generator) -> Ints:
    """Simulated annealing on swaps and shifts. Gives the best plan of the second half, or else of the first.

    Carts may be overloaded at a price, which follows how often they are. Without that, few moves fit into
    well-filled carts. If time is short, it cools sooner.
    """
    carts, cost = search.carts, total_cost(search)
    record = _Record(carts.of_part.copy(), np.full(1, np.inf), np.full(1, cost / (len(carts.load) - EMPTY_CARTS)))
    if cost == 0:
        return record.of_part
    is_early = True
    for moves, temperature, progress in cooling_steps(search, cooling, deadline):
        if is_early and progress >= 0.5:
            record.length[0], is_early = np.inf, False
        _anneal(search, tours, record, moves, temperature, rng)
    return record.of_part


def cooling_steps(search: Search, cooling: Cooling, deadline: Deadline) -> Iterator[tuple[int, float, float]]:
    """For each step, its moves, its temperature, and how far the cooling has come, from 0 to 1."""
    of_part = search.carts.of_part
    walk = total_cost(search) - search.region.cart_cost * len(np.unique(of_part))
    walk_per_part = max(walk, _GAIN) / len(of_part)
    all_moves = cooling.moves * len(of_part)
    moves = min(_moves_per_step(search), math.ceil(all_moves / _LEAST_STEPS))
    steps = max(2, all_moves // moves)
    seconds, step = deadline.left, 0
    while step < steps and not deadline.passed:
        progress = step / (steps - 1)
        _make_room(search, moves)
        yield moves, walk_per_part * cooling.hot * (cooling.cold / cooling.hot) ** progress, progress
        step += 1
        if math.isfinite(seconds):
            step = max(step, int(steps * (1 - deadline.left / seconds)))


def descend(search: Search, tours: Tours | None, deadline: Deadline) -> Ints:
    """Take every swap and shift that shortens the walk, until none is left."""
    parts, least_gain = len(search.carts.of_part), _GAIN * total_cost(search)
    part, unchanged = 0, 0
    while unchanged < parts and not deadline.passed:
        _make_room(search, parts + len(search.carts.load))
        unchanged = 0 if _move_to_gain(search, tours, part, least_gain) else unchanged + 1
        part = (part + 1) % parts
    return search.carts.of_part


def recreate(search: Search, tours: Tours | None, ruined: Ints) -> Ints:
    """Put each of these parts, which are in no cart, in turn where it adds least to the walk."""
    carts = search.carts
    for part in ruined.tolist():
        _make_room(search, len(carts.load))
        if not _put_where_cheapest(search, tours, part):  # a cart of its own, which the search need not know
            carts.of_part[part] = len(carts.load) + part
    return carts.of_part


def total_cost(search: Search) -> float:
    """The lengths of all carts, with what each costs whatever it picks."""
    return float(search.memory.length[search.carts.entry].sum())


def _moves_per_step(search: Search) -> int:
    """Fewer where parts and routes have many stops, so that a step stays short."""
    stops_per_part = len(search.region.stops) / len(search.carts.of_part)
    moves = int(_STEP_WORK / (stops_per_part * search.carts.places.max()))
    return max(1, min(moves, len(search.memory.key) // (4 * ENTRIES_PER_MOVE)))


def _make_room(search: Search, moves: int) -> None:
    if search.memory.used[0] + ENTRIES_PER_MOVE * moves > len(search.memory.key):
        search.carts.entry[:] = keep_only(search.memory, search.carts.entry)


@kernel
def _anneal(
    search: Search, tours: Tours | None, record: _Record, moves: int, temperature: float, rng: Generator
) -> None:
    """Try so many moves at one temperature."""
    carts = search.carts
    fits = keeps_limits(search)
    for tried in range(moves):
        if tried % EPOCH == 0:
            record.price[0] = min(record.price[0] * (0.98 if fits else 1.02), 1e6 * temperature)
            record.price[0] = max(record.price[0], temperature)
        part, target, other = draw_move(search, rng)
        if carts.of_part[part] == target:
            continue
        allowed = temperature * rng.standard_exponential()
        allowed -= record.price[0] * added_overload(search, part, target, other)
        while True:
            is_taken = adds_less(search, part, target, other, allowed)
            if not is_waiting(search):
                break
            ask_floor(search, tours)
        if is_taken:
            move(search, part, target, other)
            fits = keeps_limits(search)
            if fits:
                _note(search, record)
    if fits:
        _note(search, record)


@kernel(inner=True, inline=True)
def draw_move(search: Search, rng: Generator) -> tuple[int, int, int]:
    """A part, a cart to take it to, and a part of that cart to bring back or `NO_PART`."""
    carts = search.carts
    part, draw = int(rng.random() * len(carts.of_part)), rng.random()
    if draw < _SHIFTS:
        return part, int(draw / _SHIFTS * len(carts.load)), NO_PART
    other = int(rng.random() * len(carts.of_part))
    return part, carts.of_part[other], other


@kernel(inner=True, inline=True)
def added_overload(search: Search, part: int, target: int, other: int) -> float:
    source = search.carts.of_part[part]
    after = overload(search, source, part, other) + overload(search, target, other, part)
    return after - overload(search, source, NO_PART, NO_PART) - overload(search, target, NO_PART, NO_PART)


@kernel(inner=True)
def keeps_limits(search: Search) -> bool:
    load, limits = search.carts.load, search.region.limits
    for cart in range(len(load)):
        for limit in range(len(limits)):
            if load[cart, limit] > limits[limit]:
                return False
    return True


@kernel(inner=True)
def _note(search: Search, record: _Record) -> None:
    length = 0.0
    for entry in search.carts.entry:
        length += search.memory.length[entry]
    if length < record.length[0]:
        record.length[0] = length
        for part, cart in enumerate(search.carts.of_part):
            record.of_part[part] = cart


@kernel
def _move_to_gain(search: Search, tours: Tours | None, part: int, least_gain: float) -> bool:
    """Make the first shift or swap of this part that fits and gains, if there is one."""
    carts = search.carts
    source = carts.of_part[part]
    for choice in range(-len(carts.load), part):  # first each cart to shift to, then each part to swap with
        if choice < 0:
            other, target = NO_PART, choice + len(carts.load)
        else:
            other, target = choice, carts.of_part[choice]
        if source == target or overload(search, source, part, other) + overload(search, target, other, part) > 0:
            continue
        while True:
            gains = adds_less(search, part, target, other, -least_gain)
            if not is_waiting(search):
                break
            ask_floor(search, tours)
        if gains:
            move(search, part, target, other)
            return True
    return False


@kernel
def _put_where_cheapest(search: Search, tours: Tours | None, part: int) -> bool:
    """Put a part into the cart with room whose route grows least, if there is one."""
    best, least = -1, np.inf
    for cart in range(len(search.carts.load)):
        if overload(search, cart, NO_PART, part) == 0:
            added = added_by(search, cart, part)
            if is_waiting(search):
                ask_floor(search, tours)
                added = added_by(search, cart, part)
            if added < least:
                best, least = cart, added
    if best >= 0:
        change_cart(search, best, NO_PART, part)
    return best >= 0

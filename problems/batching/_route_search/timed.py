"""Annealing under due times. It moves parts between carts, and carts among the pickers' turns.

A second of lateness has a price in length, which rises while the plan is late and falls while it is on time. Its
ceiling rises as the search cools. So lateness that cannot be avoided is annealed too, and counts first in the end.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from evo_wh import Deadline, Floats, Genes, Ints, kernel
from evo_wh.problems._floors import Tours
from evo_wh.problems.batching._route_search.carts import NO_PART, Search, adds_less, ask_floor, is_waiting, move
from evo_wh.problems.batching._route_search.memory import recall
from evo_wh.problems.batching._route_search.roster import (
    Roster,
    lateness_of,
    node_at,
    put_after,
    put_on,
    retime,
    set_length,
    swap_carts,
)
from evo_wh.problems.batching._route_search.searches import (
    EPOCH,
    Cooling,
    added_overload,
    cooling_steps,
    draw_move,
    keeps_limits,
    total_cost,
)
from evo_wh.problems.batching._shift.model import Shift
from evo_wh.problems.batching._shift.scheduling import ROUNDING

_CART_MOVES = 0.15  # the share of the moves that change a cart's turn
_NEARBY = 0.7  # the share of those that keep it at about its time
#: Prices of a second of lateness, in seconds of walking. The ceiling has one for the start and one for the end.
_LEAST_PRICE, _FIRST_PRICE, _FIRST_CEILING, _LAST_CEILING = 0.01, 1.0, 2.0, 300.0
#: From a late plan, lateness starts up to so much dearer, and the search so much hotter. Mostly it is far less.
_MOST_WEIGHT, _MOST_HEAT = 60.0, 30.0
_LATENESS, _OVERLOAD = 0, 1  # places in `prices`


class Timed(NamedTuple):
    """A search with its roster. `parts` has the position in the genes of each part of the region."""

    search: Search
    roster: Roster
    shift: Shift
    parts: Ints


class _Record(NamedTuple):
    """The best plan that keeps the limits, with its lateness and its cost; and the prices in force."""

    cart_of: Ints
    start: Floats
    figures: Floats
    prices: Floats


def anneal(timed: Timed, tours: Tours | None, cooling: Cooling, deadline: Deadline, rng: Generator) -> Genes:
    """Gives genes for the best plan of the second half, or else of the first, with the batches numbered by start."""
    search, roster, speed = timed.search, timed.roster, timed.shift.speed
    cost_of_a_cart = max(total_cost(search) / len(np.unique(search.carts.of_part)), speed)
    weight = heat = 1.0
    if roster.lateness.any():
        weight, heat = np.array([_MOST_WEIGHT, _MOST_HEAT]) ** rng.random(2) ** 2
    prices = weight * np.array([_FIRST_PRICE * speed, cost_of_a_cart])
    record = _Record(roster.cart_of.copy(), _starts(roster), np.full(2, np.inf), prices)
    is_early = True
    for moves, temperature, progress in cooling_steps(search, cooling, deadline):
        if is_early and progress >= 0.5:
            record.figures[:], is_early = np.inf, False
        ceiling = speed * _FIRST_CEILING * (_LAST_CEILING / _FIRST_CEILING) ** progress
        temperature *= (weight * heat) ** (1 - progress)
        _anneal(timed, tours, record, moves, temperature, ceiling * weight ** (1 - progress), rng)
    turn = np.argsort(np.argsort(record.start, kind="stable"))
    return np.unique(turn[record.cart_of], return_inverse=True)[1]


def _starts(roster: Roster) -> Floats:
    return roster.end[: len(roster.seconds)] - roster.seconds


@kernel
def _anneal(
    timed: Timed, tours: Tours | None, record: _Record, moves: int, temperature: float, ceiling: float, rng: Generator
) -> None:
    """Try so many moves at one temperature."""
    search, roster, prices = timed.search, timed.roster, record.prices
    fits = keeps_limits(search)
    for tried in range(moves):
        if tried % EPOCH == 0:
            _adapt_prices(timed, prices, fits, ceiling)
        allowed = temperature * rng.standard_exponential()
        if rng.random() < _CART_MOVES:
            cart = int(rng.random() * len(search.carts.load))
            if _try_turn(timed, cart, allowed / prices[_LATENESS], rng) and fits:
                _note(timed, record)
            continue
        part, target, other = draw_move(search, rng)
        source = search.carts.of_part[part]
        if source == target:
            continue
        if roster.first_part[target] < 0:  # an empty cart can take any turn for nothing
            put_after(roster, target, _some_node(timed, source, rng))
            retime(roster, timed.shift, roster.picker[target], roster.picker[target])
        allowed -= prices[_OVERLOAD] * added_overload(search, part, target, other)
        most_gain = prices[_LATENESS] * lateness_of(roster, roster.picker[source], roster.picker[target])
        while True:
            may_pay = adds_less(search, part, target, other, allowed + most_gain)
            if not is_waiting(search):
                break
            ask_floor(search, tours)
        if may_pay and _try_parts(timed, part, target, other, allowed, prices[_LATENESS]):
            fits = keeps_limits(search)
            if fits:
                _note(timed, record)
    if fits:
        _note(timed, record)


@kernel(inner=True)
def _adapt_prices(timed: Timed, prices: Floats, fits: bool, ceiling: float) -> None:
    least = _LEAST_PRICE * timed.shift.speed
    is_late = _total_lateness(timed.roster) > 0
    prices[_LATENESS] = min(max(prices[_LATENESS] * (1.05 if is_late else 0.95), least), ceiling)
    prices[_OVERLOAD] = min(max(prices[_OVERLOAD] * (0.97 if fits else 1.06), least), 1e9 * ceiling)


@kernel(inner=True)
def _some_node(timed: Timed, cart: int, rng: Generator) -> int:
    """A node that ends at about the time when this cart does, or else any."""
    roster = timed.roster
    if rng.random() >= _NEARBY:
        return int(rng.random() * len(roster.end))
    picker = int(rng.random() * (len(roster.lateness) - 1))
    return node_at(roster, picker, roster.end[cart] + roster.seconds[cart] * (3 * rng.random() - 2))


@kernel(inner=True)
def _try_turn(timed: Timed, cart: int, allowed: float, rng: Generator) -> bool:
    """Give a cart another turn, or swap it with another cart, if that adds less lateness than is `allowed`."""
    roster, node = timed.roster, _some_node(timed, cart, rng)
    if node == cart:
        return False
    is_swap = node < len(roster.length) and rng.random() < 0.5
    place, picker, other_picker = roster.before[cart], roster.picker[cart], roster.picker[node]
    if is_swap:
        swap_carts(roster, cart, node)
    else:
        put_after(roster, cart, node)
    added = retime(roster, timed.shift, picker, other_picker)
    if added < allowed:
        return added < 0
    if is_swap:
        swap_carts(roster, cart, node)
    else:
        put_after(roster, cart, place)
    retime(roster, timed.shift, picker, other_picker)
    return False


@kernel(inner=True)
def _try_parts(timed: Timed, part: int, target: int, other: int, allowed: float, price: float) -> bool:
    """Take `part` to `target` and `other` back, if that adds less than is `allowed`, lateness included."""
    search, roster = timed.search, timed.roster
    memory, entry, source = search.memory, search.carts.entry, search.carts.of_part[part]
    source_cost = memory.length[recall(memory, entry[source], part, other)]
    target_cost = memory.length[recall(memory, entry[target], other, part)]
    added = source_cost + target_cost - memory.length[entry[source]] - memory.length[entry[target]]
    source_length, target_length, fixed = roster.length[source], roster.length[target], search.region.cart_cost
    added += price * _exchange(timed, part, target, other, source, target_cost - fixed, source_cost - fixed)
    if added < allowed:
        move(search, part, target, other)
        return True
    _exchange(timed, part, source, other, target, source_length, target_length)
    return False


@kernel(inner=True)
def _exchange(
    timed: Timed, part: int, cart: int, other: int, other_cart: int, length: float, other_length: float
) -> float:
    """In the roster, put each part on its cart, which then has that length. Gives the lateness that this adds."""
    roster, shift = timed.roster, timed.shift
    put_on(roster, timed.parts[part], cart)
    if other != NO_PART:
        put_on(roster, timed.parts[other], other_cart)
    set_length(roster, shift, cart, length)
    set_length(roster, shift, other_cart, other_length)
    return retime(roster, shift, roster.picker[cart], roster.picker[other_cart])


@kernel(inner=True, inline=True)
def _total_lateness(roster: Roster) -> float:
    total = 0.0
    for lateness in roster.lateness:
        total += lateness
    return total


@kernel(inner=True)
def _note(timed: Timed, record: _Record) -> None:
    roster, lateness, cost = timed.roster, _total_lateness(timed.roster), 0.0
    if lateness > record.figures[0] + ROUNDING:
        return
    for entry in timed.search.carts.entry:
        cost += timed.search.memory.length[entry]
    if lateness < record.figures[0] - ROUNDING or cost < record.figures[1]:
        record.figures[0], record.figures[1] = lateness, cost
        for part in timed.parts:
            record.cart_of[part] = roster.cart_of[part]
        for cart in range(len(record.start)):
            record.start[cart] = roster.end[cart] - roster.seconds[cart]

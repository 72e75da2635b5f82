"""Compiled code that gives each customer one site, within the capacities. A *plan* holds each customer's site."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from evo_wh import Floats, Genes, kernel
from evo_wh.problems.sites._model import Limits, room_left

_NEAREST = 16  # open sites that a customer may move to
_EPOCH = 100  # moves between changes of temperature and price, at least
_SHIFTS = 0.4  # as a share of the moves; the others are swaps
_DEARER, _CHEAPER = 1.2, 0.98  # what an epoch does to the price of a site that is overloaded, and of one that is not
_SETTLING = 0.7  # past this share of the epochs, no price falls while any site is overloaded


@kernel
def by_most_room(limits: Limits) -> Genes:
    """Each customer, the largest first, at the site with most room left that can serve it, whatever that costs."""
    room, plan = limits.capacity.copy(), np.zeros(len(limits.demand), np.int64)
    for customer in limits.by_demand:
        chosen = -1
        for site in range(len(room)):
            if limits.costs[customer, site] < np.inf and (chosen < 0 or room[site] > room[chosen]):
                chosen = site
        plan[customer] = chosen
        room[chosen] -= limits.demand[customer]
    return plan


class Choices(NamedTuple):
    """Each customer's `number` of cheapest open `sites`, and the `step` in cost from the first to the third of them."""

    sites: NDArray[np.int32]
    number: Genes
    step: Floats


@kernel
def choices_among(opened: NDArray[np.bool_], limits: Limits) -> Choices:
    customers = len(limits.demand)
    sites = np.zeros((customers, _NEAREST), np.int32)
    count = np.zeros(customers, np.int64)
    step = np.zeros(customers)
    for customer in range(customers):
        costs = limits.costs[customer]
        for site in limits.ranked[customer]:
            if count[customer] == _NEAREST or costs[site] == np.inf:
                break
            if opened[site] and limits.demand[customer] <= limits.capacity[site]:
                sites[customer, count[customer]] = site
                count[customer] += 1
        if count[customer]:
            step[customer] = costs[sites[customer, min(count[customer], 3) - 1]] - costs[sites[customer, 0]]
    return Choices(sites, count, step)


class _State(NamedTuple):
    """A plan being changed. A site has `served` customers, in its row of `members`, where each has its `place`."""

    plan: Genes
    room: Genes
    members: NDArray[np.int32]
    served: Genes
    place: Genes


@kernel(inner=True, inline=True)
def _enter(state: _State, customer: int, site: int) -> None:
    state.plan[customer] = site
    state.place[customer] = state.served[site]
    state.members[site, state.served[site]] = customer
    state.served[site] += 1


@kernel(inner=True, inline=True)
def _shift(state: _State, limits: Limits, customer: int, target: int) -> float:
    """Move a customer, and give the change in fixed costs."""
    source = state.plan[customer]
    state.served[source] -= 1
    last = state.members[source, state.served[source]]
    state.members[source, state.place[customer]] = last
    state.place[last] = state.place[customer]
    _enter(state, customer, target)
    state.room[source] += limits.demand[customer]
    state.room[target] -= limits.demand[customer]
    spent = limits.fixed[target] if state.served[target] == 1 else 0.0
    saved = limits.fixed[source] if state.served[source] == 0 else 0.0
    return float(spent - saved)


@kernel(inner=True, inline=True)
def _more_overload(room: int, added: int) -> float:
    return float(max(added - room, 0) - max(-room, 0))


@kernel
def anneal_plan(
    plan: Genes, limits: Limits, choices: Choices, moves: int, hot: float, cold: float, rng: Generator
) -> Genes:
    """Shift and swap customers between open sites, which may be overloaded at a price that rises while they are.

    Gives the best plan met that keeps the capacities, or else the last. The plan has only pairs with a cost.
    """
    customers, sites, costs = len(plan), len(limits.fixed), limits.costs
    members = np.empty((sites, customers), np.int32)
    state = _State(plan, room_left(plan, limits), members, np.zeros(sites, np.int64), np.zeros(customers, np.int64))
    for customer in range(customers):
        _enter(state, customer, plan[customer])
    room, overloaded = state.room, 0
    for site in range(sites):
        overloaded += room[site] < 0
    lowest_price = cold * customers / limits.demand.sum()
    price = np.full(sites, 4 * lowest_price * hot / cold)
    best = plan.copy()
    total = 0.0  # the cost, less that of the first plan
    least = np.inf if overloaded else 0.0
    moved, moved_count = np.zeros(customers, np.int64), 0  # since the best plan, as far as there is space
    epochs = max(2, moves // max(_EPOCH, customers))
    for epoch in range(epochs):
        temperature = hot * (cold / hot) ** (epoch / (epochs - 1))
        for _ in range(moves // epochs):
            one = int(rng.random() * customers)
            source = plan[one]
            target = choices.sites[one, int(rng.random() ** 2 * choices.number[one])]
            if source == target or not choices.number[one]:
                continue
            change = costs[one, target] - costs[one, source]
            load = limits.demand[one]
            other = -1  # the customer to swap with
            draw = (rng.random() - _SHIFTS) / (1 - _SHIFTS)
            if draw >= 0 and state.served[target]:
                other = members[target, int(draw * state.served[target])]
                change += costs[other, source] - costs[other, target]
                load -= limits.demand[other]
            priced = change + price[source] * _more_overload(room[source], -load)
            priced += price[target] * _more_overload(room[target], load)
            if priced > 0 and (priced > 20 * temperature or rng.random() > np.exp(-priced / temperature)):
                continue
            overloaded -= int(room[source] < 0) + int(room[target] < 0)
            total += change
            total += _shift(state, limits, one, target)
            moved[moved_count % customers] = one
            moved_count += 1
            if other >= 0:
                total += _shift(state, limits, other, source)
                moved[moved_count % customers] = other
                moved_count += 1
            overloaded += int(room[source] < 0) + int(room[target] < 0)
            if not overloaded and total < least:
                for at in range(min(moved_count, customers)):
                    changed = moved[at] if moved_count <= customers else at
                    best[changed] = plan[changed]
                least, moved_count = total, 0
        cheaper = 1.0 if overloaded and epoch > _SETTLING * epochs else _CHEAPER
        for site in range(sites):
            price[site] = min(max(price[site] * (_DEARER if room[site] < 0 else cheaper), lowest_price), 1e200)
    return best if least < np.inf else plan

"""The compiled cost of a set of open sites, and a tabu search on it."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evo_wh import Floats, Genes, kernel

_SPELL = 50_000_000  # pairs of customer and site in one call of compiled code, at most


class Costs(NamedTuple):
    """Each customer's sites from the cheapest on, and their costs. `unserved` is more than any sound plan costs."""

    fixed: Floats
    ranked: NDArray[np.int32]
    ranked_costs: Floats
    unserved: float


@kernel
def total_cost(genes: Genes, costs: Costs) -> float:
    total = 0.0
    for site in range(len(genes)):
        total += genes[site] * costs.fixed[site]
    for customer in range(len(costs.ranked)):
        total += _cost_at(costs, customer, _next_open(genes, costs, customer, 0))
    return total


@kernel(inner=True)
def _next_open(genes: Genes, costs: Costs, customer: int, rank: int) -> int:
    """The rank of the customer's next open site or, if there is none, the first rank past those that can serve it."""
    while _cost_at(costs, customer, rank) < costs.unserved and not genes[costs.ranked[customer, rank]]:
        rank += 1
    return rank


@kernel(inner=True)
def _cost_at(costs: Costs, customer: int, rank: int) -> float:
    return float(costs.ranked_costs[customer, rank]) if rank < len(costs.fixed) else costs.unserved


class _Service(NamedTuple):
    """The ranks of each customer's `first` and `second` open site, and the customers of each site as a linked list."""

    first: Genes
    second: Genes
    head: Genes
    following: Genes


@kernel
def _service(genes: Genes, costs: Costs) -> _Service:
    count = len(costs.ranked)
    first, second = np.zeros(count, np.int64), np.zeros(count, np.int64)
    head, following = np.full(len(genes), -1), np.full(count, -1)
    for customer in range(count - 1, -1, -1):
        first[customer] = second[customer] = _next_open(genes, costs, customer, 0)
        if _cost_at(costs, customer, first[customer]) < costs.unserved:
            second[customer] = _next_open(genes, costs, customer, first[customer] + 1)
            site = costs.ranked[customer, first[customer]]
            following[customer], head[site] = head[site], customer
    return _Service(first, second, head, following)


@kernel
def _flips(genes: Genes, costs: Costs, service: _Service) -> Floats:
    """What opening or closing each site adds to the cost.

    A customer matters only to sites cheaper than its second open one (Resende and Werneck 2007).
    """
    flip = costs.fixed.copy()
    for site in range(len(genes)):
        if genes[site]:
            flip[site] = -flip[site]
    for customer in range(len(costs.ranked)):
        first, second = service.first[customer], service.second[customer]
        now, fallback = _cost_at(costs, customer, first), _cost_at(costs, customer, second)
        for rank in range(second):
            site, cost = costs.ranked[customer, rank], costs.ranked_costs[customer, rank]
            flip[site] += fallback - now if rank == first else min(cost - now, 0.0)
    return flip


@kernel
def _pair(closing: int, costs: Costs, service: _Service, paired: Floats, touched: Genes) -> int:
    """Add to `paired` what a swap of `closing` for each site saves on the two flips.

    Gives the count of the sites that save anything, and lists them in `touched`.
    """
    count, customer = 0, service.head[closing]
    while customer >= 0:
        now = _cost_at(costs, customer, service.first[customer])
        fallback = _cost_at(costs, customer, service.second[customer])
        for rank in range(service.second[customer]):
            site, saving = costs.ranked[customer, rank], fallback - max(costs.ranked_costs[customer, rank], now)
            if saving > 0 and paired[site] == 0:
                touched[count], count = site, count + 1
            paired[site] += saving
        customer = service.following[customer]
    return count


@kernel
def _best_move(genes: Genes, costs: Costs, free: NDArray[np.bool_], record: float, may_close: bool) -> tuple[int, int]:
    """The one or two sites to flip, or -1. One that is not `free` is taken only for a change under `record`."""
    opened, service = np.flatnonzero(genes), _service(genes, costs)
    flip = _flips(genes, costs, service)
    change, one, other, best_opening = np.inf, -1, -1, np.inf
    for site in range(len(genes)):
        allowed = not genes[site] or (may_close and len(opened) > 1)
        if allowed and flip[site] < change and (free[site] or flip[site] < record):
            change, one = flip[site], site
        if not genes[site]:
            best_opening = min(best_opening, flip[site])
    if not may_close:
        return one, other
    paired, touched = np.zeros(len(genes)), np.zeros(len(genes), np.int64)
    for at in range(len(opened)):
        closing = int(opened[at])
        count = _pair(closing, costs, service, paired, touched)
        best_swap = flip[closing] + best_opening
        for site in touched[:count]:
            if not genes[site]:
                best_swap = min(best_swap, flip[closing] + flip[site] - paired[site])
        if best_swap < change:  # which is seldom, and spares a look at every pair of sites
            for site in range(len(genes)):
                swap = flip[closing] + flip[site] - paired[site]
                if swap < change and not genes[site] and ((free[site] and free[closing]) or swap < record):
                    change, one, other = swap, site, closing
        for site in touched[:count]:
            paired[site] = 0
    return one, other


class _Walk(NamedTuple):
    """A tabu search under way. A site may change again at the step `free_from`."""

    genes: Genes
    best: Genes
    free_from: Genes
    tenures: Genes
    patience: int
    may_close: bool


def tabu_search(
    genes: Genes,
    costs: Costs,
    patience: int,
    tenures: Genes,
    may_close: bool,
    in_time: Callable[[], bool] = lambda: True,
) -> tuple[Genes, bool]:
    """Take the best opening, closing or swap that is not tabu, until `patience` moves in a row bring no gain.

    Gives the best genes, and whether the search got to its end. It stops sooner once it is no longer `in_time`.
    """
    walk = _Walk(genes, genes.copy(), np.zeros(len(genes), np.int64), tenures, patience, may_close)
    step, idle, steps = 0, 0, 1 + _SPELL // costs.ranked.size
    while True:
        idle = _advance(walk, costs, step, step + steps, idle)
        step += steps
        if idle > patience or not in_time():
            return walk.best, idle > patience


@kernel
def _advance(walk: _Walk, costs: Costs, start: int, end: int, idle: int) -> int:
    """Take the steps from `start` to `end`. Gives the moves since the last gain, past the patience once all is done."""
    genes, tenures = walk.genes, walk.tenures
    total, least = total_cost(genes, costs), total_cost(walk.best, costs)
    for step in range(start, end):
        record = least * (1 - 1e-12)
        one, other = _best_move(genes, costs, walk.free_from <= step, record - total, walk.may_close)
        if one < 0:
            return walk.patience + 1
        for site in (one, other):
            if site >= 0:
                genes[site] = 1 - genes[site]
                walk.free_from[site] = step + 1 + tenures[(step + 1 + site) % len(tenures)]
        total, idle = total_cost(genes, costs), idle + 1
        if total < record:
            least, idle = total, 0
            for site in range(len(genes)):
                walk.best[site] = genes[site]
        if idle > walk.patience:
            break
    return idle

"""The compiled cost of a set of open sites, and a tabu search on it."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evo_wh import Floats, Genes, kernel
from evo_wh.problems.sites._model import Ranking

_SPELL = 50_000_000  # pairs of customer and site in one call of compiled code, at most


@kernel
def total_cost(genes: Genes, ranking: Ranking) -> float:
    """The fitness of binary genes without capacities: fixed costs, and each customer's cheapest open site."""
    total = 0.0
    for site in range(len(genes)):
        total += genes[site] * ranking.fixed[site]
    for customer in range(len(ranking.ranked)):
        total += _cost_at(ranking, customer, _next_open(genes, ranking, customer, 0))
    return total


@kernel(inner=True)
def _next_open(genes: Genes, ranking: Ranking, customer: int, rank: int) -> int:
    """The rank of the customer's next open site or, if there is none, the first rank past those that can serve it."""
    while _cost_at(ranking, customer, rank) < ranking.unserved and not genes[ranking.ranked[customer, rank]]:
        rank += 1
    return rank


@kernel(inner=True)
def _cost_at(ranking: Ranking, customer: int, rank: int) -> float:
    return float(ranking.ranked_costs[customer, rank]) if rank < len(ranking.fixed) else ranking.unserved


class _Service(NamedTuple):
    """The ranks of each customer's `first` and `second` open site, and the customers of each site as a linked list."""

    first: Genes
    second: Genes
    head: Genes
    following: Genes


@kernel
def _service(genes: Genes, ranking: Ranking) -> _Service:
    count = len(ranking.ranked)
    first, second = np.zeros(count, np.int64), np.zeros(count, np.int64)
    head, following = np.full(len(genes), -1), np.full(count, -1)
    for customer in range(count - 1, -1, -1):
        first[customer] = second[customer] = _next_open(genes, ranking, customer, 0)
        if _cost_at(ranking, customer, first[customer]) < ranking.unserved:
            second[customer] = _next_open(genes, ranking, customer, first[customer] + 1)
            site = ranking.ranked[customer, first[customer]]
            following[customer] = head[site]
            head[site] = customer
    return _Service(first, second, head, following)


@kernel
def _flips(genes: Genes, ranking: Ranking, service: _Service) -> Floats:
    """What opening or closing each site adds to the cost.

    A customer matters only to sites cheaper than its second open one (Resende and Werneck 2007).
    """
    flip = ranking.fixed.copy()
    for site in range(len(genes)):
        if genes[site]:
            flip[site] = -flip[site]
    for customer in range(len(ranking.ranked)):
        first, second = service.first[customer], service.second[customer]
        now, fallback = _cost_at(ranking, customer, first), _cost_at(ranking, customer, second)
        for rank in range(second):
            site, cost = ranking.ranked[customer, rank], ranking.ranked_costs[customer, rank]
            flip[site] += fallback - now if rank == first else min(cost - now, 0.0)
    return flip


@kernel
def flip_costs(genes: Genes, ranking: Ranking) -> Floats:
    """What it adds to `total_cost` to open each closed site, or to close each open one."""
    return _flips(genes, ranking, _service(genes, ranking))


@kernel
def _swap_savings(closing: int, ranking: Ranking, service: _Service, savings: Floats, touched: Genes) -> int:
    """Add to `savings` what a swap of `closing` for each site saves on the two flips.

    Gives the count of the sites that save anything, and lists them in `touched`.
    """
    count, customer = 0, service.head[closing]
    while customer >= 0:
        now = _cost_at(ranking, customer, service.first[customer])
        fallback = _cost_at(ranking, customer, service.second[customer])
        for rank in range(service.second[customer]):
            site = ranking.ranked[customer, rank]
            saving = fallback - max(ranking.ranked_costs[customer, rank], now)
            if saving > 0 and savings[site] == 0:
                touched[count] = site
                count += 1
            savings[site] += saving
        customer = service.following[customer]
    return count


@kernel
def _open_sites(genes: Genes) -> Genes:
    opened, count = np.zeros(len(genes), np.int64), 0
    for site in range(len(genes)):
        if genes[site]:
            opened[count] = site
            count += 1
    return opened[:count]


@kernel
def _best_move(
    genes: Genes, ranking: Ranking, free: NDArray[np.bool_], record: float, may_close: bool, swaps_only: bool
) -> tuple[int, int]:
    """The one or two sites to flip, or -1. One that is not `free` is taken only for a change under `record`."""
    opened, service = _open_sites(genes), _service(genes, ranking)
    flip = _flips(genes, ranking, service)
    one = other = -1
    change = best_opening = np.inf
    for site in range(len(genes)):
        allowed = not genes[site] or (may_close and len(opened) > 1)
        if allowed and not swaps_only and flip[site] < change and (free[site] or flip[site] < record):
            change, one = flip[site], site
        if not genes[site]:
            best_opening = min(best_opening, flip[site])
    if not may_close:
        return one, other
    savings, touched = np.zeros(len(genes)), np.zeros(len(genes), np.int64)
    for at in range(len(opened)):
        closing = int(opened[at])
        count = _swap_savings(closing, ranking, service, savings, touched)
        best_swap = flip[closing] + best_opening
        for site in touched[:count]:
            if not genes[site]:
                best_swap = min(best_swap, flip[closing] + flip[site] - savings[site])
        if best_swap < change:  # which is seldom, and spares a look at every pair of sites
            for site in range(len(genes)):
                swap = flip[closing] + flip[site] - savings[site]
                if swap < change and not genes[site] and ((free[site] and free[closing]) or swap < record):
                    change, one, other = swap, site, closing
        for site in touched[:count]:
            savings[site] = 0
    return one, other


class _TabuSearch(NamedTuple):
    """A tabu search under way. A site may change again at the step `free_from`."""

    genes: Genes
    best: Genes
    free_from: Genes
    tenures: Genes
    patience: int
    may_close: bool
    swaps_only: bool


def tabu_search(
    genes: Genes,
    ranking: Ranking,
    patience: int,
    tenures: Genes,
    may_close: bool,
    in_time: Callable[[], bool] = lambda: True,
    swaps_only: bool = False,
) -> tuple[Genes, bool]:
    """Take the best opening, closing or swap that is not tabu, until `patience` moves in a row bring no gain.

    Gives the best genes, and whether the search got to its end. It stops sooner once it is no longer `in_time`.
    """
    search = _TabuSearch(genes, genes.copy(), np.zeros(len(genes), np.int64), tenures, patience, may_close, swaps_only)
    step = idle = 0
    steps = 1 + _SPELL // ranking.ranked.size
    while True:
        idle = _advance(search, ranking, step, step + steps, idle)
        step += steps
        if idle > patience or not in_time():
            return search.best, idle > patience


@kernel
def _advance(search: _TabuSearch, ranking: Ranking, start: int, end: int, idle: int) -> int:
    """Take the steps from `start` to `end`. Gives the moves since the last gain, past the patience once all is done."""
    genes, tenures = search.genes, search.tenures
    total, least = total_cost(genes, ranking), total_cost(search.best, ranking)
    for step in range(start, end):
        record = least * (1 - 1e-12)
        free = search.free_from <= step
        one, other = _best_move(genes, ranking, free, record - total, search.may_close, search.swaps_only)
        if one < 0:
            return search.patience + 1
        for site in (one, other):
            if site >= 0:
                genes[site] = 1 - genes[site]
                search.free_from[site] = step + 1 + tenures[(step + 1 + site) % len(tenures)]
        total = total_cost(genes, ranking)
        idle += 1
        if total < record:
            least, idle = total, 0
            for site in range(len(genes)):
                search.best[site] = genes[site]
        if idle > search.patience:
            break
    return idle

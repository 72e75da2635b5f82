"""The compiled cost of a set of open sites, and a tabu search on it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evo_wh import Genes, kernel

Floats = NDArray[np.float64]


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
    while rank < len(genes) and not genes[costs.ranked[customer, rank]]:
        rank += 1
    return rank


@kernel(inner=True)
def _cost_at(costs: Costs, customer: int, rank: int) -> float:
    return float(costs.ranked_costs[customer, rank]) if rank < len(costs.fixed) else costs.unserved


@kernel
def _changes(genes: Genes, opened: Genes, costs: Costs) -> tuple[Floats, Floats]:
    """What flipping each site adds to the cost, and what is saved by pairing a closing with an opening.

    A customer matters only to sites cheaper than its second open one (Resende and Werneck 2007).
    """
    flip, paired, row = costs.fixed.copy(), np.zeros((len(opened) + 1, len(genes))), np.zeros(len(genes), np.int64)
    for at, site in enumerate(opened):
        flip[site], row[site] = -flip[site], at
    for customer in range(len(costs.ranked)):
        first = _next_open(genes, costs, customer, 0)
        second = _next_open(genes, costs, customer, first + 1)
        now, fallback = _cost_at(costs, customer, first), _cost_at(costs, customer, second)
        home = row[costs.ranked[customer, first]] if first < len(genes) else len(opened)
        for rank in range(min(second, len(genes))):
            site, cost = costs.ranked[customer, rank], costs.ranked_costs[customer, rank]
            flip[site] += fallback - now if rank == first else min(cost - now, 0.0)
            paired[home, site] += fallback - max(cost, now)
    return flip, paired


@kernel
def tabu_search(genes: Genes, costs: Costs, patience: int, tenures: Genes, may_close: bool) -> Genes:
    """Take the best opening, closing or swap that is not tabu, until `patience` moves in a row bring no gain."""
    best, free_from = genes.copy(), np.zeros(len(genes), np.int64)
    total = least = total_cost(genes, costs)
    step = idle = 0
    while idle <= patience:
        opened = np.flatnonzero(genes)
        flip, paired = _changes(genes, opened, costs)
        record, change, one, other = least * (1 - 1e-12) - total, np.inf, -1, -1
        for site in range(len(genes)):
            allowed = not genes[site] or (may_close and len(opened) > 1)
            if allowed and flip[site] < change and (free_from[site] <= step or flip[site] < record):
                change, one, other = flip[site], site, -1
        for at, closing in enumerate(opened[: len(opened) * may_close]):
            for site in range(len(genes)):
                swap = flip[closing] + flip[site] - paired[at, site]
                free = max(free_from[site], free_from[closing]) <= step
                if swap < change and not genes[site] and (free or swap < record):
                    change, one, other = swap, site, closing
        if one < 0:
            break
        step += 1
        for site in (one, other):
            if site >= 0:
                genes[site], free_from[site] = 1 - genes[site], step + tenures[(step + site) % len(tenures)]
        total, idle = total_cost(genes, costs), idle + 1
        if total < least * (1 - 1e-12):
            best, least, idle = genes.copy(), total, 0
    return best

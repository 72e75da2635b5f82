"""From a choice of sites to a site for each customer, where capacities matter."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from evo_wh import Genes
from evo_wh.problems.sites._model import Limits, cheapest_open, room_left, within_capacity
from evo_wh.problems.sites._search.annealing import anneal_plan, by_most_room, choices_among

Opened = NDArray[np.bool_]
HOT, COLD = 0.4, 0.03
_MOST_MOVES = 2_000_000  # in one search, so that a time limit is kept on large instances
_DECODING_MOVES = 40  # for each customer


def open_in(plan: Genes, limits: Limits) -> Opened:
    return np.bincount(plan[plan >= 0], minlength=len(limits.fixed)) > 0


def shortfall(opened: Opened, limits: Limits) -> float:
    """The demand that the open sites cannot hold between them. It is negative where they have room to spare."""
    return float(limits.demand.sum() - limits.capacity[opened].sum(dtype=np.float64))


def assign(opened: Opened, limits: Limits) -> Genes:
    """A plan for these sites, and always the same one. Customers who do not fit into them open further sites."""
    plan = cheapest_open(opened.copy(), limits)
    if room_left(plan, limits).min() >= 0:
        return plan
    if shortfall(opened, limits) > 0:
        plan = within_capacity(plan, limits, np.where(opened, 0.0, limits.fixed.copy()))
    plan = anneal(plan, limits, np.random.default_rng(0), moves=_DECODING_MOVES * len(plan), also_open=opened)
    return within_capacity(plan, limits, limits.fixed.copy())


def anneal(
    plan: Genes,
    limits: Limits,
    rng: Generator,
    *,
    moves: int,
    hot: float = HOT,
    cold: float = COLD,
    also_open: Opened | None = None,
) -> Genes:
    """A better plan on the same sites. A temperature is a share of what it usually costs to change sites."""
    plan = with_costs(plan, limits)
    opened = open_in(plan, limits)
    choices = choices_among(opened if also_open is None else opened | also_open, limits)
    steps = choices.step[choices.step > 0]
    scale = float(np.median(steps)) if len(steps) else 1.0
    return anneal_plan(plan, limits, choices, min(moves, _MOST_MOVES), hot * scale, cold * scale, rng)


def relieved(plan: Genes, limits: Limits, rng: Generator, *, moves: int) -> Genes:
    """An overloaded plan with the further sites that it needs. The last resort is a new plan on all sites."""
    if room_left(plan, limits).min() >= 0:
        return plan
    spread = within_capacity(plan, limits, limits.fixed.copy())
    if spread.min() >= 0:
        return spread
    return anneal(by_most_room(limits), limits, rng, moves=moves)


def with_costs(plan: Genes, limits: Limits) -> Genes:
    """A copy in which each customer whose site cannot serve it has the cheapest open one that can."""
    served = (plan >= 0) & np.isfinite(limits.costs[np.arange(len(plan)), plan])
    if served.all():
        return plan.copy()
    return np.where(served, plan, cheapest_open(open_in(plan[served], limits), limits))

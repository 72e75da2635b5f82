"""Plain ways to choose sites."""

from __future__ import annotations

import heapq
from typing import Any

import numpy as np
from numpy.random import Generator

from evo_wh import Genes, Run, operator
from evo_wh.problems.sites._model import Limits, within_capacity
from evo_wh.problems.sites._problem import Sites
from evo_wh.problems.sites._search.tabu import tabu_search


@operator("baseline", problem="sites")
def current(problem: Sites, rng: Generator) -> Any:
    """Today's plan, if it is given."""
    return NotImplemented if problem.current is None else problem.current


@operator("baseline", problem="sites")
def nearest(problem: Sites, rng: Generator) -> Genes:
    """Each customer's cheapest site with room, whatever it costs to open."""
    sites = len(problem.binary)
    if problem.limits is None:
        return problem.decode(np.ones(sites, np.int64))
    return within_capacity(np.full(len(problem.network.customers), -1), problem.limits, np.zeros(sites))


@operator("baseline", problem="sites")
def greedy(problem: Sites, rng: Generator, run: Run) -> Genes | None:
    """Open the site that saves most, as long as one does; with capacities, the cheapest for what it can take."""
    if problem.limits is not None:
        plan = _fill_cheapest_sites(problem.limits, run)
        return None if plan is None else problem.decode(problem.encode(plan, "binary"))
    closed = np.zeros(len(problem.binary), np.int64)
    tenures = np.ones(1, np.int64)
    opened, done = tabu_search(
        closed, problem.ranking, patience=0, tenures=tenures, may_close=False, in_time=lambda: run.seconds_left > 0
    )
    return problem.decode(opened) if done else None


def _fill_cheapest_sites(limits: Limits, run: Run) -> Genes | None:
    """Open and fill the site with the least cost for a unit of demand, until no customer waits.

    A site's offer tends to get worse as customers leave, so only the best offer is worked out anew.
    """
    plan = np.full(len(limits.demand), -1)
    offers = [(0.0, site) for site in range(len(limits.fixed))]
    while offers and plan.min() < 0:
        if run.seconds_left <= 0:
            return None
        _, site = heapq.heappop(offers)
        unit_cost, customers = _offer(site, np.flatnonzero(plan < 0), limits)
        if offers and unit_cost > offers[0][0]:
            heapq.heappush(offers, (unit_cost, site))
        else:
            plan[customers] = site
    return plan


def _offer(site: int, waiting: Genes, limits: Limits) -> tuple[float, Genes]:
    """The least cost for a unit of demand at which a site can take waiting customers, and those customers."""
    fitting = waiting[np.isfinite(limits.costs[waiting, site]) & (limits.demand[waiting] <= limits.capacity[site])]
    if not len(fitting):
        return np.inf, fitting
    demand, costs = limits.demand[fitting], limits.costs[fitting, site]
    order = np.argsort(costs / np.maximum(demand, 1), kind="stable")
    loads = np.cumsum(demand[order])
    unit_costs = (limits.fixed[site] + np.cumsum(costs[order])) / np.maximum(loads, 1)
    last = int(unit_costs[loads <= limits.capacity[site]].argmin())
    return float(unit_costs[last]), fitting[order[: last + 1]]

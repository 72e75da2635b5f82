"""Changes to the open sites of a plan with capacities."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from evo_wh import Genes
from evo_wh.problems._read_only import read_only
from evo_wh.problems.sites._model import Limits, cheapest_open, room_left
from evo_wh.problems.sites._search.assignment import Opened, anneal, open_in, shortfall, with_costs

_ONE_MORE_CHANGE = 0.35  # the chance of it, after each change
_OPEN_IN_REGION = (3, 10)  # the fewest and the most
_ONLY_ANNEALED = 0.15  # the share of regions that keep their sites


def open_enough(opened: Opened, limits: Limits, rng: Generator) -> None:
    """Open sites at random, in place, until they can hold the demand between them."""
    missing = shortfall(opened, limits)
    if missing > 0:
        closed = rng.permutation(np.flatnonzero(~opened))
        held = np.cumsum(limits.capacity[closed], dtype=np.float64)
        opened[closed[: np.searchsorted(held, missing) + 1]] = True


def moved_to(opened: Opened, plan: Genes, limits: Limits) -> Genes:
    """The plan on another choice of sites, whatever that overloads.

    A customer moves if its site has closed, or if a new site is its cheapest. No new site stays empty.
    """
    new = opened & ~open_in(plan, limits)
    cheapest = cheapest_open(opened.copy(), limits)
    plan = with_costs(np.where(~opened[plan] | new[cheapest], cheapest, plan), limits)
    customers = np.arange(len(plan))
    for site in np.flatnonzero(opened & ~open_in(plan, limits)):
        added = limits.costs[:, site] - limits.costs[customers, plan]
        added[np.bincount(plan)[plan] == 1] = np.inf  # these keep their own site open
        if np.isfinite(added.min()):
            plan[added.argmin()] = site
    return plan


def with_other_sites(plan: Genes, limits: Limits, rng: Generator) -> Genes:
    """The plan after opening a site, closing one, or moving one to nearby; now and then several."""
    opened = open_in(plan, limits)
    for _ in range(rng.geometric(1 - _ONE_MORE_CHANGE)):
        customer = rng.integers(len(plan))
        nearby = limits.ranked[customer]
        closed = nearby[~opened[nearby]]
        change = rng.choice(["open", "close", "move"], p=[0.15, 0.25, 0.6])
        if change != "close" and len(closed):
            opened[closed[int(rng.random() ** 3 * len(closed))]] = True
        if change != "open":
            opened[plan[customer]] = False
    open_enough(opened, limits, rng)
    return moved_to(opened, plan, limits)


def rebuilt_region(plan: Genes, limits: Limits, rng: Generator, moves: int) -> Genes:
    """Take the sites around one customer, with all that they serve, as an instance of its own, and try one change."""
    nearby = limits.ranked[rng.integers(len(plan))]
    open_so_far = np.cumsum(open_in(plan, limits)[nearby])
    sites = np.sort(nearby[open_so_far <= rng.integers(*_OPEN_IN_REGION, endpoint=True)])
    customers = np.flatnonzero(np.isin(plan, sites))
    region = _part_of(limits, customers, sites)
    before = np.searchsorted(sites, plan[customers])
    if not region.demand.any():
        return plan
    changed = before if rng.random() < _ONLY_ANNEALED else with_other_sites(before, region, rng)
    after = anneal(changed, region, rng, moves=moves * len(customers))
    if _overload_and_cost(after, region) < _overload_and_cost(before, region):
        plan = plan.copy()
        plan[customers] = sites[after]
    return plan


def _part_of(limits: Limits, customers: Genes, sites: Genes) -> Limits:
    costs, demand = limits.costs[np.ix_(customers, sites)], limits.demand[customers]
    ranked = np.argsort(costs, axis=1, kind="stable").astype(np.int32)
    by_demand = np.argsort(-demand, kind="stable")
    return read_only(Limits(limits.fixed[sites], costs, ranked, demand, limits.capacity[sites], by_demand))


def _overload_and_cost(plan: Genes, limits: Limits) -> tuple[int, float]:
    overload = -room_left(plan, limits).clip(max=0).sum()
    cost = limits.fixed[open_in(plan, limits)].sum() + limits.costs[np.arange(len(plan)), plan].sum()
    return int(overload), float(cost)

"""An instance as it was read, and in the forms that compiled code takes. A *plan* holds each customer's site."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evo_wh import Floats, Genes, InputError, kernel
from evo_wh.problems._read_only import read_only

MOST_PAIRS = 25_000_000  # customers times sites
LARGEST = 1e15  # cost, demand or capacity
OVERLOAD_SHARE = 1e-14  # of a capacity, that is put down to rounding


@dataclass(frozen=True)
class Network:
    """The sites and customers, each in the order of their table. The arrays are read-only.

    Attributes:
        sites: Their names.
        customers: Their names.
        fixed: The cost of opening each site.
        costs: By customer and site, the cost of serving, which is infinite where the site cannot.
        demand: Each customer's, or None if the instance has no capacities.
        capacity: Each site's, which is infinite for no limit; or None, as `demand` is.
    """

    sites: list[str]
    customers: list[str]
    fixed: Floats
    costs: Floats
    demand: Floats | None = None
    capacity: Floats | None = None

    def loads(self, solution: Genes) -> Floats:
        """The demand that each site serves."""
        return np.bincount(solution + 1, self.demand, len(self.sites) + 1)[1:].astype(np.float64)

    def utilisation(self, solution: Genes) -> Floats:
        """Each site's load as a share of its capacity; 0 where it has no limit, or no room at all."""
        assert self.capacity is not None
        return self.loads(solution) / np.where(self.capacity > 0, self.capacity, np.inf)


class Ranking(NamedTuple):
    """Each customer's sites from the cheapest on. The arrays are read-only.

    Attributes:
        fixed: The cost of opening each site.
        ranked: A row of sites for each customer.
        ranked_costs: What each of those costs the customer, or `unserved` if it cannot serve it.
        unserved: The penalty for a customer without a site, which is more than any sound plan costs.
    """

    fixed: Floats
    ranked: NDArray[np.int32]
    ranked_costs: Floats
    unserved: float


class Limits(NamedTuple):
    """An instance with capacities. The arrays are read-only.

    Attributes:
        fixed: The cost of opening each site.
        costs: By customer and site, the cost of serving, which is infinite where the site cannot.
        ranked: Each customer's sites from the cheapest on.
        demand: Each customer's, as a whole number of a tiny unit, so that sums are exact.
        capacity: Each site's, in the same unit.
        by_demand: The customers from the largest on.
    """

    fixed: Floats
    costs: Floats
    ranked: NDArray[np.int32]
    demand: Genes
    capacity: Genes
    by_demand: Genes


def ranking_of(network: Network) -> Ranking:
    dearest_service = np.where(np.isfinite(network.costs), network.costs, 0).max(axis=1)
    unserved = float(network.fixed.sum() + dearest_service.sum() + 1)
    ranked = np.argsort(network.costs, axis=1, kind="stable").astype(np.int32)
    ranked_costs = np.minimum(np.take_along_axis(network.costs, ranked, axis=1), unserved)
    return read_only(Ranking(network.fixed, ranked, ranked_costs, unserved))


def limits_of(network: Network, ranked: NDArray[np.int32]) -> Limits | None:
    """The instance for compiled code, or None if no site could ever be overloaded."""
    if network.demand is None or network.capacity is None:
        return None
    total = math.fsum(network.demand)
    doublings = 60 - math.frexp(total)[1]  # which bring the total demand to about 2**60
    demand = np.ldexp(network.demand, doublings).astype(np.int64)
    capacity = np.ldexp(np.minimum(network.capacity, total) * (1 + OVERLOAD_SHARE), doublings).astype(np.int64)
    if capacity.min() >= demand.sum():
        return None
    by_demand = np.argsort(-demand, kind="stable")
    return read_only(Limits(network.fixed, network.costs, ranked, demand, capacity, by_demand))


@kernel
def room_left(plan: Genes, limits: Limits) -> Genes:
    """What each site can still take. It is negative where a site is overloaded."""
    room = limits.capacity.copy()
    for customer in range(len(plan)):
        if plan[customer] >= 0:
            room[plan[customer]] -= limits.demand[customer]
    return room


@kernel
def cheapest_open(opened: NDArray[np.bool_], limits: Limits) -> Genes:
    """The plan that ignores capacities. A customer whom no open site can serve opens its cheapest, in place."""
    plan = np.zeros(len(limits.demand), np.int64)
    for customer in range(len(plan)):
        plan[customer] = limits.ranked[customer, 0]
        for site in limits.ranked[customer]:
            if opened[site] and limits.costs[customer, site] < np.inf:
                plan[customer] = site
                break
        opened[plan[customer]] = True
    return plan


@kernel
def within_capacity(plan: Genes, limits: Limits, opening: Floats) -> Genes:
    """Keep the customers that fit, the largest first. Each other goes where it adds least, or to -1 if none has room.

    `opening` is what it costs to start using each site.
    """
    room = limits.capacity.copy()
    opening = opening.copy()
    kept = np.full(len(plan), -1)
    for customer in limits.by_demand:
        site = plan[customer]
        if site >= 0 and limits.demand[customer] <= room[site] and limits.costs[customer, site] < np.inf:
            kept[customer] = site
            opening[site] = 0.0
            room[site] -= limits.demand[customer]
    for customer in limits.by_demand:
        if kept[customer] >= 0:
            continue
        least, chosen = np.inf, -1
        for site in range(len(room)):
            added = limits.costs[customer, site] + opening[site]
            if added < least and limits.demand[customer] <= room[site]:
                least, chosen = added, site
        if chosen >= 0:
            kept[customer] = chosen
            opening[chosen] = 0.0
            room[chosen] -= limits.demand[customer]
    return kept


def check_size(customers: int, sites: int) -> None:
    if not 0 < customers * sites <= MOST_PAIRS:
        raise InputError(f"There are {customers:,} customers and {sites:,} sites. Give 1 to {MOST_PAIRS:,} pairs.")


def amount(value: float) -> str:
    """A demand or a capacity, for a message, with all the digits that may tell two apart."""
    return f"{value:,.15g}"

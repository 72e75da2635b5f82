"""The strong integer model of location, on HiGHS. It has a variable for each site, then one for each allowed pair."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from evo_wh import Floats, Genes
from evo_wh.problems._grains import in_grains
from evo_wh.problems._highs import Answer, Model
from evo_wh.problems.sites._model import OVERLOAD_SHARE, Limits, Network


class Cover(NamedTuple):
    """A site can take at `most` so many of these `customers`."""

    site: int
    customers: Genes
    most: int


def solve(
    network: Network, limits: Limits | None, *, integer: bool, seconds: float = math.inf, covers: Sequence[Cover] = ()
) -> Answer:
    """With `limits`, each customer has one site, and a site may still be overloaded by a hair."""
    customer, site = _pairs(network, limits)
    sites, pairs = len(network.sites), np.arange(len(site))
    costs = np.append(network.fixed, network.costs[customer, site])
    ones, shape = np.ones(len(pairs)), (len(pairs), len(costs))
    served: Any = sparse.csr_array((ones, (customer, sites + pairs)), (len(network.customers), len(costs)))
    is_used: Any = sparse.csr_array((ones, (pairs, sites + pairs)), shape)
    is_open: Any = sparse.csr_array((ones, (pairs, site)), shape)
    rows = [served, is_used - is_open]  # all but the first are at most 0
    if limits is not None:
        grains, room = _in_grains(network)
        loads = sparse.csr_array((grains[customer, site], (site, pairs)), (sites, len(pairs)))
        rows.append(sparse.hstack([sparse.diags_array(-room), loads]))
    for cover in covers:
        taken = (site == cover.site) & cover.customers[customer]
        allowance = np.zeros(sites)
        allowance[cover.site] = -cover.most
        rows.append(sparse.csr_array([np.append(allowance, taken)]))
    matrix = sparse.vstack(rows, format="csc")
    is_served = np.arange(matrix.shape[0]) < len(network.customers)
    model = Model(np.where(is_served, 1, -np.inf), np.where(is_served, 1, 0))
    model.add(costs[:sites], matrix[:, :sites], integer=integer)
    return model.add(costs[sites:], matrix[:, sites:], integer=integer and limits is not None).solve(seconds)


def plan_in(values: Floats, network: Network, limits: Limits) -> Genes:
    """Each customer's site in a solution of the integer model."""
    _, site = _pairs(network, limits)
    return site[values[len(network.sites) :] > 0.5]


def _pairs(network: Network, limits: Limits | None) -> tuple[Genes, ...]:
    allowed = np.isfinite(network.costs)
    if limits is not None:
        allowed &= limits.demand[:, None] <= limits.capacity
    return np.nonzero(allowed)


def _in_grains(network: Network) -> tuple[Floats, Floats]:
    assert network.demand is not None
    assert network.capacity is not None
    capacity = np.minimum(network.capacity, math.fsum(network.demand))
    return in_grains(network.demand, capacity, np.where(capacity > 0, capacity * OVERLOAD_SHARE, 1))

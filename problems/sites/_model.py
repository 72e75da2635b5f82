"""The strong integer model of uncapacitated location, on HiGHS."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import sparse

from evo_wh import Genes
from evo_wh.problems._highs import Model
from evo_wh.problems.sites._reader import Network


def solve(network: Network, *, integer: bool, seconds: float = math.inf) -> tuple[Genes | None, float]:
    """Which sites are open, and a bound. There is a variable for each site, then one for each allowed pair."""
    customer, site = np.nonzero(np.isfinite(network.costs))
    sites, pairs = len(network.sites), np.arange(len(site))
    costs = np.append(network.fixed, network.costs[customer, site])
    ones, shape = np.ones(len(pairs)), (len(pairs), len(costs))
    served: Any = sparse.csr_array((ones, (customer, sites + pairs)), (len(network.customers), len(costs)))
    from_open: Any = sparse.csr_array((ones, (pairs, sites + pairs)), shape) - sparse.csr_array(
        (ones, (pairs, site)), shape
    )
    matrix = sparse.vstack([served, from_open], format="csc")
    once = np.ones(len(network.customers))
    model = Model(np.append(once, np.full(len(pairs), -np.inf)), np.append(once, np.zeros(len(pairs))))
    model.add(costs[:sites], matrix[:, :sites], integer=integer)
    answer = model.add(costs[sites:], matrix[:, sites:], integer=False).solve(seconds)
    opened = None if answer.values is None else (answer.values[:sites] > 0.5).astype(np.int64)
    return opened, answer.bound

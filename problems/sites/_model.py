"""The strong integer model of uncapacitated location, on HiGHS."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import optimize, sparse

from evo_wh import Genes
from evo_wh.problems.sites._reader import Network


def solve(network: Network, *, integer: bool, seconds: float = math.inf) -> tuple[Genes | None, float | None]:
    """Which sites are open, and a bound. There is a variable for each site, then one for each allowed pair."""
    customer, site = np.nonzero(np.isfinite(network.costs))
    sites, pairs = len(network.sites), np.arange(len(site))
    costs = np.append(network.fixed, network.costs[customer, site])
    ones, shape = np.ones(len(pairs)), (len(pairs), len(costs))
    served: Any = sparse.csr_array((ones, (customer, sites + pairs)), (len(network.customers), len(costs)))
    from_open: Any = sparse.csr_array((ones, (pairs, sites + pairs)), shape) - sparse.csr_array(
        (ones, (pairs, site)), shape
    )
    answer = optimize.milp(
        costs,
        constraints=[optimize.LinearConstraint(served, 1, 1), optimize.LinearConstraint(from_open, ub=0)],
        integrality=np.where(np.arange(len(costs)) < sites, int(integer), 0),
        bounds=optimize.Bounds(0, 1),
        options={"time_limit": seconds, "mip_rel_gap": 0},
    )
    opened = None if answer.x is None else (answer.x[:sites] > 0.5).astype(np.int64)
    return opened, answer.fun if answer.status == 0 else answer.mip_dual_bound

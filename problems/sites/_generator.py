"""Random instances. The paper gives no generator, so this one is ours."""

from __future__ import annotations

from typing import Annotated, Any, Literal

import numpy as np
from numpy.random import Generator

from evo_wh import Genes, Setting, Table


def generate(
    rng: Generator,
    *,
    sites: Annotated[int, Setting("Candidate sites.", min=1, max=2000)] = 30,
    customers: Annotated[int, Setting("Customers.", min=1, max=2000)] = 80,
    fixed_cost: Annotated[float, Setting("Mean cost of opening a site.", min=0, max=1e12)] = 3000,
    costs: Annotated[Literal["distance", "random", "sparse"], Setting("The last two are far harder.")] = "distance",
    capacity_ratio: Annotated[
        float | None, Setting("All capacity over all demand. By default, sites have no limit.", min=1, max=1000)
    ] = None,
) -> dict[str, Table]:
    """Sites and customers on a square of side 100, at demand times distance; or costs from 1,000 to 2,000.

    With sparse costs, each customer can be served from ten sites, at 0 to 4, and all sites cost the same.
    Capacities vary fourfold, and are raised where that is needed for some plan to keep them.
    """
    offsets = rng.uniform(0, 100, (customers, 1, 2)) - rng.uniform(0, 100, (sites, 2))
    demand = rng.integers(5, 36, customers)
    by_distance = demand[:, None] * np.linalg.norm(offsets, axis=2)
    matrix = by_distance if costs == "distance" else rng.uniform(1000, 2000, (customers, sites))
    names = [f"W{number + 1:02d}" for number in range(sites)]
    fixed = fixed_cost * rng.uniform(2, 4, sites) / 3
    allowed = np.ones(matrix.shape, bool)
    if costs == "sparse":
        fixed[:] = fixed_cost
        allowed = matrix.argsort(axis=1) < 10
        matrix = rng.integers(0, 5, matrix.shape)
    customer, site = np.nonzero(allowed)
    pairs = {"customer": [f"C{number + 1:03d}" for number in customer], "site": [names[number] for number in site]}
    site_columns: dict[str, Any] = {"site": names, "fixed_cost": np.rint(fixed).astype(int)}
    cost_columns: dict[str, Any] = {**pairs, "cost": np.rint(matrix[allowed]).astype(int)}
    if capacity_ratio is not None:
        site_columns["capacity"] = _capacities(demand, allowed, capacity_ratio, rng)
        cost_columns["demand"] = demand[customer]
    return {"sites.csv": Table(site_columns), "costs.csv": Table(cost_columns)}


def _capacities(demand: Genes, allowed: Genes, ratio: float, rng: Generator) -> Genes:
    shares = rng.uniform(1, 4, int(allowed.shape[1]))
    capacity = np.ceil(ratio * demand.sum() * shares / shares.sum()).astype(np.int64)
    room = capacity.copy()
    for customer in np.argsort(-demand, kind="stable"):
        sites = np.flatnonzero(allowed[customer])
        room[sites[room[sites].argmax()]] -= demand[customer]
    return capacity - room.clip(max=0)  # type: ignore[no-any-return]

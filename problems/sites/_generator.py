"""Random instances. The paper gives no generator, so this one is ours."""

from __future__ import annotations

from typing import Annotated, Literal

import numpy as np
from numpy.random import Generator

from evo_wh import Setting, Table


def generate(
    rng: Generator,
    *,
    sites: Annotated[int, Setting("Candidate sites.", min=1, max=2000)] = 30,
    customers: Annotated[int, Setting("Customers.", min=1, max=2000)] = 80,
    fixed_cost: Annotated[float, Setting("Mean cost of opening a site.", min=0, max=1e12)] = 3000,
    costs: Annotated[Literal["distance", "random", "sparse"], Setting("The last two are far harder.")] = "distance",
) -> dict[str, Table]:
    """Sites and customers on a square of side 100, at demand times distance; or costs from 1,000 to 2,000.

    With sparse costs, each customer can be served from ten sites, at 0 to 4, and all sites cost the same.
    """
    offsets = rng.uniform(0, 100, (customers, 1, 2)) - rng.uniform(0, 100, (sites, 2))
    by_distance = rng.integers(5, 36, (customers, 1)) * np.linalg.norm(offsets, axis=2)
    matrix = by_distance if costs == "distance" else rng.uniform(1000, 2000, (customers, sites))
    names = [f"W{number + 1:02d}" for number in range(sites)]
    fixed, allowed = fixed_cost * rng.uniform(2, 4, sites) / 3, np.ones(matrix.shape, bool)
    if costs == "sparse":
        fixed[:], allowed, matrix = fixed_cost, matrix.argsort(axis=1) < 10, rng.integers(0, 5, matrix.shape)
    customer, site = np.nonzero(allowed)
    pairs = {"customer": [f"C{number + 1:03d}" for number in customer], "site": [names[number] for number in site]}
    return {
        "sites.csv": Table({"site": names, "fixed_cost": np.rint(fixed).astype(int)}),
        "costs.csv": Table({**pairs, "cost": np.rint(matrix[allowed]).astype(int)}),
    }

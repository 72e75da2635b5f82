"""The exact answer for small instances."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import optimize, sparse

from evo_wh import Genes, InputError, Run, operator
from evo_wh.problems.levels._problem import Levels

_MOST_PAIRS = 100_000


@operator("exact", problem="levels")
def exact(problem: Levels, rng: Generator, run: Run) -> Genes | None:
    """The generalised assignment model on HiGHS."""
    store = problem._store
    items, cells = len(store.volume), len(store.capacity)
    if items * cells > _MOST_PAIRS:
        raise InputError(f"exact takes up to {_MOST_PAIRS:,} pairs of item and cell. Use the default variant.")
    once: Any = sparse.kron(sparse.eye_array(items), np.ones((1, cells)))
    loads: Any = sparse.kron(store.volume[None, :], sparse.eye_array(cells))
    answer = optimize.milp(
        (np.outer(store.per_distance, store.distance) + np.outer(store.per_level, store.height)).ravel(),
        constraints=[optimize.LinearConstraint(once, 1, 1), optimize.LinearConstraint(loads, ub=store.capacity)],
        integrality=np.ones(items * cells, np.int64),
        bounds=optimize.Bounds(0, 1),
        options={"time_limit": run.seconds_left, "mip_rel_gap": 0},
    )
    if answer.status == 2:
        raise InputError("The items cannot all be packed into these cells. Add a cell, or split an item.")
    run.prove(answer.fun if answer.status == 0 else answer.mip_dual_bound)
    return None if answer.x is None else answer.x.reshape(items, cells).argmax(axis=1)

"""The exact answer for small instances."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import sparse

from evo_wh import Floats, Genes, InputError, Run, operator
from evo_wh.operators import SLACK
from evo_wh.problems._grains import MOST_ROUNDS, extended_cover, in_grains
from evo_wh.problems._highs import Model
from evo_wh.problems.levels._model import excess
from evo_wh.problems.levels._problem import Levels

_MOST_PAIRS = 100_000


@operator("exact", problem="levels")
def exact(problem: Levels, rng: Generator, run: Run) -> Genes | None:
    """The generalised assignment model on HiGHS."""
    store = problem.store
    items, cells = len(store.volume), len(store.capacity)
    if items * cells > _MOST_PAIRS:
        raise InputError(f"exact takes up to {_MOST_PAIRS:,} pairs of item and cell. Use the default variant.")
    costs = np.outer(store.per_distance, store.distance) + np.outer(store.per_level, store.height)
    volumes, limits = in_grains(store.volume, store.capacity, SLACK)
    rows: list[Any] = [sparse.kron(sparse.eye_array(items), np.ones((1, cells))), _for_each_cell(volumes)]
    for _ in range(MOST_ROUNDS):
        lower, upper = np.append(np.ones(items), np.full(len(limits), -np.inf)), np.append(np.ones(items), limits)
        answer = Model(lower, upper).add(costs.ravel(), sparse.vstack(rows)).solve(run.seconds_left)
        if answer.values is None and answer.proven:
            raise InputError("The items cannot all be packed into these cells. Add a cell, or split an item.")
        run.prove(answer.bound)
        if answer.values is None:
            return None
        plan: Genes = answer.values.reshape(items, cells).argmax(axis=1)
        overloaded = np.flatnonzero(excess(plan, store))
        if not len(overloaded):
            return plan
        if run.seconds_left <= 0:
            return None
        for cell in overloaded:
            cover, most = extended_cover(store.volume, plan == cell, store.capacity[cell] + SLACK)
            no_larger = store.capacity <= store.capacity[cell]
            rows.append(_for_each_cell(np.outer(cover, no_larger))[no_larger])
            limits = np.append(limits, np.full(no_larger.sum(), most))
    raise InputError(
        "Too many sets of items overflow a cell by less than HiGHS can tell. Round the volumes, or use default."
    )


def _for_each_cell(weights: Floats) -> Any:
    """A row for each cell, which adds up the weights of the items in it. They are given by item and cell."""
    item, cell = np.nonzero(weights)
    cells = weights.shape[1]
    return sparse.csr_array((weights[item, cell].astype(float), (cell, item * cells + cell)), (cells, weights.size))

"""The exact answer for small instances."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import sparse

from evo_wh import Genes, InputError, Run, operator
from evo_wh.problems._highs import Model
from evo_wh.problems.levels._problem import Levels
from evo_wh.problems.levels._reader import Floats, Store
from evo_wh.problems.levels._search import SLACK

_MOST_PAIRS = 100_000
_GRAINS = 100_000  # in a cell, at most; HiGHS can tell that one more does not fit
_MOST_ROUNDS = 200


@operator("exact", problem="levels")
def exact(problem: Levels, rng: Generator, run: Run) -> Genes | None:
    """The generalised assignment model on HiGHS.

    HiGHS lets a cell overflow by a millionth, so it gets volumes rounded down to whole grains. That loses no plan. If
    its answer overloads a cell, those items are forbidden to share one, and it solves again.
    """
    store = problem._store
    items, cells = len(store.volume), len(store.capacity)
    if items * cells > _MOST_PAIRS:
        raise InputError(f"exact takes up to {_MOST_PAIRS:,} pairs of item and cell. Use the default variant.")
    costs = np.outer(store.per_distance, store.distance) + np.outer(store.per_level, store.height)
    volumes, limits = _in_grains(store)
    rows: list[Any] = [sparse.kron(sparse.eye_array(items), np.ones((1, cells))), _for_each_cell(volumes)]
    for _ in range(_MOST_ROUNDS):
        lower, upper = np.append(np.ones(items), np.full(len(limits), -np.inf)), np.append(np.ones(items), limits)
        answer = Model(lower, upper).add(costs.ravel(), sparse.vstack(rows)).solve(run.seconds_left)
        if answer.values is None and answer.proven:
            raise InputError("The items cannot all be packed into these cells. Add a cell, or split an item.")
        run.prove(answer.bound)
        if answer.values is None:
            return None
        plan: Genes = answer.values.reshape(items, cells).argmax(axis=1)
        overloaded = np.flatnonzero(problem._excess(plan))
        if not len(overloaded):
            return plan
        if run.seconds_left <= 0:
            return None
        for cell in overloaded:
            crowd, most = _crowd(store.volume, plan == cell, store.capacity[cell] + SLACK)
            no_larger = store.capacity <= store.capacity[cell]
            rows.append(_for_each_cell(np.outer(crowd, no_larger))[no_larger])
            limits = np.append(limits, np.full(no_larger.sum(), most))
    raise InputError(
        "Too many sets of items overflow a cell by less than HiGHS can tell. Round the volumes, or use default."
    )


def _in_grains(store: Store) -> tuple[Floats, Floats]:
    """The volume of each item in each cell, and the cells' capacities, as whole numbers."""
    figures = np.append(store.volume, store.capacity)
    if figures.max() <= _GRAINS and not (figures % 1).any():
        return np.outer(store.volume, np.ones(len(store.capacity))), store.capacity
    volumes = np.floor(_GRAINS * store.volume[:, None] / (store.capacity + SLACK))
    return np.minimum(volumes, _GRAINS + 1), np.full(len(store.capacity), float(_GRAINS))


def _for_each_cell(weights: Floats) -> Any:
    """A row for each cell, which adds up the weights of the items in it. They are given by item and cell."""
    item, cell = np.nonzero(weights)
    cells = weights.shape[1]
    return sparse.csr_array((weights[item, cell].astype(float), (cell, item * cells + cell)), (cells, weights.size))


def _crowd(volumes: Floats, held: Genes, room: float) -> tuple[Genes, int]:
    """From items that overflow the room, as wide a set as can be of which only so many fit (an extended cover)."""
    crowd = held.copy()
    for item in np.argsort(volumes):  # leave out those without which it still overflows
        if crowd[item] and volumes[crowd].sum() - volumes[item] > room:
            crowd[item] = False
    too_many = int(crowd.sum())
    for item in np.argsort(-volumes):
        wider = np.append(volumes[crowd], volumes[item])
        if not crowd[item] and np.sort(wider)[:too_many].sum() > room:
            crowd[item] = True
    return crowd, too_many - 1

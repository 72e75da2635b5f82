"""The exact answer for small orders."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array, vstack

from evo_wh import Genes, InputError, Run, operator
from evo_wh.problems._highs import Model
from evo_wh.problems.putaway._problem import Putaway

_MOST_PAIRS = 200_000


@operator("exact", problem="putaway")
def exact(problem: Putaway, rng: Generator, run: Run) -> Genes | None:
    """The assignment model on HiGHS, with a row for each two neighbours and two classes that clash."""
    costs = problem._costs
    pallet, rank = np.nonzero(costs.options >= 0)
    if len(pallet) > _MOST_PAIRS:
        raise InputError(f"exact takes up to {_MOST_PAIRS:,} pairs of pallet and shelf. Use the default variant.")
    shelf, plan = costs.options[pallet, rank], np.full(len(costs.kind), -1)
    if not len(pallet):
        return plan

    def rows(of: Genes, count: int, where: Genes | float = 1.0) -> csr_array:
        return csr_array((np.full(len(of), where, np.float64), (of, np.arange(len(of)))), shape=(count, len(of)))

    shelves, kinds = len(costs.beside), np.unique(costs.kind)
    one, side = np.nonzero((costs.beside >= 0) & np.isin(costs.beside, shelf) & np.isin(range(shelves), shelf)[:, None])
    blocks = [rows(pallet, len(plan)), rows(shelf, shelves)]
    for kind in kinds[costs.clash[np.ix_(kinds, kinds)].any(axis=1)]:
        own, opposed = (
            rows(shelf, shelves, each) for each in (costs.kind[pallet] == kind, costs.clash[kind, costs.kind[pallet]])
        )
        blocks.append(own[one] + opposed[costs.beside[one, side]])
    matrix = vstack(blocks).tocsr()
    matrix.eliminate_zeros()
    model = Model(np.zeros(matrix.shape[0]), 1).add(costs.cost[costs.product[pallet], shelf] - costs.dearest, matrix)
    answer = model.solve(run.seconds_left)
    if answer.values is None:
        return None
    plan[pallet[answer.values > 0.5]] = shelf[answer.values > 0.5]
    if plan.min() >= 0:
        run.prove(problem.objective(plan) if answer.proven else answer.bound + costs.dearest * len(plan))
    return plan

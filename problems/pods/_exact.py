"""The paper's integer model (Eq. 1-6) on HiGHS, for small cases."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import sparse

from evo_wh import Genes, InputError, Run, operator
from evo_wh.problems._highs import Model
from evo_wh.problems.pods._pairs import support
from evo_wh.problems.pods._problem import Pods

_MOST_VARIABLES = 1_000_000


@operator("exact", problem="pods")
def exact(problem: Pods, rng: Generator, run: Run) -> Genes | None:
    """The most similarity on the planning orders. It proves a bound where that is also the objective."""
    skus = len(problem.skus)
    pods, size = problem.matrix.shape
    counts = problem.matrix.counts[:skus]
    pairs = sparse.triu(support(problem.orders.packed, skus).matrix, format="coo")
    if (pairs.nnz + 2 * skus) * pods > _MOST_VARIABLES or problem.max_moves is not None:
        raise InputError(f"exact takes up to {_MOST_VARIABLES:,} pairs times pods, and no --max-moves. Use default.")
    ends: list[Any] = [sparse.eye_array(skus, format="csr")[each] for each in (pairs.row, pairs.col)]
    one, each_pair, ones = sparse.eye_array(skus), sparse.eye_array(pairs.nnz), np.ones((1, skus))
    # In each pod: whether a SKU is there (x), its bins (y), and whether a pair is there (z).
    rows: Any = [
        [None, ones, None],  # Eq. 2
        [-size * one, one, None],  # Eq. 4
        [one, -one, None],  # Eq. 5
        [-ends[0], None, each_pair],  # a pair needs both its SKUs
        [-ends[1], None, each_pair],
        [(1 - size) * one, None, (ends[0] + ends[1]).T],  # a SKU has at most size - 1 others beside it
    ]
    in_pod, pods_apart = sparse.block_array(rows, format="csc"), sparse.eye_array(pods)
    limits = np.tile(np.append(size, np.zeros(in_pod.shape[0] - 1)), pods)
    model = Model(np.append(np.full(len(limits), -np.inf), counts), np.append(limits, counts))
    for start, end, costs, most in (
        (0, skus, 0, 1),
        (skus, 2 * skus, 0, size),
        (2 * skus, None, np.tile(-pairs.data, pods), 1),
    ):
        block = sparse.kron(pods_apart, in_pod[:, start:end])
        totals = sparse.hstack([one] * pods) if start == skus else sparse.csr_array((skus, block.shape[1]))  # Eq. 3
        model.add(costs, sparse.vstack([block, totals]), most=most, integer=end is not None)
    answer = model.solve(run.seconds_left)
    if problem.direction == "max" and problem.matrix.fixed and not problem.holds_back:
        run.prove(float(np.floor(1e-4 - answer.bound)))
    if answer.values is None:
        return None
    bins = np.rint(answer.values[pods * skus : 2 * pods * skus]).astype(np.int64).reshape(pods, skus)
    return problem.decode(np.array([np.repeat(np.arange(skus + 1), [*row, size - row.sum()]) for row in bins]))

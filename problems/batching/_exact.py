"""The exact answer for small instances."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from evo_wh import InputError, Run, operator
from evo_wh.problems.batching._partition import MOST_PARTS, Columns, Partition, suits
from evo_wh.problems.batching._plans import Batches
from evo_wh.problems.batching._problem import Batching

_STEPS = 2**26
_MOST_BATCHES = 10_000


@operator("exact", problem="batching")
def exact(problem: Batching, rng: Generator, run: Run) -> Batches | None:
    """The paper's 0-1 model (Eq. 2-4) on HiGHS, over every batch that can be part of an optimal plan."""
    if not suits(problem):
        raise InputError(f"exact takes up to {MOST_PARTS} orders, in small carts. Use the default variant.")
    model = Partition(problem, run, _STEPS)
    genes = problem.grouping.pack(np.argsort(-problem.grouping.sizes, kind="stable"))
    prices = model.relax(Columns.of(genes, problem))
    if prices is None:
        return None
    for keep in (10, 100):  # each shorter plan leaves fewer batches that could beat it
        genes = model.solve(
            model.listed(prices, np.inf, keep, _STEPS // 16)[0], genes, all_rivals=False, mip_max_nodes=500
        )
        if (rivals := model.rivals(prices, problem.fitness(genes), _MOST_BATCHES)) is not None:
            return problem.decode(model.solve(rivals, genes, all_rivals=True))
    return problem.decode(genes)

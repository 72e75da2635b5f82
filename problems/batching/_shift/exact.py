"""The best plan of a handful of orders, by trying every way to batch and to schedule them."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from evo_wh import Deadline, Genes
from evo_wh.problems.batching._problem import Batching
from evo_wh.problems.batching._shift.scheduling import with_best_numbers

MOST_TRIED = 8  # parts, which make 4,140 batchings


def best_of_every_plan(problem: Batching, deadline: Deadline) -> tuple[Genes, float | None]:
    """The fittest genes that the time allows, and their objective if it is proven that no on-time plan is better."""
    assert problem.shift is not None
    best, least = np.arange(len(problem.grouping)), np.inf
    for batches in _batchings(problem, []):
        if deadline.passed:
            return best, None
        genes = with_best_numbers(problem.shift, batches, problem.batch_lengths(batches))
        fitness = problem.fitness(genes)
        if fitness < least:
            best, least = genes, fitness
    floor, plan = problem.floor, problem.decode(best)
    is_exact = floor.routing != "optimal" or floor.is_exact(len(floor.stops))
    return best, problem.objective(plan) if is_exact and not problem.violations(plan) else None


def _batchings(problem: Batching, genes: list[int]) -> Iterator[Genes]:
    """Each way to go on from these first genes that keeps the limits."""
    if len(genes) == len(problem.grouping):
        yield np.array(genes)
        return
    for batch in range(max(genes, default=-1) + 2):
        longer = [*genes, batch]
        if problem.fits(part for part, gene in enumerate(longer) if gene == batch):
            yield from _batchings(problem, longer)

"""The local search on the binary encoding."""

from __future__ import annotations

from itertools import count
from typing import Annotated

import numpy as np
from numpy.random import Generator

from evo_wh import Deadline, Genes, Setting, operator
from evo_wh.problems.sites._problem import Sites
from evo_wh.problems.sites._search.tabu import tabu_search

_SAMPLE = 6  # openings, closings and swaps that a step tries of each, where every one needs a plan of its own


@operator("improve", problem="sites", encoding="binary")
def tabu(
    genes: Genes,
    problem: Sites,
    rng: Generator,
    seconds_left: float,
    *,
    patience: Annotated[int, Setting("Moves without gain before it stops; 0 is a plain descent.", min=0)] = 10,
    tenure: Annotated[int, Setting("Most moves for which a changed site stays as it is.", min=1, max=10**6)] = 8,
    swaps_only: Annotated[bool, Setting("Keep the number of open sites, as a front of them needs.")] = False,
) -> Genes:
    """Tabu search that opens, closes and swaps sites."""
    deadline = Deadline(seconds_left)
    tenures = rng.integers(1, tenure + 1, 64)
    if problem.limits is not None:
        return _sampled_search(genes, problem, rng, patience, tenures, deadline, swaps_only)
    best, _ = tabu_search(
        genes,
        problem.ranking,
        patience,
        tenures,
        may_close=True,
        in_time=lambda: not deadline.passed,
        swaps_only=swaps_only,
    )
    return best


def _sampled_search(
    genes: Genes, problem: Sites, rng: Generator, patience: int, tenures: Genes, deadline: Deadline, swaps_only: bool
) -> Genes:
    """With capacities, a move's cost is known only from a new plan. So each step takes the best of a few moves."""
    best, least, idle = genes, problem.fitness(genes), 0
    genes = problem.encode(problem.decode(genes), "binary")  # with the sites that had to be opened too
    free_from = np.zeros(len(genes), np.int64)
    for step in count():
        free = rng.permutation(np.flatnonzero(free_from <= step))
        openings, closings = free[genes[free] == 0][:_SAMPLE], free[genes[free] == 1][:_SAMPLE]
        swaps = [list(pair) for pair in zip(openings, closings, strict=False)]
        moves = swaps if swaps_only else [*openings, *closings, *swaps]
        neighbours = [genes ^ np.isin(np.arange(len(genes)), move) for move in moves]
        fitnesses = [problem.fitness(each) for each in neighbours if not deadline.passed]
        if not fitnesses:
            break
        chosen = int(np.argmin(fitnesses))
        genes = neighbours[chosen]
        idle += 1
        free_from[moves[chosen]] = step + 1 + tenures[step % len(tenures)]
        if fitnesses[chosen] < least:
            best, least, idle = genes, fitnesses[chosen], 0
        if idle > patience:
            break
    return best

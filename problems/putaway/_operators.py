"""The operators of `default`."""

from __future__ import annotations

from typing import Annotated

import numpy as np
from numpy.random import Generator

from evo_wh import Genes, Run, Setting, operator
from evo_wh.problems.putaway import _search
from evo_wh.problems.putaway._problem import Putaway


@operator("init", problem="putaway")
def assignment(problem: Putaway, rng: Generator, run: Run | None) -> Genes:
    """The linear assignment, which is the best plan unless pallets of the order clash.

    If the time is too short for it, the plan is empty, for `anneal` to fill. A toolbox on a worker has no run.
    """
    if run is not None:
        if not problem._can_relax(run.seconds_left):
            return problem.encode(np.full(len(problem.shelf), -1), "shelf")
        run.prove(problem._least_cost())
    return problem.encode(problem._relaxed, "shelf")


@operator("improve", problem="putaway")
def anneal(
    genes: Genes,
    problem: Putaway,
    rng: Generator,
    seconds_left: float,
    *,
    moves: Annotated[int, Setting("Moves for each child.", min=0, max=10**9)] = 20_000,
    heat: Annotated[float, Setting("The highest first temperature, as a share of a pallet's cost.", min=0)] = 0.2,
) -> Genes:
    """Force pallets onto cheap shelves, and move those in their way to the cheapest that are free."""
    costs = problem._costs
    if problem._can_relax(seconds_left):
        start = problem.objective(problem._relaxed)
        if problem.fitness(genes) <= start + costs.dearest * (problem._relaxed < 0).sum():  # no plan is better
            return genes
    else:
        start = float(costs.cost.min(axis=1)[costs.product].sum())  # a rougher bound, which sets the temperature
    temperature = heat * rng.random() ** 2 * start / len(genes)
    plan = _search.anneal(costs, problem.decode(genes), rng.permutation(len(genes)), moves, temperature, rng)
    return problem.encode(plan, "shelf")

"""The operators of `default`."""

from __future__ import annotations

import math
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
    relaxation = problem.relaxation(math.inf if run is None else run.seconds_left)
    if relaxation is None:
        return problem.encode(np.full(len(problem.shelf), -1), "shelf")
    if run is not None:
        run.prove(relaxation.bound)
    return problem.encode(relaxation.plan, "shelf")


@operator("mate", problem="putaway")
def cheaper_parts(first: Genes, second: Genes, problem: Putaway, rng: Generator) -> tuple[Genes, Genes]:
    """Split the pallets into groups that cannot be in each other's way, and place each as its cheaper parent does.

    This is the partition crossover of Whitley, Hains and Howe (2009). The children differ where the parents tie.
    """
    one, other = problem.decode(first), problem.decode(second)
    first_child = _search.cheaper_groups(problem.costs, one, other)
    second_child = _search.cheaper_groups(problem.costs, other, one)
    return problem.encode(first_child, "shelf"), problem.encode(second_child, "shelf")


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
    costs = problem.costs
    relaxation = problem.relaxation(seconds_left)
    if relaxation is None:
        least_cost = float(costs.cost.min(axis=1)[costs.product].sum())  # a rougher bound, to set the temperature
    else:
        least_cost = relaxation.cost
        if problem.fitness(genes) <= least_cost + costs.dearest * relaxation.left_out:  # no plan is better
            return genes
    temperature = heat * rng.random() ** 2 * least_cost / len(genes)
    plan = _search.anneal(costs, problem.decode(genes), rng.permutation(len(genes)), moves, temperature, rng)
    return problem.encode(plan, "shelf")

"""The operators of `default`."""

from __future__ import annotations

from typing import Annotated

import numpy as np
from numpy.random import Generator

from evo_wh import Genes, Setting, operator
from evo_wh.problems.putaway import _search
from evo_wh.problems.putaway._model import assign
from evo_wh.problems.putaway._problem import Putaway


@operator("init", problem="putaway")
def assignment(problem: Putaway, rng: Generator) -> Genes:
    """The linear assignment, which is the best plan unless pallets of the order clash."""
    return problem.encode(problem._relaxed, "shelf")


@operator("improve", problem="putaway")
def anneal(
    genes: Genes,
    problem: Putaway,
    rng: Generator,
    *,
    moves: Annotated[int, Setting("Moves for each child.", min=0, max=10**9)] = 20_000,
    heat: Annotated[float, Setting("The highest first temperature, as a share of a pallet's cost.", min=0)] = 0.2,
) -> Genes:
    """Force pallets onto cheap shelves, and move those in their way to the cheapest that are free."""
    costs, start = problem._costs, problem.objective(problem._relaxed)
    if _unbeatable(genes, problem):
        return genes
    temperature = heat * rng.random() ** 2 * start / len(genes)
    plan = _search.anneal(costs, problem.decode(genes), rng.permutation(len(genes)), moves, temperature, rng)
    return problem.encode(plan, "shelf")


@operator("improve", problem="putaway")
def reassign_classes(genes: Genes, problem: Putaway, rng: Generator) -> Genes:
    """Solve the linear assignment again for some classes that may be neighbours, around the other pallets."""
    costs, plan = problem._costs, problem.decode(genes)
    if _unbeatable(genes, problem):
        return genes
    chosen: list[int] = []
    for kind in rng.permutation(np.unique(costs.kind)).tolist():
        chosen += [kind] * (not costs.clash[kind, [kind, *chosen]].any())
    free = np.isin(costs.kind, chosen)
    blocked = np.zeros((len(chosen), len(costs.beside) + 1), bool)
    for row, kind in enumerate(sorted(chosen)):
        blocked[row, costs.beside[plan[costs.clash[kind, costs.kind] & (plan >= 0)]]] = True
    blocked[:, plan[~free]] = True
    rows = np.searchsorted(sorted(chosen), costs.kind[free])
    plan[free] = assign(costs, np.flatnonzero(free), blocked[rows[:, None], costs.options[free]])
    return problem.encode(plan, "shelf")


def _unbeatable(genes: Genes, problem: Putaway) -> bool:
    relaxed = problem._relaxed
    return problem.fitness(genes) <= problem.objective(relaxed) + problem._costs.dearest * int((relaxed < 0).sum())

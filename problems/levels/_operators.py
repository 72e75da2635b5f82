"""The local searches for levels."""

from __future__ import annotations

from typing import Annotated

import numpy as np
from numpy.random import Generator

from evo_wh import Genes, Setting, operator
from evo_wh.problems.levels._model import by_sensitivity, excess, sensitivity
from evo_wh.problems.levels._problem import Levels
from evo_wh.problems.levels._regions import Schedule, improve_regions
from evo_wh.problems.levels._search import anneal_cells

_MOST_MOVES = 2_000_000  # in one search, so that a time limit is kept on large instances


@operator("improve", problem="levels")
def anneal(
    genes: Genes,
    problem: Levels,
    rng: Generator,
    *,
    moves: Annotated[int, Setting("Moves tried for each item.", min=1)] = 2000,
    hot: Annotated[float, Setting("First temperature, as a share of an item's cost.", above=0, max=100)] = 0.06,
    cold: Annotated[float, Setting("Last temperature.", above=0, max=100)] = 0.004,
) -> Genes:
    """Simulated annealing on shifts and swaps, through overloaded cells."""
    store = problem.store
    scale = float(sensitivity(store).mean()) or 1.0
    all_moves = min(moves * len(genes), _MOST_MOVES)
    return anneal_cells(genes, store, by_sensitivity(store), scale, all_moves, hot, cold, rng)


@operator("improve", problem="levels")
def anneal_regions(
    genes: Genes,
    problem: Levels,
    rng: Generator,
    *,
    size: Annotated[int, Setting("Regions have from 10 items to about so many.", min=10, max=1000)] = 36,
    moves: Annotated[int, Setting("Moves tried for each item of a region.", min=1)] = 200,
    hot: Annotated[float, Setting("First temperature, as a share of an item's cost.", above=0, max=100)] = 0.06,
    cold: Annotated[float, Setting("Last temperature.", above=0, max=100)] = 0.015,
) -> Genes:
    """Anneal a few cells at a time, and keep what is no worse. A plan that does not fit gets `anneal` first."""
    store = problem.store
    if excess(genes, store).any():
        genes = anneal(genes, problem, rng)
    by_cost = np.argsort(
        store.per_distance.sum() * store.distance + store.per_level.sum() * store.height, kind="stable"
    )
    work = min(len(genes), 1 + _MOST_MOVES // moves)
    return improve_regions(genes, store, by_cost, work, size, Schedule(min(moves, _MOST_MOVES), hot, cold), rng)

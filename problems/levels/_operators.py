"""The local search for levels."""

from __future__ import annotations

from typing import Annotated

from numpy.random import Generator

from evo_wh import Genes, Setting, operator
from evo_wh.problems.levels._model import by_sensitivity, sensitivity
from evo_wh.problems.levels._problem import Levels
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

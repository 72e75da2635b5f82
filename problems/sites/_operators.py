"""The local search for sites."""

from __future__ import annotations

import time
from typing import Annotated

from numpy.random import Generator

from evo_wh import Genes, Setting, operator
from evo_wh.problems.sites._problem import Sites
from evo_wh.problems.sites._search import tabu_search


@operator("improve", problem="sites")
def tabu(
    genes: Genes,
    problem: Sites,
    rng: Generator,
    seconds_left: float,
    *,
    patience: Annotated[int, Setting("Moves without gain before it stops; 0 is a plain descent.", min=0)] = 10,
    tenure: Annotated[int, Setting("Most moves for which a changed site stays as it is.", min=1, max=10**6)] = 8,
) -> Genes:
    """Tabu search that opens, closes and swaps sites."""
    tenures, end = rng.integers(1, tenure + 1, 64), time.monotonic() + seconds_left
    best, _ = tabu_search(genes, problem._costs, patience, tenures, True, lambda: time.monotonic() < end)
    return best

"""The operators of `default`."""

from __future__ import annotations

from typing import Annotated

import numpy as np
from numpy.random import Generator

from evo_wh import Genes, Setting, operator
from evo_wh.problems._racks import routes
from evo_wh.problems.retrieval._problem import Retrieval


@operator("improve", problem="retrieval")
def reroute(
    genes: Genes,
    problem: Retrieval,
    rng: Generator,
    *,
    rounds: Annotated[int, Setting("Rounds for each child.", min=0, max=10**8)] = 300,
    heat: Annotated[float, Setting("The first temperature, in steps.", min=0)] = 1.0,
) -> Genes:
    """Take stops out, and put in the cheapest pallets at the cheapest places. Few choices are solved exactly."""
    if problem._proven is not None:
        return problem.encode(problem._proven, "shelf")
    stop_at = np.full(problem.shelf.values, -1)
    stop_at[problem._eligible] = np.arange(len(problem._eligible))
    route = routes.search(problem._choices, problem._warehouse.steps, stop_at[genes], rounds, heat, rng)
    return problem.encode(problem._eligible[route], "shelf")

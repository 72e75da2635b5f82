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
    optimum = problem.optimum()
    if optimum is not None:
        return problem.encode(optimum, "shelf")
    stop_at = np.full(problem.shelf.values, -1)
    stop_at[problem.candidates] = np.arange(len(problem.candidates))
    route = routes.search(problem.stops, problem.steps, stop_at[genes], rounds, heat, rng)
    return problem.encode(problem.candidates[route], "shelf")

"""Plain ways to choose sites."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from evo_wh import Genes, Run, operator
from evo_wh.problems.sites._problem import Sites
from evo_wh.problems.sites._search import tabu_search


@operator("baseline", problem="sites")
def nearest(problem: Sites, rng: Generator) -> Genes:
    """Each customer's cheapest site, whatever it costs to open."""
    return problem.decode(np.ones(len(problem.binary), np.int64))


@operator("baseline", problem="sites")
def greedy(problem: Sites, rng: Generator, run: Run) -> Genes | None:
    """Open the site that saves most, as long as one does."""
    closed = np.zeros(len(problem.binary), np.int64)
    opened, done = tabu_search(closed, problem._costs, 0, np.ones(1, np.int64), False, lambda: run.seconds_left > 0)
    return problem.decode(opened) if done else None

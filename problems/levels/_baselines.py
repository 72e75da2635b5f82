"""Plain ways to fill the cells."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.random import Generator

from evo_wh import Genes, Run, operator
from evo_wh.operators import SLACK
from evo_wh.problems._fitting import pack_in_time
from evo_wh.problems.levels._model import by_sensitivity
from evo_wh.problems.levels._problem import Levels


@operator("baseline", problem="levels")
def current(problem: Levels, rng: Generator) -> Any:
    """Today's plan, if it is given."""
    return NotImplemented if problem.current is None else problem.current


@operator("baseline", problem="levels")
def random(problem: Levels, rng: Generator, run: Run) -> Genes | None:
    """The items in random order, each in the first cell that has room."""
    return pack_in_time(problem.vector, rng.permutation(len(problem.vector)), run)


@operator("baseline", problem="levels")
def greedy(problem: Levels, rng: Generator, run: Run) -> Genes | None:
    """The busiest item for its volume first, each in its cheapest cell that has room."""
    store = problem.store
    genes, room = np.zeros(len(store.volume), np.int64), store.capacity.copy()
    for item in by_sensitivity(store):
        if run.seconds_left <= 0:
            return None
        costs = store.per_distance[item] * store.distance + store.per_level[item] * store.height
        fits = room + SLACK >= store.volume[item]
        genes[item] = np.where(fits, costs, np.inf).argmin() if fits.any() else room.argmax()
        room[genes[item]] -= store.volume[item]
    return genes

"""The plain rule."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from evo_wh import Genes, operator
from evo_wh.problems.retrieval._problem import Retrieval


@operator("baseline", problem="retrieval")
def oldest(problem: Retrieval, rng: Generator) -> Genes:
    """The oldest pallets, or the first under FEFO or LIFO, on a nearest-neighbour route back from the gate O."""
    stock, steps = problem.shelved, problem.steps
    firsts = [stock.queue[start : start + due] for start, due in zip(stock.start[:-1], stock.due, strict=True)]
    waiting = np.concatenate(firsts)
    distances = stock.to_exit[waiting]
    route = []
    while len(waiting):
        nearest = distances.argmin()
        shelf = waiting[nearest]
        route.append(shelf)
        waiting = np.delete(waiting, nearest)
        distances = steps[stock.spot[shelf], stock.spot[waiting]] + np.abs(stock.lift[waiting] - stock.lift[shelf])
    return np.array(route[::-1], np.int64)

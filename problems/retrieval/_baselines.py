"""The plain rule."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from evo_wh import Genes, operator
from evo_wh.problems.retrieval._problem import Retrieval


@operator("baseline", problem="retrieval")
def oldest(problem: Retrieval, rng: Generator) -> Genes:
    """The oldest pallets, or the first under FEFO or LIFO, on a nearest-neighbour route back from the gate O."""
    stock = problem._shelved
    left = np.concatenate(
        [stock.queue[start : start + due] for start, due in zip(stock.start, stock.due, strict=False)]
    )
    route, away = [], stock.to_exit[left]
    while len(left):
        route.append(left[away.argmin()])
        left = np.delete(left, away.argmin())
        away = problem._warehouse.steps[stock.spot[route[-1]], stock.spot[left]]
        away = away + np.abs(stock.lift[left] - stock.lift[route[-1]])
    return np.array(route[::-1], np.int64)

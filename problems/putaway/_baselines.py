"""Two plain rules. Each takes the pallets as they come, and keeps every rule."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from evo_wh import Genes, operator
from evo_wh.problems.putaway._problem import Putaway


@operator("baseline", problem="putaway")
def nearest(problem: Putaway, rng: Generator) -> Genes:
    """Each pallet on the allowed shelf that is nearest to the gate O."""
    return _in_turn(problem, lambda shelves: shelves[problem.to_exit[shelves].argmin()])


@operator("baseline", problem="putaway", name="random")
def random_shelves(problem: Putaway, rng: Generator) -> Genes:
    """Each pallet on an allowed shelf drawn at random."""
    return _in_turn(problem, lambda shelves: shelves[rng.integers(len(shelves))])


def _in_turn(problem: Putaway, choose: Callable[[Genes], int]) -> Genes:
    """The plan in which `choose` picks each pallet's shelf from those that are still allowed."""
    costs = problem.costs
    kinds, kind = np.unique(costs.kind, return_inverse=True)
    plan = np.full(len(kind), -1)
    blocked = np.zeros((len(kinds), len(costs.beside) + 1), bool)  # the last column is for the neighbour -1
    for pallet in np.flatnonzero(costs.options[:, 0] >= 0):
        allowed = np.flatnonzero((costs.barred[pallet] == 0) & ~blocked[kind[pallet], :-1])
        if len(allowed):
            shelf = choose(allowed)
            plan[pallet] = shelf
            blocked[:, shelf] = True
            opposed = costs.clash[costs.kind[pallet], kinds]
            blocked[np.ix_(opposed, costs.beside[shelf])] = True
    return plan

"""The permutation encoding: items in a sequence. DEAP's crossovers and mutations serve it too, and so does `swap`."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.random import Generator

from evo_wh import Encoding, Genes, kernel, operator


class Permutation(Encoding):
    """The numbers from 0 to `length - 1`, each once.

    Args:
        length: How many things are put in order.
    """

    def __init__(self, length: int) -> None:
        super().__init__(length, length)

    def faults(self, genes: Genes) -> list[str]:
        return ["an item appears twice"] if len(np.unique(genes)) < len(genes) else []


@operator("init", encoding="permutation", name="random")
def random_order(problem: Any, rng: Generator) -> Genes:
    """The items in random order."""
    return rng.permutation(len(problem.permutation))


@operator("mate", encoding="permutation")
def cycle(first: Genes, second: Genes, problem: Any, rng: Generator) -> tuple[Genes, Genes]:
    """Cycle crossover (Oliver, Smith and Holland 1987): each position keeps the value of one parent."""
    is_exchanged = (rng.random(len(first)) < 0.5)[_cycles(first, second)]
    return np.where(is_exchanged, second, first), np.where(is_exchanged, first, second)


@kernel
def _cycles(first: Genes, second: Genes) -> Genes:
    """For each position, the lowest of those that hold the same values in both parents between them."""
    position, cycle_of = np.empty(len(first), np.int64), np.full(len(first), -1)
    for at, value in enumerate(first):
        position[value] = at
    for start in range(len(first)):
        at = start
        while cycle_of[at] < 0:
            cycle_of[at], at = start, position[second[at]]
    return cycle_of

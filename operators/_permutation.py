"""The permutation encoding: items in a sequence. Its crossovers and mutations are DEAP's, and `swap`."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.random import Generator

from evo_wh import Encoding, Genes, operator


class Permutation(Encoding):
    """The numbers from 0 to `length - 1`, each once."""

    def __init__(self, length: int) -> None:
        super().__init__(length, length)

    def faults(self, genes: Genes) -> list[str]:
        return ["an item appears twice"] if len(np.unique(genes)) < len(genes) else []


@operator("init", encoding="permutation", name="random")
def random_order(problem: Any, rng: Generator) -> Genes:
    """The items in random order."""
    return rng.permutation(len(problem.permutation))

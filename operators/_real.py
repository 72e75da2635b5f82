"""The real encoding: numbers between bounds, such as random keys. Its crossovers and mutations are DEAP's."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from evo_wh import Encoding, Genes, InputError, operator


class Real(Encoding):
    """`length` real numbers. A problem holds it as `problem.real`.

    Args:
        length: The number of genes.
        low: The least value, as one number or one for each gene.
        high: The greatest value, likewise.
    """

    dtype = np.float64

    def __init__(self, length: int, low: ArrayLike = 0.0, high: ArrayLike = 1.0) -> None:
        super().__init__(length, 1)
        self.low = np.full(length, low, dtype=np.float64)
        self.high = np.full(length, high, dtype=np.float64)
        if not (np.isfinite(self.high - self.low) & (self.low < self.high)).all():
            raise InputError("Real needs finite bounds, with low under high for every gene.")

    def distance(self, first: Genes, second: Genes) -> float:
        """The mean difference of the genes, each as a share of its range."""
        return float(np.mean(np.abs(first - second) / (self.high - self.low)))

    def malformed(self, genes: Genes) -> str | None:
        if genes.shape != self.shape:
            return f"the genes have shape {genes.shape}, not {self.shape}"
        return None if np.isfinite(genes).all() else "a gene is not a finite number"

    def faults(self, genes: Genes) -> list[str]:
        within = (self.low <= genes) & (genes <= self.high)
        return [] if within.all() else ["a gene is outside its bounds"]


@operator("init", encoding="real", name="random")
def random_reals(problem: Any, rng: Generator) -> Genes:
    """Each gene drawn evenly between its bounds."""
    return np.asarray(rng.uniform(problem.real.low, problem.real.high))


@operator("repair", encoding="real")
def clip(genes: Genes, problem: Any, rng: Generator) -> Genes:
    """Move each gene that is outside its bounds to the nearer one."""
    return np.asarray(np.clip(genes, problem.real.low, problem.real.high))

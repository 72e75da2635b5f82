"""What the engine knows of an encoding: the shape of its genes and the values that they may take."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from evo_wh._base.arrays import Genes


class Encoding:
    """Whole-number genes of one shape, each from 0 to `values - 1`.

    A problem holds an encoding in an attribute of the encoding's name, such as `problem.vector`. That is
    where operators find it. Subclasses add what their operators need, and rules of their own.

    Args:
        shape: The number of genes, or the shape of their array.
        values: How many values a gene can take.

    Attributes:
        shape: The shape of the genes' array, as a tuple.
        size: The number of genes in all.
        values: How many values a gene can take.
        dtype: The NumPy type of the genes.
    """

    dtype: Any = np.int64

    def __init__(self, shape: int | tuple[int, ...], values: int) -> None:
        self.shape = shape if isinstance(shape, tuple) else (int(shape),)
        self.size = math.prod(self.shape)
        self.values = int(values)

    def __len__(self) -> int:
        return self.shape[0]

    def malformed(self, genes: Genes) -> str | None:
        """Why compiled code could not safely read `genes`, or None if it can."""
        if genes.shape != self.shape:
            return f"the genes have shape {genes.shape}, not {self.shape}"
        if not 0 <= genes.min() <= genes.max() < self.values:
            return f"the genes run from {genes.min()} to {genes.max()}, outside 0 to {self.values - 1}"
        return None

    def tidy(self, genes: Genes) -> None:
        """Put well-formed genes into their usual form, in place, where one plan can be written in several ways."""

    def faults(self, genes: Genes) -> list[str]:
        """The encoding's own rules that well-formed genes break. Every operator must keep these."""
        return []

    def distance(self, first: Genes, second: Genes) -> float:
        """How unlike two plans are, from 0 for the same to 1. Here, the share of the genes that differ."""
        return np.count_nonzero(first != second) / self.size

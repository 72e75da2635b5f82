"""The matrix encoding of Guan and Li (2018): a row for each container, and in it the item in each bin."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from evo_wh import Encoding, Genes, kernel, operator


class Matrix(Encoding):
    """`rows` by `columns` bins, of which item `i` fills `counts[i]`. The other bins hold the value `vacant`.

    The operators here only exchange bins, so they keep the counts. Unless these are `fixed`, a problem's own
    operators may change them, as long as each item keeps a bin. `least` has the bins that each value must have.
    """

    def __init__(self, rows: int, columns: int, counts: ArrayLike, *, fixed: bool = True) -> None:
        given = np.asarray(counts, dtype=np.int64)
        super().__init__((int(rows), int(columns)), len(given) + 1)
        self.vacant, self.fixed = len(given), fixed
        self.counts = np.append(given, self.size - given.sum())
        self.least = self.counts if fixed else np.append(np.ones_like(given), 0)

    def faults(self, genes: Genes) -> list[str]:
        short = np.bincount(genes.ravel(), minlength=self.values) < self.least
        return ["an item has the wrong number of bins"] if short.any() else []

    def random(self, rng: Generator) -> Genes:
        """New genes, with the items' bins in random order."""
        bins = np.repeat(np.arange(self.values), self.counts)
        return rng.permutation(bins).reshape(self.shape)


@operator("init", encoding="matrix", name="random")
def random_matrix(problem: Any, rng: Generator) -> Genes:
    """The items' bins in random order."""
    matrix: Matrix = problem.matrix
    return matrix.random(rng)


@operator("mate", encoding="matrix", parents=1)
def swap_duplicates(genes: Genes, problem: Any, rng: Generator) -> Genes:
    """Exchange items that two rows each hold twice; where no two rows do, mutate (the paper's Eq. 7)."""
    if not _swap_duplicates(genes, problem.matrix.vacant, rng.random(), rng.random()):
        swap_bins(genes, problem, rng)
    return genes


@operator("mutate", encoding="matrix", name="swap")
def swap_bins(genes: Genes, problem: Any, rng: Generator) -> Genes:
    """Exchange the items in two bins of different rows (the paper's Eq. 8)."""
    rows, columns = genes.shape
    row = int(rng.random() * rows)
    one = row, int(rng.random() * columns)
    other = (row + 1 + int(rng.random() * (rows - 1))) % rows, int(rng.random() * columns)
    genes[one], genes[other] = genes[other], genes[one]
    return genes


@kernel
def _swap_duplicates(genes: Genes, vacant: int, first_draw: float, second_draw: float) -> bool:
    """Draw a duplicate, then one of another item in another row. Each is named by the first of its bins."""
    columns = genes.shape[1]
    rows_found, columns_found = np.empty(genes.size, np.int64), np.empty(genes.size, np.int64)
    count = 0
    for row in range(len(genes)):
        for column in range(columns):
            before = after = 0
            for other in range(columns):
                before += other < column and genes[row, other] == genes[row, column]
                after += other > column and genes[row, other] == genes[row, column]
            if after and not before and genes[row, column] != vacant:
                rows_found[count], columns_found[count] = row, column
                count += 1
    if count == 0:
        return False
    drawn = int(first_draw * count)
    row, column = rows_found[drawn], columns_found[drawn]

    partners = 0  # they are moved to the front of those found
    for at in range(count):
        if rows_found[at] != row and genes[rows_found[at], columns_found[at]] != genes[row, column]:
            rows_found[partners], columns_found[partners] = rows_found[at], columns_found[at]
            partners += 1
    if partners == 0:
        return False
    drawn = int(second_draw * partners)
    other_row, other_column = rows_found[drawn], columns_found[drawn]
    genes[row, column], genes[other_row, other_column] = genes[other_row, other_column], genes[row, column]
    return True

"""The matrix encoding of Guan and Li (2018): a row for each container, and in it the item in each bin."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray

from evo_wh import Encoding, Genes, kernel, operator


class Matrix(Encoding):
    """`rows` by `columns` bins, of which item `i` fills `counts[i]`. The other bins hold the value `vacant`.

    The operators here only exchange bins, so they keep the counts. Unless these are `fixed`, a problem's own
    operators may change them, as long as each item keeps a bin. `least` has the bins that each value must have.

    Args:
        rows: The number of rows, such as pods.
        columns: The bins in each row.
        counts: How many bins each item fills.
        fixed: Whether every plan must have exactly those counts.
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

    def distance(self, first: Genes, second: Genes) -> float:
        """Of the pairs of items that share a row in either plan, the share that do not in both."""
        pairs, other_pairs = self._pairs(first), self._pairs(second)
        in_both = len(np.intersect1d(pairs, other_pairs, assume_unique=True))
        in_either = len(pairs) + len(other_pairs) - in_both
        return 1 - in_both / in_either if in_either else 0.0

    def _pairs(self, genes: Genes) -> Genes:
        """A number for each pair of different items that share a row."""
        rows, (left, right) = np.sort(genes), np.triu_indices(genes.shape[1], 1)
        lower, higher = rows[:, left], rows[:, right]
        return np.unique((lower * self.values + higher)[(lower < higher) & (higher != self.vacant)])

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


@operator("mate", encoding="matrix")
def whole_rows(first: Genes, second: Genes, problem: Any, rng: Generator) -> tuple[Genes, Genes]:
    """Keep half of one parent's rows, and fill the others with those of the other parent that clash least."""
    is_kept = rng.random(len(first)) < 0.5
    return _with_rows_of(first, second, is_kept, rng), _with_rows_of(second, first, ~is_kept, rng)


def _with_rows_of(host: Genes, donor: Genes, is_kept: NDArray[np.bool_], rng: Generator) -> Genes:
    """Each item keeps the number of bins that it has in `host`."""
    spare = np.bincount(host[~is_kept].ravel(), minlength=max(host.max(), donor.max()) + 1)
    fitting_first = np.argsort(-(spare[donor] > 0).sum(axis=1), kind="stable")
    bins = donor[fitting_first[: np.count_nonzero(~is_kept)]].ravel()
    by_item = np.argsort(bins, kind="stable")
    earlier = np.arange(len(bins)) - np.searchsorted(bins[by_item], bins[by_item])  # bins of the same item
    surplus = by_item[earlier >= spare[bins[by_item]]]
    lacking = (spare - np.bincount(bins, minlength=len(spare))).clip(0)
    bins[surplus] = rng.permutation(np.repeat(np.arange(len(spare)), lacking))
    child = host.copy()
    child[~is_kept] = bins.reshape(-1, host.shape[1])
    return child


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

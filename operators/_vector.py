"""The vector encoding: one gene for each item, naming its bin."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from typing import Annotated, Any
from weakref import WeakSet

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray

from evo_wh import Encoding, Genes, Ints, Setting, operator
from evo_wh.operators._packing import SLACK, Bins, place, refit, relieve

#: The encodings in which each gene stands alone, so that any mixture of two parents is well formed.
POSITIONAL = ("vector", "binary", "shelf")
_WARNED: WeakSet[Vector] = WeakSet()


class Vector(Encoding):
    """`length` items, each in one of `values` bins. A gene is the bin of one item.

    Crossover and mutation may break the bins' limits; repair restores them where it can. Where a bin has several
    limits, such as a weight and a volume, give the tightest as `sizes` and `capacities`, since by those a bin counts
    as fuller than another.

    Args:
        length: The number of items.
        values: The number of bins.
        sizes: The items' sizes, as one number or one for each.
        capacities: What the bins hold, as one number or one for each.
        kinds: A kind for each item. Items of different kinds cannot share a bin.
        further_limits: For each other limit, a pair of the items' sizes and the one capacity of every bin.
    """

    def __init__(
        self,
        length: int,
        values: int,
        *,
        sizes: ArrayLike = 1,
        capacities: ArrayLike = np.inf,
        kinds: ArrayLike = 0,
        further_limits: Sequence[tuple[ArrayLike, float]] = (),
    ) -> None:
        super().__init__(length, values)
        self.sizes = np.full(length, sizes, dtype=np.float64)
        self.capacities = np.full(values, capacities, dtype=np.float64)
        self.kinds = np.unique(np.full(length, kinds), return_inverse=True)[1].astype(np.int64)
        further = np.zeros((length + 1, len(further_limits)))
        for limit, (further_sizes, capacity) in enumerate(further_limits):
            further[:-1, limit], further[-1, limit] = further_sizes, capacity
        self._bins = Bins(self.sizes, self.kinds, self.capacities, further)
        self._plain_bins = tuple(self._bins)  # which numba recognises much sooner
        self._by_size = np.argsort(-self.sizes, kind="stable")

    def loads(self, genes: Genes) -> Genes:
        """The total size in each bin."""
        return np.bincount(genes, self.sizes, minlength=self.values)

    def overflowing(self, genes: Genes) -> NDArray[np.bool_]:
        """Whether each bin is over any of its limits."""
        is_over: NDArray[np.bool_] = self.loads(genes) > self.capacities + SLACK
        for limit in self._bins.further.T:
            sizes, capacity = limit[:-1], limit[-1]
            is_over |= np.bincount(genes, sizes, minlength=self.values) > capacity + SLACK
        return is_over

    def correct(self, genes: Genes) -> bool:
        """Mend overflowing bins in place, and say whether that worked. It always ends.

        Where the paper's two steps no longer help, it tries best fit, and then packing everything anew.
        """
        relieve(genes, self._bins)
        if self.refit(genes):
            return True
        anew = np.full(len(self), -1, dtype=np.int64)
        fits = self.place(anew, self._by_size, best_fit=True)
        if fits:
            genes[:] = anew
        return fits

    def pack(self, items: ArrayLike, *, best_fit: bool = False) -> Genes:
        """Genes from taking the items in this order, each into the first bin with room, or the fullest."""
        genes = np.full(len(self), -1, dtype=np.int64)
        self.place(genes, items, best_fit=best_fit)
        return genes

    def place(self, genes: Genes, items: ArrayLike, *, best_fit: bool = False) -> bool:
        """Add items to unfinished genes, in place, and say whether all of them fit.

        Args:
            genes: The bin of each item, or -1 for one that has none yet.
            items: Those to place, in this order. Their genes must be -1.
            best_fit: Take the fullest bin with room, instead of the first.
        """
        return place(genes, np.ascontiguousarray(items, dtype=np.int64), self._bins, best_fit)

    def refit(self, genes: Genes, order: Ints | None = None) -> bool:
        """Move the items that do not fit their bin to the fullest with room, in place, and say whether all fit now.

        Args:
            genes: The bin of each item, or -1 for one that has none yet.
            order: All items, in the order in which they claim room. By default the largest come first.
        """
        return refit(genes, self._by_size if order is None else order, self._plain_bins)


@operator("init", encoding="vector", name="random")
def random_vector(problem: Any, rng: Generator) -> Genes:
    """Each item in a bin drawn at random."""
    return rng.integers(problem.vector.values, size=len(problem.vector))


@operator("init", encoding="vector")
def random_fit(problem: Any, rng: Generator) -> Genes:
    """The items in random order, each in the first bin that has room."""
    return problem.vector.pack(rng.permutation(len(problem.vector)))  # type: ignore[no-any-return]


@operator("mate", encoding=POSITIONAL)
def two_point(first: Genes, second: Genes, problem: Any, rng: Generator) -> tuple[Genes, Genes]:
    """Exchange the genes between two cuts."""
    start, end = cuts(len(first), rng)
    first[start:end], second[start:end] = second[start:end], first[start:end].copy()
    return first, second


@operator("mate", encoding=POSITIONAL)
def one_point(first: Genes, second: Genes, problem: Any, rng: Generator) -> tuple[Genes, Genes]:
    """Exchange the genes after one cut."""
    cut = 1 + int(rng.random() * (len(first) - 1))
    first[cut:], second[cut:] = second[cut:], first[cut:].copy()
    return first, second


@operator("mate", encoding=POSITIONAL)
def uniform(
    first: Genes,
    second: Genes,
    problem: Any,
    rng: Generator,
    *,
    share: Annotated[float, Setting("Chance that a gene is exchanged.", min=0, max=1)] = 0.5,
) -> tuple[Genes, Genes]:
    """Exchange each gene, or not, by lot."""
    exchanged = rng.random(len(first)) < share
    return np.where(exchanged, second, first), np.where(exchanged, first, second)


@operator("mutate", encoding="vector")
def reassign(
    genes: Genes,
    problem: Any,
    rng: Generator,
    *,
    count: Annotated[int, Setting("Items to move.", min=1, max=100_000)] = 1,
    used_only: Annotated[bool, Setting("Move only to bins that hold an item already.")] = False,
) -> Genes:
    """Move items to bins drawn at random."""
    for _ in range(count):
        bin_ = genes[int(rng.random() * len(genes))] if used_only else int(rng.random() * problem.vector.values)
        genes[int(rng.random() * len(genes))] = bin_
    return genes


@operator("mutate", encoding=(*POSITIONAL, "permutation"), name="swap")
def swap_items(genes: Genes, problem: Any, rng: Generator) -> Genes:
    """Let two genes change places."""
    one, other = int(rng.random() * len(genes)), int(rng.random() * len(genes))
    genes[one], genes[other] = genes[other], genes[one]
    return genes


@operator("repair", encoding="vector")
def best_fit(genes: Genes, problem: Any, rng: Generator) -> Genes:
    """Take the smallest items out of overloaded bins, and put each in the fullest bin that has room."""
    problem.vector.refit(genes)
    return genes


@operator("repair", encoding="vector")
def correction(genes: Genes, problem: Any, rng: Generator) -> Genes:
    """Move an overflowing bin's smallest item, or else exchange its largest (Pan et al. 2015, section 3.2.6)."""
    vector = problem.vector
    if not vector.correct(genes) and vector not in _WARNED:
        _WARNED.add(vector)
        logging.getLogger("evo_wh").warning("The correction found no way to fit all items. Such plans rank last.")
    return genes


def cuts(length: int, rng: Generator) -> tuple[int, int]:
    """Two different cuts from 0 to `length`, in order. Scaling `random()` is far quicker than `integers`."""
    one, other = int(rng.random() * (length + 1)), int(rng.random() * length)
    return (one, other + 1) if other >= one else (other, one)

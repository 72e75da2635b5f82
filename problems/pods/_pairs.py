"""How strongly SKUs are ordered together, in memory that grows with the pairs that occur, up to a limit."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from evo_wh import Genes, Ints, kernel
from evo_wh.problems._orders import Orders, PlanningOrders
from evo_wh.problems.pods._model import is_first

_ALL_PAIRS = 8_000_000  # up to which every pair is kept
_KEPT_PAIRS = 2_000_000  # beyond that, so many of the strongest, shared evenly among the SKUs
_MOST_WORK = 100_000_000  # pairs of lines looked at; the longest orders are left out to stay under it
_LONGEST = 1000  # lines; a longer order says next to nothing about any one pair
PARTNERS = 48
OTHER, WEIGHT = range(2)  # the columns of a cell


class Pairs(NamedTuple):
    """For each SKU, its strongest partners and a hash table from `start[s]` on, whose size is a power of two.

    A cell holds the other SKU and the weight side by side, or -1 and 0. The last SKU stands for a vacant bin.
    """

    start: Ints
    cells: NDArray[np.float32]
    partners: NDArray[np.int32]
    partner_count: Ints
    scale: NDArray[np.float64]


@dataclass(frozen=True)
class Support:
    """A symmetric sparse matrix of pair weights. It is `complete` if no pair had to be left out."""

    matrix: Any
    complete: bool


class Weights(NamedTuple):
    """Pair weights for kernels. They are `complete` if no pair had to be left out."""

    pairs: Pairs
    complete: bool


#: Each process makes its own, which is quicker than to send them.
_made: WeakKeyDictionary[PlanningOrders, dict[float, Weights]] = WeakKeyDictionary()


def weights_of(orders: PlanningOrders, pod_size: int, length_power: float) -> Weights:
    """The pair weights of a problem's orders, made once for each `length_power`."""
    made = _made.setdefault(orders, {})
    if length_power not in made:
        sku_count = len(orders.by_sku.start) - 1
        found = support(orders.packed, sku_count, length_power)
        made[length_power] = Weights(table(found.matrix, pod_size), found.complete)
    return made[length_power]


def support(orders: Orders, skus: int, length_power: float = 0.0) -> Support:
    """Count each pair once for each order that has both, weighing an order of n SKUs by 1 / (n - 1) ** length_power."""
    lengths = np.diff(orders.start)
    rising = np.sort(lengths)
    affordable = rising[np.cumsum(rising**2) <= _MOST_WORK]
    small = int((lengths**2).sum()) <= _ALL_PAIRS
    used = (lengths > 1) & (small | (lengths <= min(_LONGEST, affordable.max(initial=2))))
    ones = np.ones(len(orders.sku), np.float32)
    lines = sparse.csr_array((ones, orders.sku, orders.start), (len(lengths), skus))[used]
    order_weights = ((lengths[used] - 1.0) ** -length_power).astype(np.float32)
    by_sku = (lines * order_weights[:, None]).T.tocsr()
    every_pair = small or skus**2 <= _ALL_PAIRS
    step = skus if every_pair else max(1, _ALL_PAIRS // skus)
    most = skus if every_pair else max(16, _KEPT_PAIRS // skus)
    blocks = [_strongest(by_sku[first : first + step] @ lines, first, most) for first in range(0, skus, step)]
    matrix = sparse.vstack(blocks, format="csr")
    return Support(matrix.maximum(matrix.T).tocsr(), every_pair and bool((used == (lengths > 1)).all()))


def _strongest(block: Any, first: int, most: int) -> Any:
    """Rows of the matrix less their diagonal, and less all but their `most` largest weights."""
    sizes = np.diff(block.indptr)
    block.data[block.indices == first + np.repeat(np.arange(len(sizes)), sizes)] = 0
    for row in np.flatnonzero(sizes > most):
        weights = block.data[block.indptr[row] : block.indptr[row + 1]]
        weights[np.argpartition(weights, -most)[:-most]] = 0
    block.eliminate_zeros()
    return block.copy()


def table(matrix: Any, pod_size: int) -> Pairs:
    """The weights in a form that kernels can look up. A SKU's `scale` is about what one good partner is worth."""
    skus, sizes = matrix.shape[0], np.append(np.diff(matrix.indptr), 0)
    slots = 2 ** np.ceil(np.log2(np.minimum(2 * sizes + 1, skus + 2))).astype(np.int64)
    start = np.append(0, np.cumsum(slots))
    pairs = Pairs(
        start,
        np.tile(np.array([-1, 0], np.float32), (start[-1], 1)),
        np.zeros((skus + 1, PARTNERS), np.int32),
        np.minimum(sizes, PARTNERS).astype(np.int64),
        np.zeros(skus + 1),
    )
    _fill(
        pairs, matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), matrix.data.astype(np.float32), pod_size
    )
    return pairs


@kernel(inner=True, inline=True)
def slot(pairs: Pairs, sku: int, other: int) -> int:
    """Where the pair is in the table of `sku`, or else an empty slot."""
    start = pairs.start[sku]
    mask = pairs.start[sku + 1] - start - 1
    at = other & mask
    while pairs.cells[start + at, OTHER] != other and pairs.cells[start + at, OTHER] >= 0:
        at = (5 * at + 1) & mask  # visits every slot, and breaks up runs of neighbouring SKUs
    return int(start + at)


@kernel
def _fill(pairs: Pairs, starts: Ints, others: Ints, weights: NDArray[np.float32], pod_size: int) -> None:
    strongest = np.zeros(PARTNERS + 1)
    for sku in range(len(starts) - 1):
        kept = 0
        for entry in range(starts[sku], starts[sku + 1]):
            at = slot(pairs, sku, others[entry])
            pairs.cells[at, OTHER], pairs.cells[at, WEIGHT] = others[entry], weights[entry]
            if kept < PARTNERS or weights[entry] > strongest[PARTNERS - 1]:
                rank, kept = min(kept, PARTNERS - 1), min(kept + 1, PARTNERS)
                while rank and strongest[rank - 1] < weights[entry]:
                    strongest[rank], pairs.partners[sku, rank] = strongest[rank - 1], pairs.partners[sku, rank - 1]
                    rank -= 1
                strongest[rank], pairs.partners[sku, rank] = weights[entry], others[entry]
        for rank in range(min(kept, pod_size)):
            pairs.scale[sku] += strongest[rank] / min(kept, pod_size)


@kernel
def similarity(plan: Genes, pairs: Pairs) -> float:
    """Eq. 1: the weights of the pairs of different SKUs in each pod."""
    total, held = 0.0, np.zeros(plan.shape[1], np.int64)
    for pod in range(len(plan)):
        count = 0
        for bin_ in range(plan.shape[1]):
            if is_first(plan, pod, bin_):
                for at in range(count):
                    total += pairs.cells[slot(pairs, plan[pod, bin_], held[at]), WEIGHT]
                held[count] = plan[pod, bin_]
                count += 1
    return total

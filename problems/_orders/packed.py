"""Orders as flat arrays, which kernels can read, and as the sequence that `problem.orders` is."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple, overload

import numpy as np
from scipy.sparse import csr_array

from evo_wh import Ints
from evo_wh.problems._read_only import ReadOnlyModel, read_only


def _parts(matrix: Any) -> list[Ints]:
    """The three arrays of a sparse matrix. All are read-only, so that numba compiles each kernel for one type."""
    return [read_only(each.astype(np.int64)) for each in (matrix.indptr, matrix.indices, matrix.data)]


class Orders(NamedTuple):
    """Order `o` asks for `quantity[k]` of `sku[k]`, for `k` from `start[o]` to `start[o + 1]`. A SKU is there once."""

    start: Ints
    sku: Ints
    quantity: Ints

    @property
    def total(self) -> int:
        """The number of orders."""
        return len(self.start) - 1

    @classmethod
    def of(cls, matrix: Any) -> Orders:
        """From a sparse matrix of orders by SKUs."""
        return cls(*_parts(matrix))

    def matrix(self, skus: int) -> Any:
        """The quantities as a sparse matrix, with a row for each order and `skus` columns."""
        return csr_array((self.quantity, self.sku, self.start), shape=(self.total, skus))

    def pick(self, chosen: Ints) -> Orders:
        """The orders at these positions."""
        skus = int(self.sku.max(initial=0)) + 1
        return Orders.of(self.matrix(skus)[chosen])


class SkuOrders(NamedTuple):
    """SKU `s` is in `order[k]` with `quantity[k]`, for `k` from `start[s]` to `start[s + 1]`."""

    start: Ints
    order: Ints
    quantity: Ints


class PlanningOrders(ReadOnlyModel, Sequence[Ints]):
    """The orders to plan from, in file order. Each is a read-only array of positions in `problem.skus`.

    Attributes:
        packed: The same orders with their quantities, in three flat arrays for kernels.
        by_sku: The orders of each SKU, likewise.
        by_age: The positions of the orders, from the oldest on.
    """

    def __init__(self, packed: Orders, by_age: Ints, skus: int) -> None:
        self.packed = packed
        self.by_sku = SkuOrders(*_parts(packed.matrix(skus).T.tocsr()))
        self.by_age = read_only(by_age)

    def __len__(self) -> int:
        return self.packed.total

    @overload
    def __getitem__(self, position: int) -> Ints: ...
    @overload
    def __getitem__(self, position: slice) -> list[Ints]: ...
    def __getitem__(self, position: int | slice) -> Ints | list[Ints]:
        chosen = range(len(self))[position]
        if isinstance(chosen, range):
            return [self[order] for order in chosen]
        start = self.packed.start
        return self.packed.sku[start[chosen] : start[chosen + 1]]

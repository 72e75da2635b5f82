"""An order history, split into the orders to plan from and the latest ones, which are held back."""

from __future__ import annotations

from typing import Annotated, Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from evo_wh import Inputs, Setting
from evo_wh.problems._orders import Ints, OrderLines, sku_key

TestShare = Annotated[
    float, Setting("Share of the latest orders that is held back to judge the plan.", min=0, max=0.99)
]
Current = Annotated[Any, Setting("Today's plan, to start from and to compare with.")]


class Orders(NamedTuple):
    """Order `o` asks for `quantity[k]` of `sku[k]`, for `k` from `start[o]` to `start[o + 1]`. A SKU is there once."""

    start: Ints
    sku: Ints
    quantity: Ints

    @property
    def total(self) -> int:
        return len(self.start) - 1

    @classmethod
    def of(cls, matrix: Any) -> Orders:
        """From a sparse matrix of orders by SKUs."""
        return cls(*(each.astype(np.int64) for each in (matrix.indptr, matrix.indices, matrix.data)))

    def matrix(self, skus: int) -> Any:
        return csr_array((self.quantity, self.sku, self.start), shape=(self.total, skus))

    def pick(self, chosen: Ints) -> Orders:
        return Orders.of(self.matrix(int(self.sku.max(initial=0)) + 1)[chosen])


class History(NamedTuple):
    """`judged` are the held-back orders or, if there are none, the planning ones. Both are in file order.

    `by_age` lists the planning orders from the oldest on.
    """

    planning: Orders
    judged: Orders
    held_back: bool
    by_age: Ints


def split(lines: OrderLines, test_share: float, inputs: Inputs) -> History:
    """Hold back the latest orders: by date where there is one, else by their place in the files."""
    count = len(lines.order_names)
    every = Orders.of(csr_array((lines.quantity, (lines.order, lines.sku)), shape=(count, len(lines.sku_names))))
    tested = min(round(count * test_share), count - 1)
    if not tested:
        if test_share:
            inputs.notice("There are too few orders to hold any back, so the plan is judged on those it was made from.")
        return History(every, every, False, np.arange(count))
    dates = np.full(count, np.iinfo(np.int64).max)
    if "date" in lines.records:
        np.minimum.at(dates, lines.order, lines.records.dates("date").astype(np.int64))
    by_age = np.argsort(dates, kind="stable")
    planning, judged = np.sort(by_age[:-tested]), np.sort(by_age[-tested:])
    return History(every.pick(planning), every.pick(judged), True, np.searchsorted(planning, by_age[:-tested]))


class Names:
    """SKUs by name in any letter case. A table beside the orders may bring further ones."""

    def __init__(self, names: list[str]) -> None:
        self.names = list(names)
        self._numbers = {sku_key(name): at for at, name in enumerate(names)}

    def __len__(self) -> int:
        return len(self.names)

    def find(self, name: str) -> int | None:
        return self._numbers.get(sku_key(name))

    def add(self, name: str) -> int:
        if self._numbers.setdefault(sku_key(name), len(self.names)) == len(self.names):
            self.names.append(name)
        return self._numbers[sku_key(name)]

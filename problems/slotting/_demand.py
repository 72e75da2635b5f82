"""From order lines to tours: those to plan from, and those that are held back."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy.sparse import csr_array

from evo_wh import InputError, Inputs, Ints, counted, some
from evo_wh.problems._orders import OrderLines, Orders
from evo_wh.problems._read_only import read_only
from evo_wh.problems.slotting._model import Demand

CapacityIn = Literal["units", "orders", "totes"]


@dataclass(frozen=True)
class Carts:
    """What a cart holds. Without a `capacity`, each order is a tour."""

    capacity: int | None
    capacity_in: CapacityIn
    tote_size: int | None

    def __post_init__(self) -> None:
        if self.capacity_in != "units" and not self.capacity:
            raise InputError(f"--capacity-in {self.capacity_in} says what the capacity counts. Give --capacity too.")
        if (self.capacity_in == "totes") != bool(self.tote_size):
            raise InputError("--capacity-in totes and --tote-size go together. Give both, or neither.")

    @property
    def counts_units(self) -> bool:
        return self.capacity is not None and self.capacity_in != "orders"

    def sizes(self, units: Ints) -> Ints:
        """What orders of so many units take of the capacity."""
        return -(-units // (self.tote_size or 1)) if self.counts_units else np.ones_like(units)


def demands(
    lines: OrderLines, sku_of_line: Ints, skus: int, by_age: Ints, held_back: int, carts: Carts, inputs: Inputs
) -> tuple[Demand, Demand, Ints]:
    """The planning orders, those that judge a plan, and the picks at each stop of the latter's tours.

    No cart has orders of both kinds.
    """
    quantities = csr_array((lines.quantity, (lines.order, sku_of_line)), shape=(len(by_age), skus))
    sizes = carts.sizes(quantities.sum(axis=1))
    capacity = carts.capacity or 1
    too_large = np.flatnonzero(sizes > capacity).tolist()
    if too_large:
        inputs.notice(
            f"Too large for a cart, and counted as one tour each: {counted(len(too_large), 'order')}, such as "
            f"{some((lines.order_names[order] for order in too_large), 3)}. If that is wrong, raise --capacity."
        )
    older, latest = np.split(by_age, [len(by_age) - held_back])
    planning, picks = _demand(quantities[older], _next_fit(sizes[older], capacity))
    judged = planning
    if held_back:
        judged, picks = _demand(quantities[latest], _next_fit(sizes[latest], capacity))
    return planning, judged, picks


def _next_fit(sizes: Ints, capacity: int) -> Ints:
    """The cart of each order. A new one is begun whenever the next order does not fit."""
    carts, cart, room = [], -1, 0
    for size in sizes.tolist():
        if size > room:
            cart, room = cart + 1, capacity
        room -= size
        carts.append(cart)
    return np.array(carts, dtype=np.int64)


def _demand(quantities: Any, cart_of_order: Ints) -> tuple[Demand, Ints]:
    """The tours, and for each of their `tour_skus` the orders of that tour that have it."""
    orders = Orders.of(quantities)
    skus = quantities.shape[1]
    cart_of_line = np.repeat(cart_of_order, np.diff(orders.start))
    one_each = np.ones_like(orders.sku)
    tours = Orders.of(csr_array((one_each, (cart_of_line, orders.sku)), shape=(cart_of_order[-1] + 1, skus)))
    picks = read_only(np.bincount(orders.sku, minlength=skus))
    return Demand(tours.start, tours.sku, picks, orders.total), tours.quantity

"""What each pallet of an order costs on each shelf, and which rules it breaks there."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from evo_wh import Floats, InputError, Ints, kernel
from evo_wh.problems._racks.model import COMPATIBILITY, LEFT_OUT, RULES, STOCK_LIMIT, TWICE, Flags, Pallets, Warehouse

_MOST_PAIRS = 50_000_000  # of a pallet in the order and a shelf


class Costs(NamedTuple):
    """`cost` is by a pallet's `product`, numbered within the order, and by shelf.

    `barred` has a bit for each rule that a pallet breaks on a shelf whatever else the order brings. A pallet's
    `options` are its cheapest shelves that break none, ended by -1; they are enough that the other pallets
    cannot block them all. Leaving a pallet out costs `dearest`, which is more than any plan.
    """

    product: Ints
    kind: Ints
    cost: Floats
    barred: NDArray[np.uint8]
    options: NDArray[np.int32]
    room: Ints
    clash: Flags
    beside: Ints
    dearest: float


def costs_of(warehouse: Warehouse, order: Pallets, slow_first: bool) -> Costs:
    products, every, count = warehouse.products, np.arange(len(warehouse.holder)), len(order.names)
    if count * len(every) > _MOST_PAIRS:
        raise InputError(f"With so many shelves, an order may have {_MOST_PAIRS // len(every):,} pallets. Split it.")
    ordered, product = np.unique(order.product, return_inverse=True)
    weights = 1 - products.frequency[ordered] if slow_first else products.frequency[ordered]
    cost = weights[:, None] * warehouse.to_exit + [_closeness(warehouse, each) for each in ordered]
    by_cost, classes, taken = np.argsort(cost, kind="stable"), warehouse.classes(), (warehouse.holder >= 0) << TWICE
    room = np.maximum(products.most - warehouse.counts, 0)[ordered]
    barred, left = np.zeros((count, len(every)), np.uint8), room.copy()
    options = np.full((count, min(7 * count, len(every)) + 1), -1, np.int32)
    alike: dict[tuple[int, bytes], int] = {}
    for pallet, own in enumerate(product.tolist()):
        twin = alike.setdefault((own, order.measures[pallet].tobytes()), pallet)
        if twin == pallet:
            rules = warehouse.barred(ordered[own], order.measures[pallet], every, classes)
            barred[pallet] = np.packbits(rules, axis=0, bitorder="little")[0] | taken
        barred[pallet] = barred[twin]
        allowed = by_cost[own][barred[pallet, by_cost[own]] == 0][: options.shape[1] - 1]
        if len(allowed) and left[own]:  # up to the product's maximum, the first pallets that fit are taken
            options[pallet, : len(allowed)], left[own] = allowed, left[own] - 1
    dearest = float(cost.max(axis=1)[product].sum() + 1)
    kind, beside = products.kind[order.product], warehouse.shelves.beside
    return Costs(product, kind, cost, barred, options, room, products.clash, beside, dearest)


def _closeness(warehouse: Warehouse, product: int) -> Floats:
    """Eq. 3 for each shelf."""
    stock, shelves = warehouse.stock, warehouse.shelves
    own = stock.shelf[stock.product == product]
    steps = np.zeros(len(shelves.spots))
    for spot, pallets in zip(*np.unique(shelves.spot[own], return_counts=True), strict=True):
        steps += warehouse.steps[spot] * float(pallets)
    lifts, level = np.unique(warehouse.lift, return_inverse=True)
    lifting = np.abs(lifts[:, None] - lifts) @ np.bincount(level[own], minlength=len(lifts))
    return (steps[shelves.spot] + lifting[level]) / max(len(stock.names), 1)


@kernel
def judge(costs: Costs, plan: Ints) -> tuple[float, Ints, Floats]:
    """A plan's cost, a bit for each rule that each pallet breaks, and each rule's penalty.

    Of two pallets that are in each other's way, the later one is at fault.
    """
    shelves, room = len(costs.beside), costs.room.copy()
    held, faults, penalties = np.zeros(shelves + 1, np.int16), np.zeros(len(plan), np.int64), np.zeros(RULES)
    total = 0.0
    for pallet, shelf in enumerate(plan):
        own, fault = costs.product[pallet], 1 << LEFT_OUT
        if 0 <= shelf < shelves:
            total += costs.cost[own, shelf]
            fault = costs.barred[pallet, shelf] | (held[shelf] > 0) << TWICE | (room[own] <= 0) << STOCK_LIMIT
            for other in costs.beside[shelf]:
                if held[other] and costs.clash[costs.kind[pallet], held[other] - 1]:
                    fault |= 1 << COMPATIBILITY
            if not fault:
                held[shelf], room[own] = costs.kind[pallet] + 1, room[own] - 1
        faults[pallet] = fault
        for rule in range(RULES):
            penalties[rule] += costs.dearest * (fault >> rule & 1)
    return total, faults, penalties


def assign(costs: Costs) -> Ints:
    """The cheapest shelves for the pallets, or -1, if clashes among them are ignored: a linear assignment."""
    count = len(costs.options)
    rows, ranks = np.nonzero(costs.options[:, :count] >= 0)
    shelves, columns = np.unique(costs.options[rows, ranks], return_inverse=True)
    matrix = np.full((count, max(len(shelves), count)), costs.dearest)
    matrix[rows, columns] = costs.cost[costs.product[rows], shelves[columns]]
    chosen, plan = linear_sum_assignment(matrix), np.full(count, -1)
    placed = matrix[chosen] < costs.dearest
    plan[placed] = shelves[chosen[1][placed]]
    return plan

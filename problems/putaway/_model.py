"""What each pallet of an order costs on each shelf, and which rules it breaks there."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from evo_wh import Floats, InputError, Ints, kernel
from evo_wh.problems._racks.model import COMPATIBILITY, LEFT_OUT, RULES, STOCK_LIMIT, TWICE, Flags, Pallets, Warehouse
from evo_wh.problems._read_only import read_only

_MOST_PAIRS = 50_000_000  # of a pallet in the order and a shelf
NEIGHBOURS = 6  # of a shelf: two each in its row, col and level


class Costs(NamedTuple):
    """What each pallet of the order costs on each shelf, and where it may stand. The arrays are read-only.

    Attributes:
        product: Each pallet's product, numbered within the order.
        kind: Each pallet's class.
        cost: The cost of a pallet, by product and shelf.
        barred: By pallet and shelf, a bit for each of `Shelf.RULES` that it breaks there whatever else the order
            brings. So 0 is allowed.
        options: Each pallet's allowed shelves from the cheapest on, ended by -1. They are enough that the other
            pallets cannot block them all. A pallet that is over its product's maximum has none.
        room: How many more pallets of each product the stock may take.
        clash: Whether two classes must not be neighbours.
        beside: Each shelf's six neighbours, with -1 for one that does not exist.
        dearest: The penalty for leaving a pallet out, which is more than any plan costs.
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


class Relaxation(NamedTuple):
    """The best plan if clashes among the order's own pallets are ignored.

    Attributes:
        plan: Each pallet's shelf, or -1.
        cost: The cost of the pallets that have a shelf.
        left_out: The number of those that have none.
    """

    plan: Ints
    cost: float
    left_out: int

    @property
    def bound(self) -> float | None:
        """What a plan that places every pallet costs at least, or None if there is no such plan."""
        return None if self.left_out else self.cost


def costs_of(warehouse: Warehouse, order: Pallets, slow_first: bool) -> Costs:
    """With `slow_first`, the way to the exit counts 1 - frequency times, as in the paper."""
    products, shelves = warehouse.products, len(warehouse.holder)
    if len(order.names) * shelves > _MOST_PAIRS:
        raise InputError(f"With so many shelves, an order may have {_MOST_PAIRS // shelves:,} pallets. Split it.")
    ordered, product = np.unique(order.product, return_inverse=True)
    weights = 1 - products.frequency[ordered] if slow_first else products.frequency[ordered]
    cost = weights[:, None] * warehouse.to_exit + [_closeness(warehouse, each) for each in ordered]
    barred = _barred(warehouse, order)
    room = np.maximum(products.most - warehouse.counts, 0)[ordered]
    costs = Costs(
        product=product,
        kind=products.kind[order.product],
        cost=cost,
        barred=barred,
        options=_options(product, cost, barred, room),
        room=room,
        clash=products.clash,
        beside=warehouse.shelves.beside,
        dearest=float(cost.max(axis=1)[product].sum() + 1),
    )
    return read_only(costs)


def _barred(warehouse: Warehouse, order: Pallets) -> NDArray[np.uint8]:
    every_shelf = np.arange(len(warehouse.holder))
    classes = warehouse.classes()
    taken = (warehouse.holder >= 0) << TWICE
    barred = np.zeros((len(order.names), len(every_shelf)), np.uint8)
    first_alike: dict[tuple[int, bytes], int] = {}
    for pallet, product in enumerate(order.product.tolist()):
        twin = first_alike.setdefault((product, order.measures[pallet].tobytes()), pallet)
        if twin == pallet:
            rules = warehouse.barred(product, order.measures[pallet], every_shelf, classes)
            barred[pallet] = np.packbits(rules, axis=0, bitorder="little")[0] | taken
        else:
            barred[pallet] = barred[twin]
    return barred


def _options(products: Ints, cost: Floats, barred: NDArray[np.uint8], room: Ints) -> NDArray[np.int32]:
    """Up to a product's maximum, the first pallets that fit get options."""
    pallets, shelves = barred.shape
    enough = min((1 + NEIGHBOURS) * pallets, shelves)
    options = np.full((pallets, enough + 1), -1, np.int32)
    by_cost = np.argsort(cost, kind="stable")
    room = room.copy()
    for pallet, product in enumerate(products.tolist()):
        ranked = by_cost[product]
        allowed = ranked[barred[pallet, ranked] == 0][:enough]
        if len(allowed) and room[product]:
            options[pallet, : len(allowed)] = allowed
            room[product] -= 1
    return options


def _closeness(warehouse: Warehouse, product: int) -> Floats:
    """Eq. 3: each shelf's distances to the stock of a product, divided by the count of all stock."""
    stock, shelves = warehouse.stock, warehouse.shelves
    own = stock.shelf[stock.product == product]
    steps = np.zeros(len(shelves.spots))
    for spot, pallets in zip(*np.unique(shelves.spot[own], return_counts=True), strict=True):
        steps += warehouse.steps[spot] * float(pallets)
    lifts, level = np.unique(warehouse.lift, return_inverse=True)
    lifting = np.abs(lifts[:, None] - lifts) @ np.bincount(level[own], minlength=len(lifts))
    return (steps[shelves.spot] + lifting[level]) / max(len(stock.names), 1)


@kernel
def check_plan(costs: Costs, plan: Ints) -> tuple[float, Ints, Floats]:
    """A plan's cost, a bit for each of `Shelf.RULES` that each pallet breaks, and each rule's penalty.

    `plan` may be genes or a solution. Of two pallets that are in each other's way, the later one is at fault.
    """
    shelves = len(costs.beside)
    room = costs.room.copy()
    held = np.zeros(shelves + 1, np.int16)  # 1 + the class on each shelf, or 0; the last is for the neighbour -1
    faults = np.zeros(len(plan), np.int64)
    penalties = np.zeros(RULES)
    total = 0.0
    for pallet, shelf in enumerate(plan):
        product = costs.product[pallet]
        fault = 1 << LEFT_OUT
        if 0 <= shelf < shelves:
            total += costs.cost[product, shelf]
            fault = np.int64(costs.barred[pallet, shelf])  # type: ignore[assignment]
            if held[shelf]:
                fault |= 1 << TWICE
            if room[product] <= 0:
                fault |= 1 << STOCK_LIMIT
            for other in costs.beside[shelf]:
                if held[other] and costs.clash[costs.kind[pallet], held[other] - 1]:
                    fault |= 1 << COMPATIBILITY
            if not fault:
                held[shelf] = costs.kind[pallet] + 1
                room[product] -= 1
        faults[pallet] = fault
        for rule in range(RULES):
            penalties[rule] += costs.dearest * (fault >> rule & 1)
    return total, faults, penalties


@kernel
def placement_cost(costs: Costs, pallet: int, shelf: int) -> float:
    """What a pallet costs on a shelf. For -1 or `shelf.nowhere`, it is the penalty for leaving the pallet out."""
    if 0 <= shelf < len(costs.beside):
        return float(costs.cost[costs.product[pallet], shelf])
    return costs.dearest


def assign(costs: Costs) -> Ints:
    """The cheapest shelves for the pallets, or -1, if clashes among them are ignored: a linear assignment."""
    count = len(costs.options)
    rows, ranks = np.nonzero(costs.options[:, :count] >= 0)
    shelves, columns = np.unique(costs.options[rows, ranks], return_inverse=True)
    matrix = np.full((count, max(len(shelves), count)), costs.dearest)
    matrix[rows, columns] = costs.cost[costs.product[rows], shelves[columns]]
    pallets, chosen = linear_sum_assignment(matrix)
    placed = matrix[pallets, chosen] < costs.dearest
    plan = np.full(count, -1)
    plan[placed] = shelves[chosen[placed]]
    return plan

"""Which pallets may be taken for an order, and which rules a list of stops breaks."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from evo_wh import Floats, Ints, kernel
from evo_wh.problems._racks.floor import Steps
from evo_wh.problems._racks.model import LEFT_OUT, ROTATION, RULES, STOCK_LIMIT, TWICE, Warehouse
from evo_wh.problems._racks.routes import Stops


class Shelved(NamedTuple):
    """By shelf: the `product` on it or -1, its `rank` in age or expiry, and its place.

    A pallet that must not ship is not here: its shelf is as if it were empty.

    `queue` has the shelves of product `p` from `start[p]` on, by rank. `due` is what can be taken of each
    product, and `wanted` the size of the order. Unless rotation is `strict`, ranks are part of the cost.
    """

    product: Ints
    rank: Ints
    spot: Ints
    lift: Floats
    to_exit: Floats
    queue: Ints
    start: Ints
    due: Ints
    wanted: int
    strict: bool
    dearest: float


def shelved(warehouse: Warehouse, wanted: Ints, rotation: str, held_back: Collection[int]) -> Shelved:
    """Equal dates share a rank, and the next date has the next rank. A pallet with no expiry date expires last."""
    stock = warehouse.stock
    dates = stock.expires if rotation == "fefo" else stock.stored
    seconds = np.where(np.isnat(dates), np.iinfo(np.int64).max, dates.astype(np.int64))
    if rotation == "lifo":
        seconds = -seconds
    by_rank = np.lexsort((seconds, stock.product))
    by_rank = by_rank[~np.isin(by_rank, list(held_back))]
    queue, owners = stock.shelf[by_rank], stock.product[by_rank]
    free = np.bincount(owners, minlength=len(wanted))
    start = np.r_[0, free.cumsum()]
    newer = np.r_[0, np.cumsum(seconds[by_rank][1:] != seconds[by_rank][:-1])][: len(queue)]
    product, rank = np.full(len(warehouse.holder) + 1, -1), np.zeros(len(warehouse.holder), np.int64)
    product[queue], rank[queue] = owners, 1 + newer - newer[start[owners]]
    due = np.clip(warehouse.counts - warehouse.products.least, 0, np.minimum(wanted, free))
    longest = warehouse.steps[0].max() * 2.0 + warehouse.to_exit.max() + warehouse.lift.max()
    dearest = float(max(due.sum(), 1) * longest + rank.max() + 1)
    places = (warehouse.shelves.spot, warehouse.lift, warehouse.to_exit)
    return Shelved(product, rank, *places, queue, start, due, int(wanted.sum()), rotation != "soft", dearest)


def eligible(stock: Shelved, product: int) -> Ints:
    """The shelves that a product may be taken from, by rank."""
    own = stock.queue[stock.start[product] : stock.start[product + 1]]
    return own[stock.rank[own] <= stock.rank[own[stock.due[product] - 1]]] if stock.strict else own


def choices(stock: Shelved) -> tuple[Ints, Stops]:
    """The eligible shelves, and the same as stops. Under strict rotation, only a tie for the last rank is a choice."""
    groups, need = [stock.queue[:0]], [0]
    for product in np.flatnonzero(stock.due).tolist():
        own = eligible(stock, product)
        fixed = int((stock.rank[own] < stock.rank[own[-1]]).sum()) if stock.strict else 0
        groups += [*own[:fixed, None], own[fixed:]]
        need += [1] * fixed + [stock.due[product] - fixed]
    shelves, sizes = np.concatenate(groups), [len(group) for group in groups]
    toll = stock.rank[shelves] / max(sum(need), 1) * (not stock.strict)
    places = (stock.spot[shelves], stock.lift[shelves], np.zeros(len(shelves)), stock.to_exit[shelves])
    group = np.repeat(np.arange(len(sizes)), sizes)
    return shelves, Stops(*places, toll, group, np.r_[0, np.cumsum(sizes)], np.array(need))


@kernel
def judge(stock: Shelved, steps: Steps, stops: Ints) -> tuple[float, Ints, Floats]:
    """Eq. 5, the rule that each stop breaks or -1, and each rule's penalty. A stop at no shelf is passed over."""
    taken, left = np.zeros(len(stock.rank), np.bool_), stock.due.copy()
    faults, penalties = np.full(len(stops), -1), np.zeros(RULES)
    walk, ranks, count, last = 0.0, 0, 0, -1
    for at, shelf in enumerate(stops):
        if shelf < len(taken):
            walk += (
                steps[stock.spot[last], stock.spot[shelf]] + abs(stock.lift[last] - stock.lift[shelf]) if count else 0
            )
            ranks, count, last, product = ranks + stock.rank[shelf], count + 1, shelf, stock.product[shelf]
            faults[at] = TWICE if taken[shelf] else STOCK_LIMIT if product < 0 or left[product] == 0 else -1
            if faults[at] < 0:
                taken[shelf], left[product] = True, left[product] - 1
    front, sound = stock.start.copy(), 0  # each product's first pallet that stays
    for at, shelf in enumerate(stops):
        if shelf < len(taken) and faults[at] < 0:
            product, sound = stock.product[shelf], sound + 1
            while stock.strict and front[product] < stock.start[product + 1] and taken[stock.queue[front[product]]]:
                front[product] += 1
            if stock.strict and front[product] < stock.start[product + 1]:
                faults[at] = ROTATION if stock.rank[stock.queue[front[product]]] < stock.rank[shelf] else -1
        if faults[at] >= 0:
            penalties[faults[at]] += stock.dearest
    penalties[LEFT_OUT] = stock.dearest * (stock.wanted - sound)
    return (walk + stock.to_exit[last] + (0 if stock.strict else ranks / count) if count else 0.0), faults, penalties

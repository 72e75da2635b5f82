"""Which pallets may be taken for an order, and which rules a list of stops breaks."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from evo_wh import Floats, Ints, kernel
from evo_wh.problems._racks.floor import Steps
from evo_wh.problems._racks.model import LEFT_OUT, ROTATION, RULES, STOCK_LIMIT, TWICE, Flags, Warehouse
from evo_wh.problems._racks.routes import Stops
from evo_wh.problems._read_only import read_only


class Shelved(NamedTuple):
    """The pallets that may ship, by shelf. One that must not is left out, as if its shelf were empty.

    Attributes:
        product: The product on each shelf, or -1. A last entry of -1 is for `shelf.nowhere`.
        rank: The pallet's rank in age or expiry within its product, from 1.
        spot: The shelf's row and column in the table of steps.
        lift: What its level costs.
        to_exit: Its distance to the gate O.
        queue: The shelves that have a pallet, by product and then by rank.
        start: Where each product begins in `queue`, and then the length of that.
        due: How many pallets to take of each product: those ordered, as far as the stock allows.
        wanted: The number of pallets in the order.
        strict: Whether lower ranks must go first. If not, the mean rank is part of the cost.
        dearest: The penalty for breaking a rule, which is more than any plan costs.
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
    in_turn = seconds[by_rank]
    dates_passed = np.r_[0, np.cumsum(in_turn[1:] != in_turn[:-1])][: len(queue)]
    product = np.full(len(warehouse.holder) + 1, -1)
    product[queue] = owners
    rank = np.zeros(len(warehouse.holder), np.int64)
    rank[queue] = 1 + dates_passed - dates_passed[start[owners]]
    due = np.clip(warehouse.counts - warehouse.products.least, 0, np.minimum(wanted, free))
    longest = warehouse.steps[0].max() * 2.0 + warehouse.to_exit.max() + warehouse.lift.max()
    dearest = float(max(due.sum(), 1) * longest + rank.max() + 1)
    pallets = Shelved(
        product=product,
        rank=rank,
        spot=warehouse.shelves.spot,
        lift=warehouse.lift,
        to_exit=warehouse.to_exit,
        queue=queue,
        start=start,
        due=due,
        wanted=int(wanted.sum()),
        strict=rotation != "soft",
        dearest=dearest,
    )
    return read_only(pallets)


def eligible(stock: Shelved, product: int) -> Ints:
    """The shelves that a product may be taken from, by rank."""
    own = stock.queue[stock.start[product] : stock.start[product + 1]]
    if not stock.strict:
        return own
    last_due = int(own[stock.due[product] - 1])
    return own[stock.rank[own] <= int(stock.rank[last_due])]


def choices(stock: Shelved) -> tuple[Ints, Stops]:
    """The eligible shelves, and the same as stops. Under strict rotation, only a tie for the last rank is a choice."""
    groups, need = [np.zeros(0, np.int64)], [0]  # an empty group, so that there is one even if nothing is due
    for product in np.flatnonzero(stock.due).tolist():
        own = eligible(stock, product)
        certain = int((stock.rank[own] < stock.rank[own[-1]]).sum()) if stock.strict else 0
        for at in range(certain):
            groups.append(own[at : at + 1])
            need.append(1)
        groups.append(own[certain:])
        need.append(stock.due[product] - certain)
    shelves = np.concatenate(groups)
    sizes = [len(group) for group in groups]
    stops = Stops(
        spot=stock.spot[shelves],
        lift=stock.lift[shelves],
        first=np.zeros(len(shelves)),
        last=stock.to_exit[shelves],
        toll=np.zeros(len(shelves)) if stock.strict else stock.rank[shelves] / max(sum(need), 1),
        group=np.repeat(np.arange(len(sizes)), sizes),
        start=np.r_[0, np.cumsum(sizes)],
        need=np.array(need),
    )
    return read_only(shelves), read_only(stops)


@kernel
def distance(stock: Shelved, steps: Steps, one: int, other: int) -> float:
    """The way between two shelves: the steps on the floor, and the cost of the levels between them."""
    return float(steps[stock.spot[one], stock.spot[other]] + abs(stock.lift[one] - stock.lift[other]))


@kernel
def check_route(stock: Shelved, steps: Steps, route: Ints) -> tuple[float, Ints, Floats]:
    """A route's cost (Eq. 5), which of `Shelf.RULES` each stop breaks or else -1, and each rule's penalty.

    `route` may be genes or a solution. A stop at `shelf.nowhere` is passed over.
    """
    nowhere = len(stock.rank)
    taken = np.zeros(nowhere, np.bool_)
    due = stock.due.copy()
    faults = np.full(len(route), -1)
    walk, ranks, visits, last = 0.0, 0, 0, -1
    for at, shelf in enumerate(route):
        if shelf >= nowhere:
            continue
        if visits:
            walk += steps[stock.spot[last], stock.spot[shelf]] + abs(stock.lift[last] - stock.lift[shelf])
        ranks += stock.rank[shelf]
        visits += 1
        last = shelf
        product = stock.product[shelf]
        if taken[shelf]:
            faults[at] = TWICE
        elif product < 0 or due[product] == 0:
            faults[at] = STOCK_LIMIT
        else:
            taken[shelf] = True
            due[product] -= 1
    if stock.strict:
        _check_rotation(stock, route, taken, stock.start.copy(), faults)
    penalties = np.zeros(RULES)
    for fault in faults:
        if fault >= 0:
            penalties[fault] += stock.dearest
    shipped = stock.due.sum() - due.sum()
    penalties[LEFT_OUT] = stock.dearest * (stock.wanted - shipped)
    if not visits:
        return 0.0, faults, penalties
    mean_rank = 0.0 if stock.strict else ranks / visits
    return walk + stock.to_exit[last] + mean_rank, faults, penalties


@kernel(inner=True)
def _check_rotation(stock: Shelved, route: Ints, taken: Flags, front: Ints, faults: Ints) -> None:
    """Mark each stop whose product has a pallet of lower rank that stays. `front` moves on to the first of those."""
    for at in range(len(route)):
        shelf = route[at]
        if shelf >= len(taken) or faults[at] >= 0:
            continue
        product = stock.product[shelf]
        end = stock.start[product + 1]
        while front[product] < end and taken[stock.queue[front[product]]]:
            front[product] += 1
        if front[product] < end and stock.rank[stock.queue[front[product]]] < stock.rank[shelf]:
            faults[at] = ROTATION

"""Spreading each order's work evenly over the lines and zones.

A line is slow when an order's work falls on one picker, and the system is slow when it falls on one line. So the
search lessens the sum of squared loads over the planning orders, which parts SKUs that come together. This smooth
measure carries over to unseen orders better than the completion time of any one sequence.
"""

from __future__ import annotations

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array, vstack

from evo_wh import Floats, Ints, kernel
from evo_wh.problems.zones._model import System
from evo_wh.problems.zones._problem import Zones

_MOST_CELLS = 4_000_000  # orders times zones
_MEAN = 10.0  # the weight of the mean loads, against that of their variation between orders


class Work(NamedTuple):
    """SKU `s` gives `amount[k]` of work in `order[k]`, for `k` from `start[s]` to `start[s + 1]`.

    `by_demand` lists the SKUs from the busiest on.
    """

    start: Ints
    order: Ints
    amount: Floats
    by_demand: Ints


_made: WeakKeyDictionary[Zones, dict[float, Work]] = WeakKeyDictionary()


def work_of(problem: Zones, power: float) -> Work:
    """The work matrix of a problem, made once in each process for each `power`."""
    made = _made.setdefault(problem, {})
    if power not in made:
        made[power] = _make_work(problem, power)
    return made[power]


def _make_work(problem: Zones, power: float) -> Work:
    """Each SKU's work in the latest planning orders, and in one more that stands for the mean.

    Quantities count to a `power`, since a rare large one says little about the next; each SKU keeps its total.
    """
    rate = problem.rate
    most_orders = max(1, _MOST_CELLS // problem.system.all_zones)
    latest = problem.orders.by_age[-most_orders:]
    amounts = problem.orders.packed.matrix(len(rate))[latest].astype(np.float64).power(power)
    amounts = amounts * (len(latest) * rate / np.maximum(amounts.sum(axis=0), 1e-9))
    mean_order = csr_array(np.sqrt(_MEAN * len(latest)) * rate[None])
    by_sku = vstack([amounts, mean_order]).T.tocsr()
    by_demand = np.argsort(-rate, kind="stable")
    return Work(by_sku.indptr.astype(np.int64), by_sku.indices.astype(np.int64), by_sku.data, by_demand)


def prices(system: System, bowl: float) -> Floats:
    """What a squared load costs in each zone, and then in each line.

    A line's end zones take `bowl` times the work of the others: the first never waits for a tote, and the
    last is never blocked.
    """
    line = np.ones(system.zones)
    line[[0, -1]] = bowl
    return np.append(np.tile(line.mean() / line, system.lines), np.ones(system.lines))


@kernel(inner=True)
def _move(work: Work, loads: Floats, price: Floats, zones: int, sku: int, source: int, target: int) -> float:
    """Move a SKU's work between two zones and their lines, or in from -1. Gives the change in cost."""
    start, order, amount = work.start, work.order, work.amount
    first_line = len(price) // (zones + 1) * zones  # the rows of the lines come after those of the zones
    change = 0.0
    for old, new in ((source, target), (first_line + source // zones, first_line + target // zones)):
        if source >= 0 and old == new:
            continue
        for at in range(start[sku], start[sku + 1]):
            change += price[new] * amount[at] * (2 * loads[new, order[at]] + amount[at])
            loads[new, order[at]] += amount[at]
            if source >= 0:
                change -= price[old] * amount[at] * (2 * loads[old, order[at]] - amount[at])
                loads[old, order[at]] -= amount[at]
    return change


@kernel(inner=True)
def _highest(counts: Ints) -> int:
    """As `counts.max()`, which takes a second longer to compile."""
    highest = 0
    for each in counts:
        highest = max(highest, each)
    return highest


@kernel
def descend(zone_of: Ints, work: Work, price: Floats, system: System, effort: int, rng: Generator) -> Ints:
    """Shift a SKU, or swap it with one of like demand, and keep what lowers the cost."""
    count, zones = len(zone_of), system.zones
    start, by_demand = work.start, work.by_demand
    loads = np.zeros((len(price), _highest(work.order) + 1))
    held = np.zeros(system.lines * zones, np.int64)
    for sku, zone in enumerate(zone_of):
        _move(work, loads, price, zones, sku, -1, zone)
        held[zone] += 1
    most = min(system.racks, max(_highest(held), 3 * count // (2 * len(held))))  # a crowded zone runs out of stock
    while effort > 0:
        rank = int(rng.random() * count)
        swap = rng.random() < 0.7
        offset = int((2 * rng.random() - 1) ** 3 * count / 2) + 1  # mostly small
        sku, other = by_demand[rank], by_demand[(rank + offset) % count]
        source = zone_of[sku]
        target = zone_of[other] if swap else int(rng.random() * len(held))
        effort -= 20 + start[sku + 1] - start[sku]
        if source == target or (not swap and held[target] >= most):
            continue
        change = _move(work, loads, price, zones, sku, source, target)
        if swap:
            change += _move(work, loads, price, zones, other, target, source)
        if change >= -1e-9:
            _move(work, loads, price, zones, sku, target, source)
            if swap:
                _move(work, loads, price, zones, other, source, target)
        elif swap:
            zone_of[sku], zone_of[other] = target, source
        else:
            zone_of[sku] = target
            held[source] -= 1
            held[target] += 1
    return zone_of

"""Spreading each order's work evenly over the lines and zones.

A line is slow when an order's work falls on one picker, and the system is slow when it falls on one line. So the
search lessens the sum of squared loads over the planning orders, which parts SKUs that come together. This smooth
measure carries over to unseen orders better than the completion time of any one sequence.
"""

from __future__ import annotations

import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array, vstack

from evo_wh import Floats, Ints, kernel
from evo_wh.problems._orders import History
from evo_wh.problems.zones._model import System

Work = tuple[Ints, Ints, Floats]  # a sparse matrix of SKUs by orders: starts, orders and amounts
_MOST_CELLS = 4_000_000  # orders times zones
_MEAN = 10.0  # the weight of the mean loads, against that of their variation between orders


def work_of(history: History, rate: Floats, zones: int, power: float) -> Work:
    """Each SKU's work in the latest planning orders, and in one more that stands for the mean.

    Quantities count to a `power`, since a rare large one says little about the next; each SKU keeps its total.
    """
    latest = history.by_age[-max(1, _MOST_CELLS // zones) :]
    amounts = history.planning.matrix(len(rate))[latest].astype(np.float64).power(power)
    amounts = amounts * (len(latest) * rate / np.maximum(amounts.sum(axis=0), 1e-9))
    by_sku = vstack([amounts, csr_array(np.sqrt(_MEAN * len(latest)) * rate[None])]).T.tocsr()
    return by_sku.indptr.astype(np.int64), by_sku.indices.astype(np.int64), by_sku.data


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
    start, order, amount = work
    change, first_line = 0.0, len(price) // (zones + 1) * zones
    for old, new in ((source, target), (first_line + source // zones, first_line + target // zones)):
        for at in range(start[sku], start[sku + 1] if source < 0 or old != new else 0):
            change += price[new] * amount[at] * (2 * loads[new, order[at]] + amount[at])
            loads[new, order[at]] += amount[at]
            if source >= 0:
                change -= price[old] * amount[at] * (2 * loads[old, order[at]] - amount[at])
                loads[old, order[at]] -= amount[at]
    return change


@kernel
def descend(
    zone_of: Ints, work: Work, price: Floats, by_demand: Ints, system: System, effort: int, rng: Generator
) -> Ints:
    """Shift a SKU, or swap it with one of like demand, and keep what lowers the cost."""
    count, zones, start = len(zone_of), system.zones, work[0]
    loads, held = np.zeros((len(price), work[1].max() + 1)), np.zeros(system.lines * zones, np.int64)
    for sku, zone in enumerate(zone_of):
        _move(work, loads, price, zones, sku, -1, zone)
        held[zone] += 1
    most = min(system.racks, max(held.max(), 3 * count // (2 * len(held))))  # a crowded zone runs out of stock
    while effort > 0:
        rank, swap = int(rng.random() * count), rng.random() < 0.7
        sku, other = by_demand[rank], by_demand[(rank + int((2 * rng.random() - 1) ** 3 * count / 2) + 1) % count]
        source, target = zone_of[sku], zone_of[other] if swap else int(rng.random() * len(held))
        effort -= 20 + start[sku + 1] - start[sku]
        if source == target or (not swap and held[target] >= most):
            continue
        change = _move(work, loads, price, zones, sku, source, target)
        change += _move(work, loads, price, zones, other, target, source) if swap else 0.0
        if change >= -1e-9:
            _move(work, loads, price, zones, sku, target, source)
            if swap:
                _move(work, loads, price, zones, other, source, target)
        elif swap:
            zone_of[sku], zone_of[other] = target, source
        else:
            zone_of[sku], held[source], held[target] = target, held[source] - 1, held[target] + 1
    return zone_of

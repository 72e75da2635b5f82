"""The pick-and-pass system, simulated order by order.

All orders wait at time 0 and racks start full. Totes keep their order on a line, so each one's times follow
from those of the totes before it, and no queue of events is needed.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from evo_wh import Floats, Genes, kernel
from evo_wh.problems._orders import Orders
from evo_wh.problems.zones._model import RACKS, ZONE, System


class Outcome(NamedTuple):
    """When the last tote leaves, and for each zone its units picked, stockouts and time blocked."""

    completion: float
    units: Floats
    stockouts: Floats
    blocked: Floats


@kernel
def simulate(plan: Genes, orders: Orders, system: System) -> Outcome:
    """Run orders through the lines, as the objective does.

    Args:
        plan: Each SKU's zone and racks. One in the zone -1 is left out, and one without a rack counts as having one.
        orders: Such as `problem.orders.packed`.
        system: `problem.system`.
    """
    zones, count = system.lines * system.zones, len(orders.start) - 1
    units, stockouts, blocked, work = np.zeros(zones), np.zeros(zones), np.zeros(zones), np.zeros(zones)
    picked, depth = np.zeros(len(plan), np.int64), min(system.buffer, count) + 2
    left, completion = np.zeros((depth, zones)), 0.0  # when each of the last few totes left each zone
    for order in range(count):
        for line in range(orders.start[order], orders.start[order + 1]):
            sku, quantity = orders.sku[line], orders.quantity[line]
            zone, full = plan[sku, ZONE], max(1, plan[sku, RACKS]) * system.rack_capacity
            if zone >= 0:
                refills = (picked[sku] + quantity - 1) // full - max(0, picked[sku] - 1) // full
                picked[sku] += quantity
                units[zone] += quantity
                stockouts[zone] += refills
                work[zone] += quantity * system.pick_time + refills * system.refill_time
        this, last, ahead = order % depth, (order + depth - 1) % depth, (order + 1) % depth
        for zone in range(zones):
            arrived = left[this, zone - 1] if zone % system.zones else 0.0
            done = max(left[last, zone], arrived) + work[zone]
            # There is room once the tote that is buffer + 1 ahead has left the next zone.
            left[this, zone] = max(done, left[ahead, zone + 1]) if (zone + 1) % system.zones else done
            blocked[zone] = blocked[zone] + left[this, zone] - done
            work[zone] = 0.0
            completion = max(completion, left[this, zone])
    return Outcome(completion, units, stockouts, blocked)


def lower_bound(orders: Orders, skus: int, system: System) -> float:
    """The most of three: the mean load of a zone, the load of the busiest SKU, and the largest order's time on a line.

    A SKU with U units and n racks of capacity c runs out at least U / (c n) - 1 times. The sum of that is
    least when all racks are shared out by the square root of U.
    """
    units = np.bincount(orders.sku, orders.quantity, skus)
    in_a_zone = np.maximum(units - 1, 0) // (system.racks * system.rack_capacity)
    all_room = system.rack_capacity * system.racks * system.all_zones
    shared = np.sqrt(units).sum() ** 2 / all_room - np.count_nonzero(units)
    total = units.sum() * system.pick_time + max(shared, in_a_zone.sum()) * system.refill_time
    busiest = (units * system.pick_time + in_a_zone * system.refill_time).max()
    largest = orders.matrix(skus).sum(axis=1).max() * system.pick_time / system.lines
    return float(max(total / system.all_zones, busiest, largest))

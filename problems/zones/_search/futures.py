"""Many possible futures, drawn from the planning orders, and a plan's mean completion time over them.

One sequence of orders says little about the next: which large orders happen to meet decides much of its
time. So the search judges plans on many reshuffled sequences, side by side in the lanes of the processor's
vector unit. Refills are spread evenly over a zone's units.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from evo_wh import Floats, Ints, kernel
from evo_wh.problems._orders import PlanningOrders, SkuOrders
from evo_wh.problems.zones._model import System

Singles = NDArray[np.float32]
_MOST_LENGTH = 500  # orders in one future
_MOST_LINES, _MOST_CELLS = 3_000_000, 8_000_000  # order lines, and orders times zones, in all futures


class Futures(NamedTuple):
    """`lanes` sequences of orders. Step `s` of lane `l` is the slot `s * lanes + l`.

    `slots` has the slots of each planning order, or -1.
    """

    lanes: int
    length: int
    by_sku: SkuOrders
    slots: Ints


def draw_futures(planning: PlanningOrders, horizon: int, zones: int, lanes: int, rng: Generator) -> Futures:
    """Futures in which all planning orders come about equally often. With no `lanes`, their own sequence alone."""
    by_sku, orders = planning.by_sku, len(planning)
    if not lanes:
        return Futures(1, orders, by_sku, np.arange(orders)[:, None].copy())
    affordable = int(min(_MOST_LINES * orders / max(len(by_sku.order), 1), _MOST_CELLS / zones))
    length = max(1, min(horizon, _MOST_LENGTH, affordable // 8))
    lanes = int(2 ** np.floor(np.log2(np.clip(affordable / length, 1, lanes))))
    rounds = -(-lanes * length // orders)
    slots = rng.permutation(rounds * orders).reshape(orders, rounds)
    return Futures(lanes, length, by_sku, np.where(slots < lanes * length, slots, -1))


@kernel(inner=True)
def carry(futures: Futures, units: Singles, sku: int, source: int, target: int) -> int:
    """Move a SKU's units from one zone to another, or in from -1. Gives the work that it took."""
    by_sku = futures.by_sku
    for line in range(by_sku.start[sku], by_sku.start[sku + 1]):
        for slot in futures.slots[by_sku.order[line]]:
            if slot >= 0:
                amount = np.float32(by_sku.quantity[line])
                units[target, slot] += amount
                if source >= 0:
                    units[source, slot] -= amount
    return int((by_sku.start[sku + 1] - by_sku.start[sku]) * futures.slots.shape[1])


@kernel
def zone_units(futures: Futures, zone_of: Ints, zones: int) -> Singles:
    """The units to pick in each zone at each slot."""
    units = np.zeros((zones, futures.lanes * futures.length), np.float32)
    for sku, zone in enumerate(zone_of):
        carry(futures, units, sku, -1, zone)
    return units


@kernel
def clock_for(futures: Futures, system: System) -> Singles:
    """Room for the times at which the last few totes left each zone of a line, with a zone of zeros at each end."""
    return np.zeros((min(system.buffer, futures.length) + 2, system.zones + 2, futures.lanes), np.float32)


@kernel(inner=True)
def run_line(units: Singles, unit_time: Floats, first: int, left: Singles, ends: Floats) -> None:
    """The completion time in each lane of the line that starts with the zone `first`, as the simulator has it."""
    depth, zones, lanes = len(left), left.shape[1] - 2, left.shape[2]
    left[:] = 0
    this = 0
    for step in range(units.shape[1] // lanes):
        last = this
        this = this + 1 if this + 1 < depth else 0
        ahead = this + 1 if this + 1 < depth else 0
        for zone in range(zones):
            free = left[last, zone + 1]  # when the picker let go of the last tote
            arrived = left[this, zone]
            room = left[ahead, zone + 2]  # when there is room in the next zone's buffer
            leaves = left[this, zone + 1]
            work = units[first + zone, step * lanes : (step + 1) * lanes]
            time = np.float32(unit_time[first + zone])
            for lane in range(lanes):
                done = (free[lane] if free[lane] > arrived[lane] else arrived[lane]) + time * work[lane]
                leaves[lane] = done if done > room[lane] else room[lane]
    for lane in range(lanes):
        ends[lane] = left[this, zones, lane]


@kernel(inner=True)
def mean_completion(ends: Floats) -> float:
    """The mean over the lanes of the last line's end. A touch of the other lines gives the search a slope."""
    total = 0.0
    for lane in range(ends.shape[1]):
        latest = squares = 0.0
        for line in range(len(ends)):
            latest = max(latest, ends[line, lane])
            squares += ends[line, lane] ** 2
        total += 0.9 * latest + 0.1 * np.sqrt(squares / len(ends))
    return float(total / ends.shape[1])

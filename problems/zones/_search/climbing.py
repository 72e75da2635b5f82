"""Compiled hill-climbing of SKUs over zones, on the mean completion time of many futures."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from evo_wh import Floats, Ints, kernel
from evo_wh.problems.zones._model import System
from evo_wh.problems.zones._racks import share_racks
from evo_wh.problems.zones._search.futures import Futures, carry, clock_for, mean_completion, run_line, zone_units

_CARRY = 4  # the work of moving one order line, against that of one step of one zone in one lane
_SKU, _SOURCE, _TARGET = range(3)  # the columns of a move's steps


class Skus(NamedTuple):
    """Each SKU's demand in `rackfuls`; the SKUs `by_demand`; and today's zones, of which `moves` may change."""

    rackfuls: Floats
    by_demand: Ints
    current: Ints
    moves: int


@kernel(inner=True)
def _unit_time(
    zone_of: Ints, zone: int, skus: Skus, system: System, scratch: Ints, savings: Floats
) -> tuple[float, int]:
    """A zone's time for each unit, refills included, with its racks shared out best; and its count of SKUs."""
    members, racks = scratch[0], scratch[1]
    count, demand = 0, 0.0
    for sku in range(len(zone_of)):
        if zone_of[sku] == zone:
            members[count] = sku
            count += 1
            demand += skus.rackfuls[sku]
    refills = share_racks(members[:count], skus.rackfuls, system.racks, racks, savings)
    refill_time = system.refill_time * refills / (demand * system.rack_capacity) if demand else 0.0
    return system.pick_time + refill_time, count


@kernel
def climb(zone_of: Ints, futures: Futures, skus: Skus, system: System, work: int, rng: Generator) -> Ints:
    """Shift a SKU, or swap it with one of like demand, and keep what shortens the futures.

    Each move shares out the racks of both zones anew. Under a budget that is used up, a move must bring
    another SKU home as well.
    """
    count, zones = len(zone_of), system.lines * system.zones
    units, left = zone_units(futures, zone_of, zones), clock_for(futures, system)
    scratch, savings = np.zeros((2, count), np.int64), np.zeros(count)
    unit_time, held, ends = np.zeros(zones), np.zeros(zones, np.int64), np.zeros((system.lines, futures.lanes))
    for zone in range(zones):
        unit_time[zone], held[zone] = _unit_time(zone_of, zone, skus, system, scratch, savings)
    for line in range(system.lines):
        run_line(units, unit_time, line * system.zones, left, ends[line])
    best = mean_completion(ends)
    while work > 0:
        work -= count
        steps = _propose(zone_of, held, skus, system, rng)
        if not len(steps):
            continue
        before = unit_time.copy(), held.copy(), ends.copy()
        touched = np.zeros(zones, np.bool_)
        for sku, source, target in steps:
            work -= _CARRY * carry(futures, units, sku, source, target)
            zone_of[sku] = target
            touched[source] = touched[target] = True
        for line in range(system.lines):
            changed = False
            for zone in range(line * system.zones, (line + 1) * system.zones):
                if touched[zone]:
                    unit_time[zone], held[zone] = _unit_time(zone_of, zone, skus, system, scratch, savings)
                    changed = True
                    work -= _CARRY * (count + held[zone] * (system.racks - held[zone]))
            if changed:
                run_line(units, unit_time, line * system.zones, left, ends[line])
                work -= system.zones * (futures.lanes + 16) * futures.length
        value = mean_completion(ends)
        if value < best * (1 - 1e-7):
            best = value
        else:
            unit_time, held, ends = before
            for sku, source, target in steps:
                work -= _CARRY * carry(futures, units, sku, target, source)
                zone_of[sku] = source
    return zone_of


@kernel
def _propose(zone_of: Ints, held: Ints, skus: Skus, system: System, rng: Generator) -> Ints:
    """Rows of SKU, source and target, or none if the draw breaks a rule. Busy SKUs are drawn more often."""
    count, steps = len(zone_of), np.zeros((4, 3), np.int64)
    rank = int(rng.random() ** 2 * count)
    offset = int((2 * rng.random() - 1) ** 3 * count / 4) + 1  # mostly small
    sku, other = skus.by_demand[rank], skus.by_demand[(rank + offset) % count]
    swap = rng.random() < 0.6
    steps[0, _SKU], steps[0, _TARGET] = sku, zone_of[other] if swap else int(rng.random() * len(held))
    steps[1, _SKU], steps[1, _TARGET] = other, zone_of[sku]
    used = 2 if swap else 1
    if steps[0, _TARGET] == zone_of[sku]:
        return steps[:0]
    after = zone_of.copy()
    for at in range(used):
        after[steps[at, _SKU]] = steps[at, _TARGET]
    away = np.flatnonzero(after[: len(skus.current)] != skus.current)
    for at in range(min(2, len(away) - skus.moves)):
        home = away[(int(rng.random() * len(away)) + at) % len(away)]
        if after[home] != zone_of[home] or after[home] == skus.current[home]:
            return steps[:0]
        steps[used, _SKU] = home
        steps[used, _TARGET] = after[home] = skus.current[home]
        used += 1
    crowd = held.copy()
    for at in range(used):
        steps[at, _SOURCE] = zone_of[steps[at, _SKU]]
        crowd[steps[at, _SOURCE]] -= 1
        crowd[steps[at, _TARGET]] += 1
    for at in range(used):
        if crowd[steps[at, _TARGET]] > system.racks:
            return steps[:0]
    return steps[:used]

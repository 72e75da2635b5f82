"""How many racks each SKU gets."""

from __future__ import annotations

import heapq
from collections.abc import Callable

import numpy as np

from evo_wh import Floats, Genes, Ints, kernel
from evo_wh.problems.zones._model import RACKS, ZONE, System


def allocate(rate: Floats, system: System, beta: float) -> Ints:
    """One rack for each SKU, and the rest of beta times all racks by Eq. 11, rounded down and at most a zone."""
    spare = max(0.0, beta * system.all_zones * system.racks - len(rate))
    return np.minimum(1 + (spare * rate / (rate.sum() or 1) + 1e-9).astype(np.int64), system.racks)


def gagliardi(rate: Floats, system: System, in_time: Callable[[], bool] = lambda: True) -> Ints:
    """One rack for each SKU, and each further one to the SKU with fewest racks for its demand, while `in_time`."""
    racks = [1] * len(rate)
    waiting = sorted((1 / each, sku) for sku, each in enumerate(rate.tolist()) if each > 0 and system.racks > 1)
    for _ in range(system.all_zones * system.racks - len(rate)):
        if not waiting or not in_time():
            break
        _, sku = heapq.heappop(waiting)
        racks[sku] += 1
        if racks[sku] < system.racks:
            heapq.heappush(waiting, (racks[sku] / rate[sku], sku))
    return np.array(racks)


@kernel
def by_zone(zone_of: Ints, zones: int) -> tuple[Ints, Ints]:
    """The SKUs of each zone, as a row with so many entries in use. Each row has room for one more."""
    counts = np.zeros(zones, np.int64)
    for zone in zone_of:
        counts[zone] += 1
    most = 0
    for zone in range(zones):
        most = max(most, counts[zone])
        counts[zone] = 0
    members = np.zeros((zones, most + 1), np.int64)
    for sku, zone in enumerate(zone_of):
        members[zone, counts[zone]] = sku
        counts[zone] += 1
    return members, counts


@kernel
def fill_by_ratio(plan: Genes, rate: Floats, system: System, alpha: int) -> None:
    """The paper's heuristic for spare racks: first up to `alpha` for each SKU, then by racks over demand."""
    members, counts = by_zone(plan[:, ZONE].copy(), system.lines * system.zones)
    for zone in range(len(counts)):
        own, spare = members[zone, : counts[zone]], system.racks
        for sku in own:
            spare -= plan[sku, RACKS]
        for _ in range(spare if len(own) else 0):
            fewest = neediest = own[0]
            for sku in own:
                fewest = sku if plan[sku, RACKS] < plan[fewest, RACKS] else fewest
                neediest = sku if plan[sku, RACKS] * rate[neediest] < plan[neediest, RACKS] * rate[sku] else neediest
            plan[fewest if plan[fewest, RACKS] < alpha else neediest, RACKS] += 1


@kernel(inner=True)
def refills(rackfuls: float, racks: int) -> float:
    """The expected refills of a SKU that is asked for so many rackfuls. The first filling is free.

    This smooth curve is about the square of the fillings while they are few, and half a filling less when many.
    """
    fillings = rackfuls / racks
    return float(np.sqrt(fillings * fillings + 0.25) - 0.5)


@kernel(inner=True)
def share_racks(own: Ints, rackfuls: Floats, room: int, racks: Ints, savings: Floats) -> float:
    """One rack for each of a zone's SKUs, and each spare one where it saves most refills. Gives the refills."""
    total = 0.0
    for at, sku in enumerate(own):
        racks[at], savings[at] = 1, refills(rackfuls[sku], 1) - refills(rackfuls[sku], 2)
        total += refills(rackfuls[sku], 1)
    for _ in range(room - len(own) if len(own) else 0):
        best = 0
        for at in range(len(own)):
            best = at if savings[at] > savings[best] else best
        total -= savings[best]
        racks[best] += 1
        savings[best] = refills(rackfuls[own[best]], racks[best]) - refills(rackfuls[own[best]], racks[best] + 1)
    return total


@kernel
def with_best_racks(zone_of: Ints, rackfuls: Floats, system: System) -> Genes:
    """The plan with these zones, and each zone's racks shared out to save most refills.

    Args:
        zone_of: Each SKU's zone. A zone with more SKUs than racks overflows.
        rackfuls: `problem.rackfuls`.
        system: `problem.system`.
    """
    members, counts = by_zone(zone_of, system.lines * system.zones)
    plan = np.zeros((len(zone_of), 2), np.int64)
    racks = np.zeros(len(zone_of), np.int64)
    savings = np.zeros(len(zone_of))
    for zone in range(len(counts)):
        share_racks(members[zone, : counts[zone]], rackfuls, system.racks, racks, savings)
        for at in range(counts[zone]):
            plan[members[zone, at], ZONE], plan[members[zone, at], RACKS] = zone, racks[at]
    return plan

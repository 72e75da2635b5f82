"""The paper's two comparisons, and a strong greedy rule."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.random import Generator

from evo_wh import Genes, operator
from evo_wh.problems.zones._problem import Zones
from evo_wh.problems.zones._racks import gagliardi, with_best_racks


@operator("baseline", problem="zones")
def current(problem: Zones, rng: Generator) -> Any:
    """Today's plan, if one is given."""
    return NotImplemented if problem._current is None else problem._current


@operator("baseline", problem="zones")
def greedy(problem: Zones, rng: Generator) -> Genes:
    """The busiest SKU to the lightest zone with room; then each spare rack where it saves most refills."""
    system, zone_of = problem._system, np.zeros(len(problem._rate), np.int64)
    lightest = [(0.0, 0, zone) for zone in range(system.all_zones)]  # load, SKUs, zone
    for sku in np.argsort(-problem._rate, kind="stable").tolist():
        load, skus, zone_of[sku] = heapq.heappop(lightest)
        if skus + 1 < system.racks:
            heapq.heappush(lightest, (load + problem._rate[sku], skus + 1, int(zone_of[sku])))
    return with_best_racks(zone_of, problem._rackfuls, system)


@operator("baseline", problem="zones")
def rg(problem: Zones, rng: Generator) -> Genes:
    """Gagliardi's racks, and each SKU in a random zone with room."""
    return _place(problem, rng.permutation(len(problem._rate)), lambda zones: zones[rng.integers(len(zones))])


@operator("baseline", problem="zones")
def fg(problem: Zones, rng: Generator) -> Genes:
    """Gagliardi's racks, and each SKU as it comes in the first zone with room."""
    return _place(problem, range(len(problem._rate)), lambda zones: zones[0])


def _place(problem: Zones, skus: Iterable[int], choose: Callable[[Genes], int]) -> Genes:
    """A SKU that fits nowhere gives up racks until it does."""
    wanted, room = gagliardi(problem._rate, problem._system), np.full(problem._system.all_zones, problem._system.racks)
    plan = np.zeros((len(wanted), 2), np.int64)
    for sku in skus:
        racks = min(wanted[sku], room.max())
        zone = choose(np.flatnonzero(room >= racks))
        plan[sku], room[zone] = (zone, racks), room[zone] - racks
    return plan

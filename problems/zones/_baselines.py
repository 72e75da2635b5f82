"""The paper's two comparisons, and a strong greedy rule."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.random import Generator

from evo_wh import Genes, Run, operator
from evo_wh.problems._read_only import read_only
from evo_wh.problems.zones._model import RACKS
from evo_wh.problems.zones._problem import Zones
from evo_wh.problems.zones._racks import gagliardi, with_best_racks


@operator("baseline", problem="zones")
def current(problem: Zones, rng: Generator) -> Any:
    """Today's plan, if one is given."""
    return NotImplemented if problem.current is None else problem.current.copy()


@operator("baseline", problem="zones")
def greedy(problem: Zones, rng: Generator, run: Run) -> Genes | None:
    """The busiest SKU to the lightest zone with room; then each spare rack where it saves most refills."""
    system, zone_of = problem.system, np.zeros(len(problem.rate), np.int64)
    lightest = [(0.0, 0, zone) for zone in range(system.all_zones)]  # load, SKUs, zone
    for sku in np.argsort(-problem.rate, kind="stable").tolist():
        if run.seconds_left <= 0:
            return None
        load, skus, zone_of[sku] = heapq.heappop(lightest)
        if skus + 1 < system.racks:
            heapq.heappush(lightest, (load + problem.rate[sku], skus + 1, int(zone_of[sku])))
    plan = np.column_stack([zone_of, np.zeros_like(zone_of)])
    one_zone = system._replace(lines=1, zones=1)
    for zone in np.unique(zone_of):
        if run.seconds_left <= 0:
            return None
        own = np.flatnonzero(zone_of == zone)
        rackfuls = read_only(problem.rackfuls[own])  # or numba would compile the kernel a second time
        plan[own, RACKS] = with_best_racks(np.zeros_like(own), rackfuls, one_zone)[:, RACKS]
    return plan


@operator("baseline", problem="zones")
def rg(problem: Zones, rng: Generator, run: Run) -> Genes | None:
    """Gagliardi's racks, and each SKU in a random zone with room."""
    return _place(problem, run, rng.permutation(len(problem.rate)), lambda zones: zones[rng.integers(len(zones))])


@operator("baseline", problem="zones")
def fg(problem: Zones, rng: Generator, run: Run) -> Genes | None:
    """Gagliardi's racks, and each SKU as it comes in the first zone with room."""
    return _place(problem, run, range(len(problem.rate)), lambda zones: zones[0])


def _place(problem: Zones, run: Run, skus: Iterable[int], choose: Callable[[Genes], int]) -> Genes | None:
    """A SKU that fits nowhere gives up racks until it does."""
    wanted = gagliardi(problem.rate, problem.system, lambda: run.seconds_left > 0)
    room = np.full(problem.system.all_zones, problem.system.racks)
    plan = np.zeros((len(wanted), 2), np.int64)
    for sku in skus:
        if run.seconds_left <= 0:
            return None
        racks = min(wanted[sku], room.max())
        zone = choose(np.flatnonzero(room >= racks))
        plan[sku] = zone, racks
        room[zone] -= racks
    return plan

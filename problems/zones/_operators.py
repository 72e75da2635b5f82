"""The operators that know zones: the paper's fitness, the budget of moves, and those of the racking encoding."""

from __future__ import annotations

from typing import Annotated

import numpy as np
from numpy.random import Generator

from evo_wh import Genes, Ints, Setting, operator
from evo_wh.problems._move_limits import Drift, limit_near
from evo_wh.problems.zones._model import ZONE
from evo_wh.problems.zones._problem import Zones
from evo_wh.problems.zones._search import climbing, spreading
from evo_wh.problems.zones._search.futures import draw_futures

Lanes = Annotated[int, Setting("Futures to judge a move on; rounded down to a power of two.", min=1, max=1024)]


@operator("evaluate", problem="zones", direction="max")
def balance(genes: Genes, problem: Zones, rng: Generator) -> float:
    """One over the sum of the zones' absolute deviations from the mean workload (Pan et al. 2015, Eq. 12)."""
    plan = genes if genes.ndim == 2 else np.column_stack([genes, problem.vector.sizes.astype(np.int64)])
    if faults := problem.infeasibility(plan):
        return -faults
    loads = np.bincount(plan[:, ZONE], problem.rate, problem.system.all_zones)
    return float(1 / (np.abs(loads - loads.mean()).sum() + 1e-9))


@operator("improve", problem="zones", encoding="racking")
def climb(
    genes: Genes,
    problem: Zones,
    rng: Generator,
    *,
    lanes: Lanes = 64,
    work: Annotated[int, Setting("Millions of simulated steps for each child.", min=1, max=10**6)] = 200,
    drift: Drift = None,
) -> Genes:
    """Shift and swap SKUs, with their racks, while that shortens freshly drawn futures."""
    today, limit = np.zeros(0, np.int64), problem.max_moves
    if problem.current is not None and drift is not None:
        moves = int((genes[:, ZONE] != problem.current[:, ZONE]).sum())
        limit = limit_near(moves, 0, len(genes) if limit is None else limit, drift, rng)
        genes = _within(genes, problem, limit, rng)
    if problem.current is not None and limit is not None:
        today = problem.current[:, ZONE].copy()
    by_demand = np.argsort(-problem.rate, kind="stable")
    skus = climbing.Skus(problem.rackfuls, by_demand, today, limit or 0)
    lanes = lanes if problem.holds_back else 0
    futures = draw_futures(problem.orders, problem.horizon, problem.system.all_zones, lanes, rng)
    steps = min(work * 10**6, 200 * len(genes) * (futures.lanes + 16) * futures.length)
    zone_of = climbing.climb(_sound_zones(genes, problem), futures, skus, problem.system, steps, rng)
    return problem.racking.from_zones(zone_of)


@operator("improve", problem="zones", encoding="racking")
def spread(
    genes: Genes,
    problem: Zones,
    rng: Generator,
    *,
    bowl: Annotated[float, Setting("Most work of a line's end zones, against the others'.", min=1, max=10)] = 1.6,
    power: Annotated[float, Setting("Quantities count to this power.", above=0, max=1)] = 0.6,
    work: Annotated[int, Setting("Millions of order lines to move for each child.", min=1, max=10**6)] = 10,
) -> Genes:
    """Part the SKUs that come together, so that each order's work is even; end zones get more, by lot."""
    zone_of = _sound_zones(genes, problem)
    amounts = spreading.work_of(problem, power)
    price = spreading.prices(problem.system, 1 + (bowl - 1) * rng.random() ** 2)
    lines = len(amounts.order)
    if lines:
        effort = min(work * 10**6, 500 * (lines + 20 * len(genes)))
        spreading.descend(zone_of, amounts, price, problem.system, effort, rng)
    return problem.racking.from_zones(zone_of)


def _sound_zones(genes: Genes, problem: Zones) -> Ints:
    """A copy of each SKU's zone, such that no zone has more SKUs than racks."""
    return problem.racking.from_zones(genes[:, ZONE])[:, ZONE].copy()


@operator("init", problem="zones", encoding="racking", name="random")
def random_racking(problem: Zones, rng: Generator) -> Genes:
    """The SKUs dealt out to the zones in random order."""
    return problem.racking.from_zones(rng.permutation(len(problem.racking)) % problem.system.all_zones)


@operator("mate", problem="zones", encoding="racking", name="uniform")
def mix_zones(first: Genes, second: Genes, problem: Zones, rng: Generator) -> tuple[Genes, Genes]:
    """Give each SKU the zone that it has in either parent, by lot, and share out the racks anew."""
    exchanged = rng.random(len(first)) < 0.5
    one = np.where(exchanged, second[:, ZONE], first[:, ZONE])
    other = np.where(exchanged, first[:, ZONE], second[:, ZONE])
    return problem.racking.from_zones(one), problem.racking.from_zones(other)


@operator("mutate", problem="zones", encoding="racking", name="swap")
def swap_zones(genes: Genes, problem: Zones, rng: Generator) -> Genes:
    """Let two SKUs change zones, and share out the racks anew."""
    zone_of, pair = genes[:, ZONE].copy(), rng.integers(len(genes), size=2)
    zone_of[pair] = zone_of[pair[::-1]]
    return problem.racking.from_zones(zone_of)


@operator("repair", problem="zones")
def within_moves(genes: Genes, problem: Zones, rng: Generator) -> Genes:
    """Send SKUs back to today's zones at random, until the plan is within the budget of moves."""
    return genes if problem.max_moves is None else _within(genes, problem, problem.max_moves, rng)


def _within(genes: Genes, problem: Zones, limit: int, rng: Generator) -> Genes:
    if problem.current is None:
        return genes
    is_vector = genes.ndim == 1
    zone_of = genes.copy() if is_vector else genes[:, ZONE].copy()
    today = problem.current[:, ZONE]
    moved = np.flatnonzero(zone_of != today)
    if len(moved) <= limit:
        return genes
    back = rng.permutation(moved)[limit:]
    zone_of[back] = today[back]
    sizes = problem.vector.sizes if is_vector else None
    while True:  # today's plan fits, so this ends
        overflows = np.bincount(zone_of, sizes) > problem.system.racks
        back = np.flatnonzero(overflows[zone_of] & (zone_of != today))
        if not len(back):
            return zone_of if is_vector else problem.racking.from_zones(zone_of)
        zone_of[back] = today[back]

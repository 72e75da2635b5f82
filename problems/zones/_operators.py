"""The operators that know zones: the paper's fitness, the budget of moves, and those of the racking encoding."""

from __future__ import annotations

from typing import Annotated

import numpy as np
from numpy.random import Generator

from evo_wh import Genes, Setting, operator
from evo_wh.problems.zones import _search, _spreading
from evo_wh.problems.zones._futures import imagine
from evo_wh.problems.zones._model import ZONE
from evo_wh.problems.zones._problem import Zones

Lanes = Annotated[int, Setting("Futures to judge a move on; rounded down to a power of two.", min=1, max=1024)]


@operator("evaluate", problem="zones", direction="max")
def balance(genes: Genes, problem: Zones, rng: Generator) -> float:
    """1/SAD, the sum of the zones' absolute deviations from the mean workload (Eq. 12)."""
    plan = genes if genes.ndim == 2 else np.column_stack([genes, problem.vector.sizes.astype(np.int64)])
    if faults := problem._faults(plan):
        return -faults
    loads = np.bincount(plan[:, ZONE], problem._rate, problem._system.all_zones)
    return float(1 / (np.abs(loads - loads.mean()).sum() + 1e-9))


@operator("improve", problem="zones", encoding="racking")
def climb(
    genes: Genes,
    problem: Zones,
    rng: Generator,
    *,
    lanes: Lanes = 64,
    work: Annotated[int, Setting("Millions of simulated steps for each child.", min=1, max=10**6)] = 200,
) -> Genes:
    """Shift and swap SKUs, with their racks, while that shortens freshly drawn futures."""
    current = problem._current if problem._max_moves is not None else None
    skus = _search.Skus(
        problem._rackfuls,
        np.argsort(-problem._rate, kind="stable"),
        np.zeros(0, np.int64) if current is None else current[:, ZONE].copy(),
        problem._max_moves or 0,
    )
    history, zones = problem._history, problem._system.all_zones
    drawn = imagine(
        problem._by_sku, history.planning.total, history.judged.total, zones, lanes * history.held_back, rng
    )
    steps = min(work * 10**6, 200 * len(genes) * (drawn.lanes + 16) * drawn.length)
    return problem._fitted(
        _search.climb(problem._fitted(genes[:, ZONE].copy())[:, ZONE].copy(), drawn, skus, problem._system, steps, rng)
    )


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
    system, zone_of = problem._system, problem._fitted(genes[:, ZONE].copy())[:, ZONE].copy()
    amounts = _spreading.work_of(problem._history, problem._rate, system.all_zones, power)
    price = _spreading.prices(system, 1 + (bowl - 1) * rng.random() ** 2)
    effort = min(work * 10**6, 500 * (len(amounts[1]) + 20 * len(genes))) * bool(len(amounts[1]))
    if effort:
        _spreading.descend(zone_of, amounts, price, np.argsort(-problem._rate, kind="stable"), system, effort, rng)
    return problem._fitted(zone_of)


@operator("init", problem="zones", encoding="racking", name="random")
def random_racking(problem: Zones, rng: Generator) -> Genes:
    """The SKUs dealt out to the zones in random order."""
    return problem._fitted(rng.permutation(len(problem.racking)) % problem._system.all_zones)


@operator("mutate", problem="zones", encoding="racking", name="swap")
def swap_zones(genes: Genes, problem: Zones, rng: Generator) -> Genes:
    """Let two SKUs change zones, and share out the racks anew."""
    zone_of, pair = genes[:, ZONE].copy(), rng.integers(len(genes), size=2)
    zone_of[pair] = zone_of[pair[::-1]]
    return problem._fitted(zone_of)


@operator("repair", problem="zones")
def within_moves(genes: Genes, problem: Zones, rng: Generator) -> Genes:
    """Send SKUs back to today's zones at random, until the plan is within the budget of moves."""
    if (
        problem._current is None
        or problem._max_moves is None
        or problem._moved(genes.reshape(len(genes), -1)) <= problem._max_moves
    ):
        return genes
    zone_of, today = genes.reshape(len(genes), -1)[:, ZONE].copy(), problem._current[:, ZONE]
    back = rng.permutation(np.flatnonzero(zone_of != today))[problem._max_moves :]
    zone_of[back] = today[back]
    sizes = problem.vector.sizes if genes.ndim == 1 else None
    while (crowded := (np.bincount(zone_of, sizes) > problem._system.racks)[zone_of] & (zone_of != today)).any():
        zone_of[crowded] = today[crowded]  # today's plan fits, so this ends
    return zone_of if genes.ndim == 1 else problem._fitted(zone_of)

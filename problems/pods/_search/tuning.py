"""Choosing the proxy for visits, on planning orders alone."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from evo_wh import Run, operator
from evo_wh.problems.pods import _pairs
from evo_wh.problems.pods._model import count
from evo_wh.problems.pods._operators import COLD, HOT, MOST_RECOUNTED_BINS, SIMILARITY, USUAL_PROXY, Proxy, rules_for
from evo_wh.problems.pods._problem import Pods
from evo_wh.problems.pods._search import annealing
from evo_wh.problems.pods._search.recount import recount_for

_PROXIES = (USUAL_PROXY, Proxy(1.0, 0.3), SIMILARITY, Proxy(1.0, 0.1))
_TIME_SHARE = 0.2
_STEPS = 12


@operator("tune", problem="pods")
def choose_proxy(problem: Pods, rng: Generator, run: Run) -> dict[str, float]:
    """Anneal briefly on each proxy with the older planning orders, and take the one that serves the newer best."""
    orders, sku_count = problem.orders, len(problem.skus)
    start = problem.matrix.random(rng)
    cut = len(orders) * 3 // 4
    if problem.direction == "max" or cut < 30 or start.size > MOST_RECOUNTED_BINS:
        return {}
    older = orders.packed.pick(orders.by_age[:cut])
    newer = orders.packed.pick(orders.by_age[cut:])
    rules = rules_for(problem, start, budget=False)
    no_recount = recount_for(start, orders, idle=True)
    reserve = run.seconds_left * (1 - _TIME_SHARE)
    moves = min(2000 * start.size, 700_000) // _STEPS
    visits: dict[Proxy, int] = {}
    for proxy in _PROXIES:
        support = _pairs.support(older, sku_count, proxy.length_power)
        pairs = _pairs.table(support.matrix, start.shape[1])
        bins = annealing.open_bins(start, pairs, proxy.decay)
        for level in np.geomspace(HOT / 2, COLD, _STEPS):
            if run.seconds_left < reserve:
                return _best(visits)
            temperature = annealing.Temperature(proxy=float(level), visits=0.0, price=0.0)
            annealing.anneal(bins, pairs, rules, no_recount, temperature, moves, 0.9, rng)
        visits[proxy] = int(count(bins.plan, newer, sku_count).visits.sum())
    return _best(visits)


def _best(visits: dict[Proxy, int]) -> dict[str, float]:
    """The proxy with fewest visits, as settings for `anneal`."""
    best = min(visits, key=visits.__getitem__, default=USUAL_PROXY)
    return {"length_power": best.length_power, "decay": best.decay}

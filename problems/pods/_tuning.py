"""Choosing the proxy for visits, on planning orders alone."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from evo_wh import Run, operator
from evo_wh.operators._matrix import random_matrix
from evo_wh.problems.pods import _pairs, _search
from evo_wh.problems.pods._costs import count
from evo_wh.problems.pods._judge import judge_for
from evo_wh.problems.pods._operators import COLD, HOT, MOST_JUDGED_BINS, USUAL_PROXY, rules_for
from evo_wh.problems.pods._problem import Pods

_PROXIES = (USUAL_PROXY, (1.0, 0.3), (0.0, 1.0), (1.0, 0.1))
_TIME_SHARE = 0.2
_STEPS = 12


@operator("tune", problem="pods")
def choose_proxy(problem: Pods, rng: Generator, run: Run) -> dict[str, float]:
    """Anneal briefly on each proxy with the older planning orders, and take the one that serves the newer best."""
    history, skus, start = problem._instance.history, problem._skus, random_matrix(problem, rng)
    cut = history.planning.total * 3 // 4
    if problem.direction == "max" or cut < 30 or start.size > MOST_JUDGED_BINS:
        return {}
    older, newer = (history.planning.pick(part) for part in np.split(history.by_age, [cut]))
    rules, judge = rules_for(problem, start, budget=False), judge_for(start, older, problem._by_sku, idle=True)
    reserve, moves = run.seconds_left * (1 - _TIME_SHARE), min(2000 * start.size, 700_000) // _STEPS
    visits: dict[tuple[float, float], int] = {}
    for length_power, decay in _PROXIES:
        pairs = _pairs.table(_pairs.support(older, skus, length_power).matrix, start.shape[1])
        bins = _search.open_bins(start, pairs, decay)
        for temperature in np.geomspace(HOT / 2, COLD, _STEPS):
            if run.seconds_left < reserve:
                return _best(visits)
            _search.anneal(bins, pairs, rules, judge, _search.Heat(float(temperature), 0.0, 0.0), moves, 0.9, rng)
        visits[length_power, decay] = int(count(bins.plan, newer, skus)[0].sum())
    return _best(visits)


def _best(visits: dict[tuple[float, float], int]) -> dict[str, float]:
    return dict(zip(("length_power", "decay"), min(visits, key=visits.__getitem__, default=USUAL_PROXY), strict=True))

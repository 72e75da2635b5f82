"""Pods: on the paper's cases, on real orders, and under a budget of moves."""

from __future__ import annotations

from statistics import fmean
from typing import Any

import numpy as np
from numpy.random import Generator

import evo_wh
from evo_wh import Genes, InputError, Table, kernel, testing
from evo_wh.experiments._benchmarks.bench import Bench

#: Items, pods, population and generations of the paper's Table 3.
PAPER_CASES = [
    (10, 5, 5, 50),
    (20, 10, 50, 700),
    (30, 13, 100, 1000),
    (50, 21, 50, 3000),
    (100, 46, 50, 3000),
    (150, 70, 50, 3000),
]
_REAL = {"Groceries": ("orders/groceries.csv", True), "Online Retail": ("orders/online-retail", False)}


def similarity(bench: Bench) -> Table:
    """Eq. 1 on the paper's six cases: default has 2 s, and HiGHS 20 s."""
    rows = []
    for items, pods, population, generations in bench.cases(PAPER_CASES):
        options = {"objective": "similarity", "test_share": 0, "pods": pods}
        problem = testing.example("pods", items=items, orders=300, skew=1.5, total_bins=pods * 8 - 3, options=options)
        paper = {"base": "paper", "population": population, "generations": generations}
        ours = [evo_wh.solve(problem, seed=seed, time_limit=bench.seconds(2)).objective for seed in bench.runs()]
        theirs = [evo_wh.solve(problem, paper, seed=seed).objective for seed in bench.runs()]
        try:
            highs = evo_wh.solve(problem, "exact", time_limit=bench.seconds(20))
            exact: tuple[object, object] = highs.objective, highs.optimal
        except InputError:  # no plan at all in the time
            exact = None, False
        rows.append((items, pods, min(ours), max(theirs), *exact))
    return Table.from_rows(("items", "pods", "default, worst", "paper, best", "HiGHS", "proved"), rows)


def real_orders(bench: Bench) -> Table:
    """Cut in visits against random on the last 30% of real orders, with 2 to 5 bins a SKU; default has 30 s."""
    rows = []
    for name, (path, baskets) in bench.cases(list(_REAL.items())):
        options: dict[str, Any] = {"baskets": baskets, "test_share": 0.3}
        skus = [row["sku"] for row in evo_wh.solve(evo_wh.load("pods", bench.path(path), **options), "random").plan]
        skus, cuts = sorted(set(skus) - {""}), []
        for seed in bench.runs():
            rng = np.random.default_rng(seed)
            problem: Any = evo_wh.load(
                "pods", bench.path(path), bins={"sku": skus, "bins": rng.integers(2, 6, len(skus))}, **options
            )
            chance = fmean(problem.objective(problem.matrix.random(rng)) for _ in range(20))
            plain = [
                _plain_annealing(problem, power, decay, 1000 if bench.quick else 20_000_000, rng)
                for power, decay in ((0, 1), (1, 0.3))
            ]
            result = evo_wh.solve(problem, seed=seed, time_limit=bench.seconds(30))
            untuned = evo_wh.solve(problem, {"tune": "none"}, seed=seed, time_limit=bench.seconds(30)).objective
            visits = [result.baselines["greedy"] or np.nan, *map(problem.objective, plain), untuned, result.objective]
            cuts.append(100 * (1 - np.array(visits) / chance))
        rows.append((name, *np.mean(cuts, axis=0), min(each[-1] for each in cuts)))
    return Table.from_rows(
        (
            "orders",
            "greedy %",
            "annealing on Eq. 1 %",
            "annealing, weighted %",
            "no tune %",
            "default %",
            "its worst %",
        ),
        rows,
    )


def reslotting(bench: Bench) -> Table:
    """Cut in visits on unseen orders from changing 60 bins of a random plan of 300 SKUs, in 5 s."""
    rows = []
    for skew in bench.cases([0.8, 1.0, 1.5]):
        cuts = []
        for seed in bench.runs():
            settings: dict[str, Any] = {"seed": seed, "items": 300, "orders": 5000, "skew": skew}
            today = evo_wh.solve(testing.example("pods", **settings), "random")
            problem = testing.example("pods", **settings, options={"current": today.plan, "max_moves": 60})
            cuts.append(
                100 * (1 - evo_wh.solve(problem, seed=seed, time_limit=bench.seconds(5)).objective / today.objective)
            )
        rows.append((skew, fmean(cuts), min(cuts)))
    return Table.from_rows(("skew", "mean cut %", "least cut %"), rows)


def _plain_annealing(problem: Any, length_power: float, decay: float, swaps: int, rng: Generator) -> Genes:
    """The reference: blind swaps on a dense matrix, cooling from twice a pair's mean weight to a thirtieth of it."""
    lines = problem.orders.packed.matrix(len(problem.skus) + 1).astype(bool).astype(float)
    weights = (lines.T @ (lines * (np.maximum(lines.sum(axis=1) - 1, 1) ** -float(length_power))[:, None])).toarray()
    np.fill_diagonal(weights, 0)
    plan: Genes = problem.matrix.random(rng)
    mean = weights[weights > 0].mean()
    _swap_blindly(
        plan, weights.astype(np.float32), float(decay) ** np.arange(len(plan) + 1), swaps, 2 * mean, mean / 30, rng
    )
    return plan


@kernel
def _swap_blindly(
    plan: Genes, weights: Genes, worth: Genes, swaps: int, hot: float, cold: float, rng: Generator
) -> None:
    shared, start, vacant = np.zeros(weights.shape, np.int16), plan.copy(), len(weights) - 1
    plan[:] = vacant
    for pod in range(len(plan)):
        for bin_ in range(plan.shape[1]):
            _put(plan[pod], bin_, start[pod, bin_], weights, shared, worth)
    for swap in range(swaps):
        one, other = (
            divmod(int(rng.random() * plan.size), plan.shape[1]),
            divmod(int(rng.random() * plan.size), plan.shape[1]),
        )
        first, second = plan[one], plan[other]
        gain = _put(plan[one[0]], one[1], second, weights, shared, worth)
        gain += _put(plan[other[0]], other[1], first, weights, shared, worth)
        if gain < 0 and gain < -hot * (cold / hot) ** (swap / swaps) * rng.standard_exponential():
            _put(plan[one[0]], one[1], first, weights, shared, worth)
            _put(plan[other[0]], other[1], second, weights, shared, worth)


@kernel(inner=True)
def _put(pod: Genes, bin_: int, sku: int, weights: Genes, shared: Genes, worth: Genes) -> float:
    gain, old, vacant = 0.0, pod[bin_], len(weights) - 1
    pod[bin_] = vacant
    for each, change in ((old, -1), (sku, 1)):
        for at in range(0 if each in pod else len(pod)):
            if pod[at] != vacant and pod[at] not in pod[:at]:
                pair = min(each, pod[at]), max(each, pod[at])
                gain += change * weights[pair] * worth[shared[pair] - (change < 0)]
                shared[pair] += change
    pod[bin_] = sku
    return gain

"""Fronts, against exact ones and against pymoo's NSGA-II; and tuning."""

from __future__ import annotations

import tempfile
from itertools import combinations
from statistics import fmean
from typing import Any

import numpy as np
from scipy import optimize, sparse

import evo_wh
from evo_wh import Floats, Problem, Table, experiments, testing
from evo_wh.experiments._benchmarks import peers
from evo_wh.experiments._benchmarks.bench import Bench
from evo_wh.experiments._studies.hypervolume import hypervolumes
from evo_wh.problems.sites import Sites

_MOST_MODELLED = 10_000  # pairs of customer and site; on more, the few sites of the optimum are tried in every way

#: The problem, its metric, the plain variant whose operators pymoo gets, a baseline as today's plan, and the size.
_CASES: list[tuple[str, str, str, str | None, dict[str, Any]]] = [
    ("sites", "open_sites", "paper", None, {"sites": 100, "customers": 100, "costs": "random"}),
    ("slotting", "moves", "ga", None, {}),
    ("pods", "moves", "paper", "random", {"items": 100}),
    ("zones", "moves", "paper", "rg", {"scenario": 2}),
    ("batching", "makespan", "gga", None, {"orders": 60, "options": {"pickers": 12, "speed": 1.0}}),
]
_GGA_SPACE = {
    "population": ["1n", "2n", "4n", "8n"],
    "crossover_rate": {"low": 0.1, "high": 1},
    "mutation_rate": {"low": 0, "high": 1},
    "migration_rate": {"low": 0, "high": 0.2},
    "select": ["roulette", "tournament", "linear_ranking"],
    "select.size": {"low": 2, "high": 8},
    "mutate.groups": {"low": 1, "high": 5},
    "survive": ["best_share", "elitism", "best_distinct"],
    "survive.share": {"low": 0.02, "high": 0.5},
}


def sites(bench: Bench) -> Table:
    """The front of open_sites after 10 s at most, beside the optimum under each limit on the number of sites."""
    rows = []
    for file in bench.cases(sorted(bench.path("sites").glob("cap*.txt"), key=lambda file: file.stat().st_size)):
        problem: Any = evo_wh.load("sites", file)
        optima = _optima(problem, most=evo_wh.solve(problem, stall=20).metrics["open_sites"])
        gaps, seconds = [], []
        for seed in bench.runs():
            result = evo_wh.solve(problem, front="open_sites", seed=seed, time_limit=bench.seconds(10), stall=60)
            found = [(count, cost) for _, cost, count in result.front.rows()] if result.front else []
            for limit, optimum in enumerate(optima, 1):
                gaps.append(
                    100 * (min((cost for count, cost in found if count <= limit), default=np.inf) / optimum - 1)
                )
            seconds.append(result.seconds)
        rows.append((file.stem, len(optima), round(max(gaps), 6), fmean(seconds)))
    return Table.from_rows(("file", "limits", "worst gap %", "seconds"), rows)


def _optima(problem: Sites, most: int) -> list[float]:
    """The least cost with at most 1, 2 and so on up to `most` sites."""
    fixed, costs = problem.network.fixed, problem.network.costs
    least = _by_model if costs.size <= _MOST_MODELLED else _by_trying_all
    return np.minimum.accumulate([least(fixed, costs, limit) for limit in range(1, most + 1)]).tolist()  # type: ignore[no-any-return]


def _by_model(fixed: Floats, costs: Floats, limit: int) -> float:
    """The strong model of location, on HiGHS: a variable for each site, and then one for each customer and site."""
    customers, count = costs.shape
    blocks: Any = [
        [None, sparse.kron(sparse.eye(customers), np.ones((1, count)))],
        [-sparse.kron(np.ones((customers, 1)), sparse.eye(count)), sparse.eye(costs.size)],
        [np.ones((1, count)), None],
    ]
    lower = np.concatenate([np.ones(customers), np.full(costs.size + 1, -np.inf)])
    upper = np.concatenate([np.ones(customers), np.zeros(costs.size), [limit]])
    rows: Any = optimize.LinearConstraint(sparse.bmat(blocks), lower, upper)
    whole = (np.arange(count + costs.size) < count).astype(np.int64)
    answer: Any = optimize.milp(
        np.append(fixed, costs), constraints=rows, integrality=whole, options={"mip_rel_gap": 0}
    )
    return float(answer.fun)


def _by_trying_all(fixed: Floats, costs: Floats, limit: int) -> float:
    by_site, least = np.ascontiguousarray(costs.T), np.inf
    for first_sites in map(list, combinations(range(len(fixed) - 1), limit - 1)):
        rest = slice(max(first_sites, default=-1) + 1, None)
        service = np.minimum(by_site[rest], by_site[first_sites].min(axis=0, initial=np.inf)).sum(axis=1)
        least = min(least, fixed[first_sites].sum() + (fixed[rest] + service).min())
    return float(least)


def against_pymoo(bench: Bench) -> Table:
    """Mean hypervolume on the planning orders after 10 s, on a generated instance for each seed."""
    rows, seconds = [], bench.seconds(10)
    for name, metric, plain, today, settings in bench.cases(_CASES):
        volumes = []
        for seed in bench.runs():
            problem = testing.example(name, seed=seed, **settings)
            if today is not None:
                problem = testing.example(
                    name, seed=seed, options={"current": evo_wh.solve(problem, today).plan}, **settings
                )
            evo_wh.solve(problem, plain, front=metric, generations=1)  # to compile
            fronts = _ours(problem, metric, seed, seconds), peers.pymoo_front(problem, plain, metric, seed, seconds)
            volumes.append(hypervolumes(fronts))
        ours, theirs = zip(*volumes, strict=True)
        rows.append((name, metric, fmean(ours), fmean(theirs), min(np.subtract(ours, theirs).tolist())))
    return Table.from_rows(("problem", "front", "default", "pymoo", "least lead"), rows)


def _ours(problem: Problem, metric: str, seed: int, seconds: float) -> Floats:
    latest: list[Any] = []
    evo_wh.solve(problem, front=metric, seed=seed, time_limit=seconds, callbacks=[lambda run: latest.append(run.front)])
    return -np.array([each.fitness.wvalues for each in latest[-1]])


def tuning(bench: Bench) -> Table:
    """gga, tuned for 60 trials at 10,000 evaluations, and judged on a held-back third of Henn's class-based files."""
    rows = [_tuned(bench, polish) for polish in bench.cases(["swap_and_shift", "none"])]
    return Table.from_rows(tuple(rows[0]), (tuple(row.values()) for row in rows))


def _tuned(bench: Bench, polish: str) -> dict[str, Any]:
    files = sorted(map(str, bench.path("batching/henn/class-based").glob("*.txt")))
    study = {
        "problem": "batching",
        "instances": files[:3] if bench.quick else files,
        "variants": {"paper": {"base": "gga", "polish": polish}},
        "space": _GGA_SPACE,
        "seeds": 1,
        "evaluations": 10_000,
    }
    with tempfile.TemporaryDirectory() as out:
        found = experiments.tune(study, "paper", out, trials=60, quick=bench.quick)
    best = ", ".join(f"{row['key']} {row['best']}" for row in found.tables["importance"] if row["best"] is not None)
    return {"polish": polish, **found.tables["verdict"][0], "best, by importance": best}

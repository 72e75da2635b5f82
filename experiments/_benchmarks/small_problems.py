"""Sites and levels, against proven optima."""

from __future__ import annotations

import csv
from itertools import product
from statistics import fmean
from typing import Any

import evo_wh
from evo_wh import Problem, Table, testing
from evo_wh.experiments._benchmarks.bench import Bench

_COLUMNS = ("instance", "optimum", "runs", "reached", "seconds to reach it")


def sites(bench: Bench) -> Table:
    """How often default reaches the optimum of OR-Library's files in 5 s."""
    with bench.path("sites/optimal.csv").open(newline="") as file:
        known = [(row["file"], float(row["optimal"])) for row in csv.DictReader(file)]
    rows = (
        _row(bench, name, evo_wh.load("sites", bench.path(f"sites/{name}")), best) for name, best in bench.cases(known)
    )
    return Table.from_rows(_COLUMNS, rows)


def sites_with_capacities(bench: Bench) -> Table:
    """default's gap after 100 generations on generated cases, to the optimum or else to the bound that HiGHS proves."""
    rows = []
    sizes = [(10, 25), (20, 50), (30, 150)]
    for (site_count, customers), ratio, seed in bench.cases(list(product(sizes, (1.5, 3), (100, 101, 102)))):
        problem = testing.example("sites", seed=seed, sites=site_count, customers=customers, capacity_ratio=ratio)
        exact = evo_wh.solve(problem, "exact", time_limit=None if customers <= 50 else bench.seconds(60))
        assert exact.bound is not None
        budget: dict[str, Any] = {"generations": 2 if bench.quick else 100, "target": exact.bound}
        found = fmean(evo_wh.solve(problem, seed=run, **budget).objective for run in bench.runs())
        objectives = (exact.objective, found, evo_wh.solve(problem, "greedy").objective)
        gaps = [100 * (objective / exact.bound - 1) for objective in objectives]
        rows.append((f"{site_count} by {customers}, ratio {ratio}, seed {seed}", exact.bound, exact.optimal, *gaps))
    return Table.from_rows(("instance", "bound", "optimum", "HiGHS gap %", "default gap %", "greedy gap %"), rows)


def levels(bench: Bench) -> Table:
    """How often default reaches, in 5 s, the optimum that HiGHS proves for generated cases of 40 items."""
    rows = []
    for seed, fill in bench.cases([(seed, fill) for fill in (0.85, 0.98) for seed in range(100, 105)]):
        problem = testing.example("levels", seed=seed, fill=fill)
        rows.append(_row(bench, f"seed {seed}, fill {fill}", problem, evo_wh.solve(problem, "exact").objective))
    return Table.from_rows(_COLUMNS, rows)


def _row(bench: Bench, name: str, problem: Problem, optimum: float) -> tuple[object, ...]:
    target = optimum + 0.001  # published optima have three decimals
    results = [evo_wh.solve(problem, seed=seed, time_limit=bench.seconds(5), target=target) for seed in bench.runs()]
    return (
        name,
        optimum,
        len(results),
        sum(each.objective <= target for each in results),
        fmean(each.seconds for each in results),
    )

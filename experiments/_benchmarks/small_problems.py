"""Sites and levels, against proven optima."""

from __future__ import annotations

import csv
from statistics import fmean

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

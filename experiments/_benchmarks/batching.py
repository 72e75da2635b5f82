"""Batching on Henn's instances, against the best known lengths of Wahlen and Gschwind (2023)."""

from __future__ import annotations

import csv
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import Any

import evo_wh
from evo_wh import InputError, Result, Table, testing
from evo_wh.experiments._benchmarks.bench import Bench, alone


@dataclass(frozen=True)
class Case:
    file: Path
    routing: str
    best_known: float
    sc2: float

    def solve(self, variant: str, **how: Any) -> Result:
        return evo_wh.solve(evo_wh.load("batching", self.file, routing=self.routing), variant, **how)

    def gap(self, length: float) -> float:
        return 100 * (length / self.best_known - 1)


def cases(bench: Bench, orders: Collection[int], routing: str, demand: str = "") -> Sequence[Case]:
    """The rows of best-known.csv whose files, named as in `class-based/21s-20-30-0.txt`, are there."""
    folder = bench.path("batching/henn")
    with bench.path("batching/henn/best-known.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["routing"] == routing and row["file"].startswith(demand)]
    found = [
        Case(folder / row["file"], routing, float(row["best_known"]), float(row["sc2"]))
        for row in rows
        if int(Path(row["file"]).name.split("-")[1]) in orders and (folder / row["file"]).exists()
    ]
    if not found:
        raise InputError(f"{folder} has no {demand} instance for {routing}. Check the data folder.")
    return bench.cases(found)


def paper(bench: Bench) -> Table:
    """Gap to best known on the class-based files of 20 to 60 orders, S-shape; default has 2 s."""
    chosen, rows = cases(bench, range(20, 61), "s-shape", "class-based"), []
    for variant in ("savings", "iga", "gga", "default"):
        limit = bench.seconds(2) if variant == "default" else None
        runs = [(case, case.solve(variant, seed=seed, time_limit=limit)) for case in chosen for seed in bench.runs()]
        gaps = [case.gap(result.objective) for case, result in runs]
        rows.append((variant, len(runs), fmean(gaps), max(gaps), fmean(result.seconds for _, result in runs)))
    return Table.from_rows(("variant", "runs", "mean gap %", "worst gap %", "seconds"), rows)


def small(bench: Bench) -> Table:
    """How often default reaches the optimum of the 20-order files in 2 s, and proves it."""
    rows = []
    for routing in ("s-shape", "return", "midpoint", "largest-gap", "combined", "optimal"):
        runs = [
            (case, case.solve("default", seed=seed, time_limit=bench.seconds(2)))
            for case in cases(bench, [20], routing)
            for seed in bench.runs()
        ]
        reached = sum(result.objective <= case.best_known for case, result in runs)
        rows.append(
            (routing, len(runs), reached, sum(result.optimal for _, result in runs), fmean(r.seconds for _, r in runs))
        )
    return Table.from_rows(("routing", "runs", "reached", "proved", "seconds"), rows)


def record(bench: Bench) -> Table:
    """Gap to best known on the files of 60, 80 and 100 orders, beside the SC-2 heuristic; default has 5 s."""
    rows = []
    for routing in bench.cases(["s-shape", "largest-gap", "optimal"]):
        chosen, ours, better = cases(bench, (60, 80, 100), routing), [], set()
        for case in chosen:
            results = [case.solve("default", seed=seed, time_limit=bench.seconds(5)) for seed in bench.runs()]
            ours.append(fmean(case.gap(each.objective) for each in results))
            if (least := min(each.objective for each in results)) < case.best_known:
                better.add(f"{case.file.parent.name}/{case.file.stem} {least:g}")
        sides = [sorted(ours), sorted(case.gap(case.sc2) for case in chosen)]
        means = [*map(fmean, sides), *(fmean(side[:-1] or side) for side in sides)]
        rows.append((routing, len(chosen), *means, ", ".join(sorted(better))))
    columns = (
        "routing",
        "files",
        "default %",
        "SC-2 %",
        "default less worst %",
        "SC-2 less worst %",
        "below best known",
    )
    return Table.from_rows(columns, rows)


def large(bench: Bench) -> Table:
    """Generated orders and carts of 45, each run in a process of its own."""
    rows = []
    for orders, seconds, baseline in bench.cases([(2000, 30, "savings"), (20_000, 60, "first-fit")]):
        size = 300 if bench.quick else orders
        runs = [alone(_large, size, seed, bench.seconds(seconds), baseline) for seed in bench.runs()]
        gains, times = zip(*(figures for figures, _ in runs), strict=True)
        rows.append((size, baseline, fmean(gains), min(gains), max(times), round(max(peak for _, peak in runs), 0)))
    return Table.from_rows(("orders", "against", "mean gain %", "least gain %", "most seconds", "MiB"), rows)


def _large(orders: int, seed: int, seconds: float, baseline: str) -> tuple[float, float]:
    problem = testing.example("batching", seed=seed, orders=orders)
    result = evo_wh.solve(problem, seed=seed, time_limit=seconds)
    return 100 * (1 - result.objective / evo_wh.solve(problem, baseline).objective), result.seconds

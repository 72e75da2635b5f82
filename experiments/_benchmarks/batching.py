"""Batching on Henn's instances, against the best known lengths of Wahlen and Gschwind (2023)."""

from __future__ import annotations

import csv
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import Any

import evo_wh
from evo_wh import InputError, Result, Table
from evo_wh.experiments._benchmarks.bench import Bench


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

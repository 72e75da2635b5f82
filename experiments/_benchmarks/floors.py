"""Batching on real floors: against published lengths, and at sizes far beyond the usual."""

from __future__ import annotations

import csv
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

import evo_wh
from evo_wh import Problem, Table
from evo_wh._tables.output import csv_bytes
from evo_wh.experiments._benchmarks.bench import Bench, alone

_SECONDS, _LARGE_SECONDS = 10, 60
_ROUNDING = {"foodmart": 0.005, "obstacles": 0.0005}  # of the published lengths
_CELLS = 200  # in an aisle of a generated floor
_BLOCK = 50  # cells between two of its cross aisles


@dataclass(frozen=True)
class Case:
    name: str
    orders: Path
    options: dict[str, Any]
    best_known: float | None = None

    def load(self) -> Problem:
        return evo_wh.load("batching", self.orders, **self.options)


def cases(bench: Bench, family: str) -> list[Case]:
    """The rows of a family's instances.csv, which gives each one's floor, flags and best known length."""
    folder, found = bench.path(f"floors/{family}"), []
    with bench.path(f"floors/{family}/instances.csv").open(newline="") as file:
        for row in csv.DictReader(file):
            words = row["flags"].split()
            options: dict[str, Any] = {"floor": folder / row["floor"]}
            for flag, value in zip(words[::2], words[1::2], strict=True):
                options[flag.removeprefix("--").replace("-", "_")] = int(value) if value.isdecimal() else value
            best_known = float(row["best_known"]) if row["best_known"] else None
            found.append(Case(row["instance"], folder / row["instance"] / "orders.csv", options, best_known))
    return found


def foodmart(bench: Bench) -> Table:
    """Gap to the proven optima of Foodmart's instances of 5 to 30 orders, on two blocks; default has 10 s."""
    return _against_published(bench, "foodmart")


def obstacles(bench: Bench) -> Table:
    """Gap to the published lengths of Oxenstierna's instances, on floors with racks; default has 10 s."""
    return _against_published(bench, "obstacles")


def _against_published(bench: Bench, family: str) -> Table:
    published = [(case, case.best_known) for case in cases(bench, family) if case.best_known]
    problems = [(case.load(), length) for case, length in bench.cases(published)]
    rows = []
    for variant, seeds in (("savings", range(1)), ("default", bench.runs())):
        gaps, above = [], 0
        for problem, length in problems:
            for seed in seeds:
                objective = evo_wh.solve(problem, variant, seed=seed, time_limit=bench.seconds(_SECONDS)).objective
                gaps.append(100 * (objective / length - 1))
                above += objective > length + _ROUNDING[family]
        rows.append((variant, len(gaps), fmean(gaps), max(gaps), above))
    return Table.from_rows(("variant", "runs", "mean gap %", "worst gap %", "above published"), rows)


class _Figures(NamedTuple):
    reading_seconds: float
    search_seconds: float
    best_baseline: str
    gain: float


def large(bench: Bench) -> Table:
    """Read a large instance, plan it with default in 60 s, and save the result, each in a process of its own."""
    with tempfile.TemporaryDirectory() as folder:
        foodmart_name = "ord200_fsd10" if bench.quick else "ord2000_fsd10"
        chosen: Sequence[Case] = [
            *(case for case in cases(bench, "foodmart") if case.name == foodmart_name),
            *(generated(Path(folder, kind), kind, aisles=100, lines=5000) for kind in ("paths", "obstacles")),
        ]
        rows = []
        for case in bench.cases(chosen):
            figures, peak = alone(_plan, case, Path(folder, "out", case.name), bench.seconds(_LARGE_SECONDS))
            rows.append((case.name, *figures, round(peak, 0)))
    return Table.from_rows(("instance", "reading s", "search s", "best baseline", "gain on it %", "MiB"), rows)


def generated(folder: Path, kind: str, aisles: int, lines: int) -> Case:
    """Aisles of 200 points in four blocks, given by `paths` or `obstacles`, and orders of about four lines."""
    rng = np.random.default_rng(0)
    spots = [(aisle, cell) for aisle in range(aisles) for cell in range(_CELLS)]
    points = [(f"{aisle}-{cell}", 4.0 * aisle, float(cell)) for aisle, cell in spots]
    crossings = [*range(0, _CELLS, _BLOCK), _CELLS - 1]
    tables = {"points": Table.from_rows(("point", "x", "y"), [*points, ("depot", 0.0, -2.0)])}
    if kind == "paths":
        along = [(f"{aisle}-{cell - 1}", f"{aisle}-{cell}") for aisle, cell in spots if cell]
        across = [(f"{aisle - 1}-{cell}", f"{aisle}-{cell}") for aisle, cell in spots if aisle and cell in crossings]
        tables[kind] = Table.from_rows(("from", "to"), [("depot", "0-0"), *along, *across])
    else:
        racks = [
            (4 * aisle + 1, y + 1, 4 * aisle + 3, y + _BLOCK - 2) for aisle in range(aisles) for y in crossings[:-1]
        ]
        tables[kind] = Table.from_rows(("x1", "y1", "x2", "y2"), racks)
    (folder / "floor").mkdir(parents=True)
    for name, table in tables.items():
        (folder / "floor" / f"{name}.csv").write_bytes(csv_bytes(table))

    orders = np.sort(rng.integers(lines // 4, size=lines)).tolist()
    places = [points[point][0] for point in rng.integers(len(points), size=lines)]
    order_lines = Table({"order": [f"O{order}" for order in orders], "sku": places, "location": places})
    (folder / "orders.csv").write_bytes(csv_bytes(order_lines))
    name = f"{len(points):,} points with {kind}, {lines:,} lines"
    return Case(name, folder / "orders.csv", {"floor": folder / "floor", "capacity": 30})


def _plan(case: Case, out: Path, seconds: float) -> _Figures:
    started = time.perf_counter()
    problem = case.load()
    reading = time.perf_counter() - started
    result = evo_wh.solve(problem, time_limit=seconds)
    result.save(out)
    shortest, baseline = min((length, name) for name, length in result.baselines.items() if length is not None)
    return _Figures(reading, result.seconds, baseline, 100 * (1 - result.objective / shortest))

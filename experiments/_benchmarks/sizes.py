"""Time and memory on instances far beyond the usual size."""

from __future__ import annotations

import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import evo_wh
from evo_wh import Table, testing
from evo_wh._tables.output import csv_bytes
from evo_wh.experiments._benchmarks.bench import Bench, alone


def largest(bench: Bench) -> Table:
    """Read a very large instance, plan it with default in 30 s, and save the result, each in a process of its own."""
    scale, rows = 100 if bench.quick else 1, []
    lines, skus = 1_000_000 // scale, 20_000 // scale
    demand = evo_wh.generate("zones", items=skus // 2)["demand.csv"]
    cases: list[tuple[str, str, Any, dict[str, Any]]] = [
        ("pods", f"{lines:,} lines, {skus:,} SKUs, one order with all of them", history(lines, skus), {}),
        ("zones", f"{skus // 2:,} SKUs, 200 zones", demand, {"lines": 20, "zones": 10}),
    ]
    for name, size, table, options in bench.cases(cases):
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "input.csv")
            file.write_bytes(csv_bytes(table))
            figures, peak = alone(_plan, name, file, options, bench.seconds(30))
        rows.append((name, size, *figures, round(peak, 0)))
    columns = ("problem", "size", "reading s", "search s", "feasible", "gain on best baseline %", "report MB", "MiB")
    return Table.from_rows(columns, rows)


def history(lines: int, skus: int) -> Table:
    """Orders of about ten lines with Zipf demand, after one order that holds every SKU."""
    rng, popularity = np.random.default_rng(0), 1 / np.arange(1, skus + 1)
    order = np.r_[np.zeros(skus, int), np.sort(rng.integers(1, lines // 10, lines - skus))]
    sku = np.r_[np.arange(skus), rng.choice(skus, lines - skus, p=popularity / popularity.sum())]
    return Table({"order": [f"O{each}" for each in order.tolist()], "sku": [f"S{each}" for each in sku.tolist()]})


class _Figures(NamedTuple):
    reading_seconds: float
    search_seconds: float
    feasible: bool
    gain: float
    report_megabytes: float


def _plan(name: str, file: Path, options: dict[str, Any], seconds: float) -> _Figures:
    started = time.perf_counter()
    problem = evo_wh.load(name, file, **options)
    reading = time.perf_counter() - started
    result = evo_wh.solve(problem, time_limit=seconds)
    result.save(file.parent / "out")
    gain = 100 * (1 - result.objective / min(each for each in result.baselines.values() if each is not None))
    report = file.parent / "out/report.html"
    return _Figures(reading, result.seconds, result.feasible, gain, report.stat().st_size / 1e6)


def reading(bench: Bench) -> Table:
    """Seconds to read and prepare 100,000 and a million order lines; and the larger one's report and memory."""
    rows, size = [], 2000 if bench.quick else 1_000_000
    options = {"batching": {"capacity": 45, "aisles": 20}, "pods": {}, "zones": {"lines": 20, "racks": 300}}
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"{lines}.csv") for lines in (size // 10, size)]
        for file in files:
            columns = history(int(file.stem), size // 500).columns
            number = np.array([int(sku[1:]) for sku in columns["sku"]])
            file.write_bytes(csv_bytes(Table({**columns, "aisle": number % 20 + 1, "cell": number // 20 + 1})))
        for name in bench.cases(list(options)):
            small, large = (min(alone(_load, name, file, options[name])[0] for _ in bench.runs()) for file in files)
            figures, peak = alone(_plan, name, files[1], options[name], bench.seconds(5))
            rows.append((name, small, large, large / small, figures.report_megabytes, round(peak, 0)))
    return Table.from_rows(("problem", "100,000", "a million", "ratio", "report MB", "MiB"), rows)


def _load(name: str, file: Path, options: dict[str, Any]) -> float:
    testing.example(name)  # so that imports do not count
    started = time.perf_counter()
    evo_wh.load(name, file, **options)
    return time.perf_counter() - started

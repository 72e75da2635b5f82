"""Slotting: on real order histories, against published re-slottings, and at a size far beyond the usual."""

from __future__ import annotations

import math
import tempfile
import time
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

import evo_wh
from evo_wh import Ints, Table, kernel
from evo_wh._tables.output import csv_bytes
from evo_wh.experiments._benchmarks.bench import Bench, alone
from evo_wh.experiments._benchmarks.floors import cases
from evo_wh.experiments._benchmarks.zones import most_ordered
from evo_wh.problems.slotting import Slotting

_SECONDS, _RESLOTTING_SECONDS, _LARGE_SECONDS = 30, 10, 120
_PLAIN_SWAPS = 1_000_000


def histories(bench: Bench, **options: Any) -> dict[str, Any]:
    """Online Retail's 1,000 best sellers in 20 aisles of 50 cells, and Groceries in 10 of 17."""
    retail = evo_wh.load("slotting", most_ordered(bench, 1000), aisles=20, cells=50, **options)
    groceries = bench.path("orders/groceries.csv")
    return {
        "Online Retail": retail,
        "Groceries": evo_wh.load("slotting", groceries, baskets=True, aisles=10, cells=17, **options),
    }


def real_orders(bench: Bench) -> Table:
    """How much less than under popularity the last 20% of real orders walk, with S-shape routing; default has 30 s."""
    rows = []
    for name, problem in bench.cases(list(histories(bench).items())):
        savings = []
        for seed in bench.runs():
            how: dict[str, Any] = {"seed": seed, "time_limit": bench.seconds(_SECONDS)}
            result = evo_wh.solve(problem, **how)
            credulous = evo_wh.solve(problem, {"improve.doubt": 0}, **how)
            plain = problem.objective(plain_annealing(problem, 1000 if bench.quick else _PLAIN_SWAPS, seed))
            walks = [result.baselines["abc"] or math.nan, plain, credulous.objective, result.objective]
            savings.append(100 * (1 - np.array(walks) / evo_wh.solve(problem, "popularity").objective))
        rows.append((name, *np.mean(savings, axis=0), min(each[-1] for each in savings)))
    return Table.from_rows(("orders", "abc %", "plain annealing %", "no doubt %", "default %", "its worst %"), rows)


def plain_annealing(problem: Slotting, swaps: int, seed: int) -> Ints:
    """Anneal on the aisles entered, from `popularity`. Then busy aisles go first, and popular SKUs to their front."""
    model, stops = problem.model, problem.floor.stops
    aisle_of_slot, cell_of_slot = stops.aisle[model.stop_of_slot] - 1, stops.cell[model.stop_of_slot]
    aisle = aisle_of_slot[evo_wh.solve(problem, "popularity").solution]
    tour_of_line = np.repeat(np.arange(len(model.tour_start) - 1), np.diff(model.tour_start))
    lines_in = np.zeros((len(model.tour_start) - 1, aisle_of_slot.max() + 1), np.int64)
    np.add.at(lines_in, (tour_of_line, aisle[model.tour_skus]), 1)
    tours = tour_of_line[np.argsort(model.tour_skus, kind="stable")]
    _anneal_aisles(aisle, lines_in, np.append(0, np.cumsum(model.picks)), tours, swaps, np.random.default_rng(seed))

    turn_of_aisle = np.argsort(np.argsort(-(lines_in > 0).sum(axis=0), kind="stable"))
    slots = np.zeros(len(aisle), np.int64)
    for number, turn in enumerate(turn_of_aisle):
        skus, offered = np.flatnonzero(aisle == number), np.flatnonzero(aisle_of_slot == turn)
        slots[skus[np.argsort(-model.picks[skus])]] = offered[np.argsort(cell_of_slot[offered])][: len(skus)]
    return slots


@kernel
def _anneal_aisles(aisle: Ints, lines_in: Ints, start: Ints, tours: Ints, swaps: int, rng: Generator) -> None:
    hot = 0.5 * math.sqrt(len(tours) / len(aisle))
    for swap in range(swaps):
        one, other = rng.integers(0, len(aisle)), rng.integers(0, len(aisle))
        allowed = hot * 0.02 ** (swap / swaps) * rng.standard_exponential()
        for _ in range(2):  # the second swap undoes the first
            entered, source, target = 0, aisle[one], aisle[other]
            for sku, old, new in ((one, source, target), (other, target, source)):
                for tour in tours[start[sku] : start[sku + 1]]:
                    lines_in[tour, old] -= 1
                    entered += int(lines_in[tour, new] == 0) - int(lines_in[tour, old] == 0)
                    lines_in[tour, new] += 1
                aisle[sku] = new
            if entered <= allowed:
                break


def reslotting(bench: Bench) -> Table:
    """Oxenstierna's pick logs, each with the moves of its published re-slotting; default has 10 s."""
    ours, theirs = [], []
    for case in bench.cases(cases(bench, "reslotting")):
        problem = evo_wh.load("slotting", case.orders, current=case.orders.with_name("current.csv"), **case.options)
        today = evo_wh.score(problem, case.orders.with_name("current.csv")).objective
        published = evo_wh.score(problem, case.orders.with_name("published.csv")).objective
        for seed in bench.runs():
            plan = evo_wh.solve(problem, seed=seed, time_limit=bench.seconds(_RESLOTTING_SECONDS)).plan
            ours.append(100 * (1 - evo_wh.score(problem, plan).objective / today))
            theirs.append(100 * (1 - published / today))
    leads = np.subtract(ours, theirs)
    header = ("runs", "published, % less than today", "default, % less", "least lead, points", "runs behind")
    return Table.from_rows(header, [(len(ours), fmean(theirs), fmean(ours), leads.min(), int((leads < -1e-9).sum()))])


class _Figures(NamedTuple):
    reading_seconds: float
    search_seconds: float
    gain: float


def large(bench: Bench) -> Table:
    """10,000 SKUs and a million generated lines in 50 aisles, in a process of its own; default has 120 s."""
    skus, lines = (500, 5000) if bench.quick else (10_000, 1_000_000)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "orders.csv")
        file.write_bytes(csv_bytes(_history(skus, lines, np.random.default_rng(0))))
        figures, peak = alone(_plan, file, skus // 50, bench.seconds(_LARGE_SECONDS))
    return Table.from_rows(("reading s", "search s", "less than popularity %", "MiB"), [(*figures, round(peak, 0))])


def _history(skus: int, lines: int, rng: Generator) -> Table:
    """Orders of about five lines, with Zipf's popularity. Half of the lines are of the order's family of 20 SKUs."""
    order = np.sort(rng.integers(lines // 5, size=lines))
    weights = 1 / np.arange(1, skus + 1) ** 0.8
    leading, any_sku = rng.choice(skus, (2, lines), p=weights / weights.sum())
    families = skus // 20
    relative = leading[order] % families + families * (any_sku * 20 // skus)
    sku = rng.permutation(skus)[np.where(rng.random(lines) < 0.5, relative, any_sku)]
    return Table({"order": order, "sku": [f"S{number}" for number in sku.tolist()]})


def _plan(file: Path, cells: int, seconds: float) -> _Figures:
    started = time.perf_counter()
    problem = evo_wh.load("slotting", file, aisles=50, cells=cells)
    reading = time.perf_counter() - started
    result = evo_wh.solve(problem, time_limit=seconds)
    result.save(file.with_name("out"))
    gain = 100 * (1 - result.objective / (result.baselines["popularity"] or math.nan))
    return _Figures(reading, result.seconds, gain)

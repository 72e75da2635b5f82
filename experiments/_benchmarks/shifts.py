"""Batching with pickers and due times: against published values, and on days whose due times bind."""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from itertools import product
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

import evo_wh
from evo_wh import Problem, Table
from evo_wh.experiments._benchmarks.bench import Bench, alone
from evo_wh.experiments._benchmarks.floors import cases
from evo_wh.experiments._benchmarks.shift_replay import replayed

_SMALL_SECONDS, _SECONDS, _LARGE_SECONDS = 2, 30, 60
_PACE: dict[str, Any] = {"speed": 1, "pick_time": 10, "setup_time": 120}
_CAPACITY = 45
_FLOORS: dict[str, dict[str, Any]] = {"one block": {}, "two blocks": {"cross_aisles": "22"}}
_ARRIVING = 0.2  # the share of the orders that are ready only when their cart starts in the known plan


def kris_small(bench: Bench) -> Table:
    """The small instances of van Gils and others, whose optima are proven; default has 2 s."""
    small = [case for case in cases(bench, "kris") if case.name.startswith("small")]
    runs = optimal = late = 0
    for case, seed in product(bench.cases(small), bench.runs()):
        result = evo_wh.solve(case.load(), seed=seed, time_limit=bench.seconds(_SMALL_SECONDS))
        runs, late = runs + 1, late + result.metrics["late_orders"]
        optimal += math.isclose(result.objective, case.best_known or 0)
    return Table.from_rows(("runs", "at the optimum", "late orders"), [(runs, optimal, late)])


def kris_large(bench: Bench) -> Table:
    """Their instances of 100 orders, beside the values of Briant and others; default has 30 s. Plans are replayed."""
    large = [case for case in cases(bench, "kris") if case.name.startswith("large")]
    rows = []
    for case in bench.cases(large):
        problem, published = case.load(), case.best_known or math.nan
        results = [evo_wh.solve(problem, seed=seed, time_limit=bench.seconds(_SECONDS)) for seed in bench.runs()]
        objectives = [result.objective for result in results]
        late = sum(result.metrics["late_orders"] for result in results)
        for result in results:
            if result.feasible and not math.isclose(replayed(case, result), result.objective):
                raise RuntimeError(f"A plan for {case.name} does not take the time that it claims.")
        gap = 100 * (fmean(objectives) / published - 1)
        rows.append((case.name, case.options["capacity"], f"{published:,.0f}", f"{min(objectives):,.0f}", gap, late))
    return Table.from_rows(("instance", "cart", "published", "best", "mean gap %", "late orders"), rows)


def day(seed: int, orders: int, pickers: int, trucks: int, floor: dict[str, Any], known: str) -> Problem:
    """A day that one plan just manages: each truck leaves when its last cart ends.

    That plan batches each truck's orders by the baseline `known`, and gives the carts to the first free picker.
    """
    rng = np.random.default_rng(seed)
    table = evo_wh.generate("batching", seed=seed, orders=orders, min_lines=1, max_lines=12)["orders.csv"]
    assert isinstance(table, Table)
    lines: dict[str, Any] = dict(table.columns)
    truck_of = {order: int(rng.integers(trucks)) for order in dict.fromkeys(lines["order"])}
    by_truck = lines | {"truck": [truck_of[order] for order in lines["order"]]}
    options = {"capacity": _CAPACITY, "aisles": 10, "cells": 45, **floor}
    plan = evo_wh.solve(evo_wh.load("batching", by_truck, wave="truck", **options), known)
    orders_on = defaultdict(list)
    for row in plan.plan:
        orders_on[row["batch"]].append(row["order"])

    free, departure, ready = [0.0] * pickers, [0.0] * trucks, dict[str, int]()
    carts = plan.problem.batches(plan.solution)  # type: ignore[attr-defined]
    for cart in sorted(carts, key=lambda cart: (int(cart["wave"]), -cart["length"])):
        truck, start = int(cart["wave"]), free[0]
        end = start + _PACE["setup_time"] + cart["length"] / _PACE["speed"] + cart["units"] * _PACE["pick_time"]
        heapq.heapreplace(free, end)
        departure[truck] = max(departure[truck], math.ceil(end))
        ready |= {order: math.floor(start) if rng.random() < _ARRIVING else 0 for order in orders_on[cart["batch"]]}
    lines["due"] = [departure[truck_of[order]] for order in lines["order"]]
    lines["ready"] = [ready[order] for order in lines["order"]]
    return evo_wh.load("batching", lines, pickers=pickers, **_PACE, **options)


def days(bench: Bench) -> Table:
    """Days of 500 orders, 6 pickers and 4 trucks, which a known plan just manages; default has 30 s."""
    rows = []
    for (name, floor), known in bench.cases(list(product(_FLOORS.items(), ("next-fit", "savings")))):
        late, plain_late, gains = [], [], []
        for seed in bench.runs():
            problem = day(seed, 60 if bench.quick else 500, 6, 4, floor, known)
            result = evo_wh.solve(problem, seed=seed, time_limit=bench.seconds(_SECONDS))
            plain = evo_wh.solve(problem, "due-date", time_limit=1)
            late.append(result.metrics["late_orders"])
            plain_late.append(plain.metrics["late_orders"])
            gains.append(100 * (1 - result.objective / plain.objective))
        rows.append((name, known, len(late), sum(late), fmean(plain_late), fmean(gains)))
    header = ("floor", "known plan", "days", "late orders", "late under due-date, mean", "shorter than due-date %")
    return Table.from_rows(header, rows)


class _Figures(NamedTuple):
    seconds: float
    late_orders: int
    gain: float


def large(bench: Bench) -> Table:
    """Such a day with 2,000 orders and 20 pickers, in a process of its own; default has 60 s."""
    rows = []
    for name, floor in bench.cases(list(_FLOORS.items())):
        figures, peak = alone(_plan, 60 if bench.quick else 2000, floor, bench.seconds(_LARGE_SECONDS))
        rows.append((name, *figures, round(peak, 0)))
    return Table.from_rows(("floor", "search s", "late orders", "shorter than due-date %", "MiB"), rows)


def _plan(orders: int, floor: dict[str, Any], seconds: float) -> _Figures:
    result = evo_wh.solve(day(0, orders, 20, 4, floor, "next-fit"), time_limit=seconds)
    gain = 100 * (1 - result.objective / (result.baselines["due-date"] or math.nan))
    return _Figures(result.seconds, result.metrics["late_orders"], gain)

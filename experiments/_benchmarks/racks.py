"""Put-away against an integer model, and a replay of real pallet moves."""

from __future__ import annotations

import datetime as dt
import gzip
import json
from collections import Counter
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

import evo_wh
from evo_wh import Table
from evo_wh.experiments._benchmarks import putaway_model
from evo_wh.experiments._benchmarks.bench import Bench, alone

_START = dt.datetime(2024, 1, 1)
_PALLET = {"weight": 400, "width": 80, "height": 120}  # which fits every shelf
#: Put-away variant, its gate weight, and retrieval variant.
_POLICIES = [
    ("default", "frequency", "default"),
    ("default", "paper", "default"),
    ("paper", "paper", "paper"),
    ("nearest", "frequency", "oldest"),
    ("random", "frequency", "oldest"),
]


def putaway(bench: Bench) -> Table:
    """Worst gap to an independent integer model, for 20 pallets in 1,140 shelves; default has 2 s."""
    rows = []
    for occupancy, weight in bench.cases(list(product((0.25, 0.5, 0.75, 0.9), ("frequency", "paper")))):
        gaps, kept = [], 0
        for seed in bench.runs():
            files = evo_wh.generate("putaway", seed=seed, occupancy=occupancy)
            problem = evo_wh.load("putaway", files, files["order.csv"], gate_weight=weight)
            ours = evo_wh.solve(problem, seed=seed, time_limit=bench.seconds(2))
            paper = evo_wh.solve(problem, "paper", seed=seed)
            best = putaway_model.optimum(files, weight)
            costs = np.array(
                [ours.objective if ours.feasible else np.inf, paper.objective, paper.baselines["random"] or np.nan]
            )
            gaps.append(100 * (costs / best - 1).round(9))
            kept += paper.feasible
        of_default, of_paper, of_random = np.transpose(gaps)
        rows.append((occupancy, weight, len(gaps), of_default.max(), of_paper.max(), of_random.min(), kept))
    columns = ("occupancy", "gate weight", "runs", "default %", "paper %", "random, best %", "paper kept all rules")
    return Table.from_rows(columns, rows)


def replay(bench: Bench) -> Table:
    """Steps travelled in WEPA's first 20,000 moves, in 20,000 shelves; default has one generation an order."""
    rows = []
    for policy in bench.cases(_POLICIES):
        figures, peak = alone(_replay, bench.path("pallets"), 10 if bench.quick else 20_000, *policy)
        rows.append((*policy, *figures, round(peak, 0)))
    columns = ("put-away", "gate weight", "retrieval", "orders", "in", "out", "total", "pallets left out", "MiB")
    return Table.from_rows(columns, rows)


def _replay(folder: Path, count: int, inbound: str, weight: str, outbound: str) -> tuple[float, ...]:
    """A batch or truckload is one order, at the time of its first move."""
    moves = json.loads(gzip.decompress((folder / "wepa-moves.json.gz").read_bytes()))[:count]
    opening = json.loads((folder / "wepa-initial-stock.json").read_text())
    warehouse = _warehouse(opening, {str(sku) for _, sku, *_ in moves})
    orders: dict[tuple[str, int], list[dict[str, Any]]] = {}
    for number, (kind, sku, seconds, _, batch, _) in enumerate(moves):
        stored = (_START + dt.timedelta(seconds=seconds)).date()
        orders.setdefault((kind, batch), []).append(
            {"pallet": f"N{number}", "product": sku, "stored": stored, **_PALLET}
        )
    travel, left_out = {"delivery": 0.0, "retrieval": 0.0}, 0
    for (kind, _), pallets in orders.items():
        if kind == "delivery":
            problem, variant = evo_wh.load("putaway", warehouse, pallets, gate_weight=weight), inbound
        else:
            wanted = Table.from_rows(("product", "quantity"), Counter(each["product"] for each in pallets).items())
            problem, variant = evo_wh.load("retrieval", warehouse, wanted), outbound
        result = evo_wh.solve(problem, variant, generations=1 if variant == "default" else None)
        warehouse["stock.csv"] = result.tables["stock"]
        travel[kind] += result.metrics["route"]
        left_out += result.metrics["unplaced"]
    return len(orders), *travel.values(), sum(travel.values()), left_out


def _warehouse(opening: dict[str, int], moved: set[str]) -> dict[str, Any]:
    """The opening stock lies at random, with ages of up to 30 days. Frequencies follow from it, not from the moves."""
    rng, files = np.random.default_rng(0), evo_wh.generate("putaway", areas=4000, occupancy=0)
    shelves = files["shelves.csv"]
    assert isinstance(shelves, Table)
    products = [
        {"product": sku, "class": "paper", "frequency": (opening.get(sku, 0) + 1) / (max(opening.values()) + 2)}
        for sku in sorted(moved | opening.keys())
    ]
    places = zip(Counter(opening).elements(), rng.permutation(shelves.columns["shelf"]).tolist(), strict=False)
    stock = [
        {
            "pallet": f"L{at}",
            "product": sku,
            "shelf": shelf,
            "stored": _START - dt.timedelta(int(rng.integers(1, 31))),
            **_PALLET,
        }
        for at, (sku, shelf) in enumerate(places)
    ]
    return {**files, "products.csv": products, "stock.csv": stock}

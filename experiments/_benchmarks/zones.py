"""Zones: on the paper's scenarios, and on real orders."""

from __future__ import annotations

import csv
import tempfile
from collections import Counter
from pathlib import Path
from statistics import fmean

import evo_wh
from evo_wh import Table, experiments, testing
from evo_wh._tables.output import csv_bytes
from evo_wh.experiments._benchmarks.bench import Bench


def scenarios(bench: Bench) -> Table:
    """Mean completion time in 50 simulations of 500 unseen orders; default has 4 s."""
    methods, rows = ("rg", "fg", "paper", "greedy", "default"), []
    for scenario in bench.cases(range(1, 9)):
        times: dict[str, list[float]] = {method: [] for method in methods}
        for seed in bench.runs():
            problem = testing.example("zones", seed=seed, scenario=scenario)
            limits = {"default": bench.seconds(4)}
            plans = {name: evo_wh.solve(problem, name, seed=seed, time_limit=limits.get(name)).plan for name in methods}
            for draw in bench.cases(range(1, 51)):
                unseen = {"order_seed": draw, "test_share": 0}
                simulation = testing.example("zones", seed=seed, scenario=scenario, options=unseen)
                for name, plan in plans.items():
                    times[name].append(evo_wh.score(simulation, plan).objective)
        means = {name: fmean(each) for name, each in times.items()}
        rows.append((scenario, *map(round, means.values()), 100 * (1 - means["default"] / means["greedy"])))
    return Table.from_rows(("scenario", *methods, "default sooner than greedy %"), rows)


def real_orders(bench: Bench) -> Table:
    """Gain over greedy on the last 20% and 40% of Online Retail's orders for its top 300 SKUs; default has 20 s."""
    orders, rows = most_ordered(bench), []
    for lines, share in bench.cases([(2, 0.2), (4, 0.2), (2, 0.4), (4, 0.4)]):
        problem = evo_wh.load("zones", orders, lines=lines, zones=5, test_share=share)
        greedy = evo_wh.solve(problem, "greedy").objective
        runs = [evo_wh.solve(problem, seed=seed, time_limit=bench.seconds(20)) for seed in bench.runs()]
        gains = [100 * (1 - each.objective / greedy) for each in runs]
        rows.append((lines, share, greedy, fmean(gains), min(gains), max(gains)))
    return Table.from_rows(("lines", "held back", "greedy", "mean gain %", "least %", "most %"), rows)


def parts(bench: Bench) -> Table:
    """Ablation of default on those SKUs at 1 s, with the month's orders begun at 20 places, in 2 and 4 lines."""
    lines = most_ordered(bench)
    place = {order: at for at, order in enumerate(dict.fromkeys(line["InvoiceNo"] for line in lines))}
    names = ("InvoiceNo", "StockCode", "Quantity")  # no date, so that the last in the file are held back
    with tempfile.TemporaryDirectory() as folder:
        for turn in bench.cases(range(20)):
            turned = sorted(lines, key=lambda line: (place[line["InvoiceNo"]] + turn * len(place) // 20) % len(place))
            table = Table({name: [line[name] for line in turned] for name in names})
            Path(folder, f"{turn}.csv").write_bytes(csv_bytes(table))
        bare = {"improve": {"bowl": 1, "power": 1}}
        study = {
            "problem": "zones",
            "instances": [{"name": f"{n} lines", "files": f"{folder}/*.csv", "options": {"lines": n}} for n in (2, 4)],
            "variants": {"greedy": "greedy", "bare": bare, "default": "default"},
            "seeds": 1,
            "time_limit": 1,
        }
        found = experiments.ablate(study, "bare", "default", Path(folder, "out"), quick=bench.quick).tables["ablation"]
        whole = experiments.run(study, Path(folder, "out"), quick=bench.quick).tables["comparisons"]
    rows = [(row["change"], row["gain"], row["low"], row["high"]) for row in found if row["kind"] == "alone"]
    rows += [(f"{row['first']} to {row['second']}", row["difference"], row["low"], row["high"]) for row in whole[:3]]
    return Table.from_rows(("change", "gain", "low", "high"), rows)


def most_ordered(bench: Bench, skus: int = 300) -> list[dict[str, str]]:
    """Online Retail's lines of up to 100 units, for the SKUs that have most of them."""
    lines: list[dict[str, str]] = []
    for path in sorted(bench.path("orders/online-retail").glob("*.csv")):
        with path.open(newline="", encoding="utf-8") as file:
            lines += [line for line in csv.DictReader(file) if 0 < int(line["Quantity"]) <= 100]
    kept = dict(Counter(line["StockCode"].upper() for line in lines).most_common(skus))
    return [line for line in lines if line["StockCode"].upper() in kept]

"""A check of a plan with pickers that shares no code with the search: it walks the pick lists through the raw files."""

from __future__ import annotations

import csv
import math
from collections import Counter, defaultdict
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from evo_wh import Result
from evo_wh.experiments._benchmarks.floors import Case


def replayed(case: Case, result: Result) -> float:
    """The sum of the carts' times, or NaN if the plan breaks a rule. The floor has two-way paths with lengths."""
    options, lines = case.options, _rows(case.orders)
    distance = _distances(options["floor"] / "paths.csv")
    picks = list(result.problem.picks(result.solution))  # type: ignore[attr-defined]
    ordered = Counter((line["order"], line["location"], float(line["quantity"])) for line in lines)
    picked = Counter((pick["order"], pick["location"], float(pick["quantity"])) for pick in picks)
    is_sound = ordered == picked and len({(pick["order"], pick["batch"]) for pick in picks}) == len(result.plan)
    due = {line["order"]: float(line["due"]) for line in lines}

    total, clock = 0.0, defaultdict[int, float](float)
    for _, picker, batch in sorted({(row["sequence"], row["picker"], row["batch"]) for row in result.plan}):
        own = [pick for pick in picks if pick["batch"] == batch]
        units = sum(pick["quantity"] for pick in own)
        walk = sum(distance[leg] for leg in pairwise(["depot", *(pick["location"] for pick in own), "depot"]))
        seconds = options["setup_time"] + walk / options["speed"] + units * options["pick_time"]
        total, clock[picker] = total + seconds, clock[picker] + seconds
        is_sound &= units <= options["capacity"] and all(clock[picker] <= due[pick["order"]] for pick in own)
    return total if is_sound and len(clock) <= options["pickers"] else math.nan


def _rows(file: Path) -> list[dict[str, str]]:
    with file.open(newline="") as text:
        return list(csv.DictReader(text))


def _distances(file: Path) -> dict[tuple[str, str], float]:
    paths = _rows(file)
    number = {name: at for at, name in enumerate(sorted({path[end] for path in paths for end in ("from", "to")}))}
    lengths = np.full((len(number), len(number)), np.inf)
    for path in paths:
        ends = number[path["from"]], number[path["to"]]
        lengths[ends] = min(lengths[ends], float(path["length"]))
    shortest = dijkstra(csgraph_from_dense(lengths, null_value=np.inf), directed=False)
    return {(one, other): shortest[number[one], number[other]] for one in number for other in number}

"""Tours that are searched for, not proven, against the optima of an integer model."""

from __future__ import annotations

import time
from collections.abc import Iterator
from statistics import fmean
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse.csgraph import connected_components

import evo_wh
from evo_wh import Floats, Table
from evo_wh.experiments._benchmarks.bench import Bench
from evo_wh.problems._floors import Floor
from evo_wh.problems.batching import Batching

_AISLES, _CELLS = 12, 42
_TOURS = {13: 10, 20: 10, 40: 5, 60: 5}  # on each floor, by their stops
_PLACES = [(aisle, cell) for aisle in range(1, _AISLES + 1) for cell in range(1, _CELLS + 1)]


def against_optima(bench: Bench) -> Table:
    """Random tours of 13 to 60 stops, on floors too irregular for an exact method, beside the optima of HiGHS."""
    rng, floors, rows = np.random.default_rng(0), bench.cases(list(_floors())), []
    for size, count in bench.cases(list(_TOURS.items())):
        gaps, seconds = zip(*(_one_tour(floor, size, rng) for floor in floors for _ in range(count)), strict=True)
        optimal = sum(gap < 1e-6 for gap in gaps)
        rows.append((size, len(gaps), optimal, fmean(gaps), max(gaps), 1000 * float(np.median(seconds))))
    return Table.from_rows(("stops", "tours", "optimal", "mean gap %", "worst gap %", "median ms"), rows)


def _one_tour(floor: Floor, size: int, rng: Generator) -> tuple[float, float]:
    """Its gap in percent, and the seconds that it took."""
    stops = rng.choice(len(_PLACES), size, replace=False)
    started = time.perf_counter()
    length = floor.length(stops)
    seconds = time.perf_counter() - started
    nodes = [floor.depot, *stops]
    return round(100 * (length / shortest_round_trip(floor.distances[np.ix_(nodes, nodes)]) - 1), 9), seconds


def shortest_round_trip(distances: Floats) -> float:
    """Each node is left once and entered once. Each separate loop in an answer is forbidden, until one loop remains."""
    nodes = len(distances)
    ones, each = np.ones(nodes), np.eye(nodes)
    rules = [LinearConstraint(np.kron(each, ones), 1, 1), LinearConstraint(np.kron(ones, each), 1, 1)]
    allowed = Bounds(0, (1 - each).ravel())
    lengths, whole = distances.ravel(), np.ones(nodes * nodes, np.int64)
    while True:
        found = milp(lengths, integrality=whole, bounds=allowed, constraints=rules, options={"mip_rel_gap": 0})
        assert found.x is not None
        steps = found.x.reshape(nodes, nodes) > 0.5
        loops, loop_of_node = connected_components(steps)
        if loops == 1:
            return float(distances[steps].sum())
        for loop in range(loops):
            inside = loop_of_node == loop
            rules.append(LinearConstraint(np.outer(inside, inside).ravel(), 0, inside.sum() - 1))


def _floors() -> Iterator[Floor]:
    """Two with obstacles, one with one-way aisles, and one of seven blocks."""
    names = [f"{aisle}-{cell}" for aisle, cell in _PLACES]
    points = [(name, 4.0 * aisle, float(cell)) for name, (aisle, cell) in zip(names, _PLACES, strict=True)]
    table = Table.from_rows(("point", "x", "y"), [*points, ("depot", 4.0, -2.0)])
    for further in ({"obstacles": _racks(21)}, {"obstacles": _racks(7)}, {"paths": _one_way_paths()}):
        yield _floor({"location": names}, floor={"points": table, **further})
    aisles, cells = zip(*_PLACES, strict=True)
    yield _floor({"aisle": aisles, "cell": cells}, cross_aisles="6,12,18,24,30,36")


def _floor(places: dict[str, Any], **options: Any) -> Floor:
    numbers = list(range(len(_PLACES)))
    problem = evo_wh.load("batching", {"order": numbers, "sku": numbers, **places}, capacity=1, **options)
    assert isinstance(problem, Batching)
    return problem.floor


def _racks(length: int) -> Table:
    starts = [(4 * aisle, cell) for aisle in range(1, _AISLES) for cell in range(0, _CELLS, length)]
    return Table.from_rows(("x1", "y1", "x2", "y2"), [(x + 1, y + 1, x + 3, y + length - 1) for x, y in starts])


def _one_way_paths() -> Table:
    """Odd aisles lead away from the depot and even ones back. The two cross aisles go both ways."""
    rows = [("depot", "1-1", "no")]
    for aisle, cell in _PLACES:
        if cell > 1:
            nearer, further = f"{aisle}-{cell - 1}", f"{aisle}-{cell}"
            rows.append((nearer, further, "yes") if aisle % 2 else (further, nearer, "yes"))
        if aisle > 1 and cell in (1, _CELLS):
            rows.append((f"{aisle - 1}-{cell}", f"{aisle}-{cell}", "no"))
    return Table.from_rows(("from", "to", "one_way"), rows)

"""The floor plan with its occupancy, the route and the chosen shelves."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.colors import LinearSegmentedColormap, ListedColormap

from evo_wh import Genes, Section, Table
from evo_wh.problems._racks.model import Warehouse
from evo_wh.problems._racks.problem import RackProblem

_MOST_LABELS = 40


def sections(problem: RackProblem, solution: Genes) -> Sequence[Section]:
    warehouse, stops, inbound = problem._warehouse, problem._stops(solution), problem.name == "putaway"
    way = "from the gate I through the stops" if inbound else "from the first stop to the gate O"
    text = f"The route runs {way}. Rings mark the chosen shelves, with the number of the first stop there."
    shelves = warehouse.shelves
    places = {name: getattr(shelves, name)[stops] for name in ("row", "col", "level")}
    found = [
        Section("The floor", text, draw=partial(_floor, warehouse, stops, inbound)),
        Section("The stops", table=Table({**problem.plan(solution).columns, **places})),
    ]
    lists = {"Pallets left out": problem.unplaced(solution), "To reorder": problem.reorder(solution)}
    return [*found, *(Section(title, table=table) for title, table in lists.items() if len(table))]


def route(warehouse: Warehouse, stops: Genes, inbound: bool) -> list[int]:
    """The floor cells of the walk, from or to the nearest gate."""
    floor, cells = warehouse.floor, warehouse.shelves.spots[warehouse.shelves.spot[stops]]
    if not len(cells):
        return []
    gates = floor.gates("I" if inbound else "O")
    gate = gates[floor.steps_from(cells[:1] if inbound else cells[-1:])[gates].argmin()]
    visits = (np.r_[gate, cells] if inbound else np.r_[cells, gate]).tolist()
    return [visits[0], *(cell for one, other in pairwise(visits) for cell in floor.route(one, other)[1:])]


def _floor(warehouse: Warehouse, stops: Genes, inbound: bool, axes: Any) -> None:
    floor, shelves, grid = warehouse.floor, warehouse.shelves, warehouse.floor.grid
    axes.figure.set_size_inches(9, np.clip(7.5 * grid.shape[0] / grid.shape[1], 2.5, 9))
    area = shelves.row * grid.shape[1] + shelves.col
    levels, full = (np.bincount(area, each, grid.size).reshape(grid.shape) for each in (None, warehouse.holder >= 0))
    axes.imshow(
        (grid == b"#") + 2 * (grid == b"S"),
        cmap=ListedColormap(["#fff", "#52606d", "#e8ecf0"]),
        vmin=0,
        vmax=2,
        interpolation="none",
    )
    shades = LinearSegmentedColormap.from_list("", ["#dcebf5", "#1d6fa5"])
    shares = np.ma.masked_where(levels == 0, 100 * full / np.maximum(levels, 1))
    image = axes.imshow(shares, cmap=shades, vmin=0, vmax=100, interpolation="none")
    axes.figure.colorbar(image, label="% of the levels full, before this order", shrink=0.8)
    rows, cols = floor.place(np.array(route(warehouse, stops, inbound), np.int64))
    axes.plot(cols, rows, color="C1", linewidth=2, solid_joinstyle="round")
    firsts = np.unique(area[stops], return_index=True)[1]
    size = float(np.clip(420 / max(grid.shape), 3, 16))
    axes.plot(
        shelves.col[stops[firsts]], shelves.row[stops[firsts]], "o", markersize=size, color="C3", markerfacecolor="w"
    )
    centred = {"ha": "center", "va": "center"}
    for at in firsts if len(firsts) <= _MOST_LABELS and size >= 9 else ():
        axes.text(shelves.col[stops[at]], shelves.row[stops[at]], at + 1, size=0.55 * size, **centred)
    for gate in "IO":
        for row, col in list(zip(*floor.place(floor.gates(gate)), strict=True))[:_MOST_LABELS]:
            axes.text(col, row, gate, color="w", weight="bold", bbox={"color": "C2", "boxstyle": "round"}, **centred)
    axes.set(xlabel="col", ylabel="row")
    axes.locator_params(integer=True)

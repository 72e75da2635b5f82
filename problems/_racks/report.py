"""The floor plan with its occupancy, the route and the chosen shelves."""

from __future__ import annotations

from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.colors import LinearSegmentedColormap, ListedColormap

from evo_wh import Genes, Section, Table
from evo_wh.problems._racks.model import Warehouse

_MOST_LABELS = 40


def plan_sections(warehouse: Warehouse, stops: Genes, plan: Table, inbound: bool) -> list[Section]:
    """The floor with the route through the shelves `stops`, and the plan with the place of each."""
    way = "from the entrance (gate I) through the stops" if inbound else "from the first stop to the exit (gate O)"
    text = f"The route runs {way}. Rings mark the chosen shelves, with the number of the first stop there."
    shelves = warehouse.shelves
    places = {"row": shelves.row[stops], "col": shelves.col[stops], "level": shelves.level[stops]}
    return [
        Section("The floor", text, draw=partial(_draw_floor, warehouse, stops, inbound)),
        Section("The stops", table=Table({**plan.columns, **places})),
    ]


def route(warehouse: Warehouse, stops: Genes, inbound: bool) -> list[int]:
    """The floor cells of the walk, from or to the nearest gate."""
    floor, cells = warehouse.floor, warehouse.shelves.spots[warehouse.shelves.spot[stops]]
    if not len(cells):
        return []
    gates = floor.gates("I" if inbound else "O")
    gate = gates[floor.steps_from(cells[:1] if inbound else cells[-1:])[gates].argmin()]
    visits = (np.r_[gate, cells] if inbound else np.r_[cells, gate]).tolist()
    return [visits[0], *(cell for one, other in pairwise(visits) for cell in floor.route(one, other)[1:])]


def _draw_floor(warehouse: Warehouse, stops: Genes, inbound: bool, axes: Any) -> None:
    floor = warehouse.floor
    height, width = floor.grid.shape
    axes.figure.set_size_inches(9, np.clip(7.5 * height / width, 2.5, 9))
    _draw_occupancy(warehouse, axes)
    rows, cols = floor.place(np.array(route(warehouse, stops, inbound), np.int64))
    axes.plot(cols, rows, color="C1", linewidth=2, solid_joinstyle="round")
    _draw_stops(warehouse, stops, axes)
    badge = {"color": "C2", "boxstyle": "round"}
    for gate in "IO":
        rows, cols = floor.place(floor.gates(gate)[:_MOST_LABELS])
        for row, col in zip(rows, cols, strict=True):
            axes.text(col, row, gate, color="w", weight="bold", bbox=badge, ha="center", va="center")
    axes.set(xlabel="col", ylabel="row")
    axes.locator_params(integer=True)


def _draw_occupancy(warehouse: Warehouse, axes: Any) -> None:
    grid = warehouse.floor.grid
    kinds = np.select([grid == b"#", grid == b"S"], [1, 2])
    floor_wall_storage = ListedColormap(["#fff", "#52606d", "#e8ecf0"])
    axes.imshow(kinds, cmap=floor_wall_storage, vmin=0, vmax=2, interpolation="none")
    area = _areas(warehouse)
    levels = np.bincount(area, minlength=grid.size).reshape(grid.shape)
    full = np.bincount(area, warehouse.holder >= 0, grid.size).reshape(grid.shape)
    shares = np.ma.masked_where(levels == 0, 100 * full / np.maximum(levels, 1))
    shades = LinearSegmentedColormap.from_list("", ["#dcebf5", "#1d6fa5"])
    image = axes.imshow(shares, cmap=shades, vmin=0, vmax=100, interpolation="none")
    axes.figure.colorbar(image, label="% of the levels full, before this order", shrink=0.8)


def _draw_stops(warehouse: Warehouse, stops: Genes, axes: Any) -> None:
    """A ring on each area that has a stop, with the number of its first if there is room for that."""
    _, firsts = np.unique(_areas(warehouse)[stops], return_index=True)
    rows, cols = warehouse.shelves.row[stops[firsts]], warehouse.shelves.col[stops[firsts]]
    size = float(np.clip(420 / max(warehouse.floor.grid.shape), 3, 16))
    axes.plot(cols, rows, "o", markersize=size, color="C3", markerfacecolor="w")
    if len(firsts) <= _MOST_LABELS and size >= 9:
        for row, col, stop in zip(rows, cols, firsts, strict=True):
            axes.text(col, row, stop + 1, size=0.55 * size, ha="center", va="center")


def _areas(warehouse: Warehouse) -> Genes:
    """The cell that each shelf stands on, counted row by row."""
    _, width = warehouse.floor.grid.shape
    return warehouse.shelves.row * int(width) + warehouse.shelves.col

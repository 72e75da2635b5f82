"""Plans and pick lists as tables."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from evo_wh import Genes, Table
from evo_wh.problems.batching._model import Instance
from evo_wh.problems.batching._tours.walks import Point, walk


class PickRow(NamedTuple):
    """A row of `picks.csv`."""

    batch: int
    stop: int
    aisle: int
    cell: int
    sku: str
    quantity: float
    order: str


@dataclass(frozen=True)
class Batches:
    """A plan: each part's batch, or -1 for a part that it leaves out, and what a user's file called them."""

    of_part: Genes
    names: list[str] | None = None

    def name(self, batch: int) -> str:
        return self.names[batch] if self.names else str(batch + 1)


@dataclass(frozen=True)
class Tour:
    """One cart's walk, and its rows of the pick list."""

    points: list[Point]
    picks: list[PickRow]


def in_order(genes: Genes, waves: Genes) -> Batches:
    """Number the batches by wave, and within a wave by their first order."""
    _, first, batch = np.unique(genes, return_index=True, return_inverse=True)
    return Batches(np.argsort(np.lexsort((first, waves[first])))[batch])


def plan_table(instance: Instance, batches: Batches) -> Table:
    rows = np.argsort(batches.of_part, kind="stable")
    orders = [instance.picks.order_names[at] for at in instance.parts.order[rows]]
    return Table({"batch": batches.of_part[rows] + 1, "order": orders, "part": instance.parts.number[rows]})


def tours(instance: Instance, batches: Batches) -> list[Tour]:
    """The tour of each batch."""
    picks, parts, layout = instance.picks, instance.parts, instance.layout
    batch_of_entry = batches.of_part[parts.owner]
    entries = np.argsort(batch_of_entry, kind="stable")
    quantities = _as_ordered(instance)
    found = []
    for batch, own in enumerate(np.split(entries, np.cumsum(np.bincount(batch_of_entry))[:-1]), 1):
        lines = parts.line[own]
        aisles, cells = picks.aisle[lines].tolist(), picks.cell[lines].tolist()
        spots = list(zip(aisles, layout.depth(picks.cell[lines]).tolist(), strict=True))
        points = walk(layout, instance.routing, spots)
        stop = _stop_numbers(points, set(spots))
        skus = [picks.sku_names[at] for at in picks.sku[lines]]
        orders = [picks.order_names[at] for at in picks.order[lines]]
        rows = [
            PickRow(batch, stop[spot], aisle, cell, sku, quantities[entry], order)
            for spot, aisle, cell, sku, entry, order in zip(spots, aisles, cells, skus, own, orders, strict=True)
        ]
        found.append(Tour(points, sorted(rows, key=lambda row: (row.stop, row.sku))))
    return found


def _stop_numbers(points: list[Point], picked: set[Point]) -> dict[Point, int]:
    """Number the points that are picked from, in the order in which the walk first reaches them."""
    stops = dict.fromkeys(point for point in points if point in picked)
    return {point: number for number, point in enumerate(stops, 1)}


def _as_ordered(instance: Instance) -> list[float]:
    """What to pick for each entry of the parts. The last entry of a line that was rounded up gives that back."""
    picks, parts = instance.picks, instance.parts
    quantities: list[float] = parts.quantity.tolist()
    if picks.fractions:
        last_entry = {line: entry for entry, line in enumerate(parts.line.tolist())}
        for line, ordered in picks.fractions.items():
            in_other_parts = int(picks.quantity[line] - parts.quantity[last_entry[line]])
            quantities[last_entry[line]] = round(ordered - in_other_parts, 9)
    return quantities

"""Plans and pick lists as tables."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from evo_wh import Genes, Table
from evo_wh.problems.batching._walks import Point, walk

if TYPE_CHECKING:
    from evo_wh.problems.batching._problem import Batching

PICK_COLUMNS = ("batch", "stop", "aisle", "cell", "sku", "quantity", "order")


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
    picks: list[tuple[int, int, int, int, str, float, str]]


def in_order(genes: Genes, waves: Genes) -> Batches:
    """Number the batches by wave, and within a wave by their first order."""
    _, first, batch = np.unique(genes, return_index=True, return_inverse=True)
    return Batches(np.argsort(np.lexsort((first, waves[first])))[batch])


def plan_table(problem: Batching, batches: Batches) -> Table:
    rows = np.argsort(batches.of_part, kind="stable")
    orders = [problem._picks.order_names[at] for at in problem._parts.order[rows]]
    return Table({"batch": batches.of_part[rows] + 1, "order": orders, "part": problem._parts.number[rows]})


def tours(problem: Batching, batches: Batches) -> list[Tour]:
    """The tour of each batch."""
    picks, parts, layout = problem._picks, problem._parts, problem._layout
    batch_of_entry = batches.of_part[parts.owner]
    entries = np.argsort(batch_of_entry, kind="stable")
    quantities = _as_ordered(problem)
    found = []
    for batch, own in enumerate(np.split(entries, np.cumsum(np.bincount(batch_of_entry))[:-1]), 1):
        lines = parts.line[own]
        aisles, cells = picks.aisle[lines].tolist(), picks.cell[lines].tolist()
        spots = list(zip(aisles, layout.depth(picks.cell[lines]).tolist(), strict=True))
        points, wanted = walk(layout, problem._routing, spots), set(spots)
        stop = {spot: number for number, spot in enumerate(dict.fromkeys(p for p in points if p in wanted), 1)}
        skus = [picks.sku_names[at] for at in picks.sku[lines]]
        orders = [picks.order_names[at] for at in picks.order[lines]]
        columns = zip(spots, aisles, cells, skus, [quantities[entry] for entry in own], orders, strict=True)
        rows = [(batch, stop[spot], aisle, cell, sku, units, order) for spot, aisle, cell, sku, units, order in columns]
        found.append(Tour(points, sorted(rows, key=lambda row: (row[1], row[4]))))
    return found


def _as_ordered(problem: Batching) -> list[float]:
    """What to pick for each entry of the parts. The last entry of a line that was rounded up gives that back."""
    picks, parts = problem._picks, problem._parts
    quantities: list[float] = parts.quantity.tolist()
    if picks.fractions:
        last_entry = {line: entry for entry, line in enumerate(parts.line.tolist())}
        for line, ordered in picks.fractions.items():
            in_other_parts = int(picks.quantity[line] - parts.quantity[last_entry[line]])
            quantities[last_entry[line]] = round(ordered - in_other_parts, 9)
    return quantities

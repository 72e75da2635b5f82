"""Multi-level storage, as the engine sees it. Genes and solutions alike give each item's cell."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from evo_wh import Floats, Genes, Inputs, Problem, Section, Table
from evo_wh.operators import Vector
from evo_wh.problems._earlier import earlier_variants
from evo_wh.problems.levels import _generator, _report
from evo_wh.problems.levels._columns import CELL, ITEM
from evo_wh.problems.levels._reader import read
from evo_wh.problems.levels._search import SLACK
from evo_wh.problems.levels._variants import VARIANTS


class Levels(Problem):
    """Put each item type in a cell of a multi-level warehouse, so that moving the goods costs least."""

    name = "levels"
    measure = "transport cost"
    variants = VARIANTS
    earlier_variants = earlier_variants(name)
    generate = staticmethod(_generator.generate)

    def __init__(self, inputs: Inputs) -> None:
        self._items, self._cells, self._store = read(inputs)
        store = self._store
        self.vector = Vector(len(self._items), len(self._cells), sizes=store.volume, capacities=store.capacity)
        self._dearest = float(
            store.per_distance.sum() * store.distance.max() + store.per_level.sum() * store.height.max() + 1
        )

    def objective(self, solution: Genes) -> float:
        return sum(self._costs(solution))

    def fitness(self, genes: Genes) -> float:
        excess = float(self._excess(genes).sum())
        return self.objective(genes) + (self._dearest * (1 + excess / self._store.volume.mean()) if excess else 0)

    def violations(self, solution: Genes) -> list[str]:
        excess = self._excess(solution)
        return [f"Item {self._items[at]} is in no cell." for at in np.flatnonzero(solution < 0)] + [
            f"Cell {self._cells[at]} is {excess[at]:g} over its capacity of {self._store.capacity[at]:g}."
            for at in np.flatnonzero(excess)
        ]

    def salvage(self, solution: Genes) -> Genes:
        room, kept = self._store.capacity.copy(), np.full(len(solution), -1)
        for item in np.argsort(-self._store.volume, kind="stable"):
            if solution[item] >= 0 and self._store.volume[item] <= room[solution[item]] + SLACK:
                room[solution[item]] -= self._store.volume[item]
                kept[item] = solution[item]
        return kept

    def metrics(self, solution: Genes) -> dict[str, Any]:
        horizontal, vertical = self._costs(solution)
        return {
            "horizontal_cost": horizontal,
            "vertical_cost": vertical,
            "cells_used": len(set(solution.tolist()) - {-1}),
        }

    def plan(self, solution: Genes) -> Table:
        pairs = zip(self._items, solution.tolist(), strict=True)
        return Table.from_rows(("item", "cell"), ((item, self._cells[at]) for item, at in pairs if at >= 0))

    def read_plan(self, inputs: Inputs) -> Genes:
        return inputs.assignment(ITEM, self._items, CELL, self._cells)

    def report(self, solution: Genes, baselines: Mapping[str, Genes]) -> Sequence[Section]:
        return [_report.section(self._store, solution), Section("Where each item goes", table=self.plan(solution))]

    def _costs(self, solution: Genes) -> tuple[float, float]:
        store, placed = self._store, solution >= 0
        return float(store.per_distance @ (store.distance[solution] * placed)), float(
            store.per_level @ (store.height[solution] * placed)
        )

    def _excess(self, solution: Genes) -> Floats:
        loads = np.bincount(solution + 1, self._store.volume, len(self._cells) + 1)[1:]
        return np.where(loads > self._store.capacity + SLACK, loads - self._store.capacity, 0.0)

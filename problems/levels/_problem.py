"""Multi-level storage, as the engine sees it. Genes and solutions alike give each item's cell."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

import numpy as np

from evo_wh import Genes, Inputs, Problem, Section, Setting, Table
from evo_wh.operators import SLACK, Vector
from evo_wh.problems._assignments import Assignments
from evo_wh.problems._earlier import earlier_variants
from evo_wh.problems._read_only import ReadOnlyModel
from evo_wh.problems.levels import _generator, _report
from evo_wh.problems.levels._columns import CELL, ITEM
from evo_wh.problems.levels._explanation import EXPLANATION
from evo_wh.problems.levels._model import excess
from evo_wh.problems.levels._reader import read
from evo_wh.problems.levels._variants import FEW, VARIANTS, variants_for


class Levels(ReadOnlyModel, Problem):
    """Put each item type in a cell of a multi-level warehouse, so that moving the goods costs least.

    Attributes:
        vector: The encoding. A gene is an item's cell.
        store: The volumes, capacities, distances and costs.
        current: Each item's cell today, or None.
    """

    name = "levels"
    measure = "transport cost"
    explanation = EXPLANATION
    variants = VARIANTS
    earlier_variants = earlier_variants(name)
    generate = staticmethod(_generator.generate)

    def __init__(
        self,
        inputs: Inputs,
        *,
        current: Annotated[Any, Setting("Today's plan, as a table of item and cell, to compare with.")] = None,
    ) -> None:
        self._items, self._cells, self.store = read(inputs)
        self._assignments = Assignments(ITEM, self._items, CELL, self._cells)
        self.current = None if current is None else self._assignments.read_today(inputs, current)
        self.side_tables = () if current is None else ("moves",)
        store = self.store
        self.vector = Vector(len(self._items), len(self._cells), sizes=store.volume, capacities=store.capacity)
        if len(self._items) > FEW:
            self.variants = variants_for(len(self._items))
        self._dearest = float(
            store.per_distance.sum() * store.distance.max() + store.per_level.sum() * store.height.max() + 1
        )

    def objective(self, solution: Genes) -> float:
        return sum(self._costs(solution))

    def fitness(self, genes: Genes) -> float:
        overload = float(excess(genes, self.store).sum())
        penalty = self._dearest * (1 + overload / self.store.volume.mean()) if overload else 0
        return self.objective(genes) + penalty

    def violations(self, solution: Genes) -> list[str]:
        over = excess(solution, self.store)
        unplaced = [f"Item {self._items[at]} is in no cell." for at in np.flatnonzero(solution < 0)]
        overloaded = [
            f"Cell {self._cells[at]} is {over[at]:g} over its capacity of {self.store.capacity[at]:g}."
            for at in np.flatnonzero(over)
        ]
        return unplaced + overloaded

    def salvage(self, solution: Genes) -> Genes:
        room, kept = self.store.capacity.copy(), np.full(len(solution), -1)
        for item in np.argsort(-self.store.volume, kind="stable"):
            if solution[item] >= 0 and self.store.volume[item] <= room[solution[item]] + SLACK:
                room[solution[item]] -= self.store.volume[item]
                kept[item] = solution[item]
        return kept

    def metrics(self, solution: Genes) -> dict[str, Any]:
        horizontal, vertical = self._costs(solution)
        return {
            "horizontal_cost": horizontal,
            "vertical_cost": vertical,
            "cells_used": len(set(solution.tolist()) - {-1}),
            **({} if self.current is None else {"moves": int((solution != self.current).sum())}),
        }

    def plan(self, solution: Genes) -> Table:
        pairs = zip(self._items, solution.tolist(), strict=True)
        return Table.from_rows(("item", "cell"), ((item, self._cells[at]) for item, at in pairs if at >= 0))

    def moves(self, solution: Genes) -> Table:
        """The rows of `moves.csv`: each item whose cell is not today's."""
        assert self.current is not None
        return self._assignments.moves(self.current, solution)

    def read_plan(self, inputs: Inputs) -> Genes:
        return inputs.assignment(ITEM, self._items, CELL, self._cells)

    def report(self, solution: Genes, baselines: Mapping[str, Genes]) -> Sequence[Section]:
        return [_report.section(self.store, solution), Section("Where each item goes", table=self.plan(solution))]

    def _costs(self, solution: Genes) -> tuple[float, float]:
        """The horizontal and the vertical cost."""
        store, placed = self.store, solution >= 0
        horizontal = store.per_distance @ np.where(placed, store.distance[solution], 0.0)
        vertical = store.per_level @ np.where(placed, store.height[solution], 0.0)
        return float(horizontal), float(vertical)

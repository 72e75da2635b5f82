"""Put-away, as the engine sees it.

A solution has each pallet's shelf. One that is left out has -1, or -2 less the rule that it was taken out for.
"""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from functools import cached_property
from typing import Annotated, Any, Literal

import numpy as np

from evo_wh import Floats, Genes, Inputs, Setting, Table
from evo_wh.operators import Shelf
from evo_wh.problems._earlier import earlier_variants
from evo_wh.problems._racks import headers, reader, routes
from evo_wh.problems._racks.model import RULES, STOCK_LIMIT, TWICE
from evo_wh.problems._racks.problem import LevelCost, RackProblem, Stock
from evo_wh.problems.putaway import _generator
from evo_wh.problems.putaway._model import assign, costs_of, judge
from evo_wh.problems.putaway._reader import read_order
from evo_wh.problems.putaway._variants import VARIANTS

_QUICK = 400  # pallets, up to which the linear assignment takes a fraction of a second

#: For each rule: its name, how a pallet on a shelf breaks it, and why it leaves a pallet without one.
_RULES = (
    ("weight", "is too heavy for it", "no empty shelf bears its weight"),
    ("size", "is too large for it", "no empty shelf that bears it is large enough"),
    ("environment", "is in a forbidden environment", "every empty shelf that fits it has a forbidden environment"),
    ("compatibility", "is beside an incompatible class", "every shelf that suits it is beside an incompatible class"),
    ("space", "shares it with another pallet", "no shelf is empty"),
    ("maximum", "takes its product over the maximum", "its product is at the maximum"),
)


class Putaway(RackProblem):
    """Choose shelves for incoming pallets, near the exit and their product's stock, and within the rules."""

    name = "putaway"
    measure = "placement cost"
    variants = VARIANTS
    earlier_variants = earlier_variants(name)
    generate = staticmethod(_generator.generate)

    def __init__(
        self,
        inputs: Inputs,
        *,
        stock: Stock = None,
        level_cost: LevelCost = 0.0,
        gate_weight: Annotated[
            Literal["frequency", "paper"], Setting("What the way to the exit counts; paper is 1 - frequency.")
        ] = "frequency",
        date: Annotated[str | None, Setting("The day of storage, if the order has none (default: today).")] = None,
    ) -> None:
        self._warehouse = reader.read(inputs, stock, level_cost)
        self._order = read_order(inputs, self._warehouse, date)
        self._costs = costs_of(self._warehouse, self._order, gate_weight == "paper")
        empty, hopeless = np.flatnonzero(self._warehouse.holder < 0), self._costs.options[:, 0] < 0
        self.shelf = Shelf(len(self._warehouse.holder), [empty, []], hopeless.astype(np.int64))

    def decode(self, genes: Genes) -> Genes:
        return np.where(genes == self.shelf.nowhere, -1, genes)

    def encode(self, solution: Genes, encoding: str) -> Genes:
        return np.where(solution < 0, self.shelf.nowhere, solution)

    def assess(self, genes: Genes) -> tuple[float, Floats]:
        return judge(self._costs, genes)[::2]

    def objective(self, solution: Genes) -> float:
        return judge(self._costs, solution)[0]

    def bound(self) -> float | None:
        """For a large order this takes too long, and is left to the operators that need the assignment anyway."""
        return self._least_cost() if len(self._order.names) <= _QUICK else None

    def violations(self, solution: Genes) -> list[str]:
        faults, names, shelves = judge(self._costs, solution)[1], self._order.names, self._warehouse.shelves.names
        broken = [
            f"{names[pallet]} on the shelf {shelves[solution[pallet]]} {how}."
            for pallet in np.flatnonzero(faults * (solution >= 0)).tolist()
            for rule, (_, how, _) in enumerate(_RULES)
            if faults[pallet] >> rule & 1
        ]
        return broken + [f"{name} has no shelf ({rule}): {why}." for name, _, rule, why in self._left_out(solution)]

    def salvage(self, solution: Genes) -> Genes:
        faults = judge(self._costs, solution)[1]
        first_rule = (faults[:, None] >> np.arange(RULES) & 1).argmax(axis=1)
        return np.where((faults > 0) & (solution >= 0), -2 - first_rule, solution)

    def metrics(self, solution: Genes) -> dict[str, Any]:
        stops = self._stops(solution)
        route = self._warehouse.from_entrance[stops[:1]].sum() + self._warehouse.walk(stops)
        return {"route": float(route), "pallets": len(stops), **self._figures(solution)}

    def plan(self, solution: Genes) -> Table:
        order, warehouse = self._order, self._warehouse
        rows = (
            (stop, order.names[at], warehouse.products.names[order.product[at]], warehouse.shelves.names[solution[at]])
            for stop, at in enumerate(self._sequence(solution).tolist(), 1)
        )
        return Table.from_rows(("stop", "pallet", "product", "shelf"), rows)

    def stock(self, solution: Genes) -> Table:
        """The stock after the order."""
        before = self._warehouse.stock
        return self._warehouse.stock_table((before, before.shelf), (self._order, solution))

    def read_plan(self, inputs: Inputs) -> Genes:
        return inputs.assignment(headers.PALLET, self._order.names, headers.SHELF, self._warehouse.shelves.names)

    @cached_property
    def _relaxed(self) -> Genes:
        return assign(self._costs)

    def _least_cost(self) -> float | None:
        return self.objective(self._relaxed) if self._relaxed.min() >= 0 else None

    def _can_relax(self, seconds: float) -> bool:
        """Whether the assignment can be had in this time. Once begun, it cannot be stopped."""
        if math.isinf(seconds) or len(self._order.names) <= _QUICK or "_relaxed" in vars(self):
            return True
        return self._seconds_to_relax < seconds

    @cached_property
    def _seconds_to_relax(self) -> float:
        """An estimate from the first pallets. The time grows with the cube of their number."""
        started = time.perf_counter()
        assign(self._costs._replace(options=self._costs.options[:_QUICK]))
        return (time.perf_counter() - started) * (len(self._order.names) / _QUICK) ** 3

    def _sequence(self, solution: Genes) -> Genes:
        """The placed pallets along a short route from the entrance. Those at one spot and height make one stop."""
        placed, warehouse = np.flatnonzero(solution >= 0), self._warehouse
        places = np.column_stack([warehouse.shelves.spot, warehouse.lift])[solution[placed]]
        _, firsts, stop = np.unique(places, axis=0, return_index=True, return_inverse=True)
        shelves, each = solution[placed[firsts]], np.arange(len(firsts) + 1)
        free = np.zeros(len(shelves))
        ends = (warehouse.from_entrance[shelves], free, free)
        stops = routes.Stops(
            warehouse.shelves.spot[shelves], warehouse.lift[shelves], *ends, each[:-1], each, np.diff(each)
        )
        route = routes.search(stops, warehouse.steps, each[:0], 2000, 2.0, np.random.default_rng(0))
        return placed[np.lexsort((solution[placed], np.argsort(route)[stop.ravel()]))]

    def _stops(self, solution: Genes) -> Genes:
        return solution[self._sequence(solution)]

    def _counts(self, solution: Genes) -> Genes:
        counts = self._warehouse.counts
        return counts + np.bincount(self._order.product[solution >= 0], minlength=len(counts))

    def _left_out(self, solution: Genes) -> Iterator[tuple[str, str, str, str]]:
        if solution.min() >= 0:
            return
        order, warehouse, products, counts = (
            self._order,
            self._warehouse,
            self._warehouse.products,
            self._counts(solution),
        )
        classes, placed = warehouse.classes(), solution >= 0
        classes[solution[placed]] = self._costs.kind[placed]
        empty = np.flatnonzero(classes[:-1] < 0)
        for pallet in np.flatnonzero(~placed).tolist():
            product = order.product[pallet]
            barred = warehouse.barred(product, order.measures[pallet], empty, classes)
            stopping = [*np.flatnonzero(np.logical_or.accumulate(barred).all(axis=1))] if len(empty) else [TWICE]
            stopping += [STOCK_LIMIT] * int(counts[product] >= products.most[product])
            if stopping:
                rule, _, why = _RULES[stopping[0]]
            elif solution[pallet] < -1:
                rule, why = (
                    _RULES[-2 - solution[pallet]][0],
                    "the search ended before it found a shelf within this rule",
                )
            else:
                rule, why = "none", "the plan leaves it out, although a shelf suits it"
            yield order.names[pallet], products.names[product], rule, why

"""Put-away, as the engine sees it.

A solution has each pallet's shelf. One that is left out has -1, or -2 less the rule that it was taken out for.
"""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from functools import cached_property
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np

from evo_wh import Floats, Genes, Inputs, Setting, Table
from evo_wh.operators import Shelf
from evo_wh.problems._earlier import earlier_variants
from evo_wh.problems._racks import headers, reader, routes
from evo_wh.problems._racks.model import RULES, STOCK_LIMIT, TWICE, Flags
from evo_wh.problems._racks.problem import LevelCost, RackProblem, Stock
from evo_wh.problems._read_only import read_only
from evo_wh.problems.putaway import _generator
from evo_wh.problems.putaway._explanation import EXPLANATION
from evo_wh.problems.putaway._model import Relaxation, assign, check_plan, costs_of
from evo_wh.problems.putaway._reader import read_order
from evo_wh.problems.putaway._variants import VARIANTS

_QUICK = 400  # pallets, up to which the linear assignment takes a fraction of a second


class _Rule(NamedTuple):
    """A rule's name, how a pallet on a shelf breaks it, and why it leaves a pallet without one."""

    name: str
    breach: str
    reason: str


#: In the order of `Shelf.RULES`.
_RULES = (
    _Rule("weight", "is too heavy for it", "no empty shelf bears its weight"),
    _Rule("size", "is too large for it", "no empty shelf that bears it is large enough"),
    _Rule("environment", "is in a forbidden environment", "every empty shelf that fits it has a forbidden environment"),
    _Rule(
        "compatibility", "is beside an incompatible class", "every shelf that suits it is beside an incompatible class"
    ),
    _Rule("space", "shares it with another pallet", "no shelf is empty"),
    _Rule("maximum", "takes its product over the maximum", "its product is at the maximum"),
)


class Putaway(RackProblem):
    """Choose shelves for incoming pallets, near the exit and their product's stock, and within the rules.

    Attributes:
        shelf: The encoding. A gene is a pallet's shelf, counted in the order of their table, or `shelf.nowhere`.
        costs: What each pallet costs on each shelf, and where it may stand.
        to_exit: Each shelf's distance to the gate O.
    """

    name = "putaway"
    measure = "placement cost"
    explanation = EXPLANATION
    variants = VARIANTS
    earlier_variants = earlier_variants(name)
    generate = staticmethod(_generator.generate)
    _inbound = True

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
        self.costs = costs_of(self._warehouse, self._order, gate_weight == "paper")
        self.to_exit = read_only(self._warehouse.to_exit)
        self._relaxation: Relaxation | None = None
        empty = np.flatnonzero(self._warehouse.holder < 0)
        hopeless = self.costs.options[:, 0] < 0  # these pallets draw from the second choices, which are none
        self.shelf = Shelf(len(self._warehouse.holder), [empty, []], hopeless.astype(np.int64))

    def decode(self, genes: Genes) -> Genes:
        return np.where(genes == self.shelf.nowhere, -1, genes)

    def encode(self, solution: Genes, encoding: str) -> Genes:
        return np.where(solution < 0, self.shelf.nowhere, solution)

    def assess(self, genes: Genes) -> tuple[float, Floats]:
        cost, _, penalties = check_plan(self.costs, genes)
        return cost, penalties

    def objective(self, solution: Genes) -> float:
        cost, _, _ = check_plan(self.costs, solution)
        return cost

    def relaxation(self, seconds: float = math.inf) -> Relaxation | None:
        """The linear assignment of pallets to shelves, which is worked out once.

        Args:
            seconds: The time that it may take. Once begun it cannot be stopped, so for an order of hundreds of
                pallets that would probably take longer, the answer is None.

        Returns:
            The best plan if the order's own pallets never clashed, with its cost and bound; or None.
        """
        if self._relaxation is None and self._can_relax(seconds):
            plan = assign(self.costs)
            self._relaxation = read_only(Relaxation(plan, self.objective(plan), int((plan < 0).sum())))
        return self._relaxation

    def bound(self) -> float | None:
        """For a large order this takes too long, and is left to the operators that need the assignment anyway."""
        relaxation = self.relaxation() if len(self._order.names) <= _QUICK else None
        return None if relaxation is None else relaxation.bound

    def violations(self, solution: Genes) -> list[str]:
        _, faults, _ = check_plan(self.costs, solution)
        names, shelves = self._order.names, self._warehouse.shelves.names
        broken = [
            f"{names[pallet]} on the shelf {shelves[solution[pallet]]} {rule.breach}."
            for pallet in np.flatnonzero((faults > 0) & (solution >= 0)).tolist()
            for bit, rule in enumerate(_RULES)
            if faults[pallet] >> bit & 1
        ]
        return broken + [f"{name} has no shelf ({rule}): {why}." for name, _, rule, why in self._left_out(solution)]

    def salvage(self, solution: Genes) -> Genes:
        _, faults, _ = check_plan(self.costs, solution)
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
        """The stock after the order.

        Args:
            solution: A plan, such as `result.solution`.

        Returns:
            The rows of `stock.csv`.
        """
        before = self._warehouse.stock
        return self._warehouse.stock_table((before, before.shelf), (self._order, solution))

    def read_plan(self, inputs: Inputs) -> Genes:
        return inputs.assignment(headers.PALLET, self._order.names, headers.SHELF, self._warehouse.shelves.names)

    def _can_relax(self, seconds: float) -> bool:
        return math.isinf(seconds) or len(self._order.names) <= _QUICK or self._seconds_to_relax < seconds

    @cached_property
    def _seconds_to_relax(self) -> float:
        """An estimate from the first pallets. The time grows with the cube of their number."""
        started = time.perf_counter()
        assign(self.costs._replace(options=self.costs.options[:_QUICK]))
        return (time.perf_counter() - started) * (len(self._order.names) / _QUICK) ** 3

    def _sequence(self, solution: Genes) -> Genes:
        """The placed pallets along a short route from the entrance. Those at one spot and height make one stop."""
        placed, warehouse = np.flatnonzero(solution >= 0), self._warehouse
        places = np.column_stack([warehouse.shelves.spot, warehouse.lift])[solution[placed]]
        _, firsts, stop = np.unique(places, axis=0, return_index=True, return_inverse=True)
        shelves = solution[placed[firsts]]
        count = len(shelves)
        stops = routes.Stops(
            spot=warehouse.shelves.spot[shelves],
            lift=warehouse.lift[shelves],
            first=warehouse.from_entrance[shelves],
            last=np.zeros(count),
            toll=np.zeros(count),
            group=np.arange(count),  # each stop is a group of its own, so that all are visited
            start=np.arange(count + 1),
            need=np.ones(count, np.int64),
        )
        no_start = np.zeros(0, np.int64)
        route = routes.search(read_only(stops), warehouse.steps, no_start, 2000, 2.0, np.random.default_rng(0))
        turn = np.argsort(route)[stop.ravel()]
        return placed[np.lexsort((solution[placed], turn))]

    def _stops(self, solution: Genes) -> Genes:
        return solution[self._sequence(solution)]

    def _counts(self, solution: Genes) -> Genes:
        counts = self._warehouse.counts
        return counts + np.bincount(self._order.product[solution >= 0], minlength=len(counts))

    def _left_out(self, solution: Genes) -> Iterator[tuple[str, str, str, str]]:
        if solution.min() >= 0:
            return
        order, warehouse = self._order, self._warehouse
        is_at_maximum = self._counts(solution) >= warehouse.products.most
        placed = solution >= 0
        classes = warehouse.classes()
        classes[solution[placed]] = self.costs.kind[placed]
        empty = np.flatnonzero(classes[:-1] < 0)
        for pallet in np.flatnonzero(~placed).tolist():
            product = order.product[pallet]
            barred = warehouse.barred(product, order.measures[pallet], empty, classes)
            rule = _stopping_rule(barred, is_at_maximum[product])
            if rule is not None:
                name, reason = rule.name, rule.reason
            elif solution[pallet] < -1:
                name = _RULES[-2 - solution[pallet]].name
                reason = "the search ended before it found a shelf within this rule"
            else:
                name, reason = "none", "the plan leaves it out, although a shelf suits it"
            yield order.names[pallet], warehouse.products.names[product], name, reason


def _stopping_rule(barred: Flags, is_at_maximum: bool) -> _Rule | None:
    """The first rule that, with those before it, leaves a pallet no shelf. `barred` is by rule and empty shelf."""
    if not barred.size:
        return _RULES[TWICE]
    leaves_none = np.logical_or.accumulate(barred).all(axis=1)
    if leaves_none.any():
        return _RULES[leaves_none.argmax()]
    return _RULES[STOCK_LIMIT] if is_at_maximum else None

"""Retrieval, as the engine sees it. A solution lists the shelves to take pallets from, in order."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import Annotated, Any, Literal

import numpy as np

from evo_wh import Floats, Genes, InputError, Inputs, Setting, Table, counted, some
from evo_wh.problems._earlier import earlier_variants
from evo_wh.problems._racks import holds, reader, routes
from evo_wh.problems._racks.floor import Steps
from evo_wh.problems._racks.model import ROTATION, TWICE
from evo_wh.problems._racks.problem import LevelCost, RackProblem, Stock
from evo_wh.problems.retrieval import _generator, _reader
from evo_wh.problems.retrieval._encoding import Route
from evo_wh.problems.retrieval._explanation import EXPLANATION, explanation_for
from evo_wh.problems.retrieval._model import check_route, choices, eligible, shelved
from evo_wh.problems.retrieval._variants import VARIANTS


class Retrieval(RackProblem):
    """Choose the pallets for an outgoing order and their sequence, for a short walk and old stock first.

    Attributes:
        shelf: The encoding. The genes are the shelves to visit, in order, and `shelf.nowhere` for no stop.
        shelved: The pallets that may ship, by shelf.
        candidates: The shelves from which the order may take a pallet.
        stops: The candidates as a routing problem, in which stop `i` is the shelf `candidates[i]`.
    """

    name = "retrieval"
    explanation = EXPLANATION
    variants = VARIANTS
    earlier_variants = earlier_variants(name)
    further_demos = MappingProxyType({"": {"dated": True}})
    generate = staticmethod(_generator.generate)
    _inbound = False

    def __init__(
        self,
        inputs: Inputs,
        *,
        stock: Stock = None,
        level_cost: LevelCost = 0.0,
        rotation: Annotated[
            Literal["soft", "fifo", "fefo", "lifo"],
            Setting("soft: age is a cost. fifo, fefo, lifo: the oldest, first to expire or newest must go first."),
        ] = "soft",
        date: Annotated[
            str | None, Setting("The day of shipping, or today. No pallet is taken that expired before it.")
        ] = None,
        ship_status: Annotated[
            str | None, Setting("Further statuses under which a pallet may ship, with commas between.")
        ] = None,
    ) -> None:
        self._day = None if date is None else holds.read_day(date)
        if self._day is not None:
            self.options = {"date": str(self._day)}  # tomorrow, today is another instance
        needs_expiry = date is not None or rotation == "fefo"
        self._warehouse = warehouse = reader.read(inputs, stock, level_cost, needs_expiry=needs_expiry)
        self._wanted = _reader.read_order(inputs, warehouse)
        self._holds = holds.holds(inputs, warehouse.stock, ship_status, self._day)
        undated = np.isnat(warehouse.stock.expires)
        if rotation == "fefo" and undated.any():
            if undated.all():
                raise InputError("--rotation fefo needs expiry dates. Give the stock a column expires, or use fifo.")
            inputs.notice(f"Pallets with no expiry date go last. The stock has {undated.sum():,}.")
        self.shelved = held = shelved(warehouse, self._wanted, rotation, self._holds)
        self.candidates, self.stops = choices(held)
        products = np.flatnonzero(held.due)
        kinds = np.repeat(np.arange(len(products)), held.due[products]) if len(products) else [0]
        shelves_by_product = [eligible(held, product) for product in products.tolist()]
        self.shelf = Route(held.spot, [*shelves_by_product, []], kinds)  # with nothing due, one idle gene
        self.measure = "walk" if held.strict else "walk plus mean age rank"
        self.explanation = explanation_for(rotation)

    @classmethod
    def example(cls, settings: Mapping[str, Any]) -> tuple[Sequence[str], Mapping[str, Any]]:
        inputs, _ = super().example(settings)
        return inputs, _generator.options(settings)

    @property
    def steps(self) -> Steps:
        """The steps on the floor between each two spots."""
        return self._warehouse.steps

    def optimum(self) -> Genes | None:
        """The best route, which is worked out once; or None if there are more than 16 candidates.

        Returns:
            The shelves in the order of their visits, or None.
        """
        return None if self._optimum is None else self._optimum.copy()

    def decode(self, genes: Genes) -> Genes:
        return genes[genes != self.shelf.nowhere]  # type: ignore[no-any-return]

    def encode(self, solution: Genes, encoding: str) -> Genes:
        genes = np.full(len(self.shelf), self.shelf.nowhere)
        genes[: len(solution)] = solution
        return genes

    def assess(self, genes: Genes) -> tuple[float, Floats]:
        cost, _, penalties = check_route(self.shelved, self.steps, genes)
        return cost, penalties

    def objective(self, solution: Genes) -> float:
        cost, _ = self.assess(solution)
        return cost

    def bound(self) -> float | None:
        optimum = self.optimum()
        return self.objective(optimum) if optimum is not None and len(optimum) == self.shelved.wanted else None

    def violations(self, solution: Genes) -> list[str]:
        warehouse = self._warehouse
        faults = self._faults(solution)
        broken = []
        for shelf, fault in zip(solution[faults >= 0].tolist(), faults[faults >= 0].tolist(), strict=True):
            pallet, product = int(warehouse.holder[shelf]), self.shelved.product[shelf]
            if pallet < 0:
                broken.append(f"The shelf {warehouse.shelves.names[shelf]} is empty.")
                continue
            if pallet in self._holds:
                how = f"must not ship: it {self._holds[pallet].reason}"
            elif fault == TWICE:
                how = "is taken twice"
            elif fault == ROTATION:
                how = "is taken before a pallet that must go first"
            elif self.shelved.due[product] == self._wanted[product]:
                how = "is more than was ordered"
            else:
                how = "takes its product under the minimum"
            broken.append(f"{warehouse.stock.names[pallet]} {how}.")
        return broken + [
            f"A pallet of {name} is not taken ({rule}): {why}." for _, name, rule, why in self._left_out(solution)
        ]

    def cautions(self, solution: Genes) -> list[str]:
        if self._day is not None:
            return []
        stock, chosen = self._warehouse.stock, self._pallets(solution)
        past = chosen[holds.expired(stock, holds.read_day("today"))[chosen]].tolist()
        if not past:
            return []
        names = some((f"{stock.names[at]} ({stock.expires[at].astype('datetime64[D]')})" for at in past), 20)
        return [
            f"The plan takes {counted(len(past), 'pallet')} past the expiry date today: {names}. "
            "To leave expired pallets on their shelves, give --date today."
        ]

    def salvage(self, solution: Genes) -> Genes:
        return solution[self._faults(solution) < 0]

    def metrics(self, solution: Genes) -> dict[str, Any]:
        route = self._warehouse.walk(solution) + float(self._warehouse.to_exit[solution[-1:]].sum())
        rank = float(self.shelved.rank[solution].sum() / max(len(solution), 1))
        return {"route": route, "mean_rank": rank, "pallets": len(solution), **self._figures(solution)}

    def plan(self, solution: Genes) -> Table:
        stock, products, shelves = self._warehouse.stock, self._warehouse.products, self._warehouse.shelves
        rows = (
            (stop, stock.names[pallet], products.names[stock.product[pallet]], shelves.names[stock.shelf[pallet]])
            for stop, pallet in enumerate(self._warehouse.holder[solution].tolist(), 1)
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
        return self._warehouse.stock_table((before, np.where(np.isin(before.shelf, solution), -1, before.shelf)))

    def read_plan(self, inputs: Inputs) -> Genes:
        return _reader.read_plan(inputs, self._warehouse)

    @cached_property
    def _optimum(self) -> Genes | None:
        if len(self.candidates) > routes.MOST_EXACT:
            return None
        return self.candidates[routes.exact(self.stops, self.steps)]

    def _faults(self, solution: Genes) -> Genes:
        """The rule that each stop breaks, or -1."""
        _, faults, _ = check_route(self.shelved, self.steps, solution)
        return faults

    def _stops(self, solution: Genes) -> Genes:
        return solution

    def _counts(self, solution: Genes) -> Genes:
        return self._warehouse.counts - self._taken(solution)

    def _pallets(self, solution: Genes) -> Genes:
        """The pallets that a plan takes, each once."""
        pallets = np.unique(self._warehouse.holder[solution])
        return pallets[pallets >= 0]

    def _taken(self, solution: Genes) -> Genes:
        return np.bincount(self._warehouse.stock.product[self._pallets(solution)], minlength=len(self._wanted))

    def _left_out(self, solution: Genes) -> Iterator[tuple[str, str, str, str]]:
        stock, products, counts = self._warehouse.stock, self._warehouse.products, self._warehouse.counts
        taken = self._taken(solution)
        staying = np.setdiff1d(np.array(list(self._holds), np.int64), self._pallets(solution))
        for product in np.flatnonzero(taken < self._wanted).tolist():
            held_back = staying[stock.product[staying] == product]
            free = counts[product] - len(held_back)
            for number in range(taken[product], self._wanted[product]):
                name = ""
                if number >= counts[product]:
                    rule, why = "stock", f"the stock has {counts[product]:,}"
                elif number >= free:
                    pallet = int(held_back[number - free])
                    name, hold = stock.names[pallet], self._holds[pallet]
                    rule, why = hold.rule, f"{name} {hold.reason}"
                elif number >= counts[product] - products.least[product]:
                    rule, why = "minimum", f"the stock would fall under its minimum of {products.least[product]:,}"
                else:
                    rule, why = "none", "the plan leaves it out, although it could be taken"
                yield name, products.names[product], rule, why

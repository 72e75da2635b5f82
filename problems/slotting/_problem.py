"""Slotting, as the engine sees it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Annotated, Any, Unpack

import numpy as np
from numpy.random import Generator

from evo_wh import Floats, Genes, InputError, Inputs, Ints, Problem, Section, Setting, Table, counted
from evo_wh.operators import Permutation
from evo_wh.problems._earlier import earlier_variants
from evo_wh.problems._floors import FloorOptions
from evo_wh.problems._orders import MOST_UNITS, Baskets, TestShare
from evo_wh.problems._read_only import ReadOnlyModel, read_only
from evo_wh.problems.slotting import _generator, _rules
from evo_wh.problems.slotting._demand import CapacityIn, Carts
from evo_wh.problems.slotting._explanation import EXPLANATION, explanation_for
from evo_wh.problems.slotting._formats import plans
from evo_wh.problems.slotting._mending import fewest_moves
from evo_wh.problems.slotting._model import Demand, count_moves, effort_of
from evo_wh.problems.slotting._moves.worklist import Worklist
from evo_wh.problems.slotting._ranking import most_picked_first, nearest_first, trip_costs
from evo_wh.problems.slotting._reader import Options, read
from evo_wh.problems.slotting._repair import count_faults, repaired
from evo_wh.problems.slotting._variants import FRONTS, LARGE, MANY, VARIANTS

_PENALTY = 1e18  # for each broken rule, which is more than any walk


class Slotting(ReadOnlyModel, Problem):
    """Give each SKU a pick location, so that pickers walk least on later orders.

    A slot has a *place* for each SKU that it holds. `genes[sku]` is the place of that SKU, and the genes past the last
    SKU are the empty places. A solution is the slot of each SKU. Operators may use `fitness`, `repair` and these
    attributes, and may change none.

    Attributes:
        skus: The SKU codes, in rising order.
        floor: The stops of the slots, and the tours through them.
        model: The planning tours, the slots and the rules, for kernels. Held-back orders are not in it.
        trips: For each slot, the length and effort of a tour that picks there alone.
        fallback: The solution that keeps every rule with the fewest moves.
        current: The same, or None if no SKU has a place today.
        holds_back: Whether the objective is measured on other orders than those in `model`.
        permutation: The encoding.
    """

    name = "slotting"
    explanation = EXPLANATION
    variants = VARIANTS
    earlier_variants = earlier_variants(name)
    front_variants = FRONTS
    further_demos = MappingProxyType({"rules": {"rules": True}})
    generate = staticmethod(_generator.generate)

    def __init__(
        self,
        inputs: Inputs,
        *,
        slots: Annotated[Any, Setting("A table of the slots; by default today's places, or else every cell.")] = None,
        current: Annotated[Any, Setting("A table of each sku's place today, if the order lines lack that.")] = None,
        products: Annotated[Any, Setting("A table of sku, and weight, class or pinned.")] = None,
        max_moves: Annotated[int | None, Setting("Most SKUs that may change their place.", min=0)] = None,
        move_cost: Annotated[float, Setting("The length that each move adds to the objective.", min=0, max=1e9)] = 0.0,
        capacity: Annotated[
            int | None, Setting("What one cart holds; without it, each order is a tour.", min=1, max=MOST_UNITS)
        ] = None,
        capacity_in: Annotated[CapacityIn, Setting("What the capacity counts.")] = "units",
        tote_size: Annotated[
            int | None, Setting("Units in a tote, for --capacity-in totes.", min=1, max=MOST_UNITS)
        ] = None,
        speed: Annotated[
            float | None, Setting("The length that a picker walks in a second, for hours saved.", min=1e-6, max=10**9)
        ] = None,
        test_share: TestShare = 0.2,
        baskets: Baskets = False,
        **floor: Unpack[FloorOptions],
    ) -> None:
        carts = Carts(capacity, capacity_in, tote_size)
        options = Options(slots, current, products, max_moves, move_cost, carts, test_share, baskets, floor)
        self._instance = instance = read(inputs, options)
        _rules.check_room(instance)
        self.skus, self.floor, self.model = instance.skus, instance.floor, instance.model
        self.holds_back = instance.holds_back
        self.permutation = Permutation(len(self.model.slot_of_place))
        self.trips = read_only(trip_costs(self.model, self.floor))
        best_places = nearest_first(self.model, self.trips)
        self.fallback = read_only(fewest_moves(self.model, most_picked_first(self.model), best_places))
        self.current = self.fallback if instance.has_today else None
        self._check_today(inputs)
        self.side_tables = ("moves", "savings") if instance.has_today else ()
        self._latest_worklist: Worklist | None = None
        if min(len(self.skus), self.model.max_moves + int((self.model.home < 0).sum())) > MANY:
            self.variants, self.earlier_variants = LARGE, earlier_variants(self.name, "large")

        self.measure, self.measure_unit = self._measure(), instance.unit
        forced_moves = count_moves(self.model, self.fallback)
        self.explanation = explanation_for(instance, speed, forced_moves, is_limited=max_moves is not None)
        self.options = self.floor.options

    @classmethod
    def example(cls, settings: Mapping[str, Any]) -> tuple[Sequence[str], Mapping[str, Any]]:
        return ["orders.csv"], _generator.options(settings)

    def decode(self, genes: Genes) -> Ints:
        return self.model.slot_of_place[genes[: len(self.skus)]]

    def encode(self, solution: Ints, encoding: str = "permutation") -> Genes:
        """A SKU with no slot, or in one that is full, gets the first place that is left."""
        slot_of_place = self.model.slot_of_place
        skus = np.argsort(solution, kind="stable")
        slots = solution[skus]
        places = np.searchsorted(slot_of_place, slots) + np.arange(len(slots)) - np.searchsorted(slots, slots)
        has_room = places < np.searchsorted(slot_of_place, slots, side="right")
        genes = np.full(len(slot_of_place), -1)
        genes[skus[has_room]] = places[has_room]
        genes[genes < 0] = np.delete(np.arange(len(genes)), places[has_room])
        return genes

    def repair(self, genes: Genes, rng: Generator) -> Genes:
        """These genes if they keep every rule, and else new ones near them that do.

        Args:
            genes: The place of each SKU, then the empty places.
            rng: The operator's generator.

        Returns:
            Genes that keep every rule.
        """
        if self.permutation.faults(genes):
            genes = self.encode(self.decode(genes))
        return repaired(self.model, self.fallback, genes, rng)

    def fitness(self, genes: Genes) -> float:
        """The objective on the planning orders. The search never sees the held-back ones."""
        slots = self.decode(genes)
        faults = count_faults(self.model, slots)
        if faults:
            return _PENALTY * faults
        walk = self._instance.walk(self._instance.planning, slots)
        return walk + self.model.move_cost * count_moves(self.model, slots)

    def objective(self, solution: Ints) -> float:
        instance = self._instance
        return instance.walk(instance.judged, solution) + instance.move_cost * count_moves(self.model, solution)

    def objective_parts(self, solution: Ints) -> Floats:
        """The length and effort of each held-back tour, with an equal share of what the moves cost."""
        instance = self._instance
        walks = instance.walk_by_tour(solution)
        return walks + instance.move_cost * count_moves(self.model, solution) / len(walks)

    def violations(self, solution: Ints) -> list[str]:
        return _rules.violations(self._instance, solution)

    def metrics(self, solution: Ints) -> dict[str, Any]:
        return self._metrics(solution, self._instance.judged)

    def planning_metric(self, solution: Ints, name: str) -> float:
        if name == "moves" and self.current is None:
            raise InputError(
                "A front of moves counts changes to today's places. Give them with --current, or in the order lines."
            )
        if name == "moves":
            return count_moves(self.model, solution)
        own = self._metrics(solution, self._instance.planning)
        return float(own[name] if name in own else super().planning_metric(solution, name))

    def _metrics(self, solution: Ints, demand: Demand) -> dict[str, Any]:
        instance = self._instance
        length = instance.length(demand, solution)
        return {
            "length": length,
            "effort": effort_of(self.model, demand, solution),
            **({"moves": count_moves(self.model, solution)} if instance.has_today else {}),
            "length_per_order": round(length / demand.orders, 4),
            "orders": demand.orders,
            "tours": demand.tours,
            "planning_orders": instance.planning.orders,
            "planning_length": instance.length(instance.planning, solution),
            "skus": len(self.skus),
            "slots": len(np.unique(self.model.slot_of_place)),
        }

    def plan(self, solution: Ints) -> Table:
        return plans.plan_table(self._instance, solution)

    def moves(self, solution: Ints) -> Table:
        """The steps from today's places to the plan, in an order that can be carried out.

        Args:
            solution: A plan, such as `result.solution`.

        Returns:
            The rows of `moves.csv`.
        """
        return self._worklist(solution).moves()

    def savings(self, solution: Ints) -> Table:
        """What is saved by stopping after one of those steps.

        Args:
            solution: A plan, such as `result.solution`.

        Returns:
            The rows of `savings.csv`.
        """
        return self._worklist(solution).savings

    def read_plan(self, inputs: Inputs) -> Ints:
        return plans.read_plan(self._instance, inputs)

    def report(self, solution: Ints, baselines: Mapping[str, Ints]) -> Sequence[Section]:
        from evo_wh.problems.slotting._report import sections

        return sections(self._instance, solution, baselines, None if self.current is None else self._worklist(solution))

    def _worklist(self, solution: Ints) -> Worklist:
        """Two tables and the report need that of the same plan, so the latest is kept."""
        worklist = self._latest_worklist
        if worklist is None or not np.array_equal(worklist.slots, solution):
            worklist = self._latest_worklist = Worklist(self._instance, solution, self.trips)
        return worklist

    def _measure(self) -> str:
        terms = {"tour length": True, "effort": self.model.effort.any(), "cost of moves": self.model.move_cost > 0}
        measure = " + ".join(term for term, counts in terms.items() if counts)
        return f"{measure} on unseen orders" if self.holds_back else measure

    def _check_today(self, inputs: Inputs) -> None:
        """Refuse a limit on moves that is too low to keep the rules, and tell of the moves that those force."""
        forced = count_moves(self.model, self.fallback)
        if not forced:
            return
        broken = _rules.misplacements(self._instance, self.model.home)
        why = f"Today's places break a rule. {broken[0]}" if broken else "The SKUs with no place need others' slots."
        why += f" To keep every rule takes {counted(forced, 'move')}"
        if forced > self.model.max_moves:
            raise InputError(f"{why}. Raise --max-moves to {forced} or more, or mend --slots or --products.")
        inputs.notice(f"{why}, so the baseline 'current' is today's places after that.")

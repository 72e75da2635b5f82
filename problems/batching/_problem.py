"""Order batching, as the engine sees it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import Annotated, Any, Unpack

from evo_wh import Genes, InputError, Inputs, Ints, Problem, Section, Setting, Table
from evo_wh.problems._earlier import earlier_variants
from evo_wh.problems._orders import MOST_UNITS, Baskets
from evo_wh.problems.batching import _generator, _pick_lists, _plans
from evo_wh.problems.batching._cart_model import CartModel
from evo_wh.problems.batching._carts import CapacityIn
from evo_wh.problems.batching._explanation import EXPLANATION, explanation_for
from evo_wh.problems.batching._formats.current import read_current
from evo_wh.problems.batching._formats.plans import read_batches
from evo_wh.problems.batching._formats.waves import WaveBy
from evo_wh.problems.batching._plans import Batches
from evo_wh.problems.batching._reader import Options, SharedOptions, read
from evo_wh.problems.batching._shift import fitness as timed_fitness
from evo_wh.problems.batching._shift import scheduling
from evo_wh.problems.batching._shift.lateness import Lateness, in_brief
from evo_wh.problems.batching._shift.options import Objective
from evo_wh.problems.batching._shift.timetable import Timetable, in_order_of_start, timetable
from evo_wh.problems.batching._shift.turns import Turn, picker_lists, turns
from evo_wh.problems.batching._variants import MANY, VARIANTS, front_variants_for, variants_for


class Batching(CartModel, Problem):
    """Group orders into carts, so that the pickers' total walk is least.

    `CartModel` has what operators use.

    Attributes:
        current: Today's carts, if they are given.
    """

    name = "batching"
    measure = "total tour length"
    explanation = EXPLANATION
    variants = VARIANTS
    maximised_metrics = ("filled_share",)
    earlier_variants = earlier_variants(name)
    side_tables: Sequence[str] = ("picks", "batches", "pick_lists")
    further_demos = MappingProxyType({"two-blocks": {"cross_aisles": "22"}, "shift": {"departures": 3}})
    generate = staticmethod(_generator.generate)

    def __init__(
        self,
        inputs: Inputs,
        *,
        capacity: Annotated[int | None, Setting("What one cart holds.", min=1, max=MOST_UNITS)] = None,
        capacity_in: Annotated[CapacityIn, Setting("What the capacity counts.")] = "units",
        wave: Annotated[str | None, Setting("A column whose values, such as days, never share a cart.")] = None,
        wave_by: Annotated[
            WaveBy | None, Setting("Whether each day of the --wave column is a wave, or each value.")
        ] = None,
        locations: Annotated[Any, Setting("A table of each sku's place, if the order lines lack that.")] = None,
        baskets: Baskets = False,
        current: Annotated[Any, Setting("Today's carts, as a table of order and batch, to compare with.")] = None,
        objective: Annotated[Objective, Setting("Whether the carts' lengths or their times are added up.")] = "length",
        **shared: Unpack[SharedOptions],
    ) -> None:
        options = Options(capacity, capacity_in, locations, baskets, wave, wave_by, objective, shared)
        instance, self.options = read(inputs, options)
        CartModel.__init__(self, instance)
        self.measure_unit = instance.unit
        if self.pace is not None and self.pace.is_objective:
            self.measure, self.measure_unit = "total time", "s"
        self.explanation = explanation_for(instance, self.has_due_times)
        if self.shift is not None:
            self.side_tables = (*self.side_tables, "picker_lists", "late")
        self.variants = variants_for(len(instance.parts), self.floor.routing, self.has_marks, self.has_due_times)
        self.front_variants = front_variants_for(self.variants["default"])
        if len(instance.parts) > MANY:
            self.earlier_variants = earlier_variants(self.name, "large")
        self._today = None if current is None else read_current(instance, current, inputs)
        self.current = None if self._today is None else self._today.batches
        self._latest_carts: tuple[bytes, list[_pick_lists.Cart]] = (b"", [])

    def scheduled(self, genes: Genes, picker: Ints, sequence: Ints) -> Batches:
        """A solution whose pickers you choose yourself, where `decode` would choose them.

        Args:
            genes: The batch of each part.
            picker: For each batch number up to `len(genes) - 1`, its picker, counted from 0; -1 if it is not in use.
            sequence: The same for its turn among that picker's batches.

        Returns:
            The plan, with its batches numbered as they start.

        Raises:
            ValueError: The instance has no pickers.
        """
        if self.shift is None:
            raise ValueError("Only an instance with pickers has a schedule.")
        times = scheduling.timed(self.shift, genes, self.batch_lengths(genes), picker, sequence)
        return in_order_of_start(genes, picker, sequence, times.start)

    @classmethod
    def example(cls, settings: Mapping[str, Any]) -> tuple[None, Mapping[str, Any]]:
        return None, _generator.options(settings)

    def decode(self, genes: Genes) -> Batches:
        if self.shift is None:
            return _plans.in_order(genes, self._instance.parts.wave)
        times = scheduling.schedule(self.shift, genes, self.batch_lengths(genes))
        return in_order_of_start(genes, times.picker, times.sequence, times.start)

    def encode(self, solution: Batches, encoding: str) -> Genes:
        is_today = self.current is solution
        if self.shift is not None and solution.names is not None:  # a user's batches may be numbered in any way
            times = self._timetable(solution)
            solution = in_order_of_start(solution.of_part, times.picker, times.sequence, times.start)
        if is_today:  # it may pass a limit, which no operator expects
            return _plans.within_limits(self._instance, solution)
        return solution.of_part

    def fitness(self, genes: Genes) -> float:
        cost = self.cost(genes)
        if self.pace is None:
            return cost
        if self.shift is None:
            return self.objective_of(cost)
        if cost >= self.kernel_data.penalty:
            return timed_fitness.broken(cost)
        lateness, end = scheduling.lateness_and_end(self.shift, genes, self.batch_lengths(genes))
        return timed_fitness.ranked(self.objective_of(cost), lateness, end, self.objective_of(self.kernel_data.penalty))

    def objective(self, solution: Batches) -> float:
        length = float(self.batch_lengths(solution.of_part).sum())
        if self.pace is None or not self.pace.is_objective:
            return length
        units = self._instance.parts.units[solution.of_part >= 0].sum()
        return self.pace.seconds(length, int(solution.of_part.max()) + 1, int(units))

    def violations(self, solution: Batches) -> list[str]:
        late = [] if self.shift is None else self._lateness(solution).sentences()
        return [*_plans.violations(self._instance, solution), *late]

    def missed_goal(self, solution: Batches) -> str:
        if self.shift is None or (solution is not self.current and _plans.violations(self._instance, solution)):
            return ""
        return in_brief(self._timetable(solution))

    def advice_on(self, solution: Batches) -> Sequence[str]:
        return self._lateness(solution).advice()

    def cautions(self, solution: Batches) -> Sequence[str]:
        if solution is not self.current or math.isclose(self.objective(solution), self.yardstick(solution) or 0):
            return ()
        return ["No plan may divide an order as today's carts do, so each is on the cart of its first line here."]

    def yardstick(self, solution: Batches) -> float | None:
        """Late plans count. So do today's carts as they were walked, even if they pass a limit or divide an order."""
        if self._today is not None and solution is self.current:
            return self.objective_of(self._today.length + self._today.tours * self.cart_cost)
        return None if _plans.violations(self._instance, solution) else self.objective(solution)

    def metrics(self, solution: Batches) -> dict[str, Any]:
        metrics = _plans.metrics(self._instance, solution, self.batch_lengths(solution.of_part))
        return metrics if self.shift is None else metrics | self._timetable(solution).metrics()

    def planning_metric(self, solution: Batches, name: str) -> float:
        if name == "makespan" and self.shift is None:
            raise InputError("A front of makespan needs to know who picks, and how fast. Give --pickers and --speed.")
        if name in ("lateness", "late_orders"):
            raise InputError(f"A plan with a late order is on no front, so {name} has none. Try --front makespan.")
        return super().planning_metric(solution, name)

    def plan(self, solution: Batches) -> Table:
        if self.shift is not None:  # a user's plan may have left that open
            times = self._timetable(solution)
            solution = replace(solution, picker=times.picker, sequence=times.sequence)
        return _plans.plan_table(self._instance, solution)

    def picks(self, solution: Batches) -> Table:
        """A row for each order line, in walking order.

        Args:
            solution: A plan, such as `result.solution`.

        Returns:
            The rows of `picks.csv`.
        """
        return _pick_lists.picks_table(self._instance, self._carts(solution))

    def batches(self, solution: Batches) -> Table:
        """A row for each cart.

        Args:
            solution: A plan, such as `result.solution`.

        Returns:
            The rows of `batches.csv`.
        """
        lengths = self.batch_lengths(solution.of_part)
        return _pick_lists.batches_table(self._instance, self._carts(solution), lengths, self._turns(solution))

    def pick_lists(self, solution: Batches) -> Table:
        """The lists to print: a line for each location and SKU, with its split over the totes.

        Args:
            solution: A plan, such as `result.solution`.

        Returns:
            The rows of `pick_lists.csv`.
        """
        return _pick_lists.printed_table(self._instance, self._handed_out(solution))

    def picker_lists(self, solution: Batches) -> Table:
        """Each picker's carts in order.

        Args:
            solution: A plan, such as `result.solution`.

        Returns:
            The rows of `picker_lists.csv`.
        """
        return picker_lists(self._turns(solution), self._instance.clock)

    def late(self, solution: Batches) -> Table | None:
        """A row for each late order, or None if there is none.

        Args:
            solution: A plan, such as `result.solution`.

        Returns:
            The rows of `late.csv`, or None.
        """
        return self._lateness(solution).table()

    def read_plan(self, inputs: Inputs) -> Batches:
        return read_batches(self._instance, inputs)

    def report(self, solution: Batches, baselines: Mapping[str, Batches]) -> Sequence[Section]:
        from evo_wh.problems.batching._report import sections
        from evo_wh.problems.batching._shift.report import sections as shift_sections

        loads, lengths = self._instance.loads(solution.of_part), self.batch_lengths(solution.of_part)
        tours = sections(self._instance, self._handed_out(solution), loads, lengths)
        if self.shift is None:
            return tours
        return [*shift_sections(self._instance, self._turns(solution), self.late(solution)), *tours]

    def _timetable(self, solution: Batches) -> Timetable:
        assert self.shift is not None
        return timetable(self.shift, solution, self.batch_lengths(solution.of_part))

    def _lateness(self, solution: Batches) -> Lateness:
        return Lateness(self._instance, solution, self._timetable(solution), self.batch_lengths)

    def _turns(self, solution: Batches) -> list[Turn]:
        return [] if self.shift is None else turns(self._instance, solution, self._timetable(solution))

    def _handed_out(self, solution: Batches) -> list[_pick_lists.Cart]:
        """The carts by their numbers or, in a shift, picker by picker."""
        carts = self._carts(solution)
        return carts if self.shift is None else _pick_lists.in_turn(carts, self._turns(solution))

    def _carts(self, solution: Batches) -> list[_pick_lists.Cart]:
        """Each table and the report need the tours of the same plan, so the latest are kept."""
        wanted = solution.of_part.tobytes()
        plan, carts = self._latest_carts
        if plan != wanted:
            carts = _pick_lists.carts(self._instance, solution)
            self._latest_carts = wanted, carts
        return carts

"""Pick-and-pass zones, as the engine sees it. A solution has a row for each SKU, with its zone and racks."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

import numpy as np

from evo_wh import Floats, Genes, InputError, Inputs, Problem, Section, Setting, Table
from evo_wh.operators import Vector
from evo_wh.problems._earlier import earlier_variants
from evo_wh.problems._orders import MOST_UNITS, Baskets, Current, Orders, PlanningOrders, TestShare
from evo_wh.problems._read_only import ReadOnlyModel, read_only
from evo_wh.problems.zones import _generator, _racks, _reader, _report
from evo_wh.problems.zones._explanation import EXPLANATION, explanation_for
from evo_wh.problems.zones._model import MOST_RACKS, MOST_ZONES, RACKS, ZONE, System
from evo_wh.problems.zones._racking import Racking
from evo_wh.problems.zones._simulator import Outcome, lower_bound, simulate
from evo_wh.problems.zones._stretches import time_by_stretch
from evo_wh.problems.zones._variants import FRONTS, KNOWN_ORDERS, RESLOTTING, VARIANTS

_USUAL_LINES, _USUAL_ZONES = 2, 5


class Zones(ReadOnlyModel, Problem):
    """Give each SKU a zone and racks in pick-and-pass lines, so that pickers neither idle nor run out.

    A plan has a row for each SKU, with its `ZONE` and its `RACKS`. Zones are numbered from 0 through all lines.
    Operators may use `fitness`, `infeasibility` and these attributes, and may change none.

    Attributes:
        skus: The SKU codes.
        orders: The planning orders, each an array of positions in `skus`. Held-back orders are not among them.
        system: The `lines`, the `zones` in each, their `racks`, and the other options that the simulation needs.
        rate: Each SKU's mean units in a planning order.
        horizon: The number of orders on which a plan is judged.
        rackfuls: Each SKU's expected demand in so many orders, in full racks.
        current: Today's plan, or None.
        max_moves: The most SKUs that may leave their zone in `current`, or None.
        holds_back: Whether the objective is measured on other orders than `orders`.
        racking: The encoding whose genes are a plan. Its `from_zones` makes them from a zone for each SKU.
        vector: The paper's encoding, with only a zone for each SKU.
    """

    name = "zones"
    explanation = EXPLANATION
    variants = VARIANTS
    front_variants = FRONTS
    maximised_metrics = ("utilisation_share",)
    earlier_variants = earlier_variants(name)
    generate = staticmethod(_generator.generate)

    def __init__(
        self,
        inputs: Inputs,
        *,
        lines: Annotated[int | None, Setting("Picking lines (default: 2).", min=1, max=MOST_ZONES)] = None,
        zones: Annotated[int | None, Setting("Zones in each line (default: 5).", min=1, max=MOST_ZONES)] = None,
        racks: Annotated[int, Setting("Racks in each zone.", min=1, max=20_000)] = 60,
        rack_capacity: Annotated[int, Setting("Units in a rack.", min=1, max=MOST_UNITS)] = 20,
        pick_time: Annotated[float, Setting("Time to pick a unit.", above=0, max=1e6)] = 1.0,
        refill_time: Annotated[float, Setting("Time to refill a SKU's racks.", min=0, max=1e6)] = 5.0,
        buffer: Annotated[int, Setting("Totes that fit between two zones.", min=0, max=1000)] = 2,
        test_share: TestShare = 0.2,
        baskets: Baskets = False,
        orders: Annotated[int, Setting("Orders to simulate from a demand table.", min=1, max=1_000_000)] = 500,
        order_seed: Annotated[int, Setting("The seed of those orders.", min=0)] = 0,
        beta: Annotated[float, Setting("Share of the racks that paper allocates first.", above=0, max=1)] = 0.9,
        alpha: Annotated[int, Setting("Racks that paper's spare ones first bring each SKU up to.", min=1)] = 2,
        current: Current = None,
        max_moves: Annotated[int | None, Setting("Most SKUs that may change their zone.", min=0)] = None,
    ) -> None:
        if max_moves is not None and current is None:
            raise InputError("--max-moves counts changes to today's plan. Give that with --current.")
        demand = _reader.read(inputs, test_share, baskets, orders, order_seed)
        self._names, self._history, self._alpha = demand.names, demand.history, alpha
        if current is not None:
            rows, faults = _reader.read_rows(inputs, current, self._names, grow=True)
            lines_today, zones_today, _ = rows.max(axis=0, initial=1).tolist()
            lines, zones = lines or lines_today, zones or zones_today
        system = System(
            lines or _USUAL_LINES, zones or _USUAL_ZONES, racks, rack_capacity, pick_time, refill_time, buffer
        )
        self.system = system
        self._check_size()

        self.skus = tuple(self._names.names)
        self.orders = PlanningOrders(self._history.planning, self._history.by_age, len(self.skus))
        self.holds_back = self._history.held_back
        self.horizon = self._history.judged.total
        self.rate = read_only(np.pad(demand.rate, (0, len(self.skus) - len(demand.rate))))
        self.rackfuls = read_only(self.rate * self.horizon / rack_capacity)
        self.max_moves = max_moves
        self.current: Genes | None = None
        sizes = _racks.allocate(self.rate, system, beta)
        if current is not None:
            today, outside = _reader.as_solution(rows, self._names, system)
            self.current = read_only(today)
            faults += outside + self.violations(today)
            if faults:
                raise InputError(f"The current plan breaks a rule. {faults[0]} Mend it, or plan without --current.")
            if max_moves is not None:
                sizes = np.minimum(sizes, today[:, RACKS])

        self.racking = Racking(self.rackfuls, system)
        self.vector = Vector(len(self.skus), system.all_zones, sizes=sizes, capacities=racks)
        self.options = {"lines": system.lines, "zones": system.zones}
        self.measure = "completion time on unseen orders" if self.holds_back else "completion time"
        self.explanation = explanation_for(self._history)
        self.side_tables = () if current is None else ("moves", "rack_changes")
        if max_moves is not None:
            self.variants, self.earlier_variants = RESLOTTING, earlier_variants(self.name, "reslotting")
        elif not self.holds_back:
            self.variants, self.earlier_variants = KNOWN_ORDERS, earlier_variants(self.name, "known orders")
        self._longest = float(self.orders.packed.quantity.sum() * (pick_time + refill_time) + 1)

    @classmethod
    def example(cls, settings: Mapping[str, Any]) -> tuple[Sequence[str], Mapping[str, Any]]:
        scenario = _generator.SCENARIOS[settings["scenario"]]
        return ["demand.csv"], {"lines": scenario.lines, "zones": scenario.zones}

    def decode(self, genes: Genes) -> Genes:
        """A zone vector gets the paper's racks: Eq. 11, and then the heuristic that fills each zone."""
        if genes.ndim == 2:
            return genes
        plan = np.column_stack([genes, self.vector.sizes.astype(np.int64)])
        _racks.fill_by_ratio(plan, self.rate, self.system, self._alpha)
        return plan

    def encode(self, solution: Genes, encoding: str) -> Genes:
        return solution if encoding == "racking" else solution[:, ZONE].copy()

    def objective(self, solution: Genes) -> float:
        return self._outcome(solution).completion

    def objective_parts(self, solution: Genes) -> Floats:
        """What each of up to 20 stretches of the held-back orders adds to the completion time."""
        return time_by_stretch(solution, self._history.judged, self.system)

    def fitness(self, genes: Genes) -> float:
        """The completion time of the planning orders. The search never sees the held-back ones."""
        plan = self.decode(genes)
        faults = self.infeasibility(plan)
        if faults:
            return self._longest * (1 + faults)
        return simulate(plan, self.orders.packed, self.system).completion

    def infeasibility(self, plan: Genes) -> float:
        """How far a plan is from the rules: the racks too many, the SKUs without one, and the moves too many.

        Args:
            plan: Each SKU's zone and racks.

        Returns:
            Their count, which is 0 for a plan that keeps the rules.
        """
        overflow = np.maximum(self._used(plan) - self.system.racks, 0).sum()
        without_rack = (plan[:, RACKS] < 1).sum()
        extra_moves = 0 if self.max_moves is None else max(0, self._moved(plan) - self.max_moves)
        return float(overflow + without_rack + extra_moves)

    def violations(self, solution: Genes) -> list[str]:
        names, placed, used = self._names.names, solution[:, ZONE] >= 0, self._used(solution)
        broken = [f"{names[sku]} is in no zone." for sku in np.flatnonzero(~placed)]
        broken += [f"{names[sku]} has no rack." for sku in np.flatnonzero(placed & (solution[:, RACKS] < 1))]
        for zone in np.flatnonzero(used > self.system.racks).tolist():
            line, number = divmod(zone, self.system.zones)
            broken.append(
                f"Zone {number + 1} of line {line + 1} needs {used[zone]:.0f} racks, and has {self.system.racks}."
            )
        if self.max_moves is not None and self._moved(solution) > self.max_moves:
            broken.append(f"{self._moved(solution):,} SKUs change their zone, and at most {self.max_moves:,} may.")
        return broken

    def salvage(self, solution: Genes) -> Genes:
        """There is a rack for every SKU, so a plan that overflows can always be mended by giving racks up."""
        return self.racking.from_zones(solution[:, ZONE])

    def yardstick(self, solution: Genes) -> float:
        """Baselines plan from scratch, so they are shown although no budget of moves allows them."""
        return self.objective(solution)

    def bound(self) -> float:
        return lower_bound(self._history.judged, len(self._names), self.system)

    def metrics(self, solution: Genes) -> dict[str, Any]:
        return self._metrics(solution, self._history.judged)

    def planning_metric(self, solution: Genes, name: str) -> float:
        if name == "moves" and self.current is None:
            raise InputError("A front of moves counts changes to today's plan. Give that with --current.")
        if name == "moves":
            return self._moved(solution)
        own = self._metrics(solution, self._history.planning)
        return float(own[name] if name in own else super().planning_metric(solution, name))

    def _metrics(self, solution: Genes, orders: Orders) -> dict[str, Any]:
        outcome, system = simulate(solution, orders, self.system), self.system
        workload = outcome.units * system.pick_time
        duration = outcome.completion or 1
        utilisation = workload / duration
        blocked = outcome.blocked / duration
        refilling = outcome.stockouts * system.refill_time / duration
        line, zone = np.divmod(np.arange(system.all_zones), system.zones)
        shares = {"utilisation_share": utilisation, "blocked_share": blocked, "refill_share": refilling}
        per_zone = {
            "line": line + 1,
            "zone": zone + 1,
            "workload": workload,
            "stockouts": outcome.stockouts.astype(np.int64),
        }
        return {
            "completion": outcome.completion,
            "stockouts": int(outcome.stockouts.sum()),
            **{name: float(each.mean()) for name, each in shares.items()},
            "worst_zone_waiting_share": float((blocked + refilling).reshape(system.lines, -1).max(axis=1).mean()),
            "orders": orders.total,
            "skus": len(solution),
            **({} if self.current is None else {"moves": self._moved(solution)}),
            "per_zone": list(Table({**per_zone, **shares})),
        }

    def plan(self, solution: Genes) -> Table:
        line, zone = np.divmod(solution[:, ZONE], self.system.zones)
        return Table({"sku": self._names.names, "line": line + 1, "zone": zone + 1, "racks": solution[:, RACKS]})

    def moves(self, solution: Genes) -> Table:
        """The SKUs that change their zone. Those that only gain or lose racks are not moves.

        Args:
            solution: A plan, such as `result.solution`.

        Returns:
            The rows of `moves.csv`.
        """
        assert self.current is not None
        old, new = self.plan(self.current), self.plan(solution)
        moved = np.flatnonzero(solution[:, ZONE] != self.current[:, ZONE]).tolist()
        place = ("line", "zone", "racks")
        names = ("sku", *(f"from_{name}" for name in place), *(f"to_{name}" for name in place))
        rows = []
        for sku in moved:
            before, after = old[sku], new[sku]
            rows.append((self.skus[sku], *(before[name] for name in place), *(after[name] for name in place)))
        return Table.from_rows(names, rows)

    def rack_changes(self, solution: Genes) -> Table:
        """The SKUs that stay in their zone, and gain or lose racks there.

        Args:
            solution: A plan, such as `result.solution`.

        Returns:
            The rows of `rack_changes.csv`.
        """
        assert self.current is not None
        stays = solution[:, ZONE] == self.current[:, ZONE]
        changed = np.flatnonzero(stays & (solution[:, RACKS] != self.current[:, RACKS])).tolist()
        plan, rows = self.plan(solution), []
        for sku in changed:
            after = plan[sku]
            rows.append((after["sku"], after["line"], after["zone"], int(self.current[sku, RACKS]), after["racks"]))
        return Table.from_rows(("sku", "line", "zone", "from_racks", "to_racks"), rows)

    def read_plan(self, inputs: Inputs) -> Genes:
        rows, faults = _reader.read_rows(inputs, None, self._names)
        solution, outside = _reader.as_solution(rows, self._names, self.system)
        inputs.violations += faults + outside
        return solution

    def report(self, solution: Genes, baselines: Mapping[str, Genes]) -> Sequence[Section]:
        plans = {"this plan": solution, **baselines}
        metrics = {name: self.metrics(each) for name, each in plans.items()}
        moves = None if self.current is None else self.moves(solution)
        return _report.sections(metrics, self.plan(solution), moves, held_back=self.holds_back)

    def _check_size(self) -> None:
        system, skus = self.system, len(self._names)
        racks = system.all_zones * system.racks
        size = f"{system.lines:,} lines of {system.zones:,} zones with {system.racks:,} racks each have {racks:,} racks"
        if system.all_zones > MOST_ZONES or racks > MOST_RACKS:
            raise InputError(
                f"{size}. The limits are {MOST_ZONES:,} zones and {MOST_RACKS:,} racks in all: give fewer."
            )
        if skus > racks:
            raise InputError(f"There are {skus:,} SKUs, but {size}. Raise --lines, --zones or --racks.")

    def _outcome(self, solution: Genes) -> Outcome:
        return simulate(solution, self._history.judged, self.system)

    def _used(self, plan: Genes) -> Genes:
        return np.bincount(plan[:, ZONE] + 1, plan[:, RACKS], self.system.all_zones + 1)[1:]

    def _moved(self, plan: Genes) -> int:
        return 0 if self.current is None else int((plan[:, ZONE] != self.current[:, ZONE]).sum())

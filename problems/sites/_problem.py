"""Warehouse location, as the engine sees it.

A solution is each customer's site. Binary genes open sites. With capacities, vector genes hold a whole solution.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Annotated, Any

import numpy as np

from evo_wh import Genes, Inputs, Problem, Section, Setting, Table
from evo_wh.operators import Binary, Vector
from evo_wh.problems._assignments import Assignments
from evo_wh.problems._earlier import earlier_variants
from evo_wh.problems._read_only import ReadOnlyModel, read_only
from evo_wh.problems.sites import _generator, _report
from evo_wh.problems.sites._explanation import EXPLANATION, WITH_CAPACITIES
from evo_wh.problems.sites._formats.columns import CUSTOMER, SITE
from evo_wh.problems.sites._model import amount, limits_of, ranking_of, room_left, within_capacity
from evo_wh.problems.sites._reader import read
from evo_wh.problems.sites._search import assignment, integer_model
from evo_wh.problems.sites._search.tabu import total_cost
from evo_wh.problems.sites._variants import CAPACITATED_FRONTS, FRONTS, VARIANTS, with_capacities

_CHEAP_BOUND = 5_000  # pairs of customer and site, up to which the linear relaxation takes milliseconds


class Sites(ReadOnlyModel, Problem):
    """Choose which warehouses to open, so that fixed costs and the cost of serving customers are least.

    Attributes:
        binary: The encoding with a gene for each site, which is 1 if it is open.
        vector: With `limits` only, the encoding with a gene for each customer, which is its site.
        network: The names, costs, demands and capacities as they were read.
        ranking: Each customer's sites from the cheapest on, for kernels.
        limits: The instance with its capacities, for kernels; or None if no site could ever be overloaded.
        current: Each customer's site today, or None.
    """

    name = "sites"
    measure = "total cost"
    explanation = EXPLANATION
    variants = VARIANTS
    earlier_variants = earlier_variants(name)
    generate = staticmethod(_generator.generate)

    def __init__(
        self,
        inputs: Inputs,
        *,
        capacities: Annotated[
            bool | None,
            Setting("Keep to the sites' capacities. By default, those in tables but not in OR-Library files."),
        ] = None,
        current: Annotated[Any, Setting("Today's plan, as a table of customer and site, to compare with.")] = None,
    ) -> None:
        self.network = network = read_only(read(inputs, capacities))
        self._assignments = Assignments(CUSTOMER, network.customers, SITE, network.sites)
        self.current = None if current is None else self._assignments.read_today(inputs, current)
        self.side_tables = () if current is None else ("moves",)
        self.binary = Binary(len(network.sites))
        self.ranking = ranking_of(network)
        self.limits = limits_of(network, self.ranking.ranked)
        self.front_variants = FRONTS if self.limits is None else CAPACITATED_FRONTS
        if self.limits is not None:
            self.explanation = WITH_CAPACITIES
            self.variants, self.earlier_variants = with_capacities(len(network.customers))
            assert network.demand is not None
            assert network.capacity is not None
            sizes = network.demand
            if len(sizes) == len(self.binary):  # a spare gene, so that the length tells the two encodings apart
                sizes = np.append(sizes, 0)
            self.vector = Vector(len(sizes), len(network.sites), sizes=sizes, capacities=network.capacity)

    def decode(self, genes: Genes) -> Genes:
        if self.limits is not None:
            if len(genes) == len(self.binary):
                return assignment.assign(np.asarray(genes) > 0, self.limits)
            return np.array(genes[: len(self.network.customers)], np.int64)
        opened = np.flatnonzero(genes)
        if not len(opened):
            return np.full(len(self.network.customers), -1)
        costs = self.network.costs[:, opened]
        return np.where(np.isfinite(costs.min(axis=1)), opened[costs.argmin(axis=1)], -1)

    def encode(self, solution: Genes, encoding: str) -> Genes:
        if self.limits is not None and encoding == "vector":
            spare = np.zeros(len(self.vector) - len(solution), np.int64)
            return np.append(assignment.with_costs(solution, self.limits), spare)
        return np.isin(np.arange(len(self.binary)), solution).astype(np.int64)

    def fitness(self, genes: Genes) -> float:
        if self.limits is None:
            return total_cost(genes, self.ranking)
        solution, demand = self.decode(genes), self.limits.demand
        overload = -room_left(solution, self.limits).clip(max=0).sum()
        faults = self._unserved(solution).sum() + overload / demand.mean()  # counted in customers
        return self.objective(solution) + (self.ranking.unserved * (1 + float(faults)) if faults else 0)

    def objective(self, solution: Genes) -> float:
        return sum(self._fixed_and_service_cost(solution))

    def metrics(self, solution: Genes) -> dict[str, Any]:
        fixed, service = self._fixed_and_service_cost(solution)
        opened = np.unique(solution[solution >= 0])
        metrics = {"open_sites": len(opened), "fixed_cost": fixed, "service_cost": service}
        if self.network.capacity is not None:
            metrics["highest_utilisation"] = float(self.network.utilisation(solution).max())
        if self.current is not None:
            metrics["moves"] = int((solution != self.current).sum())
        return metrics

    def violations(self, solution: Genes) -> list[str]:
        network = self.network
        unserved = [network.customers[at] for at in np.flatnonzero(self._unserved(solution))]
        return [f"Customer {name} has no site that can serve it." for name in unserved] + self._overloads(solution)

    def salvage(self, solution: Genes) -> Genes:
        if self.limits is None:
            return solution
        return within_capacity(solution, self.limits, self.network.fixed.copy())

    def bound(self) -> float | None:
        return self._relaxed if self.network.costs.size <= _CHEAP_BOUND else None

    @cached_property
    def _relaxed(self) -> float | None:
        return integer_model.solve(self.network, self.limits, integer=False).bound

    def plan(self, solution: Genes) -> Table:
        pairs = zip(self.network.customers, solution.tolist(), strict=True)
        return Table.from_rows(("customer", "site"), ((name, self.network.sites[at]) for name, at in pairs if at >= 0))

    def moves(self, solution: Genes) -> Table:
        """The rows of `moves.csv`: each customer whose site is not today's."""
        assert self.current is not None
        return self._assignments.moves(self.current, solution)

    def read_plan(self, inputs: Inputs) -> Genes:
        return inputs.assignment(CUSTOMER, self.network.customers, SITE, self.network.sites)

    def report(self, solution: Genes, baselines: Mapping[str, Genes]) -> Sequence[Section]:
        return [*_report.sections(self.network, solution), Section("Who serves whom", table=self.plan(solution))]

    def _fixed_and_service_cost(self, solution: Genes) -> tuple[float, float]:
        served = np.flatnonzero(solution >= 0)
        opened, costs = np.unique(solution[served]), self.network.costs[served, solution[served]]
        return float(self.network.fixed[opened].sum()), float(costs[np.isfinite(costs)].sum())

    def _unserved(self, solution: Genes) -> Genes:
        return (solution < 0) | np.isinf(self.network.costs[np.arange(len(solution)), solution])

    def _overloads(self, solution: Genes) -> list[str]:
        network = self.network
        if self.limits is None or network.capacity is None:
            return []
        loads = network.loads(solution)
        return [
            f"Site {network.sites[at]} serves a demand of {amount(loads[at])}, "
            f"over its capacity of {amount(network.capacity[at])}."
            for at in np.flatnonzero(room_left(solution, self.limits) < 0)
        ]

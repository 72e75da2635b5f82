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
from evo_wh.problems._earlier import earlier_variants
from evo_wh.problems.sites import _assignment, _generator, _model, _report
from evo_wh.problems.sites._annealing import room_left, within_capacity
from evo_wh.problems.sites._columns import CUSTOMER, SITE
from evo_wh.problems.sites._network import figure
from evo_wh.problems.sites._reader import read
from evo_wh.problems.sites._search import Costs, total_cost
from evo_wh.problems.sites._variants import VARIANTS, with_capacities

_CHEAP_BOUND = 5_000  # pairs of customer and site, up to which the linear relaxation takes milliseconds


class Sites(Problem):
    """Choose which warehouses to open, so that fixed costs and the cost of serving customers are least."""

    name = "sites"
    measure = "total cost"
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
    ) -> None:
        self._network = network = read(inputs, capacities)
        self.binary = Binary(len(network.sites))
        allowed = np.isfinite(network.costs)
        unserved = float(network.fixed.sum() + np.where(allowed, network.costs, 0).max(axis=1).sum() + 1)
        ranked = np.argsort(network.costs, axis=1, kind="stable").astype(np.int32)
        ranked_costs = np.minimum(np.take_along_axis(network.costs, ranked, axis=1), unserved)
        self._costs = Costs(network.fixed, ranked, ranked_costs, unserved)
        self._limits = _assignment.limits_of(network, ranked)
        if self._limits is not None:
            self.variants, self.earlier_variants = with_capacities(len(network.customers))
            assert network.demand is not None
            assert network.capacity is not None
            sizes = network.demand
            if len(sizes) == len(self.binary):  # a spare gene, so that the length tells the two encodings apart
                sizes = np.append(sizes, 0)
            self.vector = Vector(len(sizes), len(network.sites), sizes=sizes, capacities=network.capacity)

    def decode(self, genes: Genes) -> Genes:
        if self._limits is not None:
            if len(genes) == len(self.binary):
                return _assignment.assign(np.asarray(genes) > 0, self._limits)
            return np.array(genes[: len(self._network.customers)], np.int64)
        if not len(opened := np.flatnonzero(genes)):
            return np.full(len(self._network.customers), -1)
        costs = self._network.costs[:, opened]
        return np.where(np.isfinite(costs.min(axis=1)), opened[costs.argmin(axis=1)], -1)

    def encode(self, solution: Genes, encoding: str) -> Genes:
        if self._limits is not None and encoding == "vector":
            spare = np.zeros(len(self.vector) - len(solution), np.int64)
            return np.append(_assignment.with_costs(solution, self._limits), spare)
        return np.isin(np.arange(len(self.binary)), solution).astype(np.int64)

    def fitness(self, genes: Genes) -> float:
        if self._limits is None:
            return total_cost(genes, self._costs)
        solution, demand = self.decode(genes), self._limits.demand
        overload = -room_left(solution, self._limits).clip(max=0).sum()
        faults = self._unserved(solution).sum() + overload / demand.mean()  # counted in customers
        return self.objective(solution) + (self._costs.unserved * (1 + float(faults)) if faults else 0)

    def objective(self, solution: Genes) -> float:
        return sum(self._fixed_and_service_cost(solution))

    def metrics(self, solution: Genes) -> dict[str, Any]:
        fixed, service = self._fixed_and_service_cost(solution)
        opened = np.unique(solution[solution >= 0])
        metrics = {"open_sites": len(opened), "fixed_cost": fixed, "service_cost": service}
        if self._network.capacity is not None:
            metrics["highest_utilisation"] = float(self._network.utilisation(solution).max())
        return metrics

    def violations(self, solution: Genes) -> list[str]:
        network = self._network
        unserved = [network.customers[at] for at in np.flatnonzero(self._unserved(solution))]
        return [f"Customer {name} has no site that can serve it." for name in unserved] + self._overloads(solution)

    def salvage(self, solution: Genes) -> Genes:
        return solution if self._limits is None else within_capacity(solution, self._limits, self._network.fixed)

    def bound(self) -> float | None:
        return self._relaxed if self._network.costs.size <= _CHEAP_BOUND else None

    @cached_property
    def _relaxed(self) -> float | None:
        return _model.solve(self._network, self._limits, integer=False).bound

    def plan(self, solution: Genes) -> Table:
        pairs = zip(self._network.customers, solution.tolist(), strict=True)
        return Table.from_rows(("customer", "site"), ((name, self._network.sites[at]) for name, at in pairs if at >= 0))

    def read_plan(self, inputs: Inputs) -> Genes:
        return inputs.assignment(CUSTOMER, self._network.customers, SITE, self._network.sites)

    def report(self, solution: Genes, baselines: Mapping[str, Genes]) -> Sequence[Section]:
        return [*_report.sections(self._network, solution), Section("Who serves whom", table=self.plan(solution))]

    def _fixed_and_service_cost(self, solution: Genes) -> tuple[float, float]:
        served = np.flatnonzero(solution >= 0)
        opened, costs = np.unique(solution[served]), self._network.costs[served, solution[served]]
        return float(self._network.fixed[opened].sum()), float(costs[np.isfinite(costs)].sum())

    def _unserved(self, solution: Genes) -> Genes:
        return (solution < 0) | np.isinf(self._network.costs[np.arange(len(solution)), solution])

    def _overloads(self, solution: Genes) -> list[str]:
        network = self._network
        if self._limits is None or network.capacity is None:
            return []
        loads = network.loads(solution)
        return [
            f"Site {network.sites[at]} serves a demand of {figure(loads[at])}, "
            f"over its capacity of {figure(network.capacity[at])}."
            for at in np.flatnonzero(room_left(solution, self._limits) < 0)
        ]

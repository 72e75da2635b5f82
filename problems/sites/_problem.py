"""Warehouse location, as the engine sees it. Genes open sites; a solution is each customer's site."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from evo_wh import Genes, Inputs, Problem, Section, Table
from evo_wh.operators import Binary
from evo_wh.problems._earlier import earlier_variants
from evo_wh.problems.sites import _generator, _model, _report
from evo_wh.problems.sites._reader import read
from evo_wh.problems.sites._search import Costs, total_cost
from evo_wh.problems.sites._variants import VARIANTS

_CHEAP_BOUND = 5_000  # pairs of customer and site, up to which the linear relaxation takes milliseconds


class Sites(Problem):
    """Choose which warehouses to open, so that fixed costs and the cost of serving customers are least."""

    name = "sites"
    measure = "total cost"
    variants = VARIANTS
    earlier_variants = earlier_variants(name)
    generate = staticmethod(_generator.generate)

    def __init__(self, inputs: Inputs) -> None:
        self._network = network = read(inputs)
        self.binary = Binary(len(network.sites))
        allowed = np.isfinite(network.costs)
        unserved = float(network.fixed.sum() + np.where(allowed, network.costs, 0).max(axis=1).sum() + 1)
        ranked = np.argsort(network.costs, axis=1, kind="stable").astype(np.int32)
        ranked_costs = np.minimum(np.take_along_axis(network.costs, ranked, axis=1), unserved)
        self._costs = Costs(network.fixed, ranked, ranked_costs, unserved)

    def decode(self, genes: Genes) -> Genes:
        if not len(opened := np.flatnonzero(genes)):
            return np.full(len(self._network.customers), -1)
        costs = self._network.costs[:, opened]
        return np.where(np.isfinite(costs.min(axis=1)), opened[costs.argmin(axis=1)], -1)

    def encode(self, solution: Genes, encoding: str) -> Genes:
        return np.isin(np.arange(len(self.binary)), solution).astype(np.int64)

    def fitness(self, genes: Genes) -> float:
        return total_cost(genes, self._costs)

    def objective(self, solution: Genes) -> float:
        metrics = self.metrics(solution)
        return float(metrics["fixed_cost"] + metrics["service_cost"])

    def metrics(self, solution: Genes) -> dict[str, Any]:
        served = np.flatnonzero(solution >= 0)
        opened, costs = np.unique(solution[served]), self._network.costs[served, solution[served]]
        fixed, service = float(self._network.fixed[opened].sum()), float(costs[np.isfinite(costs)].sum())
        return {"open_sites": len(opened), "fixed_cost": fixed, "service_cost": service}

    def violations(self, solution: Genes) -> list[str]:
        network = self._network
        broken = (solution < 0) | np.isinf(network.costs[np.arange(len(solution)), solution])
        return [f"Customer {network.customers[at]} has no site that can serve it." for at in np.flatnonzero(broken)]

    def bound(self) -> float | None:
        return self._relaxed if self._network.costs.size <= _CHEAP_BOUND else None

    @cached_property
    def _relaxed(self) -> float | None:
        return _model.solve(self._network, integer=False)[1]

    def plan(self, solution: Genes) -> Table:
        pairs = zip(self._network.customers, solution.tolist(), strict=True)
        return Table.from_rows(("customer", "site"), ((name, self._network.sites[at]) for name, at in pairs if at >= 0))

    def read_plan(self, inputs: Inputs) -> Genes:
        return inputs.assignment("customer", self._network.customers, "site", self._network.sites)

    def report(self, solution: Genes, baselines: Mapping[str, Genes]) -> Sequence[Section]:
        return [*_report.sections(self._network, solution), Section("Who serves whom", table=self.plan(solution))]

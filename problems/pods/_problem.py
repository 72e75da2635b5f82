"""Scattered storage, as the engine sees it. Genes and solutions alike are the SKU in each bin of each pod."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal

import numpy as np

from evo_wh import Genes, InputError, Inputs, Problem, Section, Setting, Table
from evo_wh.operators import Matrix
from evo_wh.problems._earlier import earlier_variants
from evo_wh.problems._orders import Baskets, Current, Orders, TestShare
from evo_wh.problems.pods import _generator, _moves, _pairs
from evo_wh.problems.pods._costs import count
from evo_wh.problems.pods._reader import MOST_BINS, MOST_POD_SIZE, count_faults, read, read_bins
from evo_wh.problems.pods._variants import RESLOTTING, VARIANTS


class Pods(Problem):
    """Fill the bins of mobile pods, so that orders need few pod visits."""

    name = "pods"
    variants = VARIANTS
    earlier_variants = earlier_variants(name)
    generate = staticmethod(_generator.generate)

    def __init__(
        self,
        inputs: Inputs,
        *,
        pod_size: Annotated[int | None, Setting("Bins in a pod (default: 8).", min=1, max=MOST_POD_SIZE)] = None,
        bins: Annotated[Any, Setting("A table of sku and bins; without it, they are shared out by demand.")] = None,
        pods: Annotated[
            int | None, Setting("By default, as few as hold the bins, or 3 a SKU.", min=1, max=MOST_BINS)
        ] = None,
        objective: Annotated[Literal["visits", "similarity"], Setting("What judges a plan.")] = "visits",
        test_share: TestShare = 0.2,
        baskets: Baskets = False,
        current: Current = None,
        max_moves: Annotated[int | None, Setting("Most bins that may differ from the current plan.", min=0)] = None,
    ) -> None:
        if max_moves is not None and current is None:
            raise InputError("--max-moves counts changes to today's plan. Give that with --current.")
        given = {"pod_size": pod_size, "bins": bins, "pods": pods, "current": current}
        self._instance = instance = read(inputs, {**given, "test_share": test_share, "baskets": baskets})
        self._skus, self._max_moves = len(instance.names), max_moves
        self._by_sku = Orders.of(instance.history.planning.matrix(self._skus).T.tocsr())
        self._tables: dict[float, tuple[_pairs.Pairs, bool]] = {}
        self.matrix = Matrix(*instance.shape, instance.counts, fixed=instance.given)
        self.options = {"pods": instance.shape[0], "pod_size": instance.shape[1]}
        self.direction = "min" if objective == "visits" else "max"
        self.measure = "pod visits" if objective == "visits" else "similarity"
        self.measure += " on unseen orders" * instance.history.held_back
        self.side_tables = () if current is None else ("moves",)
        if max_moves is not None:
            self.variants, self.earlier_variants = RESLOTTING, earlier_variants(self.name, "reslotting")

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_tables": {}}  # quicker to make again than to send

    @classmethod
    def example(cls, settings: Mapping[str, Any]) -> tuple[Sequence[str], Mapping[str, Any]]:
        return ["orders.csv"], {"bins": "bins.csv"}

    def objective(self, solution: Genes) -> float:
        visits, similarity = count(solution, self._instance.history.judged, self._skus)
        return float(visits.sum() if self.direction == "min" else similarity)

    def fitness(self, genes: Genes) -> float:
        """The objective on the planning orders. The search never sees the held-back ones."""
        faults, orders = self._faults(genes), self._instance.history.planning
        if self.direction == "max":
            return -faults if faults else self._similarity(genes)
        return float(len(orders.sku) + faults if faults else count(genes, orders, self._skus)[0].sum())

    def decode(self, genes: Genes) -> Genes:
        return genes if self._instance.current is None else _moves.aligned(genes, self._instance.current)

    def violations(self, solution: Genes) -> list[str]:
        instance = self._instance
        broken = count_faults(solution, instance.names, instance.counts if instance.given else None)
        if self._max_moves is not None and self._changes(solution) > self._max_moves:
            broken.append(f"{self._changes(solution):,} bins change, and at most {self._max_moves:,} may.")
        return broken

    def yardstick(self, solution: Genes) -> float:
        """Baselines plan from scratch, so they are shown although no budget of moves allows them."""
        return self.objective(solution)

    def metrics(self, solution: Genes) -> dict[str, Any]:
        history = self._instance.history
        visits, similarity = count(solution, history.judged, self._skus)
        return {
            "visits": int(visits.sum()),
            "similarity": int(similarity),
            "visits_per_order": round(float(visits.mean()), 4),
            "orders": history.judged.total,
            "planning_orders": history.planning.total,
            "planning_visits": int(count(solution, history.planning, self._skus)[0].sum()),
            "skus": self._skus,
            "pods": len(solution),
            **({} if self._instance.current is None else {"moves": self._changes(solution)}),
        }

    def plan(self, solution: Genes) -> Table:
        pod, bin_ = np.indices(solution.shape).reshape(2, -1) + 1
        labels = [*self._instance.names.names, ""]
        return Table({"pod": pod, "bin": bin_, "sku": [labels[sku] for sku in solution.flat]})

    def moves(self, solution: Genes) -> Table:
        assert self._instance.current is not None
        return _moves.moves_table(solution, self._instance.current, self._instance.names.names)

    def read_plan(self, inputs: Inputs) -> Genes:
        plan, faults = read_bins(inputs, None, self._instance.names, self._instance.shape)
        inputs.violations += faults
        return plan

    def report(self, solution: Genes, baselines: Mapping[str, Genes]) -> Sequence[Section]:
        from evo_wh.problems.pods._report import sections

        return sections(self, solution, baselines)

    def _weights(self, length_power: float) -> tuple[_pairs.Pairs, bool]:
        """The pair weights of the planning orders, and whether they are complete."""
        if length_power not in self._tables:
            support = _pairs.support(self._instance.history.planning, self._skus, length_power)
            self._tables[length_power] = _pairs.table(support.matrix, self.matrix.shape[1]), support.complete
        return self._tables[length_power]

    def _similarity(self, genes: Genes) -> float:
        pairs, complete = self._weights(0.0)
        return (
            _pairs.similarity(genes, pairs)
            if complete
            else count(genes, self._instance.history.planning, self._skus)[1]
        )

    def _changes(self, plan: Genes) -> int:
        return int((plan != self._instance.current).sum())

    def _faults(self, genes: Genes) -> float:
        """How far genes are from the rules: the bins that SKUs lack, and the changes beyond the budget."""
        lacking = np.maximum(self.matrix.least - np.bincount(genes.ravel(), minlength=self.matrix.values), 0).sum()
        over = self._max_moves is not None and self._changes(genes) > self._max_moves
        return float(lacking + (max(0, self._changes(self.decode(genes)) - (self._max_moves or 0)) if over else 0))

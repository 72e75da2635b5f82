"""Scattered storage, as the engine sees it. Genes and solutions alike are the SKU in each bin of each pod."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal

import numpy as np

from evo_wh import Floats, Genes, InputError, Inputs, Problem, Section, Setting, Table
from evo_wh.operators import Matrix
from evo_wh.problems._earlier import earlier_variants
from evo_wh.problems._orders import Baskets, Current, Orders, PlanningOrders, TestShare
from evo_wh.problems._read_only import ReadOnlyModel, read_only
from evo_wh.problems.pods import _generator, _moves, _pairs, _report
from evo_wh.problems.pods._explanation import EXPLANATION, explanation_for
from evo_wh.problems.pods._model import count
from evo_wh.problems.pods._reader import MOST_BINS, MOST_POD_SIZE, count_faults, read, read_bins
from evo_wh.problems.pods._similarity import similarity_by_order
from evo_wh.problems.pods._variants import FRONTS, RESLOTTING, VARIANTS


class Pods(ReadOnlyModel, Problem):
    """Fill the bins of mobile pods, so that orders need few pod visits.

    Genes have a row for each pod, with a position in `skus` for each bin, or `len(skus)` for a vacant one.
    Operators may use `fitness`, `similarity`, `infeasibility` and these attributes, and may change none.

    Attributes:
        skus: The SKU codes.
        orders: The planning orders, each an array of positions in `skus`. Held-back orders are not among them.
        demand: For each SKU, the number of planning orders that have it.
        matrix: The encoding, with the shape of the pods and the bins that each SKU must have.
        current: Today's plan as genes, or None.
        max_moves: The most bins that may differ from `current`, or None.
        holds_back: Whether the objective is measured on other orders than `orders`.
    """

    name = "pods"
    explanation = EXPLANATION
    variants = VARIANTS
    front_variants = FRONTS
    maximised_metrics = ("similarity",)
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
        instance = read(
            inputs, pods=pods, size=pod_size, bins=bins, today=current, test_share=test_share, baskets=baskets
        )
        history = instance.history
        self._instance = instance
        self.skus = tuple(instance.names.names)
        self.orders = PlanningOrders(history.planning, history.by_age, len(self.skus))
        self.demand = read_only(instance.demand)
        self.current = read_only(instance.current)
        self.max_moves = max_moves
        self.holds_back = history.held_back
        self.matrix = Matrix(*instance.shape, instance.counts, fixed=instance.given)
        pods, pod_size = instance.shape
        self.options = {"pods": pods, "pod_size": pod_size}
        self.direction = "min" if objective == "visits" else "max"
        self.measure = "pod visits" if objective == "visits" else "similarity"
        if self.holds_back:
            self.measure += " on unseen orders"
        self.explanation = explanation_for(history, objective)
        self.side_tables = () if current is None else ("moves",)
        if max_moves is not None:
            self.variants, self.earlier_variants = RESLOTTING, earlier_variants(self.name, "reslotting")

    @classmethod
    def example(cls, settings: Mapping[str, Any]) -> tuple[Sequence[str], Mapping[str, Any]]:
        return ["orders.csv"], {"bins": "bins.csv"}

    def objective(self, solution: Genes) -> float:
        visits, similarity = count(solution, self._instance.history.judged, len(self.skus))
        return float(visits.sum() if self.direction == "min" else similarity)

    def objective_parts(self, solution: Genes) -> Floats:
        """The visits or the similarity of each held-back order. No order bears on another."""
        judged, skus = self._instance.history.judged, len(self.skus)
        if self.direction == "min":
            return count(solution, judged, skus).visits.astype(np.float64)
        return similarity_by_order(solution, judged, skus)

    def fitness(self, genes: Genes) -> float:
        """The objective on the planning orders. The search never sees the held-back ones."""
        faults = self.infeasibility(genes)
        if self.direction == "max":
            return -faults if faults else self.similarity(genes)
        if faults:
            most_visits = len(self.orders.packed.sku)
            return most_visits + faults
        return float(count(genes, self.orders.packed, len(self.skus)).visits.sum())

    def similarity(self, genes: Genes) -> float:
        """Eq. 1 of Guan and Li (2018) on the planning orders.

        Args:
            genes: The SKU in each bin of each pod.

        Returns:
            The pairs of an order's SKUs that share a pod, over all orders and pods.
        """
        weights = _pairs.weights_of(self.orders, self.matrix.shape[1], 0.0)
        if weights.complete:
            return _pairs.similarity(genes, weights.pairs)
        return count(genes, self.orders.packed, len(self.skus)).similarity

    def infeasibility(self, genes: Genes) -> float:
        """How far genes are from the rules: the bins that SKUs lack, and the changes beyond `max_moves`.

        Args:
            genes: The SKU in each bin of each pod.

        Returns:
            Their count, which is 0 for genes that keep the rules.
        """
        held = np.bincount(genes.ravel(), minlength=self.matrix.values)
        faults = np.maximum(self.matrix.least - held, 0).sum()
        if self.max_moves is not None and self._changes(genes) > self.max_moves:
            faults += max(0, self._changes(self.decode(genes)) - self.max_moves)  # a shift within a pod is none
        return float(faults)

    def decode(self, genes: Genes) -> Genes:
        return genes if self.current is None else _moves.aligned(genes, self.current)

    def violations(self, solution: Genes) -> list[str]:
        instance = self._instance
        broken = count_faults(solution, instance.names, instance.counts if instance.given else None)
        if self.max_moves is not None and self._changes(solution) > self.max_moves:
            broken.append(f"{self._changes(solution):,} bins change, and at most {self.max_moves:,} may.")
        return broken

    def yardstick(self, solution: Genes) -> float:
        """Baselines plan from scratch, so they are shown although no budget of moves allows them."""
        return self.objective(solution)

    def metrics(self, solution: Genes) -> dict[str, Any]:
        return self._metrics(solution, self._instance.history.judged)

    def planning_metric(self, solution: Genes, name: str) -> float:
        if name == "moves" and self.current is None:
            raise InputError("A front of moves counts changes to today's plan. Give that with --current.")
        if name == "moves":
            return self._changes(solution)
        own = self._metrics(solution, self._instance.history.planning)
        return float(own[name] if name in own else super().planning_metric(solution, name))

    def _metrics(self, solution: Genes, orders: Orders) -> dict[str, Any]:
        history = self._instance.history
        visits, similarity = count(solution, orders, len(self.skus))
        return {
            "visits": int(visits.sum()),
            "similarity": int(similarity),
            "visits_per_order": round(float(visits.mean()), 4),
            "orders": orders.total,
            "planning_orders": history.planning.total,
            "planning_visits": int(count(solution, history.planning, len(self.skus)).visits.sum()),
            "skus": len(self.skus),
            "pods": len(solution),
            **({} if self.current is None else {"moves": self._changes(solution)}),
        }

    def plan(self, solution: Genes) -> Table:
        labels, skus = self._instance.labels, [*self.skus, ""]
        pod = [label for label, bins in zip(labels.pods, labels.bins, strict=True) for _ in bins]
        bin_ = [label for bins in labels.bins for label in bins]
        return Table({"pod": pod, "bin": bin_, "sku": [skus[sku] for sku in solution.flat]})

    def moves(self, solution: Genes) -> Table:
        assert self.current is not None
        return _moves.moves_table(solution, self.current, self.skus, self._instance.labels)

    def read_plan(self, inputs: Inputs) -> Genes:
        plan, faults = read_bins(inputs, self._instance.names, self._instance.labels)
        inputs.violations += faults
        return plan

    def report(self, solution: Genes, baselines: Mapping[str, Genes]) -> Sequence[Section]:
        moves = None if self.current is None else self.moves(solution)
        return _report.sections(self._instance, solution, baselines, moves)

    def _changes(self, plan: Genes) -> int:
        return int((plan != self.current).sum())

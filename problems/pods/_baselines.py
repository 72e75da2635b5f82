"""Plain ways to fill the pods."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.random import Generator

from evo_wh import Genes, Ints, Run, kernel, operator
from evo_wh.problems.pods._operators import USUAL_PROXY
from evo_wh.problems.pods._pairs import PARTNERS, WEIGHT, Pairs, slot, weights_of
from evo_wh.problems.pods._problem import Pods

_SPELL = 50_000_000  # pairs looked up between two looks at the clock, at most
_RECENT = 8  # SKUs of a pod, whose partners are the candidates for its next bin


@operator("baseline", problem="pods")
def current(problem: Pods, rng: Generator) -> Any:
    """Today's plan, if one is given."""
    return NotImplemented if problem.current is None else problem.current.copy()


@operator("baseline", problem="pods")
def random(problem: Pods, rng: Generator) -> Genes:
    """The bins in random order."""
    return problem.decode(problem.matrix.random(rng))


@operator("baseline", problem="pods")
def greedy(problem: Pods, rng: Generator, run: Run) -> Genes | None:
    """Start each pod with the most ordered SKU that needs a bin, and add those ordered most with the pod's SKUs."""
    plan = np.full(problem.matrix.shape, problem.matrix.vacant)
    pod_size = plan.shape[1]
    length_power = USUAL_PROXY.length_power if problem.direction == "min" else 0.0
    pairs = weights_of(problem.orders, pod_size, length_power).pairs
    needed = problem.matrix.counts[:-1].copy()
    by_demand = np.argsort(-problem.demand, kind="stable")
    count = 1 + _SPELL // (_RECENT * PARTNERS * pod_size**2)
    for first in range(0, len(plan), count):
        if first and run.seconds_left <= 0:
            return None
        _cluster(plan[first : first + count], needed, by_demand, pairs)
    return problem.decode(plan)


@kernel
def _cluster(plan: Genes, needed: Ints, by_demand: Ints, pairs: Pairs) -> None:
    """Fill these pods, and count the bins off those `needed`."""
    in_pod = np.full(len(needed), -1)  # the pod that each SKU was last put in
    first = 0  # the rank of the most ordered SKU that needs a bin
    for pod in range(len(plan)):
        for bin_ in range(plan.shape[1]):
            while first < len(needed) and not needed[by_demand[first]]:
                first += 1
            if first == len(needed):
                return
            chosen, most = -1, 0.0
            for member in plan[pod, max(0, bin_ - _RECENT) : bin_]:
                for sku in pairs.partners[member, : pairs.partner_count[member]]:
                    if not needed[sku] or in_pod[sku] == pod:
                        continue
                    together = 0.0
                    for other in plan[pod, :bin_]:
                        together += pairs.cells[slot(pairs, sku, other), WEIGHT]
                    if together > most:
                        chosen, most = sku, together
            at = first
            while chosen < 0:  # the next by demand that is not here yet, or else a second bin
                if at == len(needed) or (needed[by_demand[at]] and in_pod[by_demand[at]] != pod):
                    chosen = by_demand[at if at < len(needed) else first]
                at += 1
            plan[pod, bin_], in_pod[chosen] = chosen, pod
            needed[chosen] -= 1

"""Pod visits and similarity, counted order by order. A plan holds the number of SKUs in a vacant bin."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from evo_wh import Genes, Ints, kernel
from evo_wh.problems._orders import Orders

_START, _END, _WANTED = range(3)
_HELD, _USEFUL = range(2)


class Locations(NamedTuple):
    """The pods of each SKU, and room to count in.

    A row of `by_sku` has where the SKU's `pods` start and end, and whether the order at hand still wants it.
    A row of `by_pod` has how many wanted SKUs the pod holds, and a place in the list of pods that hold two.
    """

    pods: Ints
    by_sku: Ints
    by_pod: Ints


@kernel
def locate_skus(plan: Genes, sku_count: int) -> Locations:
    """Which pods hold each SKU, for `order_visits`. Call it again whenever the plan has changed.

    Args:
        plan: The SKU in each bin of each pod.
        sku_count: `len(problem.skus)`.
    """
    locations = blank_locations(plan, sku_count)
    locate(plan, locations)
    return locations


@kernel
def order_visits(plan: Genes, order: Ints, locations: Locations) -> int:
    """The pods that one order has to visit, as the objective counts them.

    Args:
        plan: The SKU in each bin of each pod.
        order: Positions in `problem.skus`, each once.
        locations: What `locate_skus` gave for this plan.
    """
    visits, _ = serve(plan, order, locations)
    return visits


@kernel
def blank_locations(plan: Genes, skus: int) -> Locations:
    return Locations(
        np.zeros(plan.size, np.int64), np.zeros((skus + 2, 3), np.int64), np.zeros((len(plan), 2), np.int64)
    )


class Counts(NamedTuple):
    """The `visits` of each order, and the `similarity` of Eq. 1: the pairs of each order's SKUs in each pod."""

    visits: Ints
    similarity: int


@kernel
def count(plan: Genes, orders: Orders, sku_count: int) -> Counts:
    """Both measures of a plan on these orders."""
    locations = locate_skus(plan, sku_count)
    visits = np.zeros(len(orders.start) - 1, np.int64)
    similarity = 0
    for order in range(len(visits)):
        skus = orders.sku[orders.start[order] : orders.start[order + 1]]
        visits[order], pairs = serve(plan, skus, locations)
        similarity += pairs
    return Counts(visits, similarity)


@kernel(inner=True)
def is_first(plan: Genes, pod: int, bin_: int) -> bool:
    """Whether no earlier bin of the pod holds the same."""
    earlier = 0
    for other in range(bin_):
        earlier += plan[pod, other] == plan[pod, bin_]
    return earlier == 0


@kernel(inner=True)
def locate(plan: Genes, locations: Locations) -> None:
    """List the pods of each SKU, each once."""
    by_sku = locations.by_sku
    for sku in range(len(by_sku)):
        by_sku[sku, _START] = 0
    for pod in range(len(plan)):
        for bin_ in range(plan.shape[1]):
            by_sku[plan[pod, bin_] + 1, _START] += 1
    for sku in range(len(by_sku) - 1):
        by_sku[sku + 1, _START] += by_sku[sku, _START]
        by_sku[sku, _END] = by_sku[sku, _START]
    for pod in range(len(plan)):
        for bin_ in range(plan.shape[1]):
            sku = plan[pod, bin_]
            if by_sku[sku, _END] == by_sku[sku, _START] or locations.pods[by_sku[sku, _END] - 1] != pod:
                locations.pods[by_sku[sku, _END]] = pod
                by_sku[sku, _END] += 1


@kernel(inner=True)
def serve(plan: Genes, skus: Ints, locations: Locations) -> tuple[int, int]:
    """One order's visits and pairs. It takes the pod that holds most of its remaining SKUs, the lowest on a tie."""
    by_sku, by_pod = locations.by_sku, locations.by_pod
    visits = pairs = 0
    useful = 0  # pods that hold two or more of the wanted SKUs
    for sku in skus:
        by_sku[sku, _WANTED] = 1
        for at in range(by_sku[sku, _START], by_sku[sku, _END]):
            pod = locations.pods[at]
            pairs += by_pod[pod, _HELD]
            by_pod[pod, _HELD] += 1
            if by_pod[pod, _HELD] == 2:
                by_pod[useful, _USEFUL] = pod
                useful += 1
    while useful:
        best, kept = 0, 0
        for at in range(useful):
            pod = by_pod[at, _USEFUL]
            by_pod[kept, _USEFUL] = pod
            kept += by_pod[pod, _HELD] > 1
            # One number ranks the pods without a branch: SKUs held in the high bits, a low pod in the low bits.
            best = max(best, (by_pod[pod, _HELD] << 32) + len(plan) - pod)
        useful = kept
        if useful:
            visits += 1
            best_pod = len(plan) - (best & 0xFFFFFFFF)
            for sku in plan[best_pod]:
                _take(sku, locations)
    for sku in skus:  # no pod holds two of the rest
        visits += by_sku[sku, _WANTED]
        _take(sku, locations)
    return visits, pairs


@kernel(inner=True, inline=True)
def _take(sku: int, locations: Locations) -> None:
    if locations.by_sku[sku, _WANTED]:
        locations.by_sku[sku, _WANTED] = 0
        for at in range(locations.by_sku[sku, _START], locations.by_sku[sku, _END]):
            locations.by_pod[locations.pods[at], _HELD] -= 1

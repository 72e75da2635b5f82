"""Pod visits and similarity, counted order by order. A plan holds the number of SKUs in a vacant bin."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from evo_wh import Genes, Ints, kernel
from evo_wh.problems._orders import Orders

_START, _END, _WANTED = range(3)
_HELD, _USEFUL = range(2)


class Homes(NamedTuple):
    """The pods of each SKU, and room to count in.

    A row of `by_sku` has where the SKU's `pods` start and end, and whether the order at hand still wants it.
    A row of `by_pod` has how many wanted SKUs the pod holds, and a place in the list of pods that hold two.
    """

    pods: Ints
    by_sku: Ints
    by_pod: Ints


def blank_homes(plan: Genes, skus: int) -> Homes:
    return Homes(np.zeros(plan.size, np.int64), np.zeros((skus + 2, 3), np.int64), np.zeros((len(plan), 2), np.int64))


def count(plan: Genes, orders: Orders, skus: int) -> tuple[Ints, int]:
    """The visits of each order, and the similarity of Eq. 1: the pairs of each order's SKUs in each pod."""
    return _count(plan, orders, blank_homes(plan, skus))


@kernel
def _count(plan: Genes, orders: Orders, homes: Homes) -> tuple[Ints, int]:
    locate(plan, homes)
    visits, pairs = np.zeros(len(orders.start) - 1, np.int64), 0
    for order in range(len(visits)):
        visits[order], more = serve(plan, orders.sku[orders.start[order] : orders.start[order + 1]], homes)
        pairs += more
    return visits, pairs


@kernel(inner=True)
def is_first(plan: Genes, pod: int, bin_: int) -> bool:
    """Whether no earlier bin of the pod holds the same."""
    earlier = 0
    for other in range(bin_):
        earlier += plan[pod, other] == plan[pod, bin_]
    return earlier == 0


@kernel(inner=True)
def locate(plan: Genes, homes: Homes) -> None:
    """List the pods of each SKU, each once."""
    by_sku = homes.by_sku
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
            if by_sku[sku, _END] == by_sku[sku, _START] or homes.pods[by_sku[sku, _END] - 1] != pod:
                homes.pods[by_sku[sku, _END]] = pod
                by_sku[sku, _END] += 1


@kernel(inner=True)
def serve(plan: Genes, skus: Ints, homes: Homes) -> tuple[int, int]:
    """One order's visits and pairs. It takes the pod that holds most of its remaining SKUs, the lowest on a tie."""
    by_sku, by_pod, visits, pairs, useful = homes.by_sku, homes.by_pod, 0, 0, 0
    for sku in skus:
        by_sku[sku, _WANTED] = 1
        for at in range(by_sku[sku, _START], by_sku[sku, _END]):
            pod = homes.pods[at]
            pairs += by_pod[pod, _HELD]
            by_pod[pod, _HELD] += 1
            if by_pod[pod, _HELD] == 2:
                by_pod[useful, _USEFUL], useful = pod, useful + 1
    while useful:
        best, kept = 0, 0
        for at in range(useful):
            pod = by_pod[at, _USEFUL]
            by_pod[kept, _USEFUL] = pod
            kept += by_pod[pod, _HELD] > 1
            best = max(best, (by_pod[pod, _HELD] << 32) + len(plan) - pod)
        useful = kept
        if useful:
            visits += 1
            for sku in plan[len(plan) - (best & 0xFFFFFFFF)]:
                _take(sku, homes)
    for sku in skus:  # no pod holds two of the rest
        visits += by_sku[sku, _WANTED]
        _take(sku, homes)
    return visits, pairs


@kernel(inner=True, inline=True)
def _take(sku: int, homes: Homes) -> None:
    if homes.by_sku[sku, _WANTED]:
        homes.by_sku[sku, _WANTED] = 0
        for at in range(homes.by_sku[sku, _START], homes.by_sku[sku, _END]):
            homes.by_pod[homes.pods[at], _HELD] -= 1

"""What a move does to the visits of the planning orders themselves, by counting again only those it touches."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from evo_wh import Genes, Ints, kernel
from evo_wh.problems._orders import Orders
from evo_wh.problems.pods._costs import Homes, blank_homes, count, locate, serve

_VISITS, _TRIED, _CHANGED = range(3)


class Judge(NamedTuple):
    """The orders' SKUs and the SKUs' orders. A row of `tally` has an order's visits now and after the move."""

    order_start: Ints
    skus: Ints
    sku_start: Ints
    orders: Ints
    tally: Ints
    near: Ints
    homes: Homes


def judge_for(plan: Genes, orders: Orders, by_sku: Orders, *, idle: bool) -> Judge:
    skus, tally = by_sku.total, np.full((0 if idle else orders.total, 3), -1)
    if not idle:
        tally[:, _VISITS] = count(plan, orders, skus)[0]
    return Judge(
        orders.start, orders.sku, by_sku.start, by_sku.sku, tally, np.zeros(skus + 1, np.int64), blank_homes(plan, skus)
    )


@kernel(inner=True)
def accepts(judge: Judge, plan: Genes, one: int, newcomer: int, other: int, allowance: float) -> tuple[bool, int]:
    """Whether a move adds at most `allowance` visits, and the work that it took to tell.

    Bin `one` gets `newcomer`, and bin `other` gets its SKU unless the two bins are the same. An order with only
    one SKU of the two pods needs no other pod than before.
    """
    size, tally = plan.shape[1], judge.tally
    here, there = (one // size, one % size), (other // size, other % size)
    sku, displaced = plan[here], plan[there]
    plan[there] = sku
    plan[here] = newcomer
    locate(plan, judge.homes)
    _flag(judge.near, plan, here[0], there[0], sku, 1)
    added = changed = 0
    work = plan.size
    for moved in (sku, newcomer):
        for at in range(judge.sku_start[moved], judge.sku_start[min(moved + 1, len(judge.sku_start) - 1)]):
            order, near = judge.orders[at], 0
            skus = judge.skus[judge.order_start[order] : judge.order_start[order + 1]]
            for each in skus:
                near += judge.near[each]
            work += len(skus)
            if near > 1 and tally[order, _TRIED] < 0:
                tally[order, _TRIED], tally[changed, _CHANGED] = serve(plan, skus, judge.homes)[0], order
                added, changed, work = (
                    added + tally[order, _TRIED] - tally[order, _VISITS],
                    changed + 1,
                    work + 10 * len(skus),
                )
    for at in range(changed):
        order = tally[at, _CHANGED]
        if added <= allowance:
            tally[order, _VISITS] = tally[order, _TRIED]
        tally[order, _TRIED] = -1
    _flag(judge.near, plan, here[0], there[0], sku, 0)
    plan[there], plan[here] = displaced, sku
    return added <= allowance, work


@kernel(inner=True)
def _flag(near: Ints, plan: Genes, pod: int, other_pod: int, sku: int, value: int) -> None:
    near[sku] = value
    for bin_ in range(plan.shape[1]):
        near[plan[pod, bin_]] = near[plan[other_pod, bin_]] = value

"""What a move does to the visits of the planning orders themselves, by counting again only those it touches."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from evo_wh import Genes, Ints, kernel
from evo_wh.problems._orders import PlanningOrders
from evo_wh.problems.pods._model import Locations, blank_locations, count, locate, serve

_VISITS, _TRIED, _CHANGED = range(3)


class Recount(NamedTuple):
    """The orders' SKUs and the SKUs' orders.

    A row of `tally` has an order's visits now and after the move, and a place in the list of orders counted again.
    `near` flags the SKUs of the two pods of a move.
    """

    order_start: Ints
    skus: Ints
    sku_start: Ints
    orders: Ints
    tally: Ints
    near: Ints
    locations: Locations


def recount_for(plan: Genes, orders: PlanningOrders, *, idle: bool) -> Recount:
    """Ready to check moves on this plan. An `idle` one has an empty tally, and the search does not ask it."""
    sku_count = len(orders.by_sku.start) - 1
    tally = np.full((0 if idle else len(orders), 3), -1)
    if not idle:
        tally[:, _VISITS] = count(plan, orders.packed, sku_count).visits
    return Recount(
        order_start=orders.packed.start,
        skus=orders.packed.sku,
        sku_start=orders.by_sku.start,
        orders=orders.by_sku.order,
        tally=tally,
        near=np.zeros(sku_count + 1, np.int64),
        locations=blank_locations(plan, sku_count),
    )


@kernel(inner=True)
def accepts(recount: Recount, plan: Genes, one: int, newcomer: int, other: int, allowance: float) -> tuple[bool, int]:
    """Whether a move adds at most `allowance` visits, and the work that it took to tell.

    Bin `one` gets `newcomer`, and bin `other` gets its SKU unless the two bins are the same. An order with only
    one SKU of the two pods needs no other pod than before.
    """
    size, tally = plan.shape[1], recount.tally
    here, there = (one // size, one % size), (other // size, other % size)
    sku, displaced = plan[here], plan[there]
    plan[there] = sku
    plan[here] = newcomer
    locate(plan, recount.locations)
    _flag(recount.near, plan, here[0], there[0], sku, 1)
    added = changed = 0
    work = plan.size
    for moved in (sku, newcomer):
        for at in range(recount.sku_start[moved], recount.sku_start[min(moved + 1, len(recount.sku_start) - 1)]):
            order, near = recount.orders[at], 0
            skus = recount.skus[recount.order_start[order] : recount.order_start[order + 1]]
            for each in skus:
                near += recount.near[each]
            work += len(skus)
            if near > 1 and tally[order, _TRIED] < 0:
                visits, _ = serve(plan, skus, recount.locations)
                tally[order, _TRIED] = visits
                tally[changed, _CHANGED] = order
                added += visits - tally[order, _VISITS]
                changed += 1
                work += 10 * len(skus)
    for at in range(changed):
        order = tally[at, _CHANGED]
        if added <= allowance:
            tally[order, _VISITS] = tally[order, _TRIED]
        tally[order, _TRIED] = -1
    _flag(recount.near, plan, here[0], there[0], sku, 0)
    plan[there], plan[here] = displaced, sku
    return added <= allowance, work


@kernel(inner=True)
def _flag(near: Ints, plan: Genes, pod: int, other_pod: int, sku: int, value: int) -> None:
    near[sku] = value
    for bin_ in range(plan.shape[1]):
        near[plan[pod, bin_]] = near[plan[other_pod, bin_]] = value

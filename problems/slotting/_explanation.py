"""The baselines, the metrics and the model in plain words."""

from __future__ import annotations

from dataclasses import replace

from evo_wh import Explanation, counted
from evo_wh.problems.slotting._instance import Instance

EXPLANATION = Explanation(
    usual_practice="abc",
    baselines={
        "current": "today's places",
        "random": "each SKU in a random slot",
        "popularity": "the most picked SKUs in the nearest slots",
        "abc": "fast, medium and slow movers in three zones from the depot outwards",
    },
    metrics={
        "length": "the walk for the orders that judge the plan",
        "effort": "what awkward slots add to those picks, counted as a length",
        "moves": "SKUs that change their place",
        "length_per_order": "the walk for one order, on average",
        "orders": "orders that the plan is judged on",
        "tours": "walks that pick those orders",
        "planning_orders": "orders that the plan was made from",
        "planning_length": "the walk for the planning orders",
        "skus": "different products",
        "slots": "pick locations on offer",
    },
    unit="in the units of your floor",
)


def explanation_for(instance: Instance, speed: float | None, forced_moves: int, is_limited: bool) -> Explanation:
    """With the orders and the routing of this instance, and with what its rules do to the baselines."""
    baselines = dict(EXPLANATION.baselines)
    if is_limited:
        for name in ("random", "popularity", "abc"):
            baselines[name] += ", as far as the moves allow"
    if forced_moves:
        baselines["current"] += f" after {counted(forced_moves, 'move')} to keep the rules"
    orders = counted(instance.judged.orders, "order")
    return replace(
        EXPLANATION,
        baselines=baselines,
        speed=speed,
        model=f"pickers follow {instance.floor.routing} routing, for these {orders}",
        held_back=orders if instance.holds_back else "",
    )

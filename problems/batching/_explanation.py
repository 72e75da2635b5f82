"""The baselines, the metrics and the model in plain words."""

from __future__ import annotations

from dataclasses import replace

from evo_wh import Explanation
from evo_wh.problems.batching._model import Instance

EXPLANATION = Explanation(
    usual_practice="next-fit",
    baselines={
        "current": "today's carts",
        "due-date": "carts filled in order of due time, each for the first free picker",
        "single": "a tour for each order, with no batching",
        "next-fit": "carts filled first come, first served",
        "first-fit": "each order in turn on the first cart with room",
        "best-fit": "each order in turn on the fullest cart with room",
        "seed": "each cart begun with a far-flung order, then filled with orders nearby",
        "savings": "carts merged pair by pair, wherever that saves most walking",
    },
    metrics={
        "batches": "carts to pick, each in one tour",
        "orders": "orders on those carts",
        "units": "pieces to pick",
        "filled_share": "how full the carts are on average, by their tightest limit",
        "longest_tour": "the length of the longest walk with one cart",
        "total_length": "the length of all walks together",
        "total_time": "seconds of walking, picking and setting up, for all carts",
        "makespan": "seconds from the start of the shift until the last cart is done",
        "late_orders": "orders that are done after their due time",
        "lateness": "seconds by which those are late, added up",
    },
    unit="in the units of your floor",
)


def explanation_for(instance: Instance, has_due_times: bool) -> Explanation:
    """With the speed, the routing and the usual practice of this instance."""
    speed, counted = None, "only the walk counts"
    if instance.pace is not None and instance.pace.is_objective:
        speed, counted = 1.0, "walking, picking and setting up count"
    elif instance.pace is not None:
        speed = instance.pace.speed
    return replace(
        EXPLANATION,
        usual_practice="due-date" if has_due_times else "next-fit",
        speed=speed,
        model=f"pickers follow {instance.floor.routing} routing, an order that fits a cart is not split, and {counted}",
    )

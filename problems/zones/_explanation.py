"""The baselines, the metrics and the model in plain words."""

from __future__ import annotations

from dataclasses import replace

from evo_wh import Explanation, counted
from evo_wh.problems._orders import History

EXPLANATION = Explanation(
    usual_practice="fg",
    baselines={
        "greedy": "the busiest SKUs first, each in the zone with the least work so far",
        "rg": "racks shared out by demand, and each SKU in a random zone",
        "fg": "racks shared out by demand, and zones filled with the SKUs as they come",
    },
    metrics={
        "completion": "the time until the last order leaves the lines",
        "stockouts": "times that a picker waits for a SKU to be refilled",
        "utilisation_share": "the share of the pickers' time that is spent picking",
        "blocked_share": "the share spent waiting for room in the next zone",
        "refill_share": "the share spent waiting for a refill",
        "worst_zone_waiting_share": "both waits in a line's worst zone, averaged over the lines",
        "orders": "orders that the plan is judged on",
        "skus": "different products",
        "moves": "SKUs that change their zone from today's plan",
    },
    unit="in the unit of your pick time",
)


def explanation_for(history: History) -> Explanation:
    """With the orders of this instance."""
    orders = counted(history.judged.total, "order")
    model = f"a simulation of these {orders}, with fixed times to pick and to refill, and none to walk"
    return replace(EXPLANATION, model=model, held_back=orders if history.held_back else "")

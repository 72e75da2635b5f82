"""The baselines, the metrics and the model in plain words."""

from __future__ import annotations

from dataclasses import replace

from evo_wh import Explanation, counted
from evo_wh.problems._orders import History

EXPLANATION = Explanation(
    usual_practice="random",
    baselines={
        "random": "SKUs scattered over the pods at random",
        "greedy": "each pod filled with a popular SKU and those most often ordered with it",
    },
    metrics={
        "visits": "times that a pod is fetched, for the orders that judge the plan",
        "similarity": "pairs of an order's SKUs that share a pod; more is better",
        "visits_per_order": "pods fetched for one order, on average",
        "orders": "orders that the plan is judged on",
        "planning_orders": "orders that the plan was made from",
        "planning_visits": "times that a pod is fetched, for the planning orders",
        "skus": "different products",
        "pods": "mobile shelves to fill",
        "moves": "bins that change from today's plan",
    },
)


def explanation_for(history: History, objective: str) -> Explanation:
    """With the orders and the objective of this instance."""
    orders = counted(history.judged.total, "order")
    what = "pod visits count" if objective == "visits" else "similarity counts, and not the pod visits"
    model = f"each SKU has its given number of bins, and on these {orders} only the {what}"
    return replace(EXPLANATION, model=model, held_back=orders if history.held_back else "")

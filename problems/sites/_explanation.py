"""The baselines, the metrics and the model in plain words."""

from __future__ import annotations

from dataclasses import replace

from evo_wh import Explanation

EXPLANATION = Explanation(
    usual_practice="greedy",
    baselines={
        "current": "today's plan",
        "nearest": "each customer at its cheapest site, whatever that costs to open",
        "greedy": "sites opened one at a time, always the one that pays best",
    },
    metrics={
        "open_sites": "warehouses that the plan uses",
        "fixed_cost": "what it costs to have those open",
        "service_cost": "what it costs to serve the customers from them",
        "highest_utilisation": "the load of the fullest site, where 1 is its capacity",
        "moves": "customers whose site is not today's",
    },
    unit="in the currency of your costs",
    model="each customer is served by one site, at the given costs, and sites have no limit",
)
WITH_CAPACITIES = replace(
    EXPLANATION, model="each customer is served by one site, at the given costs, and sites keep to their capacities"
)

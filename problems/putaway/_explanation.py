"""The baselines, the metrics and the model in plain words."""

from __future__ import annotations

from evo_wh import Explanation
from evo_wh.problems._racks.problem import STOCK_METRICS

EXPLANATION = Explanation(
    usual_practice="nearest",
    baselines={
        "nearest": "each pallet in turn on the allowed shelf nearest to the exit",
        "random": "each pallet on any allowed shelf, at random",
    },
    metrics={
        "route": "steps on the floor plan, from the entrance through all stops",
        "pallets": "pallets that are put away",
        **STOCK_METRICS,
    },
    unit="in weighted steps on your floor plan",
    model="the stock stays put, and a pallet costs its weighted distances to the exit and to its product's stock",
)

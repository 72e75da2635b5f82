"""The baselines, the metrics and the model in plain words."""

from __future__ import annotations

from evo_wh import Explanation

EXPLANATION = Explanation(
    usual_practice="greedy",
    baselines={
        "current": "today's plan",
        "random": "the items in random order, each in the first cell with room",
        "greedy": "the busiest items for their volume first, each in its cheapest cell",
    },
    metrics={
        "horizontal_cost": "the cost of moving goods along the floor",
        "vertical_cost": "the cost of lifting them",
        "cells_used": "cells that hold at least one item",
        "moves": "items whose cell is not today's",
    },
    unit="in the currency of your costs",
    model="each item lies in one cell, and its cost grows evenly with demand, distance and level",
)

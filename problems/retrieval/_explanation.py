"""The baselines, the metrics and the model in plain words."""

from __future__ import annotations

from dataclasses import replace

from evo_wh import Explanation
from evo_wh.problems._racks.problem import STOCK_METRICS

EXPLANATION = Explanation(
    usual_practice="oldest",
    baselines={"oldest": "strictly the oldest pallets, in a nearest-neighbour walk"},
    metrics={
        "route": "steps on the floor plan, from the first stop to the exit",
        "mean_rank": "how fresh the pallets are; 1 if each is among its product's first to go",
        "pallets": "pallets that are fetched",
        **STOCK_METRICS,
    },
    unit="in steps on your floor plan plus ranks of age",
    model="one walk from the first stop to the exit fetches all pallets, and their mean rank of age is added",
)
_FIRST_TO_GO = {"fifo": "the oldest pallets", "fefo": "the pallets that expire first", "lifo": "the newest pallets"}


def explanation_for(rotation: str) -> Explanation:
    """Under a strict rotation, only the walk counts."""
    if rotation not in _FIRST_TO_GO:
        return EXPLANATION
    first = _FIRST_TO_GO[rotation]
    return replace(
        EXPLANATION,
        baselines={"oldest": f"{first}, in a nearest-neighbour walk"},
        unit="steps on your floor plan",
        model=f"one walk from the first stop to the exit fetches all pallets, and {first} must go",
    )

"""The paper's genetic algorithm, and ours."""

from __future__ import annotations

from typing import Any

from evo_wh.problems._racks.problem import PAPER

VARIANTS: dict[str, dict[str, Any]] = {
    "default": {
        "encoding": "shelf",
        "population": 16,
        "start_from_baselines": True,
        "init": "insertion",
        "mate": "splice",
        "improve": {"name": "reroute", "rounds": 30, "heat": 3.0, "two_opt": True},
        "survive": "diverse",
        "generations": None,
        "stall": 60,
        "time_limit": 60,
    },
    "paper": PAPER,
}

"""The paper's genetic algorithm, and ours."""

from __future__ import annotations

from typing import Any

from evo_wh.problems._racks.problem import PAPER

VARIANTS: dict[str, dict[str, Any]] = {
    "default": {
        "encoding": "shelf",
        "population": 8,
        "start_from_baselines": True,
        "init": "assignment",
        "mate": "cheaper_parts",
        "improve": {"name": "anneal", "heat": 0.1},
        "survive": "best_distinct",
        "generations": None,
        "stall": 60,
        "time_limit": 60,
    },
    "paper": {**PAPER, "mutation_rate": 0.4},  # at 0.1, some runs in a full warehouse never get within the rules
}

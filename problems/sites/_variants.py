"""The genetic algorithm of the paper's section 3.2, and ours."""

from __future__ import annotations

from typing import Any

VARIANTS: dict[str, dict[str, Any]] = {
    "default": {
        "encoding": "binary",
        "population": 24,
        "migration_rate": 0.25,
        "start_from_baselines": True,
        "init": {"name": "random", "share": 0.03},
        "mate": "uniform",
        "repair": "at_least_one",
        "improve": "tabu",
        "survive": "best_distinct",
        "generations": None,
        "stall": 60,
        "time_limit": 60,
    },
    "paper": {
        "encoding": "binary",
        "select": {"name": "roulette", "scaling": "proportional"},
        "mate": "one_point",
        "mutate": "flip",
        "repair": "at_least_one",
    },
}

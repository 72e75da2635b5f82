"""A plain genetic algorithm, since the paper gives none for this problem, and our stronger one."""

from __future__ import annotations

from typing import Any

VARIANTS: dict[str, dict[str, Any]] = {
    "default": {
        "encoding": "vector",
        "population": 16,
        "start_from_baselines": True,
        "start_share": 1.0,
        "improve": "anneal",
        "survive": "best_distinct",
        "generations": None,
        "stall": 60,
        "time_limit": 60,
    },
    "ga": {"encoding": "vector", "mate": "two_point", "mutate": "reassign", "repair": "best_fit"},
}

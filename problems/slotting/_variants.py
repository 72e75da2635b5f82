"""A plain genetic algorithm on permutations, and ours."""

from __future__ import annotations

from typing import Any

_GA: dict[str, Any] = {
    "encoding": "permutation",
    "population": 50,
    "select": {"name": "tournament", "size": 3},
    "mate": "cxPartialyMatched",
    "mutate": "swap",
    "mutation_rate": 0.5,
    "repair": "keep_rules",
    "generations": 500,
    "time_limit": 60,
}

_OURS: dict[str, Any] = {
    "encoding": "permutation",
    "start_from_baselines": True,
    "start_share": 1.0,
    "repair": "keep_rules",
    "generations": None,
    "time_limit": 60,
}

VARIANTS: dict[str, dict[str, Any]] = {
    "default": {
        **_OURS,
        "population": 8,
        "offspring": 2,
        "mate": "cycle",
        "improve": "anneal",
        "survive": "best_distinct",
        "stall": 40,
    },
    "ga": _GA,
}

#: Where more than `MANY` SKUs may move, the time is best spent on cooling one plan through the whole run.
MANY = 100
LARGE = {
    **VARIANTS,
    "default": {
        **_OURS,
        "population": 1,
        "improve": "cool",
        "survive": {"name": "elitism", "count": 0},
        "generations": 250,
    },
}

#: Each child is annealed under a limit on moves of its own.
FRONTS: dict[str, dict[str, Any]] = {
    "moves": {
        "population": 30,
        "offspring": 8,
        "mate": "none",
        "improve": {"name": "anneal", "swaps": 60, "hot": 0.15, "cold": 0.02, "drift": 0.2},
        "generations": None,
        "stall": 40,
    }
}

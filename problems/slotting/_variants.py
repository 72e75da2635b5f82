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

VARIANTS: dict[str, dict[str, Any]] = {"default": {**_GA, "start_from_baselines": True}, "ga": _GA}

"""A plain genetic algorithm, since the paper gives none for this problem, and our stronger one."""

from __future__ import annotations

from typing import Any

_POPULATION = 16
FEW = 100  # items, up to which `default` has its whole population

VARIANTS: dict[str, dict[str, Any]] = {
    "default": {
        "encoding": "vector",
        "population": _POPULATION,
        "start_from_baselines": True,
        "start_share": 1.0,
        "improve": "anneal_regions",
        "survive": "best_distinct",
        "generations": None,
        "stall": 200,
        "time_limit": 60,
    },
    "ga": {"encoding": "vector", "mate": "two_point", "mutate": "reassign", "repair": "best_fit"},
}


def variants_for(items: int) -> dict[str, dict[str, Any]]:
    """For more than a few items. Several plans guard against a poor local optimum, but share the time."""
    population = max(1, _POPULATION * FEW // items)
    return {**VARIANTS, "default": {**VARIANTS["default"], "population": population}}

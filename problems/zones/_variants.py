"""The paper's genetic algorithm (its section 3.2), and ours."""

from __future__ import annotations

from typing import Any

VARIANTS: dict[str, dict[str, Any]] = {
    "default": {
        "encoding": "racking",
        "population": 2,
        "start_from_baselines": True,
        "start_share": 1.0,
        "select": {"name": "tournament", "size": 4},
        "improve": "spread",
        "survive": {"name": "elitism", "count": 0},
        "generations": None,
        "stall": 60,
        "time_limit": 60,
    },
    "paper": {
        "encoding": "vector",
        "population": 30,
        "generations": 50,
        "crossover_rate": 0.6,
        "mutation_rate": 0.05,
        "select": "linear_ranking",
        "mate": "two_point",
        "mutate": "reassign",
        "repair": "correction",
        "evaluate": "balance",
        "survive": {"name": "elitism", "count": 0},
    },
}

#: Where no order is held back, the search can work on the very completion time that is asked for.
KNOWN_ORDERS = {**VARIANTS, "default": {**VARIANTS["default"], "improve": "climb"}}

#: Under a budget of moves, every variant starts from today's plan and stays within reach of it.
RESLOTTING = {
    "default": {**KNOWN_ORDERS["default"], "repair": "within_moves"},
    "paper": {**VARIANTS["paper"], "start_from_baselines": True, "repair": ["correction", "within_moves"]},
}

#: Each child is searched under a limit on moves of its own.
FRONTS: dict[str, dict[str, Any]] = {
    "moves": {"population": 30, "offspring": 4, "improve": {"name": "climb", "work": 40, "drift": 0.2}}
}

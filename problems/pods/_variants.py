"""The paper's single-parent genetic algorithm (its section 4.2), and ours."""

from __future__ import annotations

from typing import Any

VARIANTS: dict[str, dict[str, Any]] = {
    "default": {
        "encoding": "matrix",
        "population": 2,
        "start_from_baselines": True,
        "start_share": 1.0,
        "tune": "choose_proxy",
        "select": {"name": "tournament", "size": 4},
        "improve": "anneal",
        "survive": {"name": "elitism", "count": 0},
        "generations": 250,
        "time_limit": 60,
    },
    "paper": {
        "encoding": "matrix",
        "population": 50,
        "generations": 3000,
        "crossover_rate": 1.0,
        "select": {"name": "roulette", "scaling": "proportional"},
        "mate": "swap_duplicates",
        "mutate": "swap",
        "evaluate": "similarity",
    },
}

#: Under a budget of moves, every variant starts from today's plan and stays within reach of it.
RESLOTTING = {name: {**data, "start_from_baselines": True, "repair": "within_moves"} for name, data in VARIANTS.items()}

#: Each child is annealed under a limit on moves of its own.
FRONTS: dict[str, dict[str, Any]] = {"moves": {"population": 30, "offspring": 4, "improve": {"drift": 0.2}}}

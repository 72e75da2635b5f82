"""The genetic algorithm of the paper's section 3.2, and ours."""

from __future__ import annotations

from typing import Any

from evo_wh.problems._earlier import earlier_variants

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

#: Crossover and mutation change the number of open sites, and the local search keeps it.
FRONTS: dict[str, dict[str, Any]] = {
    "open_sites": {
        "population": 50,
        "migration_rate": 0.05,
        "mutation_rate": 0.7,
        "crossover_rate": 0.5,
        "mutate": "flip",
        "improve": {"name": "tabu", "patience": 3, "swaps_only": True},
    }
}

#: With capacities, the open sites no longer settle who serves whom, so `default` evolves each customer's site.
CAPACITATED: dict[str, dict[str, Any]] = {
    **VARIANTS,
    "default": {
        "encoding": "vector",
        "population": 24,
        "crossover_rate": 0.4,
        "mutation_rate": 0.7,
        "migration_rate": 0.05,
        "start_from_baselines": True,
        "start_share": 0.25,
        "init": "enough_sites",
        "mate": "mix_sites",
        "mutate": "change_sites",
        "improve": "anneal",
        "survive": "distinct_sites",
        "generations": None,
        "stall": 100,
        "time_limit": 60,
    },
}

#: A change of one site is lost in the noise of annealing thousands of customers, so this works region by region.
LARGE_CAPACITATED: dict[str, dict[str, Any]] = {
    **VARIANTS,
    "default": {
        **CAPACITATED["default"],
        "population": 2,
        "migration_rate": 0.0,
        "mutation_rate": 0.15,
        "start_share": 1.0,
        "mate": "none",
        "improve": {"mix": [{"name": "rebuild_regions", "weight": 2}, "anneal"], "adaptive": True},
    },
}
#: These operators open and close sites as it is, and the annealing keeps to those that are open.
CAPACITATED_FRONTS: dict[str, dict[str, Any]] = {"open_sites": {"population": 24, "mutation_rate": 0.7}}
_LARGE = 400  # customers, from which on an instance is large


def with_capacities(customers: int) -> tuple[dict[str, dict[str, Any]], dict[str, dict[str, Any]]]:
    """The variants for an instance with capacities, and their released forms by version.

    The released `default` starts with more sites open than usual. A study tells kinds of instance apart by that form.
    """
    variants, share = (LARGE_CAPACITATED, 0.25) if customers >= _LARGE else (CAPACITATED, 0.5)
    more_open = {"init": {"name": "random", "share": share}}
    released = earlier_variants("sites")
    return variants, {version: forms | {"default": forms["default"] | more_open} for version, forms in released.items()}

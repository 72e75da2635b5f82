"""The paper's two genetic algorithms (its Tables 2 and 3), and ours."""

from __future__ import annotations

from typing import Any

_PAPER = {"population": "4n", "generations": 80, "select": "roulette", "polish": "swap_and_shift"}

VARIANTS: dict[str, dict[str, Any]] = {
    "default": {
        "encoding": "grouping",
        "population": 16,
        "offspring": 4,
        "start_from_baselines": True,
        "start_share": 1.0,
        "improve": "anneal",
        "survive": ["graft", "partition", "dive", "best_distinct"],
        "generations": None,
        "stall": 60,
        "time_limit": 60,
    },
    "iga": {
        **_PAPER,
        "encoding": "vector",
        "crossover_rate": 0.5,
        "mutation_rate": 0.1,
        "init": "random_fit",
        "mate": "two_point",
        "mutate": {"name": "reassign", "used_only": True},
        "repair": "best_fit",
        "survive": "elitism",
    },
    "gga": {
        **_PAPER,
        "encoding": "grouping",
        "crossover_rate": 1.0,
        "mutation_rate": 0.3,
        "migration_rate": 0.05,
        "mate": "group_two_point",
        "mutate": "dissolve",
        "survive": {"name": "best_share", "share": 0.1},
    },
}

#: From so many orders on, a first plan from `relax_and_fix` is worth its time.
_WORTH_PRICING = 150
_UNSEARCHED = 20  # children of a front, for each that is searched

#: On over `MANY` orders, the time is best spent on building one good plan, and annealing it a region at a time.
MANY = 500
LARGE = {
    **VARIANTS,
    "default": {
        **VARIANTS["default"],
        "population": 1,
        "offspring": 1,
        "stall": 500,
        "improve": {"name": "anneal", "hot": 0.018},
        "survive": ["relax_and_fix", "graft", "best_distinct"],
    },
}

_ONE_PLAN = {**LARGE["default"], "survive": ["graft", "best_distinct"]}

#: Beyond one block and one limit, a move costs more, and `dive` gathers its own batches.
ON_ROUTES = {
    **VARIANTS,
    "default": {
        **VARIANTS["default"],
        "population": 4,
        "offspring": 2,
        "stall": 40,
        "improve": {"name": "anneal", "moves": 1000, "hot": 0.12, "cold": 0.02},
        "survive": ["graft", "partition", {"name": "dive", "rounds": 3, "reach": 100, "keep": 30}, "best_distinct"],
    },
}
LARGE_ON_ROUTES = {
    **VARIANTS,
    "default": {**_ONE_PLAN, "improve": {"name": "anneal", "moves": 250, "hot": 0.025, "cold": 0.005}},
}

#: Under due times, regions pay from fewer orders on, as the turns of the carts have to be searched too.
MANY_DUE = 200
WITH_DUE_TIMES = {
    **VARIANTS,
    "default": {
        **ON_ROUTES["default"],
        "improve": {"name": "anneal", "moves": 1000, "hot": 0.05, "cold": 0.01},
        "survive": ["graft", "partition", {"name": "dive", "rounds": 3, "reach": 100}, "best_distinct"],
    },
}
LARGE_WITH_DUE_TIMES = {
    **VARIANTS,
    "default": {
        **_ONE_PLAN,
        "improve": {"name": "anneal", "moves": 1000, "hot": 0.03, "cold": 0.005, "reach": 80},
    },
}


def variants_for(parts: int, routing: str, has_marks: bool, has_due_times: bool) -> dict[str, dict[str, Any]]:
    """The variants for an instance of so many parts, which the search on bit marks serves or not."""
    if has_marks and parts > MANY:
        return LARGE
    if has_marks:
        return {**VARIANTS, "default": {**VARIANTS["default"], "survive": _survival_on_marks(parts, routing)}}
    if has_due_times:
        return LARGE_WITH_DUE_TIMES if parts > MANY_DUE else WITH_DUE_TIMES
    return LARGE_ON_ROUTES if parts > MANY else ON_ROUTES


def _survival_on_marks(parts: int, routing: str) -> list[Any]:
    """S-shape tours are so quick to cost that batches are best listed. Under other routings they are searched for."""
    pricing = {} if routing == "s-shape" else {"breadth": 3}
    steps = ["graft", {"name": "partition", **pricing}, {"name": "dive", **pricing}, "best_distinct"]
    return ["relax_and_fix", *steps] if parts >= _WORTH_PRICING else steps


def front_variants_for(default: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """The local search knows nothing of when the shift ends, so most children only move an order or split a cart.

    As many are searched as in this `default`, and recombined as there, which keeps the short end of the front good.
    """
    steps = [step if isinstance(step, dict) else {"name": step} for step in default["survive"][:-1]]
    recombining = [step for step in steps if step["name"] != "partition"]  # no bound is needed
    recombining = [step | {"rounds": 1} if step["name"] == "dive" else step for step in recombining]
    mutations = [{"name": "move_item", "weight": 12}, "split_group", {"name": "ruin_and_recreate", "weight": 3}]
    return {
        "makespan": {
            "population": 30,
            "offspring": (_UNSEARCHED + 1) * default["offspring"],
            "mutation_rate": 1.0,
            "mutate": {"mix": mutations},
            "improve": {"mix": [default["improve"], {"name": "unchanged", "weight": _UNSEARCHED}]},
            "survive": [*recombining, "selNSGA2"],
        }
    }

"""A named variant as it is when it searches for a trade-off front."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from evo_wh._model.problem import Problem
from evo_wh._variants import completion, recipes, steps
from evo_wh._variants.recipes import Recipe
from evo_wh._variants.variant import PLAIN_FOR_FRONTS, Method, Variant

_LEAST_POPULATION = 50  # of `default`, which may hold a single plan otherwise
_UNSEARCHED = 50  # children for each that gets `default`'s local search, which knows only the objective


def metric_in(problem: Problem, recipe: Recipe, folder: Path) -> str | None:
    """The metric that a recipe asks to trade the objective against, if any."""
    given = (changes["front"] for changes in recipes.own_changes(problem, recipe, folder) if "front" in changes)
    metric = next(given, None)
    return None if metric in (None, "none") else str(metric)


def suited(problem: Problem, name: str, metric: str) -> Mapping[str, Any]:
    """The data of a named variant, with NSGA-II's selection and survival.

    `default` also gets the problem's own changes for this metric, or else what it needs to breed a population.
    """
    variant = recipes.variant_for(problem, name)
    if isinstance(variant, Method):
        return problem.variants[name]
    changes: dict[str, Any] = {**PLAIN_FOR_FRONTS, "start_from_baselines": True}
    if name == "default":
        own = problem.front_variants
        changes |= own[metric] if metric in own else _as_a_population(problem, variant)
    return recipes.gather(problem, {"base": name, **changes})


def _as_a_population(problem: Problem, variant: Variant) -> dict[str, Any]:
    whole = completion.completed(problem, "default", variant)
    breeding = [slot for slot in ("mate", "mutate", "repair") if slot in whole.slots]
    changes: dict[str, Any] = {slot: steps.as_data(whole.slots[slot]) for slot in breeding}
    changes |= {"population": max(variant.numbers.population, _LEAST_POPULATION), "offspring": None}
    changes |= {"mutation_rate": max(variant.numbers.mutation_rate, 0.5), "start_share": 0.5}
    if "improve" in variant.slots:
        unsearched = {"name": "unchanged", "weight": _UNSEARCHED}
        changes["improve"] = {"mix": [steps.as_data(variant.slots["improve"]), unsearched]}
    return changes


def notice(problem: Problem, name: str | None, variant: Variant | Method) -> str | None:
    """What to tell a user whose front may be poorer than expected. `name` is that of the named variant, if any."""
    if isinstance(variant, Method) or variant.front is None:
        return None
    if all(use.operator.name != PLAIN_FOR_FRONTS["survive"] for use in variant.uses):
        return (
            f"This variant's survival may look at the objective alone, and miss much of the front of {variant.front}. "
            f"To use NSGA-II's, set survive to {PLAIN_FOR_FRONTS['survive']}."
        )
    if name == "default" and variant.front not in problem.front_variants:
        return (
            f"default has no search of its own for a front of {variant.front}, so that may be rough. "
            "Give it time, and a plan from a run without --front as --start."
        )
    return None

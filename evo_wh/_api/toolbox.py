"""A variant as a toolbox, for DEAP's own algorithms."""

from __future__ import annotations

import builtins
import logging
from collections.abc import Callable
from typing import Any

from evo_wh._api.loading import SEED
from evo_wh._base.errors import InputError
from evo_wh._model.problem import Problem
from evo_wh._search.guards import adapters_for
from evo_wh._search.loop import Evolution
from evo_wh._search.run import Run
from evo_wh._search.state import State
from evo_wh._search.tuning import tuned_settings
from evo_wh._variants import completion, editions
from evo_wh._variants.recipes import Recipe
from evo_wh._variants.variant import Method


def toolbox(
    problem: Problem, variant: Recipe = "default", *, seed: int = 0, map: Callable[..., Any] = builtins.map
) -> Any:
    """A `deap.base.Toolbox` for a variant, to drive with DEAP's algorithms or a loop of your own.

    Those algorithms search with `mate` and `mutate` alone. So where the variant leaves either empty, the toolbox gets
    a fitting operator, unless you have set that slot to `"none"`.

    Args:
        problem: An instance from `load`.
        variant: A name, a TOML file, or a dict with the keys of such a file.
        seed: Fixes all that the operators draw. DEAP's algorithms also draw from `random`, which is yours to seed.
        map: Becomes `toolbox.map`, such as that of a pool from `workers`.

    Returns:
        A toolbox with `individual`, `population`, `clone`, `map`, and a function for each slot that the variant fills.
    """
    choice = editions.choose(problem, variant)
    if isinstance(choice.variant, Method):
        raise InputError(f"{choice.variant.name} does not evolve, so it has no toolbox. Name a genetic variant.")
    if choice.notice:
        logging.getLogger("evo_wh").warning("%s", choice.notice)
    whole = completion.completed(problem, variant, choice.variant)
    state = State(SEED.check(seed, "--seed"))
    run = Run(problem, state.seed, state)
    tuned = whole.tuned(tuned_settings(whole, run, state))
    return Evolution(run, state, tuned, map, adapters_for(problem, tuned)).toolbox

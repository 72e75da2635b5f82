"""Checking one operator on one instance."""

from __future__ import annotations

import math
import pickle
import random
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from evo_wh._base.errors import OperatorError
from evo_wh._base.settings import checked
from evo_wh._model.individual import Individual
from evo_wh._model.problem import Problem, encodings_of
from evo_wh._search.calls import Context
from evo_wh._search.loop import Evolution
from evo_wh._search.run import Run
from evo_wh._search.state import State
from evo_wh._variants import recipes, registry
from evo_wh._variants.registry import Operator
from evo_wh._variants.steps import Use
from evo_wh._variants.variant import Variant
from evo_wh.testing._basics import require, sent

_POPULATION = 6


def check_operator(operator: Callable[..., Any] | str, problem: Problem, *, trials: int = 5, **settings: Any) -> None:
    """Check a registered operator, by function or name, under each encoding of `problem` that it suits.

    It must give what its slot asks for, with genes that keep the encoding's rules. It must give the same for
    the same seed, leave the global random generators alone, and work after being sent to a worker.

    Args:
        operator: The function, or the name under which it is registered.
        problem: An instance to try it on, such as one from `example`.
        trials: How many seeds to try for each encoding.
        settings: The operator's settings, where they should differ from its defaults.

    Raises:
        AssertionError: A check failed. The message says which, and what to change.
    """
    found = [each for each in registry.registered() if operator in (each.name, each.function)]
    require(found, f"{operator} is not registered. Decorate it with @evo_wh.operator.")
    cases = [(each, name) for each in found for name in encodings_of(problem) if each.suits(problem.name, [name])]
    require(cases, f"{found[0].name} suits no encoding of {problem.name}. Check it on another problem.")
    for each, encoding in cases:
        title = f"The {each.slot} operator '{each.name}'"
        copy, problem_copy = sent(each, title), sent(problem, f"The problem {problem.name}")
        for seed in range(trials):
            before = _global_state()
            outcome = _trial(each, settings, problem, encoding, seed)
            require(_global_state() == before, f"{title} draws from a global random generator. Draw from rng.")
            same = _trial(copy, settings, problem_copy, encoding, seed) == outcome
            require(same, f"{title} gave two results for one seed. Draw only from rng, and remember only in run.state.")


def _global_state() -> object:
    return random.getstate(), pickle.dumps(np.random.get_state())


def _variant_with(problem: Problem, encoding: str) -> Variant:
    """A variant of this encoding, to make the operator's input. The last is usually the plainest."""
    variants = [recipes.variant_for(problem, {"base": name, "population": _POPULATION}) for name in problem.variants]
    own = [each for each in variants if isinstance(each, Variant) and each.encoding == encoding]
    require(own, f"No variant of {problem.name} uses the {encoding} encoding. Add one.")
    return own[-1]


def _trial(operator: Operator, settings: dict[str, Any], problem: Problem, encoding: str, seed: int) -> object:
    """Call the operator once, check what it gives, and return that in a form that can be compared."""
    slot, title = operator.slot, f"The {operator.slot} operator '{operator.name}'"
    state = State(seed)
    run = Run(problem, seed, state)
    evolution = Evolution(run, state, _variant_with(problem, encoding), map)
    context: Context = evolution.context
    rules = getattr(problem, encoding)
    parents, offspring = (
        [run.individual(each.genes) for each in evolution.toolbox.population(_POPULATION)] for _ in range(2)
    )
    first, second = (each.genes.copy() for each in parents[:2])
    arguments = {
        "select": (parents, _POPULATION),
        "survive": (parents, offspring),
        "polish": (parents,),
        "mate": (first, second),
        **dict.fromkeys(("mutate", "repair", "improve", "evaluate"), (first,)),
    }.get(slot, ())
    held = [each.genes.copy() for each in parents]
    use = Use(slot, f"{slot}.{operator.name}", replace(operator, built_in=False), checked(operator.function, settings))
    context.repairs = False  # the operator must keep the rules by itself
    try:
        result = context.call(use, *arguments)
    except OperatorError as error:
        raise AssertionError(str(error)) from error

    if slot in ("baseline", "exact"):
        return result if result is None or result is NotImplemented else problem.plan(problem.salvage(result))
    require(slot != "evaluate" or not math.isnan(result), f"{title} returned NaN.")
    if slot in ("evaluate", "tune"):
        return result
    untouched = all(np.array_equal(each.genes, genes) for each, genes in zip(parents, held, strict=True))
    require(untouched, f"{title} changed the genes of an evaluated individual. Give new genes instead.")
    if slot == "select":
        require(len(result) == _POPULATION, f"{title} gave {len(result)} parents when asked for {_POPULATION}.")
    made = result if slot in ("mate", "select", "survive", "polish") else [result]
    made = [each.genes if isinstance(each, Individual) else each for each in made]
    for genes in made:
        faults = rules.faults(genes)
        require(not faults, f"{title} broke the {encoding} encoding: {', '.join(faults)}.")
    return [genes.tolist() for genes in made]

"""Empty `mate` and `mutate` slots: fine for a local search, but DEAP's algorithms have nothing else to search with."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from evo_wh._base.errors import InputError
from evo_wh._model.problem import Problem
from evo_wh._variants import recipes, registry
from evo_wh._variants.recipes import Recipe
from evo_wh._variants.steps import Step
from evo_wh._variants.variant import Method, Variant

_RATES = {"mate": "crossover_rate", "mutate": "mutation_rate"}


def idle_rates(problem: Problem, recipe: Recipe, folder: Path, variant: Variant | Method) -> list[str]:
    """A warning for each rate that the user has given for an empty slot."""
    if isinstance(variant, Method):
        return []
    given = _keys_given(recipes.own_changes(problem, recipe, folder))
    return [
        f"{rate} has no effect, since this variant's {slot} slot is empty. Name an operator for {slot} too."
        for slot, rate in _RATES.items()
        if rate in given and slot not in variant.slots
    ]


def completed(problem: Problem, recipe: Recipe, variant: Variant) -> Variant:
    """The variant with a fitting operator in each of those slots that is empty, unless the user has emptied it."""
    emptied = _keys_given(recipes.own_changes(problem, recipe, Path()))
    slots = dict(variant.slots)
    for slot in _RATES:
        if slot not in slots and slot not in emptied:
            slots = next(_fillings(problem, variant, slot), {}) | slots
    if not slots.keys() & _RATES.keys():
        logging.getLogger("evo_wh").warning(
            "This toolbox has neither mate nor mutate, so DEAP's algorithms will change nothing. Name an operator."
        )
    return replace(variant, slots=slots)


def _keys_given(changes: Sequence[Mapping[str, Any]]) -> set[str]:
    """A variant that is spelled out in full, as `result.variant` is, has every key and so singles out none."""
    spelled_out = {*registry.SLOTS, *_RATES.values()}
    return {key for each in changes if not spelled_out <= each.keys() for key in each}


def _fillings(problem: Problem, variant: Variant, slot: str) -> Iterator[dict[str, Step]]:
    """The problem's own operator for the encoding; or that of a named variant, and its repair; or the encoding's."""
    made_for_it = [each for each in registry.available(slot, problem.name, [variant.encoding]) if each.encodings]
    made_for_it.sort(key=lambda each: not each.built_in)
    own = [{"encoding": variant.encoding, slot: each.name} for each in made_for_it if each.problem is not None]
    general = [{"encoding": variant.encoding, slot: each.name} for each in made_for_it if each.problem is None]
    candidates: list[Recipe] = [*own, *problem.variants, *general]
    for candidate in candidates:
        with suppress(InputError):
            other = recipes.variant_for(problem, candidate)
            if isinstance(other, Variant) and other.encoding == variant.encoding and slot in other.slots:
                yield {name: step for name, step in other.slots.items() if name in (slot, "repair")}

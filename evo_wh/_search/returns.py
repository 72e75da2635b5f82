"""Checks on what an outside operator gives back. Built-in operators pass the test kit instead."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from evo_wh._base.arrays import Genes
from evo_wh._model.encoding import Encoding
from evo_wh._model.individual import Individual


class Refused(Exception):
    """An operator's result does not suit its slot."""


def checked(slot: str, encoding: Encoding | None, result: Any) -> Any:
    """The result in the form that the engine takes, with genes that compiled code can safely read."""
    if slot == "tune":
        return dict(result)
    if encoding is None or slot in ("baseline", "exact"):
        return result
    return _CHECKS[slot](encoding, result)


def genes_in(things: Iterable[Any]) -> Iterator[Genes]:
    """The genes among a slot's arguments or results: bare, in individuals, or in lists of either."""
    for thing in things:
        if isinstance(thing, Individual):
            yield thing.genes
        elif isinstance(thing, np.ndarray):
            yield thing
        elif isinstance(thing, list):
            yield from genes_in(thing)


def only(child: Any) -> Any:
    """DEAP's habit is to give one thing as a tuple of one."""
    return child[0] if isinstance(child, tuple) and len(child) == 1 else child


def _genes(encoding: Encoding, result: Any) -> Genes:
    """A copy that no one else holds."""
    if result is None:
        raise Refused("it returned None. End it with: return genes")
    given = np.asarray(result)
    with np.errstate(invalid="ignore"):
        genes = np.array(given, dtype=encoding.dtype, order="C")
    is_cut_off = np.issubdtype(genes.dtype, np.integer) and not np.array_equal(genes, given)
    fault = "its genes are not whole" if is_cut_off else encoding.malformed(genes)
    if fault:
        raise Refused(f"{fault}.")
    encoding.tidy(genes)
    return genes


def _children(encoding: Encoding, result: Any) -> list[Genes]:
    if not isinstance(result, tuple | list) or len(result) != 2:
        raise Refused("it must return two children, or be registered with parents=1.")
    return [_genes(encoding, child) for child in result]


def _parents(encoding: Encoding, result: Any) -> list[Individual]:
    chosen = [] if result is None else list(result)
    if not chosen or not all(isinstance(each, Individual) for each in chosen):
        raise Refused("it must return a list of individuals from the population.")
    return chosen


def _population(encoding: Encoding, result: Any) -> list[Any]:
    members = [] if result is None else list(result)
    if not members:
        raise Refused("it must return a list of individuals or genes, with at least one.")
    return [_member(encoding, each) for each in members]


def _member(encoding: Encoding, member: Any) -> Any:
    if not isinstance(member, Individual) or not member.fitness.valid:
        return _genes(encoding, member)
    if not member.merit < np.inf:
        raise Refused(f"it gave an individual the fitness {member.fitness.values[0]}. Leave fitness to evaluate.")
    member.genes = _genes(encoding, member.genes)
    return member


_CHECKS: dict[str, Callable[[Encoding, Any], Any]] = {
    **dict.fromkeys(("init", "mutate", "repair", "improve"), _genes),
    **dict.fromkeys(("survive", "polish"), _population),
    "mate": _children,
    "evaluate": lambda encoding, fitness: float(only(fitness)),
    "select": _parents,
}

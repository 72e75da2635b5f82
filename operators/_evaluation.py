"""The evaluations that every problem has."""

from __future__ import annotations

import weakref
from collections import OrderedDict
from hashlib import blake2b
from typing import Annotated

from numpy.random import Generator

from evo_wh import Genes, Problem, Setting, operator


@operator("evaluate")
def objective(genes: Genes, problem: Problem, rng: Generator) -> float:
    """The problem's objective; a plan that breaks a rule is worse than any that does not."""
    return problem.fitness(genes)


@operator("evaluate")
def cached(
    genes: Genes,
    problem: Problem,
    rng: Generator,
    *,
    size: Annotated[int, Setting("Plans to remember, at about 200 bytes each.", min=1, max=10**7)] = 100_000,
) -> float:
    """The objective, remembered for the latest plans. It pays where the fitness is slow and children repeat.

    Each process has its own memory. The fitness must depend on the genes alone. Repeats still count as evaluations.
    """
    known = _known(problem)
    key = blake2b(genes.tobytes(), digest_size=16).digest()
    fitness = known.pop(key, None)
    known[key] = fitness = problem.fitness(genes) if fitness is None else fitness
    while len(known) > size:
        known.popitem(last=False)
    return fitness


_KNOWN: dict[int, OrderedDict[bytes, float]] = {}  # by id, since a problem need not be hashable


def _known(problem: Problem) -> OrderedDict[bytes, float]:
    """The fitness of an instance's plans, the one that was used last at the end. It goes with the instance."""
    if id(problem) not in _KNOWN:
        _KNOWN[id(problem)] = OrderedDict()
        weakref.finalize(problem, _KNOWN.pop, id(problem), None)
    return _KNOWN[id(problem)]

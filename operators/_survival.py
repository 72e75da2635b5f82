"""Choosing the next generation. Each keeps the population at the size of the parents."""

from __future__ import annotations

from typing import Annotated

from deap import tools
from numpy.random import Generator

from evo_wh import Individual, Problem, Setting, operator


@operator("survive")
def elitism(
    parents: list[Individual],
    offspring: list[Individual],
    problem: Problem,
    rng: Generator,
    *,
    count: Annotated[int, Setting("Parents that live on; 0 replaces them all.", min=0)] = 1,
) -> list[Individual]:
    """The offspring, with the fittest parents in place of the weakest."""
    kept = _fittest(parents, max(count, len(parents) - len(offspring)))
    return kept + _fittest(offspring, len(parents) - len(kept))


@operator("survive")
def best_share(
    parents: list[Individual],
    offspring: list[Individual],
    problem: Problem,
    rng: Generator,
    *,
    share: Annotated[float, Setting("Share of the parents that lives on.", min=0, max=1)] = 0.1,
) -> list[Individual]:
    """Keep the best share of the parents (the TOP part), and fill up with offspring."""
    return elitism(parents, offspring, problem, rng, count=max(round(share * len(parents)), share > 0))


@operator("survive")
def best_distinct(
    parents: list[Individual], offspring: list[Individual], problem: Problem, rng: Generator
) -> list[Individual]:
    """The fittest of parents and offspring together, one for each fitness value as far as they go."""
    firsts: dict[float, Individual] = {}
    repeats = []
    for each in _fittest(offspring + parents, len(offspring) + len(parents)):  # offspring win ties, to drift
        if each.merit in firsts:
            repeats.append(each)
        else:
            firsts[each.merit] = each
    return [*firsts.values(), *repeats][: len(parents)]


def _fittest(individuals: list[Individual], count: int) -> list[Individual]:
    return tools.selBest(individuals, count, fit_attr="fitness.wvalues")  # type: ignore[no-any-return]

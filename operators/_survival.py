"""Choosing the next generation. Each keeps the population at the size of the parents."""

from __future__ import annotations

from itertools import combinations
from typing import Annotated

import numpy as np
from deap import tools
from numpy.random import Generator

from evo_wh import Floats, Individual, Problem, Run, Setting, operator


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
    """Keep the best share of the parents, and fill up with offspring.

    In batching's `gga`, that share is the paper's TOP part.
    """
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


@operator("survive")
def diverse(
    parents: list[Individual],
    offspring: list[Individual],
    problem: Problem,
    rng: Generator,
    run: Run,
    *,
    elite: Annotated[int, Setting("The fittest that live on, however alike they are.", min=1)] = 2,
    neighbours: Annotated[int, Setting("The nearest others by which diversity is judged.", min=1)] = 3,
) -> list[Individual]:
    """By fitness and diversity (Vidal and others 2012): drop copies, then the worst in the sum of both ranks.

    Each individual has a rank by fitness, and one by its mean distance from its nearest `neighbours`, which the
    encoding's `distance` measures. So a fair plan that is unlike the others can outlive a good one with a near twin.
    """
    assert run.encoding is not None
    rivals = _fittest(offspring + parents, len(offspring) + len(parents))
    distances = np.full((len(rivals), len(rivals)), np.inf)
    for one, other in combinations(range(len(rivals)), 2):
        distances[one, other] = distances[other, one] = run.encoding.distance(rivals[one].genes, rivals[other].genes)
    alive = np.arange(len(rivals))
    while len(alive) > len(parents):
        alive = np.delete(alive, _least_worth(distances[np.ix_(alive, alive)], elite, neighbours))
    return [rivals[at] for at in alive]


def _least_worth(distances: Floats, elite: int, neighbours: int) -> int:
    """Of individuals from the fittest down, the last that copies a fitter one, or else the worst by both ranks."""
    count = len(distances)
    copies = np.flatnonzero(np.tril(distances == 0).any(axis=1))
    if len(copies):
        return int(copies[-1])
    diversity = np.sort(distances)[:, : min(neighbours, count - 1)].mean(axis=1)
    diversity_rank = np.argsort(np.argsort(-diversity, kind="stable"))
    ranks = np.arange(count) + max(0.0, 1 - elite / count) * diversity_rank
    safe = min(elite, count - 1)
    return safe + int(ranks[safe:].argmax())


def _fittest(individuals: list[Individual], count: int) -> list[Individual]:
    return tools.selBest(individuals, count, fit_attr="fitness.wvalues")  # type: ignore[no-any-return]

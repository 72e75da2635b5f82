"""Choosing parents. Each selection works in either direction, and with any sign of fitness."""

from __future__ import annotations

from typing import Annotated, Literal

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from evo_wh import Individual, Problem, Setting, operator


@operator("select")
def tournament(
    population: list[Individual],
    count: int,
    problem: Problem,
    rng: Generator,
    *,
    size: Annotated[int, Setting("Entrants in each tournament.", min=1, max=1000)] = 2,
) -> list[Individual]:
    """The fittest of a few individuals drawn at random.

    A larger `size` favours the fittest more strongly, and a size of 1 draws parents at random.
    """
    entrants = rng.integers(len(population), size=(count, size))
    winners = entrants[np.arange(count), _merits(population)[entrants].argmax(axis=1)]
    return [population[at] for at in winners.tolist()]


@operator("select")
def roulette(
    population: list[Individual],
    count: int,
    problem: Problem,
    rng: Generator,
    *,
    scaling: Annotated[
        Literal["window", "proportional"],
        Setting("window: by the lead over the worst. proportional: by the fitness, or 1/cost, if all are above 0."),
    ] = "window",
) -> list[Individual]:
    """Draw each parent with a chance that grows with its fitness."""
    return _draw(population, count, rng, wheel(population, scaling))


def wheel(population: list[Individual], scaling: str) -> NDArray[np.float64]:
    """The size of each individual's slice of a roulette wheel."""
    merits = _merits(population)
    finite = np.isfinite(merits)
    if not finite.any() or merits.max() == np.inf:
        return np.where(merits == merits.max(), 1.0, 0.0)
    weights, maximising = np.zeros(len(merits)), population[0].fitness.weights[0] > 0
    values = merits[finite] if maximising else -merits[finite]
    if scaling == "proportional" and values.min() > 0:
        weights[finite] = values if maximising else 1 / values
    else:
        leads = merits[finite] - merits[finite].min()
        weights[finite] = leads + (leads.max() / len(leads) or 1)  # the worst keeps a small chance
    return weights


@operator("select")
def linear_ranking(population: list[Individual], count: int, problem: Problem, rng: Generator) -> list[Individual]:
    """Draw by rank: of M individuals the best has weight M and the worst 1 (Pan et al. 2015, Eq. 13-14)."""
    merits = _merits(population)
    ordered = np.sort(merits)
    ranks = (np.searchsorted(ordered, merits, "left") + np.searchsorted(ordered, merits, "right") + 1) / 2
    return _draw(population, count, rng, ranks)


def _merits(population: list[Individual]) -> NDArray[np.float64]:
    return np.array([each.fitness.wvalues[0] for each in population])


def _draw(population: list[Individual], count: int, rng: Generator, weights: NDArray[np.float64]) -> list[Individual]:
    edges = (weights / weights.sum()).cumsum()
    drawn = (edges / edges[-1]).searchsorted(rng.random(count), side="right")
    return [population[at] for at in drawn.tolist()]

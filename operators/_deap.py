"""DEAP's stock operators, under their own names, for the encodings that they suit."""

from __future__ import annotations

import random
import threading
from collections.abc import Callable
from types import SimpleNamespace
from typing import Annotated, Any

import numpy as np
from deap import tools
from numpy.random import Generator

from evo_wh import Genes, Individual, Setting, operator
from evo_wh.operators._real import clip
from evo_wh.operators._selection import wheel
from evo_wh.operators._vector import POSITIONAL

Chance = Annotated[float, Setting("Chance for each gene.", min=0, max=1)]
Population = list[Individual]
Crowding = Annotated[float, Setting("The higher, the closer a child stays to its parent.", min=0)]
_GENE_BY_GENE = (
    *(tools.mutFlipBit, tools.mutUniformInt, tools.mutGaussian, tools.mutPolynomialBounded),
    *(tools.cxBlend, tools.cxSimulatedBinary, tools.cxSimulatedBinaryBounded),
)
_GLOBAL_RANDOM = threading.Lock()


def _seeded(function: Callable[..., Any], rng: Generator, *arguments: Any) -> Any:
    """DEAP draws from the `random` module. Seed that from the run's stream, and give its state back."""
    with _GLOBAL_RANDOM:
        state = random.getstate()
        random.seed(rng.random())
        try:
            return function(*arguments)
        finally:
            random.setstate(state)


def _varied(function: Callable[..., Any], rng: Generator, parents: tuple[Genes, ...], *settings: Any) -> Any:
    """Apply a crossover or mutation to lists, which is what DEAP expects. Most need two genes to work on."""
    if len(parents[0]) < 2 and function not in _GENE_BY_GENE:
        return parents
    children = _seeded(function, rng, *(each.tolist() for each in parents), *settings)
    return tuple(np.array(child, dtype=parents[0].dtype) for child in children)


def _by_wheel(function: Callable[..., Any], population: Population, count: int, rng: Generator) -> Population:
    """DEAP's wheels favour the worst when minimising and fail below zero, so they get scaled fitness."""
    weights = wheel(population, "window").tolist()
    slices = [SimpleNamespace(of=each, fitness=_Share(share)) for each, share in zip(population, weights, strict=True)]
    return [each.of for each in _seeded(function, rng, slices, count)]


class _Share(float):
    """As much of a fitness as DEAP's wheels use."""

    @property
    def values(self) -> tuple[float]:
        return (self,)


@operator("select", name="selTournament")
def sel_tournament(
    population: Population,
    count: int,
    problem: Any,
    rng: Generator,
    *,
    tournsize: Annotated[int, Setting("Entrants in each tournament.", min=1, max=1000)] = 3,
) -> Any:
    """DEAP: the fittest of a few drawn at random."""
    return _seeded(tools.selTournament, rng, population, count, tournsize)


@operator("select", name="selRoulette")
def sel_roulette(population: Population, count: int, problem: Any, rng: Generator) -> Population:
    """DEAP: a spin of the wheel for each parent, on the lead over the worst."""
    return _by_wheel(tools.selRoulette, population, count, rng)


@operator("select", name="selStochasticUniversalSampling")
def sel_universal(population: Population, count: int, problem: Any, rng: Generator) -> Population:
    """DEAP: one spin with evenly spaced pointers, on the lead over the worst."""
    chosen = _by_wheel(tools.selStochasticUniversalSampling, population, count, rng)
    return [chosen[at] for at in rng.permutation(len(chosen))]  # or each would be paired with its own copy


@operator("select", name="selRandom")
def sel_random(population: Population, count: int, problem: Any, rng: Generator) -> Any:
    """DEAP: parents drawn at random."""
    return _seeded(tools.selRandom, rng, population, count)


@operator("select", name="selBest")
def sel_best(population: Population, count: int, problem: Any, rng: Generator) -> Any:
    """DEAP: the fittest. It selects only where there are fewer offspring than individuals."""
    return tools.selBest(population, count)


@operator("select", name="selWorst")
def sel_worst(population: Population, count: int, problem: Any, rng: Generator) -> Any:
    """DEAP: the least fit, as a control."""
    return tools.selWorst(population, count)


@operator("survive", name="selBest")
def survive_best(parents: Population, offspring: Population, problem: Any, rng: Generator) -> Any:
    """DEAP: the fittest of parents and offspring together, as in (mu + lambda)."""
    return tools.selBest(offspring + parents, len(parents))


@operator("mate", encoding=(*POSITIONAL, "real"), name="cxOnePoint")
def cx_one_point(first: Genes, second: Genes, problem: Any, rng: Generator) -> Any:
    """DEAP: exchange the genes after one cut."""
    return _varied(tools.cxOnePoint, rng, (first, second))


@operator("mate", encoding=(*POSITIONAL, "real"), name="cxTwoPoint")
def cx_two_point(first: Genes, second: Genes, problem: Any, rng: Generator) -> Any:
    """DEAP: exchange the genes between two cuts."""
    return _varied(tools.cxTwoPoint, rng, (first, second))


@operator("mate", encoding=(*POSITIONAL, "real"), name="cxUniform")
def cx_uniform(first: Genes, second: Genes, problem: Any, rng: Generator, *, indpb: Chance = 0.5) -> Any:
    """DEAP: exchange each gene, or not, by lot."""
    return _varied(tools.cxUniform, rng, (first, second), indpb)


@operator("mate", encoding="permutation", name="cxOrdered")
def cx_ordered(first: Genes, second: Genes, problem: Any, rng: Generator) -> Any:
    """DEAP: ordered crossover."""
    return _varied(tools.cxOrdered, rng, (first, second))


@operator("mate", encoding="permutation", name="cxPartialyMatched")
def cx_matched(first: Genes, second: Genes, problem: Any, rng: Generator) -> Any:
    """DEAP: partially matched crossover."""
    return _varied(tools.cxPartialyMatched, rng, (first, second))


@operator("mate", encoding="permutation", name="cxUniformPartialyMatched")
def cx_uniform_matched(first: Genes, second: Genes, problem: Any, rng: Generator, *, indpb: Chance = 0.3) -> Any:
    """DEAP: partially matched crossover at places drawn by lot."""
    return _varied(tools.cxUniformPartialyMatched, rng, (first, second), indpb)


@operator("mutate", encoding="binary", name="mutFlipBit")
def mut_flip_bit(genes: Genes, problem: Any, rng: Generator, *, indpb: Chance = 0.05) -> Any:
    """DEAP: flip each gene, or not, by lot."""
    return _varied(tools.mutFlipBit, rng, (genes,), indpb)[0]


@operator("mutate", encoding="vector", name="mutUniformInt")
def mut_uniform_int(
    genes: Genes,
    problem: Any,
    rng: Generator,
    *,
    indpb: Chance = 0.05,
    low: Annotated[int, Setting("The lowest value.", min=0)] = 0,
    up: Annotated[int | None, Setting("The highest value; at most the encoding's.", min=0)] = None,
) -> Any:
    """DEAP: draw each gene anew, or not, by lot."""
    highest = problem.vector.values - 1 if up is None else min(up, problem.vector.values - 1)
    return _varied(tools.mutUniformInt, rng, (genes,), min(low, highest), highest, indpb)[0]


@operator("mutate", encoding="binary", name="mutUniformInt")
def mut_uniform_bit(genes: Genes, problem: Any, rng: Generator, *, indpb: Chance = 0.05) -> Any:
    """DEAP: draw each gene anew, or not, by lot."""
    return _varied(tools.mutUniformInt, rng, (genes,), 0, 1, indpb)[0]


@operator("mutate", encoding=("vector", "binary", "permutation"), name="mutShuffleIndexes")
def mut_shuffle(genes: Genes, problem: Any, rng: Generator, *, indpb: Chance = 0.05) -> Any:
    """DEAP: swap each gene with another, or not, by lot."""
    return _varied(tools.mutShuffleIndexes, rng, (genes,), indpb)[0]


@operator("mutate", encoding=("vector", "binary", "permutation"), name="mutInversion")
def mut_inversion(genes: Genes, problem: Any, rng: Generator) -> Any:
    """DEAP: reverse a run of genes."""
    return _varied(tools.mutInversion, rng, (genes,))[0]


@operator("mate", encoding="real", name="cxBlend")
def cx_blend(
    first: Genes,
    second: Genes,
    problem: Any,
    rng: Generator,
    *,
    alpha: Annotated[float, Setting("How far a child may lie beyond its parents, in their distance.", min=0)] = 0.5,
) -> Any:
    """DEAP: each gene drawn between the parents', and a little beyond, within its bounds."""
    return [clip(child, problem, rng) for child in _varied(tools.cxBlend, rng, (first, second), alpha)]


@operator("mate", encoding="real", name="cxSimulatedBinary")
def cx_simulated_binary(first: Genes, second: Genes, problem: Any, rng: Generator, *, eta: Crowding = 15.0) -> Any:
    """DEAP: simulated binary crossover, cut off at the bounds."""
    return [clip(child, problem, rng) for child in _varied(tools.cxSimulatedBinary, rng, (first, second), eta)]


@operator("mate", encoding="real", name="cxSimulatedBinaryBounded")
def cx_simulated_bounded(first: Genes, second: Genes, problem: Any, rng: Generator, *, eta: Crowding = 15.0) -> Any:
    """DEAP: simulated binary crossover that takes the bounds into account, as in NSGA-II."""
    low, high = problem.real.low.tolist(), problem.real.high.tolist()
    return _varied(tools.cxSimulatedBinaryBounded, rng, (first, second), eta, low, high)


@operator("mutate", encoding="real", name="mutGaussian")
def mut_gaussian(
    genes: Genes,
    problem: Any,
    rng: Generator,
    *,
    mu: Annotated[float, Setting("The mean of a step.")] = 0.0,
    sigma: Annotated[float | None, Setting("Its deviation; by default, a tenth of the gene's range.", min=0)] = None,
    indpb: Chance = 0.2,
) -> Any:
    """DEAP: add a normal step to each gene, or not, by lot; cut off at the bounds."""
    deviations = ((problem.real.high - problem.real.low) / 10).tolist() if sigma is None else sigma
    (child,) = _varied(tools.mutGaussian, rng, (genes,), mu, deviations, indpb)
    return clip(child, problem, rng)


@operator("mutate", encoding="real", name="mutPolynomialBounded")
def mut_polynomial(genes: Genes, problem: Any, rng: Generator, *, eta: Crowding = 20.0, indpb: Chance = 0.2) -> Any:
    """DEAP: polynomial mutation within the bounds, as in NSGA-II."""
    low, high = problem.real.low.tolist(), problem.real.high.tolist()
    return _varied(tools.mutPolynomialBounded, rng, (genes,), eta, low, high, indpb)[0]

"""A variant as a DEAP toolbox. The adapters here turn operators on genes into functions on individuals."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np
from deap import base, tools

from evo_wh._base import origins
from evo_wh._base.arrays import Genes
from evo_wh._base.errors import OperatorError
from evo_wh._model.individual import FITNESS, Individual, with_fitness
from evo_wh._model.problem import Problem
from evo_wh._search.calls import Context
from evo_wh._search.front import metric_of, metric_weight
from evo_wh._search.streams import global_generators_seeded
from evo_wh._variants import steps
from evo_wh._variants.variant import Variant


def fitness_class(problem: Problem, variant: Variant) -> Any:
    (evaluate,) = steps.uses(variant.slots["evaluate"])
    weight = 1.0 if (evaluate.operator.direction or problem.direction) == "max" else -1.0
    return FITNESS[(weight,) if variant.front is None else (weight, metric_weight(problem, variant.front))]


def has_outside_code(problem: Problem, variant: Variant) -> bool:
    return not (variant.is_built_in and origins.is_built_in(type(problem).__module__))


class Adapters:
    """DEAP's calling conventions around a variant's slots.

    DEAP's algorithms know no repair step, so `individual`, `mate` and `mutate` each end with one.
    """

    def __init__(self, variant: Variant, context: Context) -> None:
        self.variant, self.context, self.slots = variant, context, variant.slots
        self.fitness = fitness_class(context.problem, variant)
        context.repairs = "repair" in variant.slots

    def __reduce__(self) -> tuple[Any, ...]:
        """A toolbox's functions go to a worker without the run, and with a random stream of their own."""
        return type(self).of, (self.variant, self.context.problem, *self.context.rng.spawn(1))

    @classmethod
    def of(cls, variant: Variant, problem: Problem, rng: np.random.Generator) -> Adapters:
        return cls(variant, Context(problem, getattr(problem, variant.encoding), rng))

    def repeatable(self, seed: int, *key: int) -> AbstractContextManager[None]:
        """Within this, a user's code that draws from `random` or `numpy.random` also follows the seed."""
        if has_outside_code(self.context.problem, self.variant):
            return global_generators_seeded(seed, *key)
        return nullcontext()

    def wrap(self, genes: Genes, weighted: tuple[float, ...] = ()) -> Individual:
        return with_fitness(genes, self.fitness, weighted)

    def evaluated(self, genes: Genes) -> Individual:
        """An individual from genes that an operator or a problem made outside the blocks."""
        assert self.context.encoding is not None
        individual = self.wrap(np.array(genes, dtype=self.context.encoding.dtype, order="C"))
        if fault := self.context.encoding.malformed(individual.genes):
            raise OperatorError(f"These genes cannot be evaluated: {fault}.")
        individual.fitness.values = self.evaluate(individual)
        return individual

    def individual(self) -> Individual:
        self.context.unrepaired = None
        return self.repair(self.wrap(self.context.call(self.slots["init"])))[0]

    def select(self, individuals: Sequence[Individual], k: int) -> list[Individual]:
        return self.context.call(self.slots["select"], list(individuals), k)  # type: ignore[no-any-return]

    def mate(self, first: Individual, second: Individual) -> tuple[Individual, Individual]:
        if "mate" in self.slots:
            self.context.unrepaired = None
            first.genes, second.genes = self.context.call(self.slots["mate"], first.genes, second.genes)
            first.fitness.wvalues = second.fitness.wvalues = ()
            if self.context.repairs:
                self.repair(first)
                self.repair(second)
        return first, second

    def mutate(self, individual: Individual) -> tuple[Individual]:
        self.context.unrepaired = None
        return self.repair(self._apply("mutate", individual))

    def repair(self, individual: Individual) -> tuple[Individual]:
        self._apply("repair", individual)
        if self.context.unrepaired:
            self.context.check_repaired(individual.genes)
        return (individual,)

    def improve(self, individual: Individual) -> tuple[Individual]:
        return (self._apply("improve", individual),)

    def evaluate(self, individual: Individual) -> tuple[float, ...]:
        fitness = self.context.call(self.slots["evaluate"], individual.genes)
        if not fitness * self.fitness.weights[0] < math.inf:  # NaN, or better than any plan can be
            raise self._no_fitness(fitness)
        if self.variant.front is None:
            return (fitness,)
        return fitness, metric_of(self.context.problem, self.variant.front, individual.genes)

    def survive(self, parents: Sequence[Individual], offspring: Sequence[Individual]) -> list[Individual]:
        return self.context.members(self.context.call(self.slots["survive"], list(parents), list(offspring)))

    def polish(self, population: Sequence[Individual]) -> list[Individual]:
        if "polish" not in self.slots:
            return list(population)
        return self.context.members(self.context.call(self.slots["polish"], list(population)))

    def _no_fitness(self, fitness: float) -> OperatorError:
        (use,) = steps.uses(self.slots["evaluate"])
        culprit = f"The evaluate operator '{use.operator.name}' failed: it"
        if use.operator.built_in:
            culprit = f"The problem {self.context.problem.name} failed: its objective or fitness"
        worst = "infinity" if self.fitness.weights[0] < 0 else "minus infinity"
        value = "NaN" if math.isnan(fitness) else f"{fitness}, which is infinitely good"
        return OperatorError(f"{culprit} returned {value}. Return {worst} for a plan that has no value.")

    def _apply(self, slot: str, individual: Individual) -> Individual:
        if slot in self.slots:
            individual.genes = self.context.call(self.slots[slot], individual.genes)
            individual.fitness.wvalues = ()
        return individual


def build(adapters: Adapters, map_: Callable[..., Any] = map) -> Any:
    toolbox = base.Toolbox()
    for name in ("individual", "select", "mate", "mutate", "repair", "improve", "evaluate", "survive", "polish"):
        toolbox.register(name, getattr(adapters, name))
    toolbox.register("population", tools.initRepeat, list, toolbox.individual)
    toolbox.register("clone", Individual.clone)
    toolbox.register("map", map_)
    return toolbox

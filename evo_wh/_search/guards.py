"""Adapters for a toolbox that a user's own loop drives."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from contextlib import AbstractContextManager

import numpy as np

from evo_wh._base import origins
from evo_wh._base.arrays import Genes
from evo_wh._base.errors import OperatorError
from evo_wh._model.individual import Individual
from evo_wh._model.problem import Problem
from evo_wh._search.calls import Context
from evo_wh._search.toolboxes import Adapters, has_outside_code
from evo_wh._variants.variant import Variant


def adapters_for(problem: Problem, variant: Variant) -> type[Adapters]:
    return _Seeded if has_outside_code(problem, variant) else _Guarded


class _Guarded(Adapters):
    """Operators that the user has registered over ours may have put anything into the genes."""

    def __init__(self, variant: Variant, context: Context) -> None:
        super().__init__(variant, context)
        assert context.encoding is not None
        self._encoding = context.encoding
        self._must_be_whole = np.issubdtype(self._encoding.dtype, np.integer)
        self._knows_all_rules = origins.is_built_in(type(context.problem).__module__)

    def mate(self, first: Individual, second: Individual) -> tuple[Individual, Individual]:
        return super().mate(self._checked("mate", first), self._checked("mate", second))

    def evaluate(self, individual: Individual) -> tuple[float, ...]:
        given = np.ascontiguousarray(individual)
        has_fractions = self._must_be_whole and given.dtype != self._encoding.dtype and (given % 1).any()
        if not has_fractions and not self._encoding.malformed(given):
            genes = given.astype(self._encoding.dtype)
            if self._knows_all_rules or not self._is_broken_unnoticed(genes):
                return super().evaluate(self.wrap(genes))
        return tuple(-math.inf * weight for weight in self.fitness.weights)

    def _apply(self, slot: str, individual: Individual) -> Individual:
        return super()._apply(slot, self._checked(slot, individual))

    def _checked(self, slot: str, individual: Individual) -> Individual:
        if fault := self._encoding.malformed(individual.genes):
            raise OperatorError(f"toolbox.{slot} cannot work on this individual: {fault}.")
        return individual

    def _is_broken_unnoticed(self, genes: Genes) -> bool:
        """Whether genes break a rule that the problem leaves to its encoding, and so would not penalise."""
        problem = self.context.problem
        self._encoding.tidy(genes)
        return bool(self._encoding.faults(genes)) and not problem.violations(problem.decode(genes))


class _Seeded(_Guarded):
    """A user's operator or problem may draw from the global generators, so each call seeds them."""

    def __init__(self, variant: Variant, context: Context) -> None:
        super().__init__(variant, context)
        self._seed = int(context.rng.bit_generator.seed_seq.generate_state(1)[0])
        self._calls = itertools.count()

    def individual(self) -> Individual:
        with self._next_call():
            return super().individual()

    def select(self, individuals: Sequence[Individual], k: int) -> list[Individual]:
        with self._next_call():
            return super().select(individuals, k)

    def mate(self, first: Individual, second: Individual) -> tuple[Individual, Individual]:
        with self._next_call():
            return super().mate(first, second)

    def evaluate(self, individual: Individual) -> tuple[float, ...]:
        with self._next_call():
            return super().evaluate(individual)

    def survive(self, parents: Sequence[Individual], offspring: Sequence[Individual]) -> list[Individual]:
        with self._next_call():
            return super().survive(parents, offspring)

    def polish(self, population: Sequence[Individual]) -> list[Individual]:
        with self._next_call():
            return super().polish(population)

    def _apply(self, slot: str, individual: Individual) -> Individual:
        if slot not in self.slots:
            return super()._apply(slot, individual)
        with self._next_call():
            return super()._apply(slot, individual)

    def _next_call(self) -> AbstractContextManager[None]:
        return self.repeatable(self._seed, next(self._calls))

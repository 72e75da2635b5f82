"""Individuals that are safe under DEAP's stock operators, and cheap to copy and to send."""

from __future__ import annotations

import copy
from collections.abc import Iterator
from typing import Any

import numpy as np
from deap import base

from evo_wh._base.arrays import Genes


class Minimised(base.Fitness):  # type: ignore[misc]
    weights = (-1.0,)


class Maximised(base.Fitness):  # type: ignore[misc]
    weights = (1.0,)


class MinMin(base.Fitness):  # type: ignore[misc]
    weights = (-1.0, -1.0)


class MinMax(base.Fitness):  # type: ignore[misc]
    weights = (-1.0, 1.0)


class MaxMin(base.Fitness):  # type: ignore[misc]
    weights = (1.0, -1.0)


class MaxMax(base.Fitness):  # type: ignore[misc]
    weights = (1.0, 1.0)


#: By their weights. On a front, the second is that of the metric.
FITNESS = {kind.weights: kind for kind in (Minimised, Maximised, MinMin, MinMax, MaxMin, MaxMax)}
_new = object.__new__


class Individual:
    """NumPy `genes` and a DEAP `fitness`, behaving as the list that DEAP's operators expect.

    A slice is a copy, because `cxTwoPoint` would swap NumPy's views and lose one child. `==` gives one
    truth value, as `HallOfFame` needs.

    Attributes:
        genes: The array that stands for a plan. `problem.decode(individual.genes)` gives that solution.
        fitness: A DEAP fitness. Of two, the greater is the better, whether the problem minimises or maximises.
    """

    def __init__(self, genes: Genes, fitness: Any) -> None:
        self.genes = genes
        self.fitness = fitness

    @property
    def merit(self) -> float:
        """The fitness, signed so that more is always better. On a front, it is the first of its two values."""
        return self.fitness.wvalues[0]  # type: ignore[no-any-return]

    def clone(self) -> Individual:
        """A copy that shares nothing. As in DEAP, it keeps any attributes of your own, such as a step size."""
        fitness = object.__new__(type(self.fitness))
        fitness.wvalues = self.fitness.wvalues
        twin = object.__new__(type(self))
        twin.genes, twin.fitness = self.genes.copy(), fitness
        if len(vars(self)) > 2:
            own = {name: value for name, value in vars(self).items() if name not in ("genes", "fitness")}
            vars(twin).update(copy.deepcopy(own, {id(self): twin}))
        return twin

    def __deepcopy__(self, memo: object) -> Individual:
        return self.clone()

    def __len__(self) -> int:
        return len(self.genes)

    def __iter__(self) -> Iterator[Any]:
        yield from self.genes.tolist()

    def __getitem__(self, index: Any) -> Any:
        part = self.genes[index]
        return part.copy() if part.ndim else part.item()

    def __setitem__(self, index: Any, value: Any) -> None:
        self.genes[index] = value

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Genes:
        return np.array(self.genes, dtype=dtype, copy=copy)

    def __eq__(self, other: Any) -> bool:
        return np.array_equal(self.genes, other)

    def __repr__(self) -> str:
        return f"Individual({self.genes!r}, fitness={self.fitness.values})"


def with_fitness(genes: Genes, kind: Any, weighted: tuple[float, ...] = ()) -> Individual:
    """An individual with a fitness of this class and these weighted values. DEAP's constructor is slow to check it."""
    individual, fitness = _new(Individual), _new(kind)
    fitness.wvalues = weighted
    individual.genes, individual.fitness = genes, fitness
    return individual

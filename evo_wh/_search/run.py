"""What a callback or an operator may see of a run."""

from __future__ import annotations

import math
from typing import Any

from deap import tools

from evo_wh._base.arrays import Genes
from evo_wh._model.encoding import Encoding
from evo_wh._model.individual import Individual
from evo_wh._model.problem import Problem
from evo_wh._search.state import State


class Run:
    """A run in progress. Callbacks get it, and so does an operator that takes `run` after `rng`.

    Attributes:
        problem: The instance.
        encoding: The variant's, or None while the baselines run.
        state: What operators remember, under keys of their own. Keep to arrays and JSON values.
        generation: The generation being made, or just made. The first population is generation 0.
        population: The individuals of the last finished generation.
        logbook: DEAP's logbook, with a row for each finished generation.
        hall_of_fame: DEAP's hall of fame, holding the fittest individual so far that keeps every rule.
        front: In a search for a front, the individuals on it so far, from the fittest on. Else None.
        bound: The best proven bound on the objective, or None.
    """

    def __init__(self, problem: Problem, seed: int, loop_state: State | None = None) -> None:
        self.problem = problem
        self.encoding: Encoding | None = None
        self.state: dict[str, Any] = {}
        self.generation = 0
        self.population: list[Individual] = []
        self.logbook: Any = tools.Logbook()
        self.hall_of_fame: Any = tools.HallOfFame(1)
        self.front: list[Individual] | None = None
        self.bound: float | None = None
        self._loop = loop_state or State(seed)
        self._costed: tuple[Individual, float] | None = None

    @property
    def best(self) -> Individual | None:
        """The fittest individual so far that keeps every rule or, while there is none, the fittest."""
        return next(iter(self.hall_of_fame or self._loop.fittest_broken), None)

    @property
    def objective(self) -> float | None:
        """The objective of `best`, or None while no plan keeps every rule."""
        if not self.hall_of_fame:
            return None
        best = self.hall_of_fame[0]
        if self._costed is None or self._costed[0] is not best:
            self._costed = best, float(self.problem.objective(self.problem.decode(best.genes)))
        return self._costed[1]

    @property
    def evaluations(self) -> int:
        """The evaluations made so far. The moves of a local search do not count."""
        return self._loop.evaluated_so_far

    @property
    def stalled(self) -> int:
        """Generations since `best` or the `front` last changed."""
        return self.generation - self._loop.last_gain

    @property
    def seconds(self) -> float:
        """The time spent so far, without compiling."""
        return self._loop.seconds

    @property
    def seconds_left(self) -> float:
        """The seconds until the operator that asks must have returned. It is infinite with no time limit."""
        return self._loop.deadline.left

    @property
    def progress(self) -> float:
        """The share of the budget that is spent, from 0 to 1. With no end in sight, it creeps towards 1."""
        return self._loop.progress(self.generation)

    def individual(self, genes: Genes) -> Individual:
        """Evaluate genes, as a `survive` or `polish` operator must before it adds them to a population.

        Args:
            genes: Genes in the variant's encoding.

        Returns:
            An individual with these genes and their fitness.
        """
        assert self._loop.evaluated is not None, "a baseline has no variant to evaluate genes with"
        return self._loop.evaluated(genes)

    def prove(self, bound: float | None) -> None:
        """Record a proven bound on the objective. The run stops once its best plan reaches it.

        Args:
            bound: A value that no plan can beat. The tightest so far is kept, and None is passed over.
        """
        if bound is not None and math.isfinite(bound):
            tighter = max if self.problem.direction == "min" else min
            self.bound = float(bound if self.bound is None else tighter(self.bound, bound))

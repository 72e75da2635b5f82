"""The state of one run, which lives in the parent process."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from deap import tools

from evo_wh._engine.clock import Deadline, now
from evo_wh._engine.encoding import Genes
from evo_wh._engine.individual import Individual
from evo_wh._engine.ledger import Ledger
from evo_wh._engine.problem import Problem


def stream(seed: int, *key: int) -> np.random.Generator:
    """An independent random stream of a run, for each key."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))


class Run:
    """A run in progress. Callbacks get it, and so does an operator that takes `run` after `rng`.

    Attributes:
        problem: The instance.
        state: What operators remember, under keys of their own. Keep to arrays and JSON values.
        generation: The generation being made, or just made. The first population is generation 0.
        population: The individuals of the last finished generation.
        logbook: DEAP's logbook, with a row for each finished generation.
        hall_of_fame: DEAP's hall of fame, holding the fittest individual so far that keeps every rule.
        bound: The best proven bound on the objective, or None.
    """

    def __init__(self, problem: Problem, seed: int) -> None:
        self.problem = problem
        self.state: dict[str, Any] = {}
        self.generation = 0
        self.population: list[Individual] = []
        self.logbook: Any = tools.Logbook()
        self.hall_of_fame: Any = tools.HallOfFame(1)
        self.bound: float | None = None
        self._seed = seed
        self._started = now()
        self._prepared = 0.0  # seconds that passed before the first generation
        self._deadline = Deadline()
        self._generations: int | None = None
        self._ledger = Ledger()
        self._success: dict[str, float] = {}
        self._evaluated: Callable[[Genes], Individual] | None = None
        self._broken: Any = tools.HallOfFame(1)  # the fittest of all, until one keeps the rules
        self._last_gain = 0
        self._objective: float | None = None

    @property
    def best(self) -> Individual | None:
        """The fittest individual so far that keeps every rule or, while there is none, the fittest."""
        return next(iter(self.hall_of_fame or self._broken), None)

    @property
    def objective(self) -> float | None:
        """The objective of `best`, or None while no plan keeps every rule."""
        if self._objective is None and self.hall_of_fame:
            self._objective = float(self.problem.objective(self.problem.decode(self.hall_of_fame[0].genes)))
        return self._objective

    @property
    def evaluations(self) -> int:
        accounts = self._ledger.accounts.items()
        return sum(account.calls for label, account in accounts if label.startswith("evaluate."))

    @property
    def stalled(self) -> int:
        """Generations since `best` last changed."""
        return self.generation - self._last_gain

    @property
    def seconds(self) -> float:
        return now() - self._started

    @property
    def seconds_left(self) -> float:
        """Until the caller must have returned; infinite with no time limit."""
        return self._deadline.left

    @property
    def progress(self) -> float:
        """The share of the budget that is spent, from 0 to 1. With no end in sight, it creeps towards 1."""
        shares = [] if self._generations is None else [min(1.0, (self.generation + 1) / (self._generations + 1))]
        if math.isfinite(self.seconds_left):
            searched = self.seconds - self._prepared
            shares.append(searched / (searched + self.seconds_left or 1))
        return max(shares, default=1 - 0.97**self.generation)

    def individual(self, genes: Genes) -> Individual:
        """An evaluated individual with these genes."""
        assert self._evaluated is not None, "a baseline has no variant to evaluate genes with"
        return self._evaluated(genes)

    def prove(self, bound: float | None) -> None:
        """Record a proven bound on the objective. The run stops once its best plan reaches it."""
        if bound is not None and math.isfinite(bound):
            tighter = max if self.problem.direction == "min" else min
            self.bound = float(bound if self.bound is None else tighter(self.bound, bound))

    def _see(self, individuals: Iterable[Individual]) -> None:
        """Keep the fittest that breaks no rule. Rules are checked only where the answer matters."""
        record = self.hall_of_fame[0].merit if self.hall_of_fame else None
        rivals = [each for each in individuals if record is None or each.fitness.wvalues[0] > record]
        for each in sorted(rivals, key=lambda each: -each.merit):
            if not self.problem.violations(self.problem.decode(each.genes)):
                self.hall_of_fame.update([each])
                self._last_gain, self._objective = self.generation, None
                return
            if record is None and (not self._broken or each.merit > self._broken[0].merit):
                self._broken.update([each])
                self._last_gain = self.generation

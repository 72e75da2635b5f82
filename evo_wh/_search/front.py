"""The plans that trade the objective against a metric: of no two is one at least as good in both."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from deap import tools

from evo_wh._base.arrays import Genes, Ints
from evo_wh._base.errors import InputError
from evo_wh._base.words import choices
from evo_wh._model.faults import hidden_faults
from evo_wh._model.individual import Individual
from evo_wh._model.problem import Problem
from evo_wh._tables.table import Table

MOST_PLANS = 200


def metric_weight(problem: Problem, metric: str) -> float:
    """As DEAP has it: 1 if more is better, and -1 if less is."""
    return 1.0 if metric in problem.maximised_metrics else -1.0


def _check_metric(problem: Problem, metric: str, solution: Any) -> None:
    """Refuse a name that is not one of the figures of this plan."""
    numbers = [name for name, value in problem.metrics(solution).items() if isinstance(value, Real)]
    if metric not in numbers:
        remedy = choices(metric, numbers) if numbers else "Give the problem a method metrics(solution)."
        raise InputError(f"{problem.name} has no metric '{metric}' that is a number, with these options. {remedy}")


def metric_of(problem: Problem, metric: str, genes: Genes) -> float:
    """The metric as the search sees it. A plan that breaks a rule gets the worst value, and so is on no front."""
    solution, worst = problem.decode(genes), -math.inf * metric_weight(problem, metric)
    if problem.violations(solution):
        return worst
    try:
        value = float(problem.planning_metric(solution, metric))
    except InputError:
        raise
    except (KeyError, TypeError, ValueError):
        _check_metric(problem, metric, solution)
        raise
    return value if math.isfinite(value) else worst


def undominated(points: Sequence[Sequence[float]]) -> Ints:
    """The places of the points that no other equals or beats in both values, from the best in the first on.

    More is better. Of equal points, the earliest counts.
    """
    first, second = np.reshape(points, (-1, 2)).T
    order = np.lexsort((-second, -first))
    best_before = np.maximum.accumulate(np.append(-np.inf, second[order]))[:-1]
    return order.compress(second[order] > best_before)


def updated(front: list[Individual], individuals: Iterable[Individual]) -> list[Individual]:
    """The front after meeting these individuals. Past `MOST_PLANS`, those in its most crowded parts are dropped."""
    rivals = [*front, *(each for each in individuals if math.isfinite(sum(each.fitness.wvalues)))]
    kept = [rivals[at] for at in undominated([each.fitness.wvalues for each in rivals])]
    while len(kept) > MOST_PLANS:
        tools.emo.assignCrowdingDist(kept)
        del kept[int(np.argmin([each.fitness.crowding_dist for each in kept]))]
    return kept


@dataclass(frozen=True, eq=False)
class Front:
    """A run's front, from the plan with the best objective on the planning orders to that with the best metric."""

    problem: Problem
    metric: str
    solutions: list[Any]

    @classmethod
    def of(cls, problem: Problem, metric: str, individuals: Sequence[Individual]) -> Front:
        """A variant may have evaluated them by a stand-in, so they are compared again by the problem's own fitness."""
        sign = 1 if problem.direction == "max" else -1
        points = [(sign * problem.fitness(each.genes), each.fitness.wvalues[1]) for each in individuals]
        solutions = [problem.decode(individuals[at].genes) for at in undominated(points)]
        return cls(problem, metric, [each for each in solutions if not hidden_faults(problem, each)])

    @cached_property
    def plans(self) -> dict[str, Table]:
        return {plan_file(number): self.problem.plan(each) for number, each in enumerate(self.solutions, 1)}

    @cached_property
    def table(self) -> Table:
        """The figures are those that `score` gives, and so of the held-back orders where there are any."""
        problem, title = self.problem, f"metric_{self.metric}" if self.metric in ("plan", "objective") else self.metric
        rows = [
            (plan_file(number), float(problem.objective(each)), problem.metrics(each)[self.metric])
            for number, each in enumerate(self.solutions, 1)
        ]
        return Table.from_rows(("plan", "objective", title), rows)


def plan_file(number: int) -> str:
    return f"front-{number:03}.csv"

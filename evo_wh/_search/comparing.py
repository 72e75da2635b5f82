"""A plan beside its baselines: which of them matter, and what the plan saves against one."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from evo_wh._base.origins import is_built_in
from evo_wh._model.explanation import explanation_of
from evo_wh._model.problem import Problem, encodings_of
from evo_wh._search.interval import Interval, paired_interval
from evo_wh._search.record import Record
from evo_wh._variants import registry

TODAY = "current"  # the name of the baseline that is today's plan


@dataclass(frozen=True)
class Saving:
    """What a plan saves against one baseline.

    Attributes:
        baseline: Its name.
        objective: Its objective.
        amount: By how much the plan is better, also where more is better. It is negative if the plan is worse.
        hours: The amount as a time, where a speed is known.
        interval: Of the amount, where that was measured on enough held-back data.
        has_parts: Whether the problem gave sound parts for an interval, however few.
    """

    baseline: str
    objective: float
    amount: float
    hours: float | None
    interval: Interval | None
    has_parts: bool

    @property
    def share(self) -> float | None:
        """Of the baseline's objective, unless that is 0 or less."""
        return self.amount / self.objective if self.objective > 0 else None


def saving_against(result: Record, baseline: str) -> Saving:
    """The saving against a baseline that has an objective."""
    problem, other = result.problem, result.baselines[baseline]
    assert other is not None
    explanation = explanation_of(problem)
    sign = 1 if problem.direction == "min" else -1
    amount = 0.0 if math.isclose(result.objective, other) else sign * (other - result.objective)
    hours = None if explanation.speed is None else amount / explanation.speed / 3600

    interval, has_parts = None, False
    if explanation.held_back:
        ours = np.asarray(problem.objective_parts(result.solution), np.float64)
        theirs = np.asarray(problem.objective_parts(result.baseline_solutions[baseline]), np.float64)
        add_up = math.isclose(ours.sum(), result.objective) and math.isclose(theirs.sum(), other)
        has_parts = add_up and ours.shape == theirs.shape
        if has_parts:
            interval = paired_interval(sign * theirs, sign * ours)
    return Saving(baseline, other, amount, hours, interval, has_parts)


def main_saving(result: Record) -> Saving | None:
    """The saving against the `reference`, or None if nothing compares."""
    name = reference(result) if is_comparable(result) else None
    return None if name is None else saving_against(result, name)


def main_saving_as_data(result: Record) -> dict[str, Any] | None:
    """The same, as `result.json` has it."""
    saving = main_saving(result)
    if saving is None:
        return None
    data = {name: getattr(saving, name) for name in ("baseline", "amount", "share", "hours")}
    return {**data, "interval": None if saving.interval is None else list(saving.interval)}


def reference(result: Record) -> str | None:
    """The baseline that a saving is stated against: today's plan, or else usual practice, or else the strongest."""
    for name in (TODAY, usual_practice(result.problem)):
        if result.baselines.get(name) is not None:
            return name
    return strongest(result)


def is_comparable(result: Record) -> bool:
    """Whether the plan can be carried out. One that leaves work undone would seem to save what that work costs."""
    return result.feasible or bool(result.problem.missed_goal(result.solution))


def usual_practice(problem: Problem | type[Problem]) -> str:
    """The name of the baseline that stands for it, or an empty text."""
    name = explanation_of(problem).usual_practice
    return "" if name in replaced_baselines(problem) else name


def replaced_baselines(problem: Problem | type[Problem]) -> set[str]:
    """The names under which plug-ins have put baselines into a built-in problem, whose words do not describe them."""
    kind = problem if isinstance(problem, type) else type(problem)
    if not is_built_in(kind.__module__):
        return set()
    return {each.name for each in registry.available("baseline", problem.name) if not each.built_in}


def strongest(result: Record) -> str | None:
    """The name of the best baseline. Those that miss no goal come first."""
    problem, plans = result.problem, result.baseline_solutions
    found = {name: value for name, value in result.baselines.items() if value is not None}
    merit = {name: value for name, value in found.items() if not problem.missed_goal(plans[name])}
    if not merit:  # all miss one, so take the fittest
        encoding = next(iter(encodings_of(problem)), "")
        merit = {name: problem.fitness(problem.encode(plans[name], encoding)) for name in found}
    best_of = min if problem.direction == "min" else max
    return best_of(merit, key=merit.__getitem__, default=None)

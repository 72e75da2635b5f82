"""Checking and costing any plan."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

from evo_wh._base.errors import InputError
from evo_wh._model.faults import hidden_faults
from evo_wh._model.problem import Problem, provenance
from evo_wh._tables.reader import Reader


@dataclass(frozen=True)
class Score:
    """What a plan costs, and each rule that it breaks. `read` says which header became which column."""

    objective: float
    metrics: dict[str, Any]
    violations: list[str]
    notices: list[str]
    read: list[dict[str, Any]] = field(default_factory=list)

    @property
    def feasible(self) -> bool:
        return not self.violations


def read_plan(problem: Problem, plan: Any) -> tuple[Any, Score]:
    """The solution in a plan's file or table, and its score."""
    reader, solution = _read(problem, plan)
    violations = [*reader.violations, *problem.violations(solution), *hidden_faults(problem, solution)]
    objective = float(problem.objective(solution))
    if not violations and not math.isfinite(objective):
        violations.append(f"The plan has no value: its objective is {objective}.")
    notices = [*reader.notices, *problem.cautions(solution)]
    read = [reading.as_data() for reading in reader.readings]
    return solution, Score(objective, dict(problem.metrics(solution)), violations, notices, read)


def only_misses_a_goal(problem: Problem, solution: Any, scored: Score) -> bool:
    """Whether a plan that was read can be carried out in spite of its violations."""
    return bool(problem.missed_goal(solution)) and scored.violations == problem.violations(solution)


def _read(problem: Problem, plan: Any) -> tuple[Reader, Any]:
    """A plan that evo-wh wrote needs none of the input's flags, and could be misread under them. Any other may."""
    instance = provenance(problem)
    if not instance.idle_flags:
        reader = Reader.of_plan(plan, instance, with_flags=False)
        try:
            solution = problem.read_plan(reader)
            if not (reader.guessed_code_page and instance.flags.get("encoding")):
                return reader, solution
        except InputError:
            if not any(instance.flags.values()):
                raise
    reader = Reader.of_plan(plan, instance, with_flags=True)
    solution = problem.read_plan(reader)
    for flag, error in instance.idle_flags.items():
        if flag in reader.idle_flags():
            raise InputError(error)
    return reader, solution


def score(problem: Problem, plan: Any) -> Score:
    """Check and cost a plan: a file, or a table in memory such as `result.plan`."""
    return read_plan(problem, plan)[1]

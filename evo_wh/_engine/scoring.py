"""Checking and costing any plan."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from evo_wh._engine.problem import Problem
from evo_wh._tables.inputs import Inputs


@dataclass(frozen=True)
class Score:
    """What a plan costs, and each rule that it breaks."""

    objective: float
    metrics: dict[str, Any]
    violations: list[str]
    notices: list[str]

    @property
    def feasible(self) -> bool:
        return not self.violations


def read_plan(problem: Problem, plan: Any) -> tuple[Any, Score]:
    """The solution in a plan's file or table, and its score."""
    inputs = Inputs([plan])
    inputs._usual_sheet = "plan"
    solution = problem.read_plan(inputs)
    violations = [*inputs.violations, *problem.violations(solution)]
    metrics = dict(problem.metrics(solution))
    return solution, Score(float(problem.objective(solution)), metrics, violations, inputs.notices)


def score(problem: Problem, plan: Any) -> Score:
    """Check and cost a plan: a file, or a table in memory such as `result.plan`."""
    return read_plan(problem, plan)[1]

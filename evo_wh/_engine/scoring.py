"""Checking and costing any plan."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from evo_wh._engine import returns
from evo_wh._engine.encoding import Encoding
from evo_wh._engine.problem import Problem
from evo_wh._engine.variant import encodings_of
from evo_wh._errors import InputError
from evo_wh._settings import parameters
from evo_wh._tables.inputs import Inputs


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
    inputs, solution = _read(problem, plan)
    violations = [*inputs.violations, *problem.violations(solution), *hidden_faults(problem, solution)]
    objective = float(problem.objective(solution))
    if not violations and not math.isfinite(objective):
        violations.append(f"The plan has no value: its objective is {objective}.")
    notices = [*inputs.notices, *problem.cautions(solution)]
    read = [each.as_data() for each in inputs._readings.values()]
    return solution, Score(objective, dict(problem.metrics(solution)), violations, notices, read)


def _read(problem: Problem, plan: Any) -> tuple[Inputs, Any]:
    """A plan that evo-wh wrote needs none of the input's flags, and could be misread under them. Any other may."""
    flags = {name: problem._reading.get(name) for name in ("columns", *parameters(Inputs.__init__))}
    if not problem._idle_flags:
        inputs = _plan_inputs(problem, plan, {})
        try:
            solution = problem.read_plan(inputs)
            if not (inputs._remarks.guessed_code_page and flags["encoding"]):
                return inputs, solution
        except InputError:
            if not any(flags.values()):
                raise
    inputs = _plan_inputs(problem, plan, flags)
    solution = problem.read_plan(inputs)
    for flag, error in problem._idle_flags.items():
        if flag in inputs._idle_flags():
            raise InputError(error)
    return inputs, solution


def _plan_inputs(problem: Problem, plan: Any, flags: dict[str, Any]) -> Inputs:
    inputs = Inputs([plan], **flags)
    inputs._usual_sheet = "plan"
    inputs._remarks.padded.update(problem._padded)  # plans of version 0.1.0 have the bare numbers
    return inputs


def hidden_faults(problem: Problem, solution: Any) -> list[str]:
    """The rules that a solution breaks and that the problem leaves to its encoding, such as each item once.

    There are none if any of the encodings can hold the solution, or if the problem cannot turn it into genes.
    """
    kind = type(problem)
    if kind.decode is not Problem.decode and kind.encode is Problem.encode:
        return []
    found = [_faults(problem, solution, name, encoding) for name, encoding in encodings_of(problem).items()]
    return found[0] if found and all(found) and not problem.violations(solution) else []


def _faults(problem: Problem, solution: Any, name: str, encoding: Encoding) -> list[str]:
    try:
        genes = np.array(problem.encode(solution, name), dtype=encoding.dtype)
    except Exception:  # a problem need not encode every solution in every encoding
        return []
    if genes.shape != encoding.shape:  # a solution in a form of the problem's own
        return []
    if not encoding.malformed(genes):
        encoding.tidy(genes)
    return [f"The plan breaks the {name} encoding: {fault}." for fault in returns.faults(encoding, [genes])]


def score(problem: Problem, plan: Any) -> Score:
    """Check and cost a plan: a file, or a table in memory such as `result.plan`."""
    return read_plan(problem, plan)[1]

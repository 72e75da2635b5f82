"""Checking and costing any plan."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

from evo_wh._base.errors import InputError
from evo_wh._base.words import counted, figure
from evo_wh._model.explanation import explanation_of
from evo_wh._model.faults import hidden_faults
from evo_wh._model.problem import Problem, provenance
from evo_wh._report import notebook
from evo_wh._tables import snippets
from evo_wh._tables.reader import Reader


@dataclass(frozen=True)
class Score:
    """What a plan costs, and each rule that it breaks.

    Attributes:
        objective: What the plan costs, or gains.
        metrics: The problem's further figures about the plan.
        violations: A sentence for each rule that the plan breaks.
        notices: What should be known about the plan's file, or before the plan is used.
        read: For each table that was read, which header became which column.
        meanings: What the objective and each metric measure, as far as the problem says.
    """

    objective: float
    metrics: dict[str, Any]
    violations: list[str]
    notices: list[str]
    read: list[dict[str, Any]] = field(default_factory=list)
    meanings: dict[str, str] = field(default_factory=dict, repr=False, compare=False)

    @property
    def feasible(self) -> bool:
        """Whether the plan keeps every rule."""
        return not self.violations

    def _repr_html_(self) -> str:
        measure = self.meanings.get("objective", "objective")
        verdict = "keeps every rule" if self.feasible else f"has {counted(len(self.violations), 'fault')}"
        return snippets.block(
            snippets.paragraph(f"The plan {verdict}, and brings the {measure} to {figure(self.objective)}.", bold=True),
            snippets.bullets("Faults", self.violations),
            notebook.metrics_html(self.metrics, self.meanings),
            snippets.bullets("Notices", self.notices),
        )


def read_plan(problem: Problem, plan: Any) -> tuple[Any, Score]:
    """The solution in a plan's file or table, and its score."""
    reader, solution = _read(problem, plan)
    violations = [*reader.violations, *problem.violations(solution), *hidden_faults(problem, solution)]
    objective = float(problem.objective(solution))
    if not violations and not math.isfinite(objective):
        violations.append(f"The plan has no value: its objective is {objective}.")
    notices = [*reader.notices, *problem.cautions(solution)]
    read = [reading.as_data() for reading in reader.readings]
    metrics = dict(problem.metrics(solution))
    return solution, Score(objective, metrics, violations, notices, read, _meanings(problem, metrics))


def _meanings(problem: Problem, metrics: dict[str, Any]) -> dict[str, str]:
    unit = f" ({problem.measure_unit})" if problem.measure_unit else ""
    explained = {name: words for name, words in explanation_of(problem).metrics.items() if name in metrics}
    return {"objective": f"{problem.measure}{unit}", **explained}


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
    """Check and cost any plan.

    Args:
        problem: An instance from `load`.
        plan: A CSV file or workbook, or a table in memory such as `result.plan`.

    Returns:
        What it costs, and each rule that it breaks. A broken rule raises nothing.

    Raises:
        InputError: The plan cannot be read.
    """
    return read_plan(problem, plan)[1]

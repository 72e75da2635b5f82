"""The baselines and metrics of a result, each with its figure and what it means."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from evo_wh._base.settings import summary
from evo_wh._base.words import figure
from evo_wh._model.explanation import explanation_of
from evo_wh._model.problem import Problem
from evo_wh._report import wording
from evo_wh._search import comparing
from evo_wh._search.record import Record
from evo_wh._variants import registry


class MetricRow(NamedTuple):
    """A metric under a readable name."""

    name: str
    value: str
    meaning: str


class BaselineRow(NamedTuple):
    """A baseline. `comparison` is what the plan has beside it, and `flaw` is what is wrong with it, if anything."""

    name: str
    objective: float | None
    comparison: str
    meaning: str
    flaw: str

    @property
    def description(self) -> str:
        """The meaning and the flaw in one line."""
        remarks = [self.meaning, f"it {self.flaw}" if self.flaw else ""]
        return "; ".join(filter(None, remarks))


def metric_rows(metrics: Mapping[str, Any], meanings: Mapping[str, str]) -> list[MetricRow]:
    """The metrics that are single figures. One named `..._share` is a percentage."""
    rows = []
    for name, value in metrics.items():
        if isinstance(value, Mapping | list | tuple | None):
            continue
        shown = f"{value:.1%}" if name.endswith("_share") else figure(value)
        rows.append(MetricRow(name.removesuffix("_share").replace("_", " "), shown, meanings.get(name, "")))
    return rows


def baseline_rows(result: Record) -> list[BaselineRow]:
    meanings, is_comparable = baseline_roles(result.problem), comparing.is_comparable(result)
    rows = []
    for name, objective in result.baselines.items():
        comparison = wording.against(result, objective) if is_comparable else "not comparable"
        rows.append(BaselineRow(name, objective, comparison, meanings.get(name, ""), flaw_of(result, name)))
    return rows


def baseline_roles(problem: Problem | type[Problem]) -> dict[str, str]:
    """What each baseline is, with usual practice marked as such."""
    meanings, usual = baseline_meanings(problem), comparing.usual_practice(problem)
    if usual in meanings:
        meanings[usual] = f"usual practice: {meanings[usual]}".removesuffix(": ")
    return meanings


def baseline_meanings(problem: Problem | type[Problem]) -> dict[str, str]:
    """What each baseline is: in the problem's words, or else in those of its docstring."""
    given, replaced = explanation_of(problem).baselines, comparing.replaced_baselines(problem)
    meanings = {}
    for each in registry.available("baseline", problem.name):
        if each.name in given and each.name not in replaced:
            meanings[each.name] = given[each.name]
        elif each.name == comparing.TODAY:
            meanings[each.name] = "today's plan"
        elif each.slot == "baseline":
            meanings[each.name] = summary(each.function).removesuffix(".")
    return meanings


def flaw_of(result: Record, baseline: str) -> str:
    """What is wrong with a baseline's plan, as words that follow `it`; or an empty text."""
    if baseline not in result.baseline_solutions:
        return "gave no plan within its limits of time and size"
    solution = result.baseline_solutions[baseline]
    missed = result.problem.missed_goal(solution)
    if missed:
        return f"has {missed}"
    violations = result.problem.violations(solution)
    if violations:
        return f"breaks a rule ({next(iter(violations)).removesuffix('.')})"
    return "has no value" if result.baselines[baseline] is None else ""

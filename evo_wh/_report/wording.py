"""Figures and verdicts in words, the same on the terminal and in the report."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from evo_wh._base.words import counted, figure
from evo_wh._model.explanation import explanation_of

if TYPE_CHECKING:
    from evo_wh._model.problem import Problem
    from evo_wh._search.record import Record
    from evo_wh._tables.table import Table

_STOPS = {
    "optimal": "at a proven optimum",
    "target": "at the target",
    "generations": "at the last generation",
    "evaluations": "at the budget of evaluations",
    "stall": "for lack of further gain",
    "time limit": "at the time limit",
    "callback": "by a callback",
    "interrupted": "by an interrupt",
}


class Trouble(NamedTuple):
    """What is said of a plan with violations, above the list of them."""

    headline: str
    advice: Sequence[str] = ()


def trouble(problem: Problem, solution: Any) -> Trouble | None:
    """None, unless the plan can be carried out and misses a goal."""
    missed = problem.missed_goal(solution)
    return Trouble(f"The plan has {missed}", problem.advice_on(solution)) if missed else None


def numeric_columns(table: Table) -> list[bool]:
    """Whether each column is free of text, and so set to the right."""
    return [not any(isinstance(cell, str) for cell in column) for column in table.columns.values()]


def percent(share: float, signed: bool = False) -> str:
    """With a second decimal below 1%, and with more where it would else read as none."""
    size = abs(share)
    decimals = 1 if size >= 0.01 or not size else max(2, -math.floor(math.log10(100 * size)))
    return f"{share if signed else size:.{decimals}%}"


def against(result: Record, other: float | None) -> str:
    """The plan's objective beside another: `12.5% less`."""
    if other is None:
        return "not available"
    if math.isclose(result.objective, other):
        return "the same"
    change = abs(result.objective - other)
    size = percent(change / other) if other else figure(change)
    return f"{size} {'less' if result.objective < other else 'more'}"


def amount(problem: Problem, value: float) -> str:
    """A value of the objective, with its unit."""
    return f"{figure(value)} {problem.measure_unit}".rstrip()


def assurance(result: Record) -> str:
    """What is proven about the plan and under which model, or an empty string."""
    problem = result.problem
    model = explanation_of(problem).model or f"the {problem.measure} as {problem.name} counts it, with these options"
    if result.optimal:
        return f"The plan is proven optimal under this model: {model}."
    if result.bound is None or not result.feasible or not result.objective:
        return ""
    gap = percent((result.objective - result.bound) / result.objective)
    best = amount(problem, result.bound)
    return f"No plan can do better than {best}, which is {gap} away, under this model: {model}."


def on_held_back(problem: Problem) -> str:
    """What it means that the objective is measured on held-back data, or an empty string if it is not."""
    held_back = explanation_of(problem).held_back
    if not held_back:
        return ""
    return (
        f"Every plan here is judged on {held_back} that it was not made from. A 95% interval says how far chance may "
        "have moved a saving on so many. It does not allow for a change in what is ordered."
    )


def trade_off(result: Record) -> str:
    """The two ends of the front, or an empty string if none was asked for."""
    if result.front is None:
        return ""
    problem, metric = result.problem, result.variant["front"]
    ends = [f"{amount(problem, cost)} with {metric} = {figure(value)}" for _, cost, value in result.front.rows()]
    if not ends:
        missed = problem.missed_goal(result.solution)
        why = f"even the best plan has {missed}" if missed else "every plan that was found breaks a rule"
        return f"There is no front of {metric}, since {why}. A run without --front is stronger at mending that."
    if len(ends) == 1:
        return (
            f"The front has just this plan: none that the search met is better in {metric}. A longer one may find more."
        )
    words = f"The front has {len(ends):,} plans, from {ends[0]} to {ends[-1]}."
    costs = result.front.columns["objective"]
    if costs != sorted(costs, reverse=problem.direction == "max"):
        words += " They were chosen on the planning orders, so on the held-back ones some beat others."
    return words


def effort(result: Record) -> str:
    variant, seconds = result.variant["name"], f"{result.seconds:.1f} s"
    if result.stopped not in _STOPS:
        return f"{variant} and the baselines took {seconds}."
    work = f"{counted(result.generations, 'generation')} and {counted(result.evaluations, 'evaluation')}"
    return f"{variant} made {work} in {seconds} with seed {result.seed}, and stopped {_STOPS[result.stopped]}."

"""What a run found."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any, TypeVar

from evo_wh._base.errors import OperatorError
from evo_wh._model.faults import hidden_faults
from evo_wh._model.problem import Problem
from evo_wh._search.front import Front
from evo_wh._search.run import Run
from evo_wh._search.state import State
from evo_wh._search.stopping import reaches
from evo_wh._tables.table import Table


@dataclass(frozen=True, eq=False)
class Record:
    """All that is written or shown of a run. Users get it as a `Result`, which says what each attribute is."""

    problem: Problem = field(repr=False)
    variant: dict[str, Any] = field(repr=False)
    seed: int
    objective: float
    violations: list[str]
    bound: float | None
    metrics: dict[str, Any]
    baselines: dict[str, float | None]
    generations: int
    evaluations: int
    seconds: float
    stopped: str
    operators: dict[str, dict[str, float]] = field(repr=False)
    logbook: Any = field(repr=False)
    solution: Any = field(repr=False)
    _others: dict[str, Any] = field(repr=False)
    _front: Front | None = field(default=None, repr=False)

    @property
    def feasible(self) -> bool:
        """Whether the plan keeps every rule."""
        return not self.violations

    @property
    def optimal(self) -> bool:
        """Whether the plan is proven to be the best there is, under the problem's model and options."""
        return self.feasible and reaches(self.objective, self.bound, self.problem.direction)

    @cached_property
    def notices(self) -> list[str]:
        """What the reader said about the input, then what the problem has to say about this plan."""
        return [*self.problem.notices, *self.problem.cautions(self.solution)]

    @cached_property
    def plan(self) -> Table:
        """The rows of `plan.csv`."""
        return self.problem.plan(self.solution)

    @cached_property
    def tables(self) -> dict[str, Table]:
        """The plan and the problem's further tables, by name."""
        further = {name: getattr(self.problem, name)(self.solution) for name in self.problem.side_tables}
        return {"plan": self.plan, **{name: table for name, table in further.items() if table is not None}}

    @property
    def front(self) -> Table | None:
        """In a search for a front, a row for each plan on it: its name, objective and metric. The first is `plan`."""
        return None if self._front is None else self._front.table

    @property
    def front_plans(self) -> dict[str, Table]:
        """The plans of the `front`, by their names."""
        return {} if self._front is None else self._front.plans

    @property
    def baseline_solutions(self) -> dict[str, Any]:
        """The plan of each baseline that gave one, in the problem's own form."""
        return self._others


R = TypeVar("R", bound=Record)


def conclude(
    kind: type[R],
    run: Run,
    state: State,
    variant: dict[str, Any],
    solution: Any,
    baselines: dict[str, Any],
    reason: str,
) -> R:
    """The record of a run that has ended with this solution, or with a front."""
    problem, seconds = run.problem, run.seconds
    front = None if run.front is None else Front.of(problem, variant["front"], run.front)
    if front is not None and front.solutions:
        solution = front.solutions[0]
    if problem.violations(solution):
        solution = problem.salvage(solution)
    objective, violations = float(problem.objective(solution)), list(problem.violations(solution))
    if not math.isfinite(objective):
        broken = f" It breaks a rule: {violations[0]}" if violations else ""
        raise OperatorError(
            f"The problem {problem.name} failed: the objective of the best plan is {objective}.{broken} "
            "Search for longer, or make objective give a finite number."
        )
    return kind(
        problem=problem,
        variant=variant,
        seed=state.seed,
        objective=objective,
        violations=[*violations, *hidden_faults(problem, solution)],
        bound=run.bound,
        metrics=dict(problem.metrics(solution)),
        baselines={name: _yardstick(problem, each) for name, each in baselines.items()},
        generations=run.logbook[-1]["generation"] if run.logbook else 0,
        evaluations=run.evaluations,
        seconds=seconds,
        stopped=reason,
        operators={label: asdict(account) for label, account in sorted(state.ledger.accounts.items())},
        logbook=run.logbook,
        solution=solution,
        _others={name: each for name, each in baselines.items() if each is not None},
        _front=front,
    )


def _yardstick(problem: Problem, solution: Any) -> float | None:
    objective = None if solution is None else problem.yardstick(solution)
    return objective if objective is not None and math.isfinite(objective) else None

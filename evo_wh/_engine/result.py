"""What a run found."""

from __future__ import annotations

import math
import os
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from evo_wh._engine.problem import Problem
from evo_wh._engine.run import Run
from evo_wh._engine.scoring import hidden_faults
from evo_wh._engine.stopping import reaches
from evo_wh._errors import OperatorError
from evo_wh._tables.table import Table


@dataclass(frozen=True, eq=False)
class Result:
    """The best plan of a run, with its figures.

    Attributes:
        variant: The variant, resolved in full. It can be passed to `solve` again.
        violations: Each rule that the plan breaks.
        bound: A proven bound on the objective, or None.
        baselines: The objective of each baseline; None for one that was skipped or broke a rule.
        stopped: Why the run ended.
        operators: For each operator, its `calls`, `seconds` and `improvements`.
        logbook: DEAP's logbook, with a row for each generation.
        solution: The plan in the problem's own form.
    """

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

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def optimal(self) -> bool:
        """Whether the plan is proven to be the best there is."""
        return self.feasible and reaches(self.objective, self.bound, self.problem.direction)

    @cached_property
    def notices(self) -> list[str]:
        """What the reader said about the input, then what the problem has to say about this plan."""
        return [*self.problem.notices, *self.problem.cautions(self.solution)]

    @cached_property
    def plan(self) -> Table:
        return self.problem.plan(self.solution)

    @cached_property
    def tables(self) -> dict[str, Table]:
        """The plan and the problem's further tables, by name."""
        further = {name: getattr(self.problem, name)(self.solution) for name in self.problem.side_tables}
        return {"plan": self.plan, **{name: table for name, table in further.items() if table is not None}}

    def save(self, folder: str | os.PathLike[str], *, report: bool = True) -> list[Path]:
        """Write the plan, workbook, log, report and `result.json`, and give their paths."""
        from evo_wh._engine.saving import save

        return save(self, Path(folder), report)


def conclude(run: Run, variant: dict[str, Any], solution: Any, baselines: dict[str, Any], reason: str) -> Result:
    problem, seconds = run.problem, run.seconds
    solution = problem.salvage(solution) if problem.violations(solution) else solution
    objective, violations = float(problem.objective(solution)), list(problem.violations(solution))
    if not math.isfinite(objective):
        broken = f" It breaks a rule: {violations[0]}" if violations else ""
        raise OperatorError(
            f"The problem {problem.name} failed: the objective of the best plan is {objective}.{broken} "
            "Search for longer, or make objective give a finite number."
        )
    return Result(
        problem=problem,
        variant=variant,
        seed=run._seed,
        objective=objective,
        violations=[*violations, *hidden_faults(problem, solution)],
        bound=run.bound,
        metrics=dict(problem.metrics(solution)),
        baselines={name: _yardstick(problem, each) for name, each in baselines.items()},
        generations=run.logbook[-1]["generation"] if run.logbook else 0,
        evaluations=run.evaluations,
        seconds=seconds,
        stopped=reason,
        operators={label: asdict(account) for label, account in sorted(run._ledger.accounts.items())},
        logbook=run.logbook,
        solution=solution,
        _others={name: each for name, each in baselines.items() if each is not None},
    )


def _yardstick(problem: Problem, solution: Any) -> float | None:
    objective = None if solution is None else problem.yardstick(solution)
    return objective if objective is not None and math.isfinite(objective) else None

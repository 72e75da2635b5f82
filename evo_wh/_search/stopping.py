"""Stopping rules: small callables that look at the run after each generation."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np

from evo_wh._base.errors import InputError
from evo_wh._base.settings import Setting
from evo_wh._search.run import Run
from evo_wh._variants.variant import Numbers

Rule = Callable[[Run], object]
#: The limits that are sure to end a run. A budget has one at least, and a variant has its usual ones.
STOPS = ("generations", "evaluations", "time_limit", "stall")


def reaches(objective: float | None, goal: float | None, direction: str) -> bool:
    """Whether an objective is as good as a goal, rounding errors aside."""
    if objective is None or goal is None:
        return False
    return (objective < goal if direction == "min" else objective > goal) or math.isclose(objective, goal)


@dataclass(frozen=True, kw_only=True)
class Budget:
    """When a run ends. A proven optimum always ends it, unless it is for a front."""

    generations: Annotated[int | None, Setting("Stop after so many generations.", min=0)] = None
    evaluations: Annotated[int | None, Setting("Stop after the generation that makes so many.", min=1)] = None
    time_limit: Annotated[float | None, Setting("Seconds for the baselines and the search.", above=0)] = None
    stall: Annotated[int | None, Setting("Stop after so many generations without gain.", min=1)] = None
    target: Annotated[float | None, Setting("Stop at a plan with this objective or a better one.")] = None

    def or_usual(self, usual: Numbers) -> Budget:
        """A budget that is given replaces the variant's usual stops. A target is no budget: it may never come."""
        if any(getattr(self, key) is not None for key in STOPS):
            return self
        if all(getattr(usual, key) is None for key in STOPS):
            raise InputError("This variant would never stop. Give --generations, --time-limit or --stall.")
        return replace(self, **{key: getattr(usual, key) for key in STOPS})

    def rules(self) -> dict[str, Rule]:
        """The rules in force, under the names that a result gives as its reason for stopping."""
        generations, evaluations, stall, target = self.generations, self.evaluations, self.stall, self.target
        rules: dict[str, Rule] = {"optimal": _is_proven}
        if target is not None:
            rules["target"] = lambda run: _has(run, target)
        if generations is not None:
            rules["generations"] = lambda run: run.generation >= generations
        if evaluations is not None:  # a generation counts as one at least, so that even a run which makes none ends
            rules["evaluations"] = lambda run: max(run.evaluations, run.generation) >= evaluations
        if stall is not None:
            rules["stall"] = lambda run: run.stalled >= stall
        if self.time_limit is not None:
            rules["time limit"] = lambda run: run.seconds_left <= 0
        return rules


class Stop:
    """Asked after each generation. Once it has said yes, `reason` says why."""

    def __init__(self, budget: Budget, callbacks: Sequence[Rule]) -> None:
        self._rules, self._callbacks = budget.rules(), callbacks
        self.reason = ""

    def __call__(self, run: Run) -> bool:
        answers = [callback(run) for callback in self._callbacks]  # a list, so that all are called
        self.reason = next((name for name, rule in self._rules.items() if rule(run)), "")
        if not self.reason and any(map(_is_true, answers)):
            self.reason = "callback"
        return bool(self.reason)


def _is_true(answer: object) -> bool:
    """A callback that happens to give a number or a list does not mean to stop the run."""
    return isinstance(answer, bool | np.bool_) and bool(answer)


def _is_proven(run: Run) -> bool:
    return run.front is None and run.bound is not None and _has(run, run.bound)


def _has(run: Run, goal: float) -> bool:
    return reaches(run.objective, goal, run.problem.direction)

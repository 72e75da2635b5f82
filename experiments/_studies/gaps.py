"""Runs as relative gaps, which makes instances of any size and direction comparable."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any, NamedTuple

from evo_wh.experiments._statistics.rounding import levelled, noise
from evo_wh.experiments._studies.study import Job

LEAST_PENALTY = 100.0
_NO_GAP = float(noise(0))


class Outcome(NamedTuple):
    job: Job
    record: dict[str, Any]

    @property
    def sound(self) -> bool:
        return bool(self.record.get("feasible"))


class Gaps:
    """How far each run is from the best one on its instance, in percent.

    A run that failed or broke a rule counts as twice the instance's worst gap, and at least `LEAST_PENALTY`.
    Gaps are not rounded, and means that differ only by the error of their sums are made equal.

    Attributes:
        runs: The gaps of the seeds, by variant and instance.
    """

    def __init__(self, outcomes: Sequence[Outcome]) -> None:
        found: dict[str, list[float]] = {each.job.instance.name: [] for each in outcomes}
        for each in outcomes:
            found[each.job.instance.name] += [_signed(each.job, each.record["objective"])] if each.sound else []
        self._span = {name: (min(values, default=0), max(values, default=0)) for name, values in found.items()}
        self.runs: dict[str, dict[str, list[float]]] = {}
        for each in outcomes:
            self.runs.setdefault(each.job.label, {}).setdefault(each.job.instance.name, []).append(self.of(each))
        self._means: dict[str, dict[str, float]] = {variant: {} for variant in self.runs}
        for instance in self._span:
            means = {variant: fmean(own[instance]) for variant, own in self.runs.items() if instance in own}
            for variant, mean in _levelled(means).items():
                self._means[variant][instance] = mean
        self._mean = _levelled({variant: fmean(own.values()) for variant, own in self._means.items()})

    def of(self, outcome: Outcome) -> float:
        if outcome.sound:
            return self.at(outcome.job, outcome.record["objective"])
        worst = _signed(outcome.job, self._span[outcome.job.instance.name][1])
        return max(LEAST_PENALTY, 2 * self.at(outcome.job, worst))

    def at(self, job: Job, objective: float) -> float:
        """Where the best objective is 0, the gap is a share of the worst."""
        best, worst = self._span[job.instance.name]
        gap = 100 * (_signed(job, objective) - best) / (abs(best) or abs(worst) or 1)
        return gap if abs(gap) > _NO_GAP else 0.0

    def means(self, variant: str) -> dict[str, float]:
        return self._means[variant]

    def mean(self, variant: str) -> float:
        return self._mean[variant]

    def common(self) -> list[str]:
        """The instances that every variant ran on."""
        return [name for name in self._span if all(name in each for each in self.runs.values())]


def _levelled(gaps: Mapping[str, float]) -> dict[str, float]:
    return dict(zip(gaps, levelled(list(gaps.values())).tolist(), strict=True))


def _signed(job: Job, objective: float) -> float:
    return objective if job.instance.problem.direction == "min" else -objective

"""Runs as relative gaps, which makes instances of any size and direction comparable."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from statistics import fmean

from evo_wh.experiments._statistics.rounding import levelled, noise
from evo_wh.experiments._studies.hypervolume import as_costs, hypervolumes
from evo_wh.experiments._studies.jobs import Job, Outcome

LEAST_PENALTY = 100.0
_NO_GAP = float(noise(0))


class Gaps:
    """How far each run is from the best known value of its instance or, without one, from the best run, in percent.

    With a `front`, runs are measured by its hypervolume instead of their objective.
    A run that failed or broke a rule counts as twice the instance's worst gap, and at least `LEAST_PENALTY`.
    Gaps are not rounded, and means that differ only by the error of their sums are made equal.

    Attributes:
        runs: The gaps of the seeds, by variant and instance.
        origin: What the gaps are measured from, in words.
    """

    def __init__(
        self, outcomes: Sequence[Outcome], best_known: Mapping[str, float] | None = None, front: str | None = None
    ) -> None:
        self.best_known, self.front = best_known or {}, front
        self.origin = "the best known value" if best_known else "the largest hypervolume" if front else "the best run"
        sound: dict[str, list[Outcome]] = {each.job.instance.name: [] for each in outcomes}
        for each in outcomes:
            if each.sound:
                sound[each.job.instance.name].append(each)
        self._volumes: dict[str, float] = {}  # by the job's key
        for own in filter(None, sound.values()) if front else ():
            volumes = hypervolumes([as_costs(each, str(front)) for each in own])
            self._volumes |= {each.job.key: volume for each, volume in zip(own, volumes, strict=True)}

        costs = {name: [self._cost(each) for each in own] for name, own in sound.items()}
        self._best = {name: min(own, default=0) for name, own in costs.items()}
        self._worst = {name: max(own, default=0) for name, own in costs.items()}
        for job, _ in outcomes:
            if job.instance.name in self.best_known:
                self._best[job.instance.name] = _as_cost(job, self.best_known[job.instance.name])
        self.runs: dict[str, dict[str, list[float]]] = {}
        for each in outcomes:
            self.runs.setdefault(each.job.label, {}).setdefault(each.job.instance.name, []).append(self.of(each))
        self._means: dict[str, dict[str, float]] = {variant: {} for variant in self.runs}
        for instance in self._best:
            means = {variant: fmean(own[instance]) for variant, own in self.runs.items() if instance in own}
            for variant, mean in _levelled(means).items():
                self._means[variant][instance] = mean
        self._mean = _levelled({variant: fmean(own.values()) for variant, own in self._means.items()})

    def of(self, outcome: Outcome) -> float:
        name = outcome.job.instance.name
        if outcome.sound:
            return self._gap(name, self._cost(outcome))
        return max(LEAST_PENALTY, 2 * self._gap(name, self._worst[name]))

    def hypervolume(self, outcome: Outcome) -> float | None:
        return self._volumes.get(outcome.job.key)

    def _cost(self, outcome: Outcome) -> float:
        return -self._volumes[outcome.job.key] if self.front else _as_cost(outcome.job, outcome.record["objective"])

    def at(self, job: Job, objective: float) -> float:
        """The gap that a job's run would have with this objective."""
        return self._gap(job.instance.name, _as_cost(job, objective))

    def _gap(self, instance: str, cost: float) -> float:
        """Where the best objective is 0, the gap is a share of the worst."""
        best, worst = self._best[instance], self._worst[instance]
        gap = 100 * (cost - best) / (abs(best) or abs(worst) or 1)
        return gap if abs(gap) > _NO_GAP else 0.0

    def samples(self, variant: str) -> list[float]:
        """A variant's mean gap on each instance; or, if it ran on only one, the gap of each seed."""
        by_instance = self.runs[variant]
        if len(by_instance) > 1:
            return list(self.means(variant).values())
        (seeds,) = by_instance.values()
        return seeds

    def means(self, variant: str) -> dict[str, float]:
        """A variant's mean gap on each instance."""
        return self._means[variant]

    def mean(self, variant: str) -> float:
        return self._mean[variant]

    def common(self) -> list[str]:
        """The instances that every variant ran on."""
        return [name for name in self._best if all(name in each for each in self.runs.values())]


def _levelled(gaps: Mapping[str, float]) -> dict[str, float]:
    return dict(zip(gaps, levelled(list(gaps.values())).tolist(), strict=True))


def _as_cost(job: Job, objective: float) -> float:
    """The objective, turned so that less is better."""
    return objective if job.instance.problem.direction == "min" else -objective

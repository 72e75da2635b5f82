"""Tuning a variant on two thirds of a study's instances, and judging it on the others."""

from __future__ import annotations

import logging
import os
import warnings
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from evo_wh._base.errors import InputError
from evo_wh._base.settings import Parameter, Setting
from evo_wh._variants.variant import Variant
from evo_wh._workers.pool import Pool
from evo_wh.experiments._studies.findings.concluding import Findings
from evo_wh.experiments._studies.format import Source
from evo_wh.experiments._studies.instances import Instance
from evo_wh.experiments._studies.jobs import Job, Outcome
from evo_wh.experiments._studies.runner import Runner, open_runner
from evo_wh.experiments._studies.study import Study
from evo_wh.experiments._studies.watching import Progress, watched
from evo_wh.experiments._tuning import report, space
from evo_wh.experiments._tuning.best_file import standing_alone
from evo_wh.experiments._tuning.space import Changes, Trial

_TRIALS = Parameter("trials", int, False, 50, Setting(min=1, max=10_000))
_QUICK_TRIALS = 4


def tune(
    study: Source,
    base: str,
    out: str | os.PathLike[str],
    *,
    trials: int = 50,
    pool: Pool | None = None,
    quick: bool = False,
    progress: Progress | None = None,
) -> Findings:
    """Search a study's `space` for a better form of a variant, and write it to `best.toml` in `out`.

    A third of the instances are held back. The verdict on the tuned variant comes from those alone.

    Args:
        study: As for `run`. It gives the space, the instances, the seeds and the budget.
        base: The variant to tune: one of the study or of its problem, or a TOML file.
        out: The folder for the records and results. A second call goes on from them.
        trials: How many points of the space to try.
        pool: Workers from `evo_wh.workers`, each of which gets whole runs.
        quick: Four trials, one seed and two generations of six individuals, to see that the study works.
        progress: Called with the counts of the trials that are done, and of all trials.

    Returns:
        The findings, with the tables `verdict`, `importance`, `trials` and `runs`.
    """
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "IProgress not found")  # in a notebook, of a bar of Optuna's that is not used
        from evo_wh.experiments._tuning.trials import Search

    trials = _TRIALS.check(trials, "--trials")
    trials = min(trials, _QUICK_TRIALS) if quick else trials
    loaded = Study(study, quick)
    dimensions = space.dimensions(loaded.spec.space, loaded.place)
    for_tuning, held_back = split(loaded.instances)
    tuning = _Tuning(loaded, base, for_tuning)
    space.check(dimensions, tuning.resolvers, loaded.place)
    for instance in loaded.instances:  # refuses a faulty base or budget before anything is written
        tuning.jobs(instance, base, {})
    if loaded.grid or any(each.variants for each in loaded.instances):
        logging.getLogger("evo_wh").warning("Tuning leaves out the grid, and the instances' own variants.")

    with (
        watched(progress, "trials") as tell,
        open_runner(loaded, Path(out), pool, None, "tuning", report.FILES) as runner,
    ):
        search = Search(dimensions, tuning.resolvers, partial(tuning.evaluate, runner))
        search.run(trials, lambda done: tell(done, trials))
        complete = [each for each in search.trials if each.state == "complete"]
        if not complete:
            raise InputError(f"{loaded.place}: no trial gave a valid variant. Mend the space. {search.trials[0].fault}")
        best = min(complete, key=lambda each: each.gap)
        labels = (base, "tuned" if base != "tuned" else "tuned again")
        sides = zip(labels, ({}, best.changes), strict=True)
        judged = runner.run([job for side in sides for each in held_back for job in tuning.jobs(each, *side)])
        found = report.Tuned(
            labels=labels,
            recipe={"base": tuning.base_alone(), **space.taken(best.changes, tuning.resolvers[0])},
            best=best,
            trials=search.trials,
            importance=search.importance(),
            tried=tuning.outcomes,
            judged=judged,
        )
        return report.conclude(loaded, found, runner.new, runner.folder)


def split(instances: Sequence[Instance]) -> tuple[list[Instance], list[Instance]]:
    """Those to tune on, in the order in which trials meet them, and those to hold back. The lots never change."""
    shuffled = [instances[at] for at in np.random.default_rng(0).permutation(len(instances))]
    held_back = shuffled[: round(len(instances) / 3)]
    return shuffled[len(held_back) :], sorted(held_back, key=lambda each: each.name)


class _Tuning:
    """Runs the base and its trials on the instances that are tuned on."""

    def __init__(self, study: Study, base: str, instances: list[Instance]) -> None:
        self._study, self._base, self._instances = study, base, instances
        self._recipe = study.recipe(base)
        self.resolvers: list[space.Resolver] = [partial(self._variant, each) for each in instances]
        self._of_base: dict[str, list[Outcome]] = {}
        self.outcomes: list[Outcome] = []

    def base_alone(self) -> object:
        return standing_alone(self._instances[0].problem, self._study.with_front(self._recipe), self._study.folder)

    def jobs(self, instance: Instance, label: str, changes: Changes) -> list[Job]:
        own = space.taken(changes, partial(self._variant, instance))
        choice = self._study.choose(instance, label, [self._recipe, own])
        return self._study.runs(instance, label, choice.data, {}, [choice])

    def evaluate(self, runner: Runner, trials: Sequence[Trial], numbers: range) -> None:
        """All runs go to the workers together. Those of the base are made when they are first needed."""
        instances = [self._instances[at] for at in numbers]
        jobs = [job for each in instances if each.name not in self._of_base for job in self.jobs(each, self._base, {})]
        for trial in trials:
            try:
                jobs += [job for each in instances for job in self.jobs(each, f"trial {trial.number}", trial.changes)]
            except InputError as error:
                trial.fault = str(error)
        runs: dict[tuple[str, str], list[Outcome]] = {}
        for outcome in runner.run(jobs):
            runs.setdefault((outcome.job.label, outcome.job.instance.name), []).append(outcome)
            self.outcomes.append(outcome)

        for instance in instances:
            of_base = self._of_base.setdefault(instance.name, runs.get((self._base, instance.name), []))
            for trial in (each for each in trials if not each.fault):
                label = f"trial {trial.number}"
                gaps = self._study.gaps([*of_base, *runs[label, instance.name]])
                trial.gaps.append(gaps.mean(label) - gaps.mean(self._base))

    def _variant(self, instance: Instance, changes: Changes) -> Variant:
        variant = self._study.variant(instance, {**changes, "base": self._recipe})
        if not isinstance(variant, Variant):
            raise InputError(f"{self._base} does not evolve, so it has nothing to tune. Name a genetic variant.")
        return variant

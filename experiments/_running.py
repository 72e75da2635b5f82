"""Doing a study's runs, each at most once."""

from __future__ import annotations

import datetime as dt
import math
import os
import platform
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from evo_wh._engine.problem import Problem
from evo_wh._engine.run import Run
from evo_wh._engine.solving import solve
from evo_wh._errors import WorkerError
from evo_wh._settings import plain
from evo_wh._tables.folder import Folder
from evo_wh._workers.pool import Pool
from evo_wh.experiments import _findings, _journal
from evo_wh.experiments._findings import Findings
from evo_wh.experiments._format import Source
from evo_wh.experiments._gaps import Outcome
from evo_wh.experiments._study import Job, Study

Progress = Callable[[int, int], object]
_CURVE_STEP = 1.2  # the growth in evaluations between two points of a curve
_FIGURES = ("objective", "feasible", "bound", "generations", "evaluations", "seconds", "stopped", "operators")


def run(
    study: Source,
    out: str | os.PathLike[str],
    *,
    pool: Pool | None = None,
    quick: bool = False,
    progress: Progress | None = None,
) -> Findings:
    """Do the runs of a study that `out` has no record of, and write its tables and report there.

    Args:
        study: A TOML file, a dict with its keys, or the name of a study that ships with the package.
        out: The folder for the records and results.
        pool: Workers from `evo_wh.workers`, each of which gets whole runs.
        quick: One seed and two generations of six individuals, to see that the study works.
        progress: Called with the counts of the new runs that are done, and of all new runs.
    """
    loaded = Study(study, quick)
    jobs = loaded.jobs()
    with runner(loaded, Path(out), pool, progress) as doer:
        outcomes = doer(jobs)
        return _findings.conclude(loaded, outcomes, doer.new, doer.folder)


class Runner:
    """Gives the outcome of each job, from the journal or from running it. A run that failed is tried again."""

    def __init__(self, folder: Folder, journal: _journal.Journal, pool: Pool, progress: Progress | None) -> None:
        self.folder, self._journal, self._pool, self._progress = folder, journal, pool, progress
        self._done: set[str] = set()

    @property
    def new(self) -> int:
        return len(self._done)

    def __call__(self, jobs: Sequence[Job]) -> list[Outcome]:
        records = self._journal.records
        wanted = {job.key: job for job in jobs if job.key not in self._done}
        due = [job for key, job in wanted.items() if key not in records or records[key]["error"]]
        total, tell = self.new + len(due), self._progress or (lambda done, total: None)
        tell(self.new, total)
        tasks = [(job.instance.problem, job.variant, job.settings["seed"], job.settings["budget"]) for job in due]
        for at, figures in self._pool._each(_perform, tasks):
            job, finished = due[at], dt.datetime.now(dt.UTC).isoformat(timespec="seconds")
            figures = {"error": str(figures)} if isinstance(figures, WorkerError) else figures
            names = {"key": job.key, "instance": job.instance.name, "variant": job.label}
            self._journal.add({**names, **figures, "settings": job.settings, "finished": finished})
            self._done.add(job.key)
            tell(self.new, total)
        return [Outcome(job, records[job.key]) for job in jobs]


@contextmanager
def runner(study: Study, out: Path, pool: Pool | None, progress: Progress | None) -> Iterator[Runner]:
    folder = Folder(out, "study", study.files)
    folder.check(_findings.FILES)
    with _journal.opened(out) as journal:
        yield Runner(folder, journal, pool or Pool(), progress)


def _perform(task: tuple[Problem, dict[str, Any], int, dict[str, Any]]) -> dict[str, Any]:
    """One run's figures. Its `curve` has evaluations, seconds and the best objective at some generations."""
    problem, variant, seed, budget = task
    curve: list[tuple[int, float, float]] = []

    def trace(run: Run) -> None:
        if (not curve or run.evaluations >= _CURVE_STEP * curve[-1][0]) and run.objective is not None:
            curve.append((run.evaluations, round(run.seconds, 4), run.objective))

    try:
        result = solve(problem, variant, seed=seed, callbacks=[trace], **budget)
        if result.feasible and not math.isfinite(result.objective):
            raise ValueError(f"the objective is {result.objective}")
    except (Exception, SystemExit) as error:
        return {"error": f"{type(error).__name__}: {error}", "versions": _versions()}
    curve += [(result.evaluations, result.seconds, result.objective)] * result.feasible
    metrics = {name: value for name, value in plain(result.metrics).items() if not isinstance(value, list | dict)}
    figures = {name: getattr(result, name) for name in _FIGURES}
    return dict(plain({"error": None, **figures, "metrics": metrics, "curve": curve, "versions": _versions()}))


@cache
def _versions() -> dict[str, str]:
    packages = ("evo-wh", "deap", "numpy", "numba", "scipy", "highspy")
    return {"python": platform.python_version(), **{name: version(name) for name in packages}}

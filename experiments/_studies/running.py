"""Doing a study's runs, each at most once."""

from __future__ import annotations

import datetime as dt
import os
import platform
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from evo_wh._api.solving import solve
from evo_wh._base.errors import WorkerError
from evo_wh._base.settings import plain
from evo_wh._base.words import some
from evo_wh._model.problem import Problem
from evo_wh._search.run import Run
from evo_wh._storage.identity import Fingerprints, outside_things
from evo_wh._tables.output import Folder
from evo_wh._variants import importer
from evo_wh._variants.recipes import variant_for
from evo_wh._workers import parcels
from evo_wh._workers.pool import Pool
from evo_wh.experiments._studies import journal as _journal
from evo_wh.experiments._studies.findings import concluding as _findings
from evo_wh.experiments._studies.findings.concluding import Findings
from evo_wh.experiments._studies.format import Source
from evo_wh.experiments._studies.gaps import Outcome
from evo_wh.experiments._studies.study import Job, Study

Progress = Callable[[int, int], object]
_CURVE_STEP = 1.2  # the growth in evaluations between two points of a curve
_ON_THIS_WORKER = Fingerprints()
_REPORT_BYTES, _RUN_BYTES = 200_000, 3_000  # about what a study needs on the disk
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
    loaded.jobs()  # refuses a faulty study before anything is written
    with runner(loaded, Path(out), pool, progress) as doer:
        outcomes = doer(loaded.jobs())
        return _findings.conclude(loaded, outcomes, doer.new, doer.folder)


class Runner:
    """Gives the outcome of each job, from the journal or from running it. A run that failed is tried again."""

    def __init__(
        self, study: Study, folder: Folder, journal: _journal.Journal, pool: Pool, progress: Progress | None
    ) -> None:
        self._study = study
        self.folder, self._journal, self._pool, self._progress = folder, journal, pool, progress
        self._done: set[str] = set()

    @property
    def new(self) -> int:
        return len(self._done)

    def __call__(self, jobs: Sequence[Job]) -> list[Outcome]:
        wanted = {job.key: job for job in jobs if job.key not in self._done}
        due = [job for job in wanted.values() if self._is_due(job)]
        self._explain(due)
        due_keys = {job.key for job in due}
        self._qualify([job for key, job in wanted.items() if key not in due_keys and "fingerprint" in job.settings])
        self.folder.check([], _REPORT_BYTES + _RUN_BYTES * len(due))
        total, tell = self.new + len(due), self._progress or (lambda done, total: None)
        tell(self.new, total)
        tasks = [_Task(job.instance.problem, job.variant, job.settings) for job in due]
        for at, figures in self._pool._each(_perform, tasks, [job.timeout for job in due]):
            self._record(due[at], {"error": str(figures)} if isinstance(figures, WorkerError) else figures)
            tell(self.new, total)
        return [Outcome(job, self._journal.index.find(job.identity) or {}) for job in jobs]

    def _is_due(self, job: Job) -> bool:
        record = self._journal.index.find(job.identity)
        return record is None or bool(record["error"])

    def _explain(self, due: Sequence[Job]) -> None:
        """Say why runs are made again although no line of the user's code has changed."""
        values: dict[tuple[str, str], set[str]] = {}
        for record in self._journal.records:
            if stored := record["settings"].get("fingerprint"):
                values.setdefault((stored["code"], stored["files"]), set()).add(stored["values"])
        for job in due:
            taken = job.settings.get("fingerprint")
            if taken and taken["values"] not in values.get((taken["code"], taken["files"]), {taken["values"]}):
                note = f"{job.label} ran again, since a value that your own code reads, such as a global, has changed."
                self._study.notes[note] = None

    def _qualify(self, recorded: Sequence[Job]) -> None:
        """Say where runs of the user's code are taken from the records although that code may have changed."""
        remedy = "Runs were taken from the records all the same. If that has changed since, use a new --out."
        if recorded and (spots := self._study.fingerprints.blind_spots):
            self._study.notes[f"What your code reaches through {some(sorted(spots))} is not watched. {remedy}"] = None
        records = (self._journal.index.find(job.identity) or {} for job in recorded)
        if any("fingerprint" not in record["settings"] for record in records):
            self._study.notes[f"evo-wh 0.1.0 recorded your code's files, but not the values it read. {remedy}"] = None

    def _record(self, job: Job, figures: dict[str, Any]) -> None:
        names = {"key": job.key, "instance": job.instance.name, "variant": job.label}
        finished = dt.datetime.now(dt.UTC).isoformat(timespec="seconds")
        self._journal.add({**names, **figures, "settings": job.settings, "forms": job.forms, "finished": finished})
        self._done.add(job.key)


@contextmanager
def runner(study: Study, out: Path, pool: Pool | None, progress: Progress | None) -> Iterator[Runner]:
    folder = Folder(out, "study", study.files)
    folder.check(_findings.FILES, _REPORT_BYTES)
    with _journal.opened(out) as journal:
        study.keep_forms(journal.records)
        yield Runner(study, folder, journal, pool or Pool(), progress)


class _Task(NamedTuple):
    problem: Problem
    variant: dict[str, Any]
    settings: dict[str, Any]


def _perform(task: _Task) -> dict[str, Any]:
    """One run's figures. Its `curve` has evaluations, seconds and the best objective at some generations."""
    curve: list[tuple[int, float, float]] = []

    def trace(run: Run) -> None:
        if (not curve or run.evaluations >= _CURVE_STEP * curve[-1][0]) and run.objective is not None:
            curve.append((run.evaluations, round(run.seconds, 4), run.objective))

    try:
        other_code = _has_other_code(task)
        result = solve(
            task.problem, task.variant, seed=task.settings["seed"], callbacks=[trace], **task.settings["budget"]
        )
    except (Exception, SystemExit) as error:
        parcels.note_failure(error)  # a host that lacks an import is to blame, and not the run
        return {"error": f"{type(error).__name__}: {error}", "versions": _versions()}
    curve += [(result.evaluations, result.seconds, result.objective)] * result.feasible
    metrics = {name: value for name, value in plain(result.metrics).items() if not isinstance(value, list | dict)}
    figures = {name: getattr(result, name) for name in _FIGURES}
    if other_code:
        figures["other_code"] = True
    return dict(plain({"error": None, **figures, "metrics": metrics, "curve": curve, "versions": _versions()}))


def _has_other_code(task: _Task) -> bool:
    """Whether this is a worker on which the user's code, or a value that it reads, is not as the study knows it."""
    if not importer.is_worker or "fingerprint" not in task.settings:
        return False
    here = _ON_THIS_WORKER.of(outside_things(task.problem, variant_for(task.problem, task.variant)))
    return any(here[part] != task.settings["fingerprint"][part] for part in ("code", "values"))


@cache
def _versions() -> dict[str, str]:
    packages = ("evo-wh", "deap", "numpy", "numba", "scipy", "highspy")
    return {"python": platform.python_version(), **{name: version(name) for name in packages}}

"""Doing a study's runs, each at most once."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from evo_wh._base.errors import WorkerError
from evo_wh._tables.output import Folder
from evo_wh._workers.pool import Pool, each
from evo_wh.experiments._studies import one_run, reuse
from evo_wh.experiments._studies.findings.concluding import FILES, PAGES
from evo_wh.experiments._studies.jobs import Job, Outcome
from evo_wh.experiments._studies.journal import Journal, open_journal
from evo_wh.experiments._studies.study import Study
from evo_wh.experiments._studies.watching import Progress, watched

_REPORT_BYTES, _RUN_BYTES = 200_000, 3_000  # about what a study needs on the disk


class Runner:
    """Gives the outcome of each job, from the journal or from running it. A run that failed before is tried again."""

    def __init__(self, study: Study, folder: Folder, journal: Journal, pool: Pool, progress: Progress) -> None:
        self.folder = folder
        self._study = study
        self._journal = journal
        self._pool = pool
        self._progress = progress
        self._done: set[str] = set()

    @property
    def new(self) -> int:
        """How many runs it has made."""
        return len(self._done)

    def run(self, jobs: Sequence[Job]) -> list[Outcome]:
        distinct = {job.key: job for job in jobs if job.key not in self._done}
        due, recorded = [], []
        for job in distinct.values():
            record = self._journal.index.find(job.identity)
            if record is None or record["error"]:
                due.append(job)
            else:
                recorded.append(Outcome(job, record))
        for note in reuse.why_run_again(due, self._journal.records):
            self._study.note(note)
        for note in reuse.doubts(recorded, self._study.fingerprints):
            self._study.note(note)
        self._perform(due)
        return [Outcome(job, self._journal.index.find(job.identity) or {}) for job in jobs]

    def _perform(self, due: Sequence[Job]) -> None:
        self.folder.check([], _REPORT_BYTES + _RUN_BYTES * len(due))
        total = self.new + len(due)
        self._progress(self.new, total)
        tasks = [one_run.Task(job.instance.problem, job.variant, job.settings) for job in due]
        for at, figures in each(self._pool, one_run.perform, tasks, [job.timeout for job in due]):
            self._record(due[at], {"error": str(figures)} if isinstance(figures, WorkerError) else figures)
            self._progress(self.new, total)

    def _record(self, job: Job, figures: dict[str, Any]) -> None:
        names = {"key": job.key, "instance": job.instance.name, "variant": job.label}
        finished = dt.datetime.now(dt.UTC).isoformat(timespec="seconds")
        self._journal.add({**names, **figures, "settings": job.settings, "forms": job.forms, "finished": finished})
        self._done.add(job.key)


@contextmanager
def open_runner(
    study: Study,
    out: Path,
    pool: Pool | None,
    progress: Progress | None,
    kind: str = "study",
    files: Sequence[str] = FILES,
) -> Iterator[Runner]:
    """Take the folder `out` for a study. From here on, its named variants are as that folder has recorded them."""
    folder = Folder(out, kind, study.files)
    folder.check([*files, *PAGES], _REPORT_BYTES)
    with open_journal(out) as journal, watched(progress, "runs") as tell:
        study.keep_forms(journal.records)
        yield Runner(study, folder, journal, pool or Pool(), tell)

"""Running a whole study."""

from __future__ import annotations

import os
from pathlib import Path

from evo_wh._workers.pool import Pool
from evo_wh.experiments._studies.findings.concluding import Findings, conclude
from evo_wh.experiments._studies.format import Source
from evo_wh.experiments._studies.runner import open_runner
from evo_wh.experiments._studies.study import Study
from evo_wh.experiments._studies.watching import Progress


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
        progress: Called with the counts of the new runs that are done, and of all new runs. Without it, a
            notebook shows a bar.

    Returns:
        The study's tables, and the notes on them.

    Raises:
        InputError: The study is not valid, or `out` cannot be written. A run that fails is only recorded.
    """
    loaded = Study(study, quick)
    loaded.jobs()  # refuses a faulty study before anything is written
    with open_runner(loaded, Path(out), pool, progress) as runner:
        outcomes = runner.run(loaded.jobs())
        return conclude(loaded, outcomes, runner.new, runner.folder)

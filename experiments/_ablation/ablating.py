"""Ablation: measuring each difference between two variants, alone and along a greedy path.

After Fawcett and Hoos (2016), Analysing differences between algorithm configurations through ablation.
"""

from __future__ import annotations

import logging
import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from evo_wh import Table
from evo_wh._workers.pool import Pool
from evo_wh.experiments._ablation.differences import Place
from evo_wh.experiments._ablation.ends import Ends
from evo_wh.experiments._statistics import comparisons
from evo_wh.experiments._studies.findings.concluding import Findings, conclude
from evo_wh.experiments._studies.format import Source
from evo_wh.experiments._studies.gaps import Gaps
from evo_wh.experiments._studies.jobs import Outcome
from evo_wh.experiments._studies.runner import Runner, open_runner
from evo_wh.experiments._studies.study import Study
from evo_wh.experiments._studies.watching import Progress

Made = frozenset[Place]  # the changes that a variant on the way has made
_COLUMNS = ("kind", "step", "change", "gap_before", "gap_after", "gain", "low", "high", "p_holm", "verdict")


class _Change(NamedTuple):
    """One difference, and the labels of the variants just before and just after it is made."""

    name: str
    before: str
    after: str


def ablate(
    study: Source,
    source: str,
    target: str,
    out: str | os.PathLike[str],
    *,
    pool: Pool | None = None,
    quick: bool = False,
    progress: Progress | None = None,
) -> Findings:
    """Take each difference out of `target` alone, and walk greedily from `source` to `target`.

    Args:
        study: As for `run`. It gives the instances, the seeds and the budget.
        source: Where the path starts: a variant of the study or of its problem, or a TOML file.
        target: The variant to take apart, named in the same way. It may have another encoding.
        out: The folder for the records and results.
        pool: Workers from `evo_wh.workers`, each of which gets whole runs.
        quick: One seed and two generations of six individuals, to see that the study works.
        progress: Called with the counts of the new runs that are done, and of all new runs so far.

    Returns:
        The findings. Their table `ablation` has each change's gain, with its interval and a verdict.
    """
    loaded = Study(study, quick)
    Ends(loaded, source, target)  # refuses a faulty pair before anything is written
    if loaded.grid or any(each.variants for each in loaded.instances):
        logging.getLogger("evo_wh").warning("An ablation leaves out the grid, and the instances' own variants.")
    loaded.spec.title = f"From {source} to {target}"

    with open_runner(loaded, Path(out), pool, progress) as runner:
        ends = Ends(loaded, source, target)  # again, now in the forms that the folder keeps
        for note in ends.notes():
            loaded.note(note)
        ablation = _Ablation(loaded, ends, runner, source, target)
        alone = ablation.each_alone()
        path = ablation.greedy_path()
        gaps = loaded.gaps(ablation.outcomes)
        table = Table.from_rows(_COLUMNS, [*_rows("alone", alone, gaps), *_rows("path", path, gaps)])
        return conclude(loaded, ablation.outcomes, runner.new, runner.folder, table)


class _Ablation:
    """Runs the variants between two ends. Each runs once, and keeps the label under which it first did."""

    def __init__(self, study: Study, ends: Ends, runner: Runner, source: str, target: str) -> None:
        self._study = study
        self._ends = ends
        self._runner = runner
        self._source = source
        self._target = target
        self._labels: dict[Made, str] = {}
        self.outcomes: list[Outcome] = []

    def each_alone(self) -> list[_Change]:
        """Run both ends, and the target without each difference."""
        names = self._ends.names
        everything = frozenset(names)
        all_but_one = {everything - {place}: f"all but {name}" for place, name in names.items()}
        both_ends = {frozenset[Place](): self._source, everything: self._target}
        self._run(both_ends | {made: label for made, label in all_but_one.items() if made not in both_ends})
        return [_Change(name, self._labels[everything - {place}], self._target) for place, name in names.items()]

    def greedy_path(self) -> list[_Change]:
        """From the source on, make the change that gives the least mean gap, until none is left."""
        path: list[_Change] = []
        made: Made = frozenset()
        left = dict(self._ends.names)
        while left:
            self._run({made | {place}: f"step {len(path) + 1}, {name}" for place, name in left.items()})
            gaps = self._study.gaps(self.outcomes)
            mean_gaps = {place: gaps.mean(self._labels[made | {place}]) for place in left}
            best = min(mean_gaps, key=mean_gaps.__getitem__)
            path.append(_Change(left.pop(best), self._labels[made], self._labels[made | {best}]))
            made |= {best}
        return path

    def _run(self, variants: Mapping[Made, str]) -> None:
        jobs = []
        for made, label in variants.items():
            if made not in self._labels:
                self._labels[made] = label
                jobs += self._ends.jobs(made, label)
        self.outcomes += self._runner.run(jobs)


def _rows(kind: str, changes: Sequence[_Change], gaps: Gaps) -> Iterator[tuple[Any, ...]]:
    """The changes are one family for Holm's correction."""
    family = [comparisons.compare(gaps.runs[change.before], gaps.runs[change.after]) for change in changes]
    comparisons.correct(family)
    for number, (change, test) in enumerate(zip(changes, family, strict=True), 1):
        step = number if kind == "path" else None
        figures = (gaps.mean(change.before), gaps.mean(change.after), test.difference, test.low, test.high, test.p_holm)
        yield (kind, step, change.name, *figures, test.verdict("hurts", "helps"))

"""Which of the differences between two variants matter (after Fawcett and Hoos 2016)."""

from __future__ import annotations

import logging
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from evo_wh import InputError, Table
from evo_wh._variants import registry
from evo_wh._variants.editions import Choice
from evo_wh._workers.pool import Pool
from evo_wh.experiments._ablation.differences import Differences
from evo_wh.experiments._statistics import comparisons as _statistics
from evo_wh.experiments._studies.findings import concluding as _findings
from evo_wh.experiments._studies.findings.concluding import Findings
from evo_wh.experiments._studies.format import MOST_RUNS, Source
from evo_wh.experiments._studies.gaps import Gaps, Outcome
from evo_wh.experiments._studies.running import Progress, runner
from evo_wh.experiments._studies.study import STOPS, Study

Made = frozenset[str]  # the changes that a variant on the way has made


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

    The two are variants of the study or of its problem, or TOML files. The rest is as for `run`.
    """
    loaded = Study(study, quick)
    _differences(loaded, _ends(loaded, source, target))  # refuses a faulty pair before anything is written
    if loaded.grid or any(each.variants for each in loaded.instances):
        logging.getLogger("evo_wh").warning("An ablation leaves out the grid, and the instances' own variants.")

    with runner(loaded, Path(out), pool, progress) as doer:
        ends = _ends(loaded, source, target)
        differences = _differences(loaded, ends)
        names, everything = differences.names, frozenset(differences.names)
        labels: dict[Made, str] = {frozenset(): source, everything: target}
        outcomes: dict[Made, list[Outcome]] = {}

        def measure(wanted: dict[Made, str]) -> Gaps:
            new = {made: labels.setdefault(made, label) for made, label in wanted.items() if made not in outcomes}
            jobs = [
                job
                for made, label in new.items()
                for instance in loaded.instances
                for job in loaded.runs(instance, label, differences.between(made) | {"name": label}, {}, ends)
            ]
            done = doer(jobs)
            outcomes.update({made: [each for each in done if each.job.label == label] for made, label in new.items()})
            return Gaps([each for own in outcomes.values() for each in own])

        gaps = measure(labels | {everything - {name}: f"all but {name}" for name in names})
        path: list[Made] = [frozenset()]
        while left := [name for name in names if name not in path[-1]]:
            candidates = {path[-1] | {name}: f"step {len(path)}, {name}" for name in left}
            gaps = measure(candidates)
            path.append(min(candidates, key=lambda made: gaps.mean(labels[made])))
        alone = [(name, labels[everything - {name}], target) for name in names]
        steps = [(min(path[at] - path[at - 1]), labels[path[at - 1]], labels[path[at]]) for at in range(1, len(path))]
        columns = ("kind", "step", "change", "gap_before", "gap_after", "gain", "low", "high", "p_holm", "verdict")
        table = Table.from_rows(columns, [*_rows("alone", alone, gaps), *_rows("path", steps, gaps)])
        loaded.spec.title = f"From {source} to {target}"
        return _findings.conclude(
            loaded, [each for own in outcomes.values() for each in own], doer.new, doer.folder, table
        )


def _ends(study: Study, *names: str) -> list[Choice]:
    """The two variants, as the study's first instance has them."""
    chosen = []
    for name in names:
        here = Path(name).absolute() if name.endswith(".toml") and Path(name).is_file() else name
        chosen.append(study.choose(study.instances[0], name, [study.variants.get(name, here)]))
        if "baseline" in chosen[-1].data:
            raise InputError(f"{name} does not evolve, so it has no parts. Name a genetic variant.")
    return chosen


def _differences(study: Study, chosen: Sequence[Choice]) -> Differences:
    source, target = (each.variant.name for each in chosen)
    ends = [each.data | {slot: each.variant.as_data()[slot] for slot in registry.SLOTS} for each in chosen]
    if ends[0]["encoding"] != ends[1]["encoding"]:
        encodings = f"{source} has the {ends[0]['encoding']} encoding, and {target} {ends[1]['encoding']}"
        raise InputError(f"{encodings}. Name two variants of one encoding.")
    budgeted = all(any(each.budget[key] is not None for key in STOPS) for each in study.instances)
    found = Differences(ends[0], ends[1], stops=not budgeted)
    if not found.names:
        raise InputError(f"{source} and {target} do not differ under the study's budget. Name two that do.")
    count = len(found.names)
    if (runs := (count * (count + 3) // 2) * len(study.instances) * len(study.seeds)) > MOST_RUNS:
        raise InputError(f"{count} differences would take {runs:,} runs, over {MOST_RUNS:,}. Use fewer seeds.")
    return found


def _rows(kind: str, changes: Sequence[tuple[str, str, str]], gaps: Gaps) -> list[tuple[Any, ...]]:
    """`changes` has each one's name, and the variants before and after it. They are one family for Holm."""
    family = [_statistics.compare(gaps.runs[before], gaps.runs[after]) for _, before, after in changes]
    _statistics.correct(family)
    rows = []
    for step, ((name, *ends), each) in enumerate(zip(changes, family, strict=True), 1):
        figures = (*map(gaps.mean, ends), each.difference, each.low, each.high, each.p_holm)
        rows.append((kind, step if kind == "path" else None, name, *figures, each.verdict("hurts", "helps")))
    return rows

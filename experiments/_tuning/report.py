"""What tuning found: the best variant, the trials, each key's importance, and the verdict."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from evo_wh import Section, Table
from evo_wh._base.words import counted, figure, some
from evo_wh._tables.output import Folder
from evo_wh.experiments._statistics import comparisons
from evo_wh.experiments._studies.findings import plots, tables
from evo_wh.experiments._studies.findings.concluding import Findings, Page, write
from evo_wh.experiments._studies.findings.notes import on_runs
from evo_wh.experiments._studies.jobs import Outcome
from evo_wh.experiments._studies.study import Study
from evo_wh.experiments._tuning.best_file import as_toml
from evo_wh.experiments._tuning.space import Trial

_TABLES = ("verdict", "importance", "trials", "runs")
FILES = ("best.toml", *(f"{name}.csv" for name in _TABLES))
_VERDICT = ("instances", "base_gap", "tuned_gap", "gain", "low", "high", "p", "verdict")
_TOO_FEW = "too few instances to tell"
_FEWEST = 6  # held-back instances that can give a verdict


@dataclass(frozen=True)
class Tuned:
    """The end of a search.

    Attributes:
        labels: Those of the base and of the tuned variant.
        recipe: The tuned variant.
        tried: The runs on the instances that were tuned on, and `judged` those on the others.
    """

    labels: tuple[str, str]
    recipe: dict[str, Any]
    best: Trial
    trials: Sequence[Trial]
    importance: dict[str, float | None]
    tried: Sequence[Outcome]
    judged: Sequence[Outcome]


def conclude(study: Study, found: Tuned, new: int, folder: Folder) -> Findings:
    outcomes = [*found.judged, *found.tried]
    by_importance = sorted(found.importance, key=lambda key: -(found.importance[key] or 0))
    own = {
        "verdict": _verdict(study, found),
        "importance": Table.from_rows(
            ("key", "importance", "best"),
            ((key, found.importance[key], found.best.shown.get(key)) for key in by_importance),
        ),
        "trials": _trials(found),
        "runs": tables.runs(outcomes, study.gaps(outcomes)),
    }
    lead = _in_words(own["verdict"][0], found.labels[0])
    notes = [lead, *_notes(study, found), *on_runs(study, outcomes)]
    budget = {key: value for key, value in found.tried[0].job.settings["budget"].items() if value is not None}
    comments = [
        f"{found.labels[0]}, tuned: trial {found.best.number} of {len(found.trials)}, under {figure(budget)}.",
        lead,
    ]
    page = Page(f"Tuning {found.labels[0]}", lead, notes[1:], partial(_sections, study, found, own))
    files = write(folder, page, own, _TABLES, {"best.toml": as_toml(comments, found.recipe)})
    return Findings(own, notes, new, sum(each.failed for each in outcomes), files)


def _verdict(study: Study, found: Tuned) -> Table:
    """The instance is the unit. The seeds of a single one say nothing about others, so it gives no verdict."""
    base, tuned = found.labels
    count = len({each.job.instance.name for each in found.judged})
    if not count:
        return Table.from_rows(_VERDICT, [(0, *[None] * 6, _TOO_FEW)])
    gaps = study.gaps(found.judged)
    test = comparisons.compare(gaps.runs[base], gaps.runs[tuned])
    comparisons.correct([test])
    means = (count, gaps.mean(base), gaps.mean(tuned), test.difference)
    if count == 1:
        return Table.from_rows(_VERDICT, [(*means, None, None, None, _TOO_FEW)])
    differing = sum(mean != gaps.means(tuned)[name] for name, mean in gaps.means(base).items())
    verdict = _TOO_FEW if differing < _FEWEST else test.verdict(f"{base} is better", f"{tuned} is better")
    return Table.from_rows(_VERDICT, [(*means, test.low, test.high, test.p, verdict)])


def _in_words(row: dict[str, Any], base: str) -> str:
    held_back = counted(row["instances"], "held-back instance")
    if row["verdict"] == _TOO_FEW:
        remedy = f"It takes {_FEWEST} on which the two differ, and so {3 * _FEWEST - 1} instances or more in all."
        return f"With {held_back}, there are too few to tell whether tuning beats {base}. {remedy}"
    gain = f"{row['gain']:.3g} points of gap, with a 95% interval from {row['low']:.3g} to {row['high']:.3g}"
    return f"On {held_back}: {row['verdict']}. Tuning gains {gain}."


def _notes(study: Study, found: Tuned) -> Iterator[str]:
    if found.best.gap >= 0:
        yield f"No trial beat {found.labels[0]} on the instances that were tuned on. Keep it, or widen the space."
    invalid = [each for each in found.trials if each.state == "invalid"]
    if invalid:
        yield f"{counted(len(invalid), 'trial')} gave no valid variant. The first: {invalid[0].fault}"
    budgets = [each.job.settings["budget"] for each in found.tried]
    if not all(budget["evaluations"] or budget["time_limit"] for budget in budgets):
        yield "The budget is not in evaluations or time, so a trial can win by doing more work. Give the study one."
    if None in found.importance.values():
        yield "The trials are too few to tell each key's importance."


def _trials(found: Tuned) -> Table:
    keys = list(found.importance)
    rows = [
        (each.number, each.state, len(each.gaps), each.gap if each.gaps else None, *map(each.shown.get, keys))
        for each in found.trials
    ]
    return Table.from_rows(("trial", "state", "instances", "gap", *keys), rows)


def _sections(study: Study, found: Tuned, own: dict[str, Table]) -> Iterator[Section]:
    names = sorted({each.job.instance.name for each in found.judged})
    if names:
        text = f"No trial has seen these instances: {some(names, 12)}. A dot for each, and a bar at the mean."
        draw = partial(plots.gaps, found.labels, study.gaps(found.judged))
        yield Section("The verdict", text, draw=draw, table=own["verdict"])
    text = "Each key's share in what sets the best quarter of the trials apart, and its value in best.toml."
    draw_shares = None if None in found.importance.values() else partial(plots.shares, own["importance"])
    yield Section("Importance", text, draw=draw_shares, table=own["importance"])
    text = (
        f"A trial's gap is its mean gap less that of {found.labels[0]}, on the instances that it has run on. "
        "The best of many flatters itself, which is why the verdict comes from other instances."
    )
    yield Section("The trials", text, draw=partial(_history, found.trials), table=own["trials"])


def _history(trials: Sequence[Trial], axes: Any) -> None:
    for state, colour in (("complete", "C0"), ("dropped", "#9aa5b1")):
        own = [each for each in trials if each.state == state]
        if own:
            axes.plot([each.number for each in own], [each.gap for each in own], "o", color=colour, label=state)
    complete = [each for each in trials if each.state == "complete"]
    best_so_far = np.minimum.accumulate([each.gap for each in complete])
    axes.step([each.number for each in complete], best_so_far, where="post", color="C1", label="best so far")
    axes.axhline(0, color="#1f2933", linewidth=1, label="the base")
    axes.set(xlabel="trial", ylabel="gap to the base, points")
    axes.locator_params(axis="x", integer=True)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))

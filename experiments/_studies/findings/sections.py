"""The sections of a study's report."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from evo_wh import Section, Table
from evo_wh._report.legend import baseline_roles
from evo_wh.experiments._studies.findings import plots
from evo_wh.experiments._studies.findings.tables import OWN_TABLES
from evo_wh.experiments._studies.gaps import Gaps
from evo_wh.experiments._studies.jobs import Outcome, by_variant
from evo_wh.experiments._studies.study import Study

_MOST_ROWS = 40  # of a plot
_MOST_CURVES = 8
_MOST_FRONTS = 3  # instances whose fronts are drawn

#: How to read a table, by its name.
KEYS = {
    "summary": "A gap is the distance to the best on the instance, in percent. Low and high bound its mean at 95%.",
    "comparisons": (
        "The difference is the first's mean gap less the second's. The effect is rank-biserial, or Kendall's W. "
        "Verdicts go by rank, at the 5% level after Holm's correction. Intervals are of the mean, uncorrected."
    ),
    "operators": "An improvement is a child that beat its parent.",
    "ablation": "A gain is what one change takes off the gap, in points: alone, or as a step on the greedy path.",
}


def sections(study: Study, outcomes: Sequence[Outcome], gaps: Gaps, tables: Mapping[str, Table]) -> Iterator[Section]:
    yield from (Section(title, table=table) for title, table in tables.items() if title not in OWN_TABLES)
    if "ablation" in tables:
        yield from _ablation(tables["ablation"])
    if len(tables.get("new_records", ())):
        yield Section("New records", "These runs beat the best known value.", table=tables["new_records"])
    text = f"A gap is the distance to {gaps.origin} on the instance, in percent. Low and high bound the mean at 95%."
    yield Section("Ranks", text, table=_rounded(tables["summary"]))
    yield from _baselines(outcomes)
    best_first = tables["summary"].columns["variant"]
    unit = "instance" if len({each.job.instance.name for each in outcomes}) > 1 else "seed"
    draw = partial(plots.gaps, best_first[:_MOST_ROWS], gaps)
    yield Section("Gaps", f"A dot for each {unit}, and a bar at the mean.", draw=draw)
    if len(tables["comparisons"]) and "ablation" not in tables:
        yield Section("Comparisons", KEYS["comparisons"], table=tables["comparisons"])
    if gaps.front is None:
        yield from _convergence(outcomes, gaps, best_first)
        yield from _within_target(outcomes, gaps, best_first, study.spec.within)
    else:
        yield from _fronts(outcomes, gaps.front, best_first)
    if len(tables["operators"]):
        yield Section("Operators", KEYS["operators"], table=tables["operators"])
    if study.how_read or study.notices:
        yield Section("The input", table=Table({"what was read": [*study.how_read, *study.notices]}))


def _baselines(outcomes: Sequence[Outcome]) -> Iterator[Section]:
    meanings = {}
    for job in (each.job for each in outcomes if not each.job.evolves):
        if job.label not in meanings:
            meanings[job.label] = baseline_roles(type(job.instance.problem)).get(job.variant["baseline"]["name"])
    rows = [(label, meaning) for label, meaning in meanings.items() if meaning]
    if rows:
        yield Section("The baselines", table=Table.from_rows(("variant", "what it is"), rows))


def _ablation(table: Table) -> Iterator[Section]:
    key = "Lines are 95% intervals of the mean. A bar is grey unless the test by rank is clear and agrees."
    shown = [name for name in table.columns if name not in ("kind", "step")]
    for kind, title, text in (
        ("alone", "Each difference taken out alone", "What the target loses without it."),
        ("path", "The greedy path", "Each step makes the best remaining change. That choice flatters the early steps."),
    ):
        rows = [row for row in table if row["kind"] == kind]
        changes = Table({name: [row[name] for row in rows] for name in shown})
        yield Section(title, f"{text} {key}", draw=partial(plots.gains, changes), table=changes)


def _convergence(outcomes: Sequence[Outcome], gaps: Gaps, best_first: Sequence[str]) -> Iterator[Section]:
    runs = by_variant([each for each in outcomes if each.job.evolves and each.sound])
    names = [name for name in best_first if name in runs]
    if not names:
        return
    shown = {name: runs[name] for name in names[:_MOST_CURVES]}
    text = f"These are the best {len(shown)} of {len(runs)} variants." if len(shown) < len(runs) else ""
    yield Section("Convergence by evaluations", text, draw=partial(plots.convergence, shown, gaps, "evaluations"))
    yield Section("Convergence by time", text, draw=partial(plots.convergence, shown, gaps, "seconds"))


def _within_target(
    outcomes: Sequence[Outcome], gaps: Gaps, best_first: Sequence[str], target: float
) -> Iterator[Section]:
    runs = by_variant([each for each in outcomes if each.job.instance.name in gaps.best_known])
    names = sorted((name for name in best_first if name in runs), key=lambda name: not runs[name][0].job.evolves)
    shown = {name: runs[name] for name in names[:_MOST_CURVES]}  # in the order, and so the colours, of the curves above
    if any(each.sound for own in shown.values() for each in own):
        text = f"The share of runs that have come within {target:g}% of the best known value. The key within sets that."
        yield Section("Time to the target", text, draw=partial(plots.within_target, shown, gaps, target))


def _fronts(outcomes: Sequence[Outcome], metric: str, best_first: Sequence[str]) -> Iterator[Section]:
    sound = [each for each in outcomes if each.sound]
    for instance in list(dict.fromkeys(each.job.instance.name for each in sound))[:_MOST_FRONTS]:
        runs = by_variant([each for each in sound if each.job.instance.name == instance])
        shown = {name: runs[name][0] for name in best_first[:_MOST_CURVES] if name in runs}
        if shown:
            yield Section(
                f"Fronts on {instance}", "Each variant's first run.", draw=partial(plots.fronts, shown, metric)
            )


def _rounded(table: Table) -> Table:
    columns = table.columns.items()
    return Table({name: [round(x, 3) if isinstance(x, float) else x for x in column] for name, column in columns})

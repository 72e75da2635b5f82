"""What a reader must know before trusting a study's tables."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean

from evo_wh import Table
from evo_wh._base.words import counted, some
from evo_wh.experiments._studies.gaps import LEAST_PENALTY, Gaps
from evo_wh.experiments._studies.jobs import Outcome, by_variant
from evo_wh.experiments._studies.study import Study

_MOST_ERRORS = 5


def notes(study: Study, outcomes: Sequence[Outcome], gaps: Gaps, tables: Mapping[str, Table]) -> Iterator[str]:
    yield from on_runs(study, outcomes)
    if len(tables.get("new_records", ())):
        count = counted(len(tables["new_records"]), "instance")
        yield f"The best known value is beaten on {count}. Check that those values are for the same options."
    if "too few runs to tell" in tables.get("ablation", tables["comparisons"]).columns["verdict"]:
        where = " for some comparisons" if len(gaps.runs) > 2 else ""
        more = "seeds" if len(study.instances) == 1 else "instances"
        yield f"There are too few runs to tell{where}, and ties do not count. Add {more}."
    if len(gaps.common()) < len(study.instances):
        yield "Not every variant ran on every instance, so mean gaps do not compare. Tests use the shared ones."
    yield from _on_budgets([each for each in outcomes if each.job.evolves])


def on_runs(study: Study, outcomes: Sequence[Outcome]) -> Iterator[str]:
    """What holds however the runs are compared."""
    if study.quick:
        yield "This is a quick run. It shows that the study works, and its figures mean nothing."
    yield from study.notes
    yield from study.best_known.notes([each.name for each in study.instances])
    yield from _on_faults(outcomes)
    versions = {each.record["versions"]["evo-wh"] for each in outcomes if "versions" in each.record}
    if len(versions) > 1:
        yield f"The runs were made by several versions of evo-wh: {some(sorted(versions))}."


def _on_faults(outcomes: Sequence[Outcome]) -> Iterator[str]:
    with_other_code = [each for each in outcomes if each.record.get("other_code")]
    if with_other_code:
        yield (
            f"In {counted(len(with_other_code), 'run')} of {some(by_variant(with_other_code))}, your own code read "
            "other values on the worker than here. A worker imports your modules anew, so pass values to them as "
            "settings."
        )
    failed = [each for each in outcomes if each.failed]
    infeasible = [each for each in outcomes if not each.sound and not each.failed]
    for runs, what in ((failed, "failed"), (infeasible, "broke a rule")):
        if runs:
            yield (
                f"{counted(len(runs), 'run')} {what}, of {some(by_variant(runs))}. "
                f"Each counts as twice its instance's worst gap, and at least {LEAST_PENALTY:.0f}%."
            )
    errors = dict.fromkeys(f"{job.label} failed with {record['error']}" for job, record in failed)
    yield from list(errors)[:_MOST_ERRORS]


def _on_budgets(evolving: Sequence[Outcome]) -> Iterator[str]:
    jobs = [each.job for each in evolving]
    instances = {job.instance.name for job in jobs}
    budgets = {(job.instance.name, *job.settings["budget"].values()) for job in jobs}
    if len(budgets) > len(instances):
        yield "The variants had unequal budgets. See their evaluations and seconds in the summary."
    elif not all(job.settings["budget"]["time_limit"] for job in jobs):
        sound = [each for each in evolving if each.sound]
        if _is_uneven(sound, "evaluations") or _is_uneven(sound, "seconds"):
            yield "Budgets are unequal in effect: one variant took over twice the evaluations or seconds of another."


def _is_uneven(outcomes: Sequence[Outcome], effort: str) -> bool:
    means = [fmean(each.record[effort] for each in own) for own in by_variant(outcomes).values()]
    return bool(means) and max(means) > 2 * min(means)

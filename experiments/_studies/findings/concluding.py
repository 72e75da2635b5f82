"""What a study found: its tables, the cautions that go with them, and their files."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import fmean

from evo_wh import Section, Table
from evo_wh._base.words import counted, some
from evo_wh._tables.output import Folder, csv_bytes
from evo_wh.experiments._studies.findings import markup as _markup
from evo_wh.experiments._studies.findings import plots as _plots
from evo_wh.experiments._studies.findings import tables as _tables
from evo_wh.experiments._studies.gaps import LEAST_PENALTY, Gaps, Outcome
from evo_wh.experiments._studies.study import Study

_CSV = ("runs", "summary", "comparisons", "operators", "ablation")
FILES = (*(f"{name}.csv" for name in _CSV), "tables.md", "tables.tex", "report.html")
_MOST_ROWS = 40  # of a plot


@dataclass(frozen=True)
class Findings:
    """What `run` and `ablate` give.

    Attributes:
        tables: `runs`, `summary`, `comparisons`, `operators`, any `ablation`, and published tables by their titles.
        notes: What a reader must know before trusting them.
        new: The runs that this call made. The others were on record.
        failed: The runs that ended in an error.
        files: What was written, beside the records.
    """

    tables: dict[str, Table]
    notes: list[str]
    new: int
    failed: int
    files: list[Path]


def conclude(
    study: Study, outcomes: Sequence[Outcome], new: int, folder: Folder, ablation: Table | None = None
) -> Findings:
    from evo_wh._report.page import render

    gaps = Gaps(outcomes)
    tables = {
        "runs": _tables.runs(outcomes, gaps),
        "summary": _tables.summary(outcomes, gaps),
        "comparisons": _tables.comparisons(gaps),
        "operators": _tables.operators(outcomes),
    }
    if ablation is None:
        tables |= {
            each.title: _tables.published(each, outcomes) for each in study.spec.published if each.title not in _CSV
        }
    else:
        tables["ablation"] = ablation
    notes, printed = list(_notes(study, outcomes, gaps, tables)), {k: v for k, v in tables.items() if k != "runs"}
    sizes = zip((len(study.instances), len(gaps.runs), len(study.seeds)), ("instance", "variant", "seed"), strict=True)
    lead = f"{counted(len(outcomes), 'run')}: {', '.join(counted(*each) for each in sizes)}."

    def page() -> bytes:
        sections = list(_sections(outcomes, gaps, tables))
        if study.read or study.notices:
            sections.append(Section("The input", table=Table({"what was read": [*study.read, *study.notices]})))
        return _bytes(render("study.html", title=study.spec.title, lead=lead, notes=notes, sections=sections))

    extras = {
        "tables.md": lambda: _bytes(_markup.markdown(printed)),
        "tables.tex": lambda: _bytes(_markup.latex(printed)),
        "report.html": page,
    }
    written = folder.write({f"{name}.csv": csv_bytes(table) for name, table in tables.items() if name in _CSV}, extras)
    return Findings(tables, notes, new, sum(bool(each.record["error"]) for each in outcomes), written)


def _bytes(text: str) -> bytes:
    return text.encode(errors="replace")


def _notes(study: Study, outcomes: Sequence[Outcome], gaps: Gaps, tables: dict[str, Table]) -> Iterator[str]:
    if study.quick:
        yield "This is a quick run. It shows that the study works, and its figures mean nothing."
    yield from study.notes
    if strays := [each for each in outcomes if each.record.get("other_code")]:
        yield (
            f"In {counted(len(strays), 'run')} of {some(_tables.by_variant(strays))}, your own code read other values "
            "on the worker than here. A worker imports your modules anew, so pass values to them as settings."
        )
    failed = [each for each in outcomes if each.record["error"]]
    broken = [each for each in outcomes if not each.sound and not each.record["error"]]
    for group, what in ((failed, "failed"), (broken, "broke a rule")):
        if group:
            yield (
                f"{counted(len(group), 'run')} {what}, of {some(_tables.by_variant(group))}. "
                f"Each counts as twice its instance's worst gap, and at least {LEAST_PENALTY:.0f}%."
            )
    yield from list(dict.fromkeys(f"{job.label} failed with {record['error']}" for job, record in failed))[:5]
    if "too few runs to tell" in tables.get("ablation", tables["comparisons"]).columns["verdict"]:
        where = " for some comparisons" if len(gaps.runs) > 2 else ""
        more = "seeds" if len(study.instances) == 1 else "instances"
        yield f"There are too few runs to tell{where}, and ties do not count. Add {more}."
    if len(gaps.common()) < len(study.instances):
        yield "Not every variant ran on every instance, so mean gaps do not compare. Tests use the shared ones."
    evolving = [each for each in outcomes if "baseline" not in each.job.variant]
    budgets = {(job.instance.name, *job.settings["budget"].values()) for job, _ in evolving}
    if len(budgets) > len({each[0] for each in budgets}):
        yield "The variants had unequal budgets. See their evaluations and seconds in the summary."
    elif not all(job.settings["budget"]["time_limit"] for job, _ in evolving):
        groups = _tables.by_variant([each for each in evolving if each.sound]).values()
        spent = ([fmean(each.record[key] for each in own) for own in groups] for key in ("evaluations", "seconds"))
        if any(each and max(each) > 2 * min(each) for each in spent):
            yield "Budgets are unequal in effect: one variant took over twice the evaluations or seconds of another."
    if len(versions := {each.record["versions"]["evo-wh"] for each in outcomes if "versions" in each.record}) > 1:
        yield f"The runs were made by several versions of evo-wh: {some(sorted(versions))}."


def _rounded(table: Table) -> Table:
    columns = table.columns.items()
    return Table({name: [round(x, 3) if isinstance(x, float) else x for x in column] for name, column in columns})


def _sections(outcomes: Sequence[Outcome], gaps: Gaps, tables: dict[str, Table]) -> Iterator[Section]:
    yield from (Section(title, table=table) for title, table in tables.items() if title not in _CSV)
    for kind, title, text in (
        ("alone", "Each difference taken out alone", "What the target loses without it."),
        ("path", "The greedy path", "Each step makes the best remaining change. That choice flatters the early steps."),
    ):
        if rows := [row for row in tables.get("ablation", ()) if row["kind"] == kind]:
            own = Table({name: [row[name] for row in rows] for name in list(rows[0])[2:]})
            draw = partial(_plots.ablation, own, "gain", "gain, in points of gap")
            key = "Lines are 95% intervals of the mean. A bar is grey unless the test by rank is clear and agrees."
            yield Section(title, f"{text} {key}", draw=draw, table=own)
    names = tables["summary"].columns["variant"]
    text = "A gap is the distance to the best run on the instance, in percent. Low and high bound the mean at 95%."
    yield Section("Ranks", text, table=_rounded(tables["summary"]))
    unit = "instance" if len({each.job.instance.name for each in outcomes}) > 1 else "seed"
    yield Section(
        "Gaps", f"A dot for each {unit}, and a bar at the mean.", draw=partial(_plots.gaps, names[:_MOST_ROWS], gaps)
    )
    if len(tables["comparisons"]) and "ablation" not in tables:
        text = "The difference is the first's mean gap less the second's. The effect is rank-biserial, or Kendall's W."
        key = "Verdicts go by rank, at the 5% level after Holm's correction. Intervals are of the mean, uncorrected."
        yield Section("Comparisons", f"{text} {key}", table=tables["comparisons"])
    groups = _tables.by_variant([each for each in outcomes if "baseline" not in each.job.variant and each.sound])
    shown = {name: groups[name] for name in [name for name in names if name in groups][: _plots.MOST_CURVES]}
    text = f"These are the best {len(shown)} of {len(groups)} variants." * (len(shown) < len(groups))
    for axis, title in enumerate(("Convergence by evaluations", "Convergence by time") * bool(shown)):
        yield Section(title, text, draw=partial(_plots.convergence, shown, gaps, axis))
    if len(tables["operators"]):
        yield Section("Operators", "An improvement is a child that beat its parent.", table=tables["operators"])

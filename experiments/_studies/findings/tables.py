"""The tables of a study."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from statistics import fmean, median
from typing import Any

import numpy as np
from scipy.stats import rankdata

from evo_wh import Table
from evo_wh.experiments._statistics import comparisons as _statistics
from evo_wh.experiments._studies.format import Published
from evo_wh.experiments._studies.gaps import Gaps, Outcome

_FIGURES = ("objective", "feasible", "generations", "evaluations", "seconds")
_MOST_FOR_ALL_PAIRS = 12  # variants; with more, each is compared with the first


def by_variant(outcomes: Sequence[Outcome]) -> dict[str, list[Outcome]]:
    groups: dict[str, list[Outcome]] = {}
    for each in outcomes:
        groups.setdefault(each.job.label, []).append(each)
    return groups


def runs(outcomes: Sequence[Outcome], gaps: Gaps) -> Table:
    own = ("instance", "variant", "seed", *_FIGURES, "gap", "error")
    metrics = list(dict.fromkeys(name for each in outcomes for name in each.record.get("metrics", ())))

    def row(outcome: Outcome) -> Iterator[Any]:
        job, record = outcome
        yield from (job.instance.name, job.label, job.settings["seed"])
        yield from (outcome.sound if name == "feasible" else record.get(name) for name in _FIGURES)
        yield from (record.get("metrics", {}).get(name) for name in metrics)
        yield from (gaps.of(outcome), record["error"])

    titles = [f"metric_{name}" if name in own else name for name in metrics]
    return Table.from_rows((*own[:-2], *titles, *own[-2:]), (list(row(each)) for each in outcomes))


def summary(outcomes: Sequence[Outcome], gaps: Gaps) -> Table:
    """A row for each variant, from the least mean gap on. Ranks are over the instances that all ran on."""
    common, means = gaps.common(), {name: gaps.means(name) for name in gaps.runs}
    ranks = rankdata([[own[name] for name in common] for own in means.values()], axis=0) if common else None
    rows: list[tuple[Any, ...]] = []
    for at, (name, own) in enumerate(by_variant(outcomes).items()):
        ended, units = [each.record for each in own if not each.record["error"]], list(means[name].values())
        units = units if len(units) > 1 else next(iter(gaps.runs[name].values()))
        effort = [fmean(each[key] for each in ended) if ended else None for key in ("evaluations", "seconds")]
        counts = (len(own), sum(not each["feasible"] for each in ended), len(own) - len(ended))
        rank = None if ranks is None else float(ranks[at].mean())
        low, high = _statistics.interval(gaps.mean(name), units)
        low = None if low is None else max(low, 0.0)  # no gap is less
        rows.append((name, rank, gaps.mean(name), low, high, median(units), *counts, *effort))
    columns = ("variant", "mean_rank", "mean_gap", "low", "high", "median_gap", "runs", "infeasible", "failed")
    return Table.from_rows((*columns, "evaluations", "seconds"), sorted(rows, key=lambda row: row[2]))


def comparisons(gaps: Gaps) -> Table:
    names, common = list(gaps.runs), gaps.common()
    pairs = (
        itertools.combinations(names, 2) if len(names) <= _MOST_FOR_ALL_PAIRS else ((names[0], b) for b in names[1:])
    )
    found = {
        (a, b): _statistics.compare(gaps.runs[a], gaps.runs[b]) for a, b in pairs if gaps.runs[a].keys() & gaps.runs[b]
    }
    _statistics.correct(list(found.values()))
    figures = ("test", "n", "difference", "low", "high", "effect", "p", "p_holm")
    rows = [
        (a, b, *(getattr(each, name) for name in figures), each.verdict(f"{a} is better", f"{b} is better"))
        for (a, b), each in found.items()
    ]
    if len(names) > 2 and len(common) > 1:
        columns = [[own[name] for name in common] for own in map(gaps.means, names)]
        concordance, p, verdict = _statistics.friedman(columns)
        rows.append(("all", "", "Friedman", len(common), None, None, None, concordance, p, None, verdict))
    return Table.from_rows(("first", "second", *figures, "verdict"), rows)


def operators(outcomes: Sequence[Outcome]) -> Table:
    totals: dict[tuple[str, str], Any] = {}
    for job, record in outcomes:
        for label, account in record.get("operators", {}).items():
            totals[job.label, label] = totals.get((job.label, label), 0) + np.array(list(account.values()))
    rows = ((*names, int(calls), seconds, int(gains)) for names, (calls, seconds, gains) in totals.items())
    return Table.from_rows(("variant", "operator", "calls", "seconds", "improvements"), rows)


def published(table: Published, outcomes: Sequence[Outcome]) -> Table:
    """A paper's figures beside the means of ours. A mean is left blank if any of its runs failed or broke a rule."""

    def mean(group: str, variant: str) -> float | None:
        own = [each for each in outcomes if (each.job.instance.group, each.job.label) == (group, variant)]
        values = [
            [(record["metrics"] | record).get(name) for name in table.metrics]
            for _, record in own
            if not record["error"]
        ]
        whole = (
            own and all(each.sound for each in own) and all(isinstance(x, int | float) for row in values for x in row)
        )
        return table.scale * fmean(map(sum, values)) if whole else None

    def cell(group: str, variant: str) -> float | None:
        value, base = mean(group, variant), table.against and mean(group, table.against)
        return value if not table.against else 100 * (1 - value / base) if value is not None and base else None

    columns: dict[str, Any] = {"instance": table.instances}
    for name in dict.fromkeys([*(name for name in table.figures if name not in table.variants), *table.variants]):
        if name in table.figures:
            columns[f"{name}, published"] = table.figures[name]
        if name in table.variants:
            columns[name] = [cell(group, name) for group in table.instances]
    return Table(columns)

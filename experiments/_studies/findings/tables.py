"""The tables of a study."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from statistics import fmean, median
from typing import Any, NamedTuple

import numpy as np
from scipy.stats import rankdata

from evo_wh import Table
from evo_wh.experiments._statistics.comparisons import compare, correct, friedman, interval
from evo_wh.experiments._studies.format import Published
from evo_wh.experiments._studies.gaps import Gaps
from evo_wh.experiments._studies.jobs import Outcome, by_variant

OWN_TABLES = ("runs", "summary", "comparisons", "operators", "ablation", "new_records")  # each has a CSV file
_FIGURES = ("objective", "feasible", "generations", "evaluations", "seconds")
_MOST_FOR_ALL_PAIRS = 12  # variants; with more, each is compared with the first


def usual_tables(outcomes: Sequence[Outcome], gaps: Gaps) -> dict[str, Table]:
    found = {
        "runs": runs(outcomes, gaps),
        "summary": summary(outcomes, gaps),
        "comparisons": comparisons(gaps),
        "operators": operators(outcomes),
    }
    return found | {"new_records": new_records(outcomes, gaps)} if gaps.best_known else found


def runs(outcomes: Sequence[Outcome], gaps: Gaps) -> Table:
    """A row for each run, with the problem's metrics."""
    first_columns, last_columns = ("instance", "variant", "seed", *_FIGURES), ("gap", "error")
    of_front = ("front_plans", "hypervolume") if gaps.front else ()
    metrics = list(dict.fromkeys(name for each in outcomes for name in each.record.get("metrics", ())))

    def row(outcome: Outcome) -> Iterator[Any]:
        job, record = outcome
        yield from (job.instance.name, job.label, job.settings["seed"])
        yield from (outcome.sound if name == "feasible" else record.get(name) for name in _FIGURES)
        yield from (record.get("metrics", {}).get(name) for name in metrics)
        if of_front:
            yield from (len(record.get("front", [None])) if outcome.sound else None, gaps.hypervolume(outcome))
        yield from (gaps.of(outcome), record["error"])

    titles = [f"metric_{name}" if name in first_columns + of_front + last_columns else name for name in metrics]
    return Table.from_rows((*first_columns, *titles, *of_front, *last_columns), (list(row(each)) for each in outcomes))


def new_records(outcomes: Sequence[Outcome], gaps: Gaps) -> Table:
    """The best run on each instance where that beats the best known value."""
    records: dict[str, tuple[Any, ...]] = {}
    for outcome in sorted(outcomes, key=gaps.of):
        job, name, gap = outcome.job, outcome.job.instance.name, gaps.of(outcome)
        known = gaps.best_known.get(name)
        if known is not None and gap < 0 and abs(outcome.record["objective"] - known) > _rounding_of(known):
            figures = (known, outcome.record["objective"], gap)
            records.setdefault(name, (name, *figures, job.label, job.settings["seed"]))
    return Table.from_rows(("instance", "best_known", "objective", "gap", "variant", "seed"), records.values())


def _rounding_of(value: float) -> float:
    """Half a unit of its last digit, by which a published value may be off."""
    decimals = len(np.format_float_positional(value).partition(".")[2])
    return max(0.5 * 10.0**-decimals, 1e-9 * abs(value))


class _SummaryRow(NamedTuple):
    variant: str
    mean_rank: float | None
    mean_gap: float
    low: float | None
    high: float | None
    median_gap: float
    runs: int
    infeasible: int
    failed: int
    evaluations: float | None
    seconds: float | None


def summary(outcomes: Sequence[Outcome], gaps: Gaps) -> Table:
    """A row for each variant, from the least mean gap on."""
    ranks, rows = _mean_ranks(gaps), []
    for name, own in by_variant(outcomes).items():
        ended = [each for each in own if not each.failed]
        low, high = interval(gaps.mean(name), gaps.samples(name))
        row = _SummaryRow(
            variant=name,
            mean_rank=ranks.get(name),
            mean_gap=gaps.mean(name),
            low=low if low is None or gaps.best_known else max(low, 0.0),  # no gap to the best run is less
            high=high,
            median_gap=median(gaps.samples(name)),
            runs=len(own),
            infeasible=sum(not each.sound for each in ended),
            failed=len(own) - len(ended),
            evaluations=fmean(each.record["evaluations"] for each in ended) if ended else None,
            seconds=fmean(each.record["seconds"] for each in ended) if ended else None,
        )
        rows.append(row)
    return Table.from_rows(_SummaryRow._fields, sorted(rows, key=lambda row: row.mean_gap))


def _mean_ranks(gaps: Gaps) -> dict[str, float]:
    """Over the instances that all variants ran on, if there are any."""
    if not gaps.common():
        return {}
    ranks = rankdata(_common_means(gaps), axis=0)
    return {name: float(own.mean()) for name, own in zip(gaps.runs, ranks, strict=True)}


def _common_means(gaps: Gaps) -> list[list[float]]:
    """For each variant, its mean gap on each instance that all ran on."""
    common = gaps.common()
    return [[gaps.means(variant)[instance] for instance in common] for variant in gaps.runs]


def comparisons(gaps: Gaps) -> Table:
    """A test for each pair of variants that share an instance, and Friedman's for all together."""
    names = list(gaps.runs)
    if len(names) <= _MOST_FOR_ALL_PAIRS:
        pairs = list(itertools.combinations(names, 2))
    else:
        pairs = [(names[0], other) for other in names[1:]]
    pairs = [(first, second) for first, second in pairs if gaps.runs[first].keys() & gaps.runs[second]]
    family = [compare(gaps.runs[first], gaps.runs[second]) for first, second in pairs]
    correct(family)
    figures = ("test", "n", "difference", "low", "high", "effect", "p", "p_holm")
    rows = []
    for (first, second), test in zip(pairs, family, strict=True):
        verdict = test.verdict(f"{first} is better", f"{second} is better")
        rows.append((first, second, *(getattr(test, name) for name in figures), verdict))
    if len(names) > 2 and len(gaps.common()) > 1:
        concordance, p, verdict = friedman(_common_means(gaps))
        rows.append(("all", "", "Friedman", len(gaps.common()), None, None, None, concordance, p, None, verdict))
    return Table.from_rows(("first", "second", *figures, "verdict"), rows)


def operators(outcomes: Sequence[Outcome]) -> Table:
    """What each operator of each variant did, summed over the runs."""
    figures = ("calls", "seconds", "improvements")
    totals: dict[tuple[str, str], dict[str, float]] = {}
    for job, record in outcomes:
        for operator, account in record.get("operators", {}).items():
            total = totals.setdefault((job.label, operator), dict.fromkeys(figures, 0))
            for name in figures:
                total[name] += account[name]
    rows = [(variant, operator, *total.values()) for (variant, operator), total in totals.items()]
    return Table.from_rows(("variant", "operator", *figures), rows)


def published(table: Published, outcomes: Sequence[Outcome]) -> Table:
    """A paper's figures beside the means of ours."""
    columns: dict[str, Any] = {"instance": table.instances}
    only_published = [name for name in table.figures if name not in table.variants]
    for name in [*only_published, *table.variants]:
        if name in table.figures:
            columns[f"{name}, published"] = table.figures[name]
        if name in table.variants:
            columns[name] = [_our_figure(table, outcomes, group, name) for group in table.instances]
    return Table(columns)


def _our_figure(table: Published, outcomes: Sequence[Outcome], group: str, variant: str) -> float | None:
    """A variant's mean; or, if the table is `against` another, by how many percent it is less than that one's."""
    mean = _mean(table, outcomes, group, variant)
    if not table.against:
        return mean
    reference = _mean(table, outcomes, group, table.against)
    if mean is None or not reference:
        return None
    return 100 * (1 - mean / reference)


def _mean(table: Published, outcomes: Sequence[Outcome], group: str, variant: str) -> float | None:
    """The mean sum of the table's metrics, or None if any run failed, broke a rule or lacks one of them."""
    own = [each for each in outcomes if each.job.instance.group == group and each.job.label == variant]
    if not own or not all(each.sound for each in own):
        return None
    sums = []
    for each in own:
        figures = each.record["metrics"] | each.record
        values = [figures.get(name) for name in table.metrics]
        if not all(isinstance(value, int | float) for value in values):
            return None
        sums.append(sum(values))
    return table.scale * fmean(sums)

"""Tests of significance, effect sizes and intervals, from scipy."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

LEVEL = 0.05
_RESAMPLES = 2000
Runs = Mapping[str, Sequence[float]]  # one variant's gaps, by instance


@dataclass
class Comparison:
    """`difference` is the first's mean gap less the second's, from `low` to `high`. `effect` is rank-biserial."""

    test: str
    n: int
    difference: float
    low: float | None
    high: float | None
    effect: float
    p: float
    least_p: float  # that so many runs could give at all
    p_holm: float = 1.0
    too_few: bool = False

    def verdict(self, first_wins: str, second_wins: str) -> str:
        if self.p_holm < LEVEL:
            return first_wins if self.effect < 0 else second_wins
        return "too few runs to tell" if self.too_few else "no clear difference"


def compare(first: Runs, second: Runs) -> Comparison:
    """Wilcoxon's signed-rank test over the instances that both ran on, or with only one, Mann and Whitney's."""
    shared = [name for name in first if name in second]
    if len(shared) == 1:
        one, other = (np.array(each[shared[0]]) for each in (first, second))
        test = stats.mannwhitneyu(one, other)
        effect, least = 2 * test.statistic / (len(one) * len(other)) - 1, 2 / math.comb(len(one) + len(other), len(one))
        p = float(np.nan_to_num(test.pvalue, nan=1.0))
        return Comparison("Mann-Whitney", len(one), one.mean() - other.mean(), *interval(one, other), effect, p, least)
    differences = np.array([np.mean(first[name]) - np.mean(second[name]) for name in shared]).round(9)
    untied = differences[differences != 0]
    ranks = stats.rankdata(np.abs(untied))
    effect = float(ranks @ np.sign(untied) / (ranks.sum() or 1))
    p = float(stats.wilcoxon(differences).pvalue) if len(untied) else 1.0
    return Comparison(
        "Wilcoxon", len(shared), differences.mean(), *interval(differences), effect, p, 2 * 0.5 ** len(shared)
    )


def correct(family: Sequence[Comparison]) -> None:
    """Holm's correction, in place."""
    highest = 0.0
    for rank, each in enumerate(sorted(family, key=lambda each: each.p)):
        each.p_holm = highest = min(1.0, max(highest, (len(family) - rank) * each.p))
        each.too_few = each.least_p * len(family) >= LEVEL


def interval(*samples: Any) -> tuple[float | None, float | None]:
    """The 95% percentile bootstrap interval of a mean, or of the difference of two."""
    if min(map(len, samples)) < 2:
        return None, None

    def statistic(one: Any, other: Any = None, *, axis: int) -> Any:
        return one.mean(axis) - (0 if other is None else other.mean(axis))

    how: dict[str, Any] = {
        "n_resamples": _RESAMPLES,
        "batch": 200,
        "method": "percentile",
        "rng": np.random.default_rng(0),
    }
    found = stats.bootstrap(tuple(map(np.asarray, samples)), statistic, **how).confidence_interval
    return float(found.low), float(found.high)


def friedman(columns: Sequence[Sequence[float]]) -> tuple[float, float]:
    """The p-value and Kendall's W, for each variant's mean gaps on the same instances."""
    if not np.ptp(columns, axis=0).any():
        return 1.0, 0.0
    test = stats.friedmanchisquare(*columns)
    return float(test.pvalue), float(test.statistic / (len(columns[0]) * (len(columns) - 1)))

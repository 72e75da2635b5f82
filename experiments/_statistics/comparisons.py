"""Comparisons of variants: their tests, intervals and verdicts."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from evo_wh.experiments._statistics import rank_tests, rounding

LEVEL = 0.05
_BAR = LEVEL * (1 - 1e-9)  # so that a p of just 1 in 20 is on one side of the level, however it was rounded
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
    least_p: float  # that these runs could give at all, with their ties
    p_holm: float = 1.0
    too_few: bool = False

    def verdict(self, first_wins: str, second_wins: str) -> str:
        """The tests go by rank. A few large gaps can turn the mean the other way, and then the verdict says so."""
        if self.p_holm >= _BAR:
            return _undecided(self.too_few)
        winner = first_wins if self.effect < 0 else second_wins
        mean_agrees = np.sign(self.difference) == np.sign(self.effect)
        return winner if mean_agrees else f"{winner} by rank, but not by mean gap"


def _undecided(too_few: bool) -> str:
    return "too few runs to tell" if too_few else "no clear difference"


def compare(first: Runs, second: Runs) -> Comparison:
    """Wilcoxon's signed-rank test over the instances that both ran on, or with only one, Mann and Whitney's."""
    shared = [name for name in first if name in second]
    first_means = [fmean(first[name]) for name in shared]
    second_means = [fmean(second[name]) for name in shared]
    difference = float(rounding.differences([fmean(first_means)], [fmean(second_means)])[0])
    if len(shared) == 1:
        one, other = first[shared[0]], second[shared[0]]
        pooled = rounding.levelled([*one, *other])
        test = rank_tests.mann_whitney(pooled[: len(one)], pooled[len(one) :])
        return Comparison("Mann-Whitney", len(one), difference, *interval(difference, one, other), *test)
    differences = rounding.differences(first_means, second_means)
    test = rank_tests.wilcoxon(differences)
    return Comparison("Wilcoxon", len(shared), difference, *interval(difference, differences), *test)


def correct(family: Sequence[Comparison]) -> None:
    """Holm's correction, in place. Runs are too few if even the best outcome of all the tests would not do."""
    found = _holm([each.p for each in family])
    at_best = _holm([each.least_p for each in family])
    for each, p_holm, least in zip(family, found, at_best, strict=True):
        each.p_holm, each.too_few = p_holm, least >= _BAR


def _holm(p_values: Sequence[float]) -> list[float]:
    corrected, highest = list(p_values), 0.0
    for rank, place in enumerate(np.argsort(p_values, kind="stable")):
        highest = max(highest, (len(p_values) - rank) * p_values[place])
        corrected[place] = min(1.0, highest)
    return corrected


def interval(estimate: float, *samples: ArrayLike) -> tuple[float | None, float | None]:
    """The 95% interval about a sample's mean, by Student's t; or about the difference of two means, by Welch's."""
    sizes = np.array([np.size(each) for each in samples])
    if sizes.min() < 2:
        return None, None
    variances = np.array([np.var(np.asarray(each), ddof=1) for each in samples]) / sizes  # of the means
    if not variances.any():
        return estimate, estimate
    freedom = 1 / ((variances / variances.sum()) ** 2 / (sizes - 1)).sum()
    margin = float(stats.t.ppf(1 - LEVEL / 2, freedom)) * math.sqrt(variances.sum())
    return estimate - margin, estimate + margin


def friedman(columns: Sequence[Sequence[float]]) -> tuple[float, float, str]:
    """Kendall's W, the p-value and the verdict, for each variant's mean gaps on the same instances."""
    test = rank_tests.friedman(np.array([rounding.levelled(row) for row in np.transpose(columns)]))
    return test.effect, test.p, "they differ" if test.p < _BAR else _undecided(test.least_p >= _BAR)

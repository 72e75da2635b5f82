"""Rank tests that hold for few runs and with ties.

Each asks how often the ranks at hand, ties and all, would look as one-sided if the variants were equal and the
ranks were dealt out by lot. It counts every deal, or where those are too many, a seeded sample of them. scipy has no
such count for tied ranks, and its approximations find winners where there are none.

Ranks are doubled here, so that shared ones are whole numbers too.
"""

from __future__ import annotations

import itertools
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from evo_wh import Floats, Ints

_MOST_SIGNED = 500  # untied instances, up to which Wilcoxon's test is exact
_MOST_POOLED = 120  # runs of both variants, up to which Mann and Whitney's is
_MOST_STATES = 200_000  # lists of rank sums, up to which Friedman's is
_DEALS = 19_999  # in a sample
_DEALS_AT_ONCE = 1000


class Test(NamedTuple):
    """What a test found. `least_p` is what the most one-sided deal of the same ranks would give."""

    effect: float
    p: float
    least_p: float


def wilcoxon(differences: Floats) -> Test:
    """The two-sided signed-rank test, which leaves zeros out. The effect is the rank-biserial correlation."""
    untied = differences[differences != 0]
    if not len(untied):
        return Test(0.0, 1.0, 2 * 0.5 ** len(differences))
    ranks = _ranks(np.abs(untied))
    ranks //= np.gcd.reduce(ranks)
    above, below = int(ranks[untied > 0].sum()), int(ranks[untied < 0].sum())
    tail = _signed_tail(ranks, min(above, below))
    return Test((above - below) / (above + below), min(1.0, 2 * tail), 2 * 0.5 ** len(untied))


def _signed_tail(ranks: Ints, most: int) -> float:
    """The chance that ranks which are each taken or not by lot add up to `most` or less."""
    if len(ranks) > _MOST_SIGNED:  # the normal curve is now very close, whatever the ties
        return float(stats.norm.cdf(most + 0.5, ranks.sum() / 2, np.linalg.norm(ranks) / 2))
    chances = np.zeros(most + 1)  # of each sum
    chances[0] = 1
    for rank in ranks:
        chances[rank:] += chances[:-rank]
        chances /= 2
    return float(chances.sum())


def mann_whitney(first: Floats, second: Floats) -> Test:
    """The two-sided rank-sum test. The effect is the rank-biserial correlation."""
    ranks, count = _ranks(np.append(first, second)), len(first)
    if not np.ptp(ranks):
        return Test(0.0, 1.0, 2 / math.comb(len(ranks), count))
    observed = int(ranks[:count].sum())
    if len(ranks) <= _MOST_POOLED:
        chances = _rank_sums(ranks, count)
        tail = min(chances[: observed + 1].sum(), chances[observed:].sum())
    else:
        sums = _sampled_rank_sums(ranks, count)
        tail = min(_share(sums <= observed), _share(sums >= observed))
    effect = (observed - count * (len(ranks) + 1)) / (count * len(second))
    least_tail = min(_chance_of_lowest(ranks, count), _chance_of_lowest(-ranks, count))
    return Test(effect, min(1.0, 2 * float(tail)), min(1.0, 2 * least_tail))


def _rank_sums(ranks: Ints, count: int) -> Floats:
    """The chance of each sum of `count` ranks that are drawn by lot."""
    highest = np.sort(ranks)[-count:].sum()
    ways = np.zeros((count + 1, highest + 1))  # by the number of ranks taken, and their sum
    ways[0, 0] = 1
    for rank in ranks:
        ways[1:, rank:] += ways[:-1, :-rank]
    chances: Floats = ways[count] / float(math.comb(len(ranks), count))
    return chances


def _sampled_rank_sums(ranks: Ints, count: int) -> Ints:
    rng = np.random.default_rng(0)
    values, copies = np.unique(ranks, return_counts=True)
    sums = [rng.multivariate_hypergeometric(copies, count, size, method="count") @ values for size in _batches()]
    return np.concatenate(sums)


def _chance_of_lowest(ranks: Ints, count: int) -> float:
    """The chance that `count` ranks which are drawn by lot are the lowest. A tie for the last place raises it."""
    last = np.sort(ranks)[count - 1]
    ways = math.comb(int((ranks == last).sum()), count - int((ranks < last).sum()))
    return ways / math.comb(len(ranks), count)


def friedman(rows: Floats) -> Test:
    """Whether the columns differ, when each row is ranked by itself. The effect is Kendall's W."""
    instances, variants = rows.shape
    ranks = _ranks(rows) - (variants + 1)  # about 0
    ranks = ranks[ranks.any(axis=1)]
    if not len(ranks):
        return Test(0.0, 1.0, math.exp((1 - instances) * math.lgamma(variants + 1)))
    observed, highest = _spread(ranks.sum(axis=0)), _spread(np.sort(ranks).sum(axis=0))
    concordance = float(observed / (instances * _spread(ranks).sum()))
    counted = _all_spreads(ranks)
    if counted is None:
        spreads = _sampled_spreads(ranks)
        return Test(concordance, _share(spreads >= observed), _share(spreads >= highest))
    spreads, chances = counted
    p, least_p = (min(1.0, float(chances[spreads >= bar].sum())) for bar in (observed, highest))
    return Test(concordance, p, least_p)


def _spread(sums: Ints) -> Ints:
    """The sum of the squares of the variants' rank sums, with which Friedman's statistic rises."""
    return np.asarray(np.square(sums).sum(axis=-1))


def _all_spreads(ranks: Ints) -> tuple[Ints, Floats] | None:
    """The spreads that all deals give and their chances, or None if they are too many."""
    variants = ranks.shape[1]
    if math.factorial(variants) > _MOST_STATES:
        return None
    orders = np.array(list(itertools.permutations(range(variants))))
    sums, chances = np.sort(ranks[:1]), np.ones(1)  # sorted, since it is no matter which variant has which sum
    for row in ranks[1:]:
        if len(sums) * len(orders) > _MOST_STATES:
            return None
        dealt = np.sort(sums[:, None] + row[orders]).reshape(-1, variants)
        sums, same = np.unique(dealt, axis=0, return_inverse=True)
        chances = np.bincount(same.ravel(), np.repeat(chances / len(orders), len(orders))).astype(np.float64)
    return _spread(sums), chances


def _sampled_spreads(ranks: Ints) -> Ints:
    rng, spreads = np.random.default_rng(0), []
    for size in _batches():
        sums = np.zeros((size, ranks.shape[1]), np.int64)
        for row in ranks:
            sums += rng.permuted(np.tile(row, (size, 1)), axis=1)
        spreads.append(_spread(sums))
    return np.concatenate(spreads)


def _ranks(values: Floats) -> Ints:
    return np.asarray(2 * stats.rankdata(values, axis=-1)).astype(np.int64)


def _batches() -> list[int]:
    return [min(_DEALS_AT_ONCE, _DEALS - done) for done in range(0, _DEALS, _DEALS_AT_ONCE)]


def _share(as_extreme: NDArray[np.bool_]) -> float:
    """The p-value from a sample of deals. The real deal counts as one of them, which keeps the test's level."""
    return (int(as_extreme.sum()) + 1) / (len(as_extreme) + 1)

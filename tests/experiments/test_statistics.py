from itertools import combinations, permutations, product
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from evo_wh import experiments
from evo_wh.experiments._benchmarks import verdicts
from evo_wh.experiments._statistics import comparisons, rank_tests
from evo_wh.experiments._studies.findings import tables
from evo_wh.experiments._studies.gaps import Gaps
from evo_wh.experiments._studies.jobs import Outcome

# Darwin's differences in height between crossed and self-fertilised maize, as in scipy's documentation.
MAIZE = [6, 8, 14, 16, 23, 24, 28, 29, 41, -48, 49, 56, 60, -67, 75]


def test_wilcoxon_takes_the_instance_as_its_unit():
    first = {str(at): [value - 1, value + 1] for at, value in enumerate(MAIZE)}
    found = comparisons.compare(first, {name: [0, 0] for name in first})
    assert found.p == pytest.approx(0.041259765625)
    assert (found.n, found.effect) == (15, pytest.approx((96 - 24) / 120))
    assert found.difference == pytest.approx(np.mean(MAIZE))
    assert (found.low, found.high) == pytest.approx(stats.ttest_1samp(MAIZE, 0).confidence_interval())


def test_one_instance_compares_seeds():
    one, other = [19, 22, 16, 29, 24], [20, 11, 17, 12]
    found = comparisons.compare({"a": one}, {"a": other})
    assert (found.test, found.effect) == ("Mann-Whitney", pytest.approx(2 * 17 / 20 - 1))
    assert found.p == pytest.approx(1 / 9)
    assert (found.low, found.high) == pytest.approx(stats.ttest_ind(one, other, equal_var=False).confidence_interval())


def test_friedman_and_holm():
    columns = [[72, 96, 88, 92, 74, 76, 82], [120, 120, 132, 120, 101, 96, 112], [76, 95, 104, 96, 84, 72, 76]]
    concordance, p, verdict = comparisons.friedman(columns)
    assert (concordance, verdict) == (pytest.approx(10.571428 / 14), "they differ")
    assert p == pytest.approx(0.0027, abs=5e-5)  # in Friedman's table for three columns and seven rows
    family = [comparisons.Comparison("", 9, -1, 0, 0, -1, p, 0.004) for p in (0.01, 0.04, 0.03, 0.005)]
    comparisons.correct(family)
    assert [each.p_holm for each in family] == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert [each.verdict("a", "b") for each in family] == ["a", "no clear difference", "no clear difference", "a"]


@pytest.mark.parametrize("unit", ["instance", "seed"])
def test_a_variant_against_itself_raises_few_false_alarms(tmp_path, unit):
    """Real runs of one variant are dealt out to two sides at random."""
    instances = [{"generate": {"sites": 12, "customers": 10}, "count": 16 if unit == "instance" else 1}]
    variants = {"one": {"base": "paper", "population": 2, "generations": 0}}
    study = {"problem": "sites", "instances": instances, "seeds": 8 if unit == "instance" else 60, "variants": variants}
    gaps = {}
    for row in experiments.run(study, tmp_path).tables["runs"]:
        gaps.setdefault(row["instance"], []).append(row["gap"])
    rng, alarms = np.random.default_rng(0), 0
    for _ in range(400):
        dealt = {name: rng.permutation(own) for name, own in gaps.items()}
        alarms += (
            comparisons.compare(*({name: own[side::2] for name, own in dealt.items()} for side in (0, 1))).p < 0.05
        )
    assert 0.02 <= alarms / 400 <= 0.08


def two_sided(values, observed):
    values = np.array(values)
    return min(1, 2 * (values <= observed).mean(), 2 * (values >= observed).mean())


@pytest.mark.parametrize("seed", range(20))
def test_each_test_equals_a_count_of_every_deal(seed):
    rng, values = np.random.default_rng(seed), (2, 3, 5, 1000)[seed % 4]
    differences = np.append(1.0, rng.integers(-values, values + 1, 8))
    untied = differences[differences != 0]
    ranks = stats.rankdata(abs(untied))
    sums = [ranks @ signs for signs in product((0, 1), repeat=len(ranks))]
    expected = two_sided(sums, ranks[untied > 0].sum()), two_sided(sums, 0)
    assert rank_tests.wilcoxon(differences)[1:] == pytest.approx(expected)

    runs, count = np.append(-1.0, rng.integers(0, values, 9)), int(rng.integers(1, 10))
    ranks = stats.rankdata(runs)
    sums = [sum(each) for each in combinations(ranks, count)]
    expected = two_sided(sums, ranks[:count].sum()), min(two_sided(sums, end) for end in (min(sums), max(sums)))
    assert rank_tests.mann_whitney(runs[:count], runs[count:])[1:] == pytest.approx(expected)

    rows = np.append(-1.0, rng.integers(0, values, 11)).reshape((4, 3) if seed % 3 else (3, 4))
    ranks = stats.rankdata(rows, axis=1)
    spreads = (np.array(list(product(*map(permutations, ranks)))).sum(axis=1) ** 2).sum(axis=1)
    concordance = stats.friedmanchisquare(*rows.T).statistic / (rows.size - len(rows))
    expected = concordance, (spreads >= (ranks.sum(axis=0) ** 2).sum()).mean(), (spreads == spreads.max()).mean()
    assert rank_tests.friedman(rows) == pytest.approx(expected)


@pytest.mark.parametrize("values", [2, 1000])
def test_the_methods_for_large_studies_agree_with_the_exact_ones(monkeypatch, values):
    rng = np.random.default_rng(1)
    one, other = rng.integers(0, values, (2, 200)).astype(float)

    def p_values():
        rows = one[:30].reshape(10, 3)
        tests = rank_tests.wilcoxon(one - other), rank_tests.mann_whitney(one[:40], other[:30])
        return [each.p for each in (*tests, rank_tests.friedman(rows))]

    exact = p_values()
    for limit in ("_MOST_SIGNED", "_MOST_POOLED", "_MOST_STATES"):
        monkeypatch.setattr(rank_tests, limit, 0)
    assert p_values() == p_values() == pytest.approx(exact, abs=0.015)


def judged(first, second):
    found = comparisons.compare(first, second)
    comparisons.correct([found])
    return pytest.approx(found.p), found.verdict("first", "second")


def paired(differences):
    return judged(*({str(at): [max(0, sign * each)] for at, each in enumerate(differences)} for sign in (1, -1)))


def test_ties_make_no_winner_and_count_as_no_evidence():
    assert judged({"a": [0, 0, 0]}, {"a": [2, 2, 2]}) == (0.1, "too few runs to tell")
    assert judged({"a": [0] * 4}, {"a": [2] * 4}) == (2 / 70, "first")
    assert judged({"a": [0] * 20}, {"a": [0] * 18 + [1, 1]}) == (2 * 20 * 19 / (40 * 39), "too few runs to tell")
    assert paired([1, 2, 3, 4, 5] + [0] * 20) == (2 / 32, "too few runs to tell")
    assert paired([1] * 6 + [0] * 20) == (2 / 64, "second")
    assert paired([1] * 5 + [-1]) == (14 / 64, "no clear difference")
    assert (paired([0] * 5), paired([0] * 6)) == ((1, "too few runs to tell"), (1, "no clear difference"))
    assert comparisons.friedman([[0] * 9, [0] * 9, [1, 1] + [0] * 7])[1:] == (
        pytest.approx(1 / 3),
        "too few runs to tell",
    )
    assert comparisons.friedman([[0] * 3, [1] * 3, [2] * 3])[1:] == (pytest.approx(1 / 36), "they differ")


def test_too_few_allows_for_the_steps_of_holm():
    family = [comparisons.Comparison("", 9, -1, 0, 0, -1, 0.5, least) for least in (0.001, 0.03, 0.001)]
    comparisons.correct(family)
    assert not any(each.too_few for each in family)


def test_a_verdict_against_the_mean_says_so():
    assert paired([-1] * 14 + [100])[1] == paired([-1] * 14 + [14])[1] == "first by rank, but not by mean gap"
    assert paired([-1] * 14 + [13])[1] == "first"


def outcomes(objectives):
    """From the objectives of the seeds, by variant and instance."""
    problem, effort = SimpleNamespace(direction="min"), {"error": "", "feasible": True, "evaluations": 1, "seconds": 1}
    return [
        Outcome(
            SimpleNamespace(label=label, instance=SimpleNamespace(name=str(at), problem=problem)),
            effort | {"objective": objective},
        )
        for label, instances in objectives.items()
        for at, seeds in enumerate(instances)
        for objective in seeds
    ]


@pytest.mark.parametrize("scale", [1e-12, 0.1, 1, 1e15])
@pytest.mark.parametrize("best", [1e-6, 7, 9001, -9001, 0])
def test_equal_sums_tie_at_any_magnitude(scale, best):
    rng = np.random.default_rng(0)
    first = rng.integers(10_000, 11_000, (12, 3))
    second = first + np.array([-7, 3, 4])
    worse = second + np.array([0, 0, 1])
    runs = outcomes(
        {"a": first * scale, "b": second * scale, "worse": worse * scale, "best": np.full((12, 1), best * scale)}
    )
    gaps = Gaps(runs)
    summary = {row["variant"]: (row["mean_rank"], row["mean_gap"]) for row in tables.summary(runs, gaps)}
    assert summary["a"] == summary["b"]
    assert [rank for rank, _ in summary.values()] == [1, 2.5, 2.5, 4]
    tie, close = list(tables.comparisons(gaps))[:2]
    assert [tie[name] for name in ("difference", "low", "high", "effect", "p")] == [0, 0, 0, 0, 1]
    assert close["verdict"] == "a is better"


def test_a_small_difference_of_large_objectives_is_no_tie():
    gaps = Gaps(outcomes({"a": [[10**12]] * 6, "b": [[10**12 + 1]] * 6}))
    assert tables.comparisons(gaps).columns["verdict"] == ["a is better"]


@pytest.mark.parametrize("gaps", verdicts.GAPS)
def test_equal_variants_are_told_apart_at_most_one_time_in_twenty(gaps):
    draw, trials = verdicts.GAPS[gaps], 400
    most = stats.binom.ppf(0.99, trials, 0.05) / trials
    assert verdicts.false_winners(draw, 2, "instances", 14, trials) <= most
    assert verdicts.false_winners(draw, 2, "seeds", 5, trials) <= most
    assert verdicts.false_differences(draw, 4, trials) <= most


@pytest.mark.parametrize("unit", ["instances", "seeds"])
def test_intervals_of_six_hold_the_true_difference(unit):
    assert 0.94 <= verdicts.coverage(unit, 6, 2000) <= 0.97


def test_the_intervals_of_the_summary_hold_the_true_mean():
    draws = np.random.default_rng(0).normal(110, 2, (2000, 6, 1))
    runs = outcomes({"best": np.full((6, 1), 100), **dict(enumerate(draws))})
    held = [row["low"] <= 10 <= row["high"] for row in tables.summary(runs, Gaps(runs)) if row["variant"] != "best"]
    assert 0.94 <= np.mean(held) <= 0.97

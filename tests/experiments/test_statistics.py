import numpy as np
import pytest
from scipy import stats

from evo_wh import experiments
from evo_wh.experiments import _statistics

# Darwin's differences in height between crossed and self-fertilised maize, as in scipy's documentation.
MAIZE = [6, 8, 14, 16, 23, 24, 28, 29, 41, -48, 49, 56, 60, -67, 75]


def test_wilcoxon_takes_the_instance_as_its_unit():
    first = {str(at): [value - 1, value + 1] for at, value in enumerate(MAIZE)}
    found = _statistics.compare(first, {name: [0, 0] for name in first})
    assert found.p == stats.wilcoxon(MAIZE).pvalue == pytest.approx(0.041259765625)
    assert (found.n, found.effect) == (15, pytest.approx((96 - 24) / 120))
    assert found.low < found.difference == np.mean(MAIZE) < found.high


def test_one_instance_compares_seeds():
    one, other = [19, 22, 16, 29, 24], [20, 11, 17, 12]
    found = _statistics.compare({"a": one}, {"a": other})
    assert (found.test, found.effect) == ("Mann-Whitney", pytest.approx(2 * 17 / 20 - 1))
    assert found.p == stats.mannwhitneyu(one, other).pvalue == pytest.approx(1 / 9)


def test_friedman_and_holm():
    columns = [[72, 96, 88, 92, 74, 76, 82], [120, 120, 132, 120, 101, 96, 112], [76, 95, 104, 96, 84, 72, 76]]
    p, concordance = _statistics.friedman(columns)
    assert (p, concordance) == (stats.friedmanchisquare(*columns).pvalue, pytest.approx(10.571428 / 14))
    family = [_statistics.Comparison("", 9, 0, 0, 0, -1, p, 0.004) for p in (0.01, 0.04, 0.03, 0.005)]
    _statistics.correct(family)
    assert [each.p_holm for each in family] == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert [each.verdict("a", "b") for each in family] == ["a", "no clear difference", "no clear difference", "a"]


@pytest.mark.parametrize("unit", ["instance", "seed"])
def test_a_variant_against_itself_raises_few_false_alarms(tmp_path, monkeypatch, unit):
    """Real runs of one variant are dealt out to two sides at random."""
    monkeypatch.setattr(_statistics, "interval", lambda *_: (None, None))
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
            _statistics.compare(*({name: own[side::2] for name, own in dealt.items()} for side in (0, 1))).p < 0.05
        )
    assert 0.02 <= alarms / 400 <= 0.08

import json
from collections import Counter
from itertools import combinations, permutations
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from samples import read, write

import evo_wh
from evo_wh import InputError, testing
from evo_wh.problems.pods import _operators, _pairs, locate_skus, order_visits
from evo_wh.problems.pods._model import count
from evo_wh.problems.pods._reader import share_out
from evo_wh.problems.pods._search import annealing
from evo_wh.problems.pods._search.recount import recount_for

BASKETS = st.lists(st.sets(st.sampled_from("abcdefgh"), min_size=1).map(sorted), min_size=1, max_size=12)


def pods_of(plan):
    pods = {}
    for row in plan:
        pods.setdefault(row["pod"], set()).update(filter(None, [row["sku"]]))
    return list(pods.values())


def visits(pods, baskets):
    total = 0
    for left in map(set, baskets):
        while left:
            left, total = left - max(pods, key=lambda pod: len(pod & left)), total + 1
    return total


def similarity(pods, baskets):
    return sum(set(pair) <= set(basket) for pod in pods for pair in combinations(pod, 2) for basket in baskets)


def load(baskets, **options):
    return evo_wh.load("pods", baskets, **{"baskets": True, "test_share": 0, **options})


@given(BASKETS, st.integers(1, 5), st.integers(0, 99))
def test_visits_and_similarity_equal_their_plain_twins(baskets, size, seed):
    problem = load(baskets, pod_size=size)
    genes = problem.matrix.random(np.random.default_rng(seed))
    pods, metrics = pods_of(problem.plan(genes)), problem.metrics(genes)
    assert (metrics["visits"], metrics["similarity"]) == (visits(pods, baskets), similarity(pods, baskets))
    assert _operators.similarity(genes, problem, None) == metrics["similarity"]


@pytest.mark.parametrize("decay", [0.0, 0.3, 1.0])
def test_the_proxys_change_and_the_recounts_equal_a_full_count(decay):
    problem, rng = testing.example("pods", items=12, orders=80), np.random.default_rng(0)
    orders, pairs = problem.orders.packed, _pairs.weights_of(problem.orders, 8, 1.0).pairs
    weights = _pairs.support(orders, 12, 1.0).matrix.toarray()

    def proxy(plan):
        shared = Counter(pair for pod in plan.tolist() for pair in combinations(sorted(set(pod) - {12}), 2))
        return sum(weights[pair] * decay**k for pair, pods in shared.items() for k in range(pods))

    genes = problem.matrix.random(rng)
    bins, recount = annealing.open_bins(genes, pairs, decay), recount_for(genes, problem.orders, idle=False)
    rules = annealing.Rules(np.append(np.ones(12, int), 0), np.zeros(0, int), 0)
    annealing.anneal(bins, pairs, rules, recount, annealing.Temperature(1.0, 3.0, 0.0), 20_000, 0.5, rng)
    assert (bins.plan != genes).any()
    assert recount.tally[:, 0].tolist() == count(bins.plan, orders, 12)[0].tolist()
    idle, values = recount_for(genes, problem.orders, idle=True), [proxy(bins.plan)]
    for _ in range(40):  # with no heat, a wrongly costed move would show as a loss
        values.append(
            proxy(annealing.anneal(bins, pairs, rules, idle, annealing.Temperature(0.0, 0.0, 0.0), 5, 0.5, rng))
        )
    assert values[-1] > values[0]
    assert np.diff(values).min() > -1e-4


def test_exact_equals_brute_force():
    baskets = [list(each) for each in ("abc", "ab", "cd", "bd", "abd", "ce", "de", "ae")]
    problem = load(baskets, objective="similarity", pod_size=3, bins={"sku": list("abcde"), "bins": [2, 2, 1, 2, 1]})
    plans = ([set(each[at : at + 3]) - {"."} for at in (0, 3, 6)] for each in set(permutations("aabbcdde.")))
    result = evo_wh.solve(problem, "exact")
    assert (result.objective, result.optimal) == (max(similarity(pods, baskets) for pods in plans), True)


def test_default_reaches_the_proven_optimum_of_the_papers_smallest_case():
    options = {"objective": "similarity", "test_share": 0}
    problem = testing.example("pods", items=10, orders=300, skew=1.5, total_bins=37, options=options)
    exact = evo_wh.solve(problem, "exact")
    assert exact.optimal
    assert evo_wh.solve(problem, generations=40).objective == exact.objective


def test_the_latest_orders_are_held_back_and_never_planned_from():
    def solved(late):
        days = ["2024-02-01"] * 2 + ["2024-01-15"] * 16
        lines = {"order": [at // 2 for at in range(18)], "sku": [*late, *"abcd" * 4], "date": days}
        bins = {"sku": list("abcd"), "bins": [1] * 4}
        return evo_wh.solve(evo_wh.load("pods", lines, pod_size=2, bins=bins, test_share=0.1), generations=5)

    together, apart = solved("ab"), solved("ac")
    assert (
        sorted(map(sorted, pods_of(together.plan)))
        == sorted(map(sorted, pods_of(apart.plan)))
        == [["a", "b"], ["c", "d"]]
    )
    assert (together.objective, apart.objective, apart.metrics["orders"]) == (1, 2, 1)


def test_other_held_back_orders_give_the_same_plan():
    lines = evo_wh.generate("pods", items=20, orders=200)["orders.csv"].columns
    late = lines["order"].index("O00161")
    changed = {**lines, "sku": lines["sku"][:late] + lines["sku"][late:][::-1]}
    one, other = (evo_wh.solve(evo_wh.load("pods", each), generations=6) for each in (lines, changed))
    assert one.plan == other.plan
    assert one.objective != other.objective
    assert one.variant["improve"]["decay"] is not None


def test_bins_are_shared_by_the_root_of_demand_and_default_does_better():
    assert share_out(np.array([36, 4, 0]), 11, 1).tolist() == [7, 3, 1]
    assert share_out(np.array([36, 4, 0]), 2, 5).tolist() == [2, 2, 1]
    lines = evo_wh.generate("pods", skew=1.3)["orders.csv"]
    free = evo_wh.load("pods", lines)
    fixed = evo_wh.load("pods", lines, bins={"sku": free.skus, "bins": free.matrix.counts[:-1]})
    assert evo_wh.solve(free, generations=20).objective < evo_wh.solve(fixed, generations=20).objective


@pytest.mark.parametrize("variant", ["default", "paper"])
@pytest.mark.parametrize("bins", ["", "--bins in/bins.csv"])
@pytest.mark.parametrize("most", [0, 1, 12])
def test_reslotting_keeps_its_budget_and_lists_its_moves(cli, variant, bins, most):
    cli("generate pods --items 30 --orders 300 --out in")
    solve = f"solve pods in/orders.csv {bins} --test-share 0 --generations 8"
    cli(solve, "--variant", "random", "--no-report", "--out", "today")
    assert cli(solve, "--variant", variant, "--current", "today/plan.xlsx", "--max-moves", most, "--out", "new")[0] == 0
    result, plan = (
        json.loads(Path("new/result.json").read_text()),
        {(r["pod"], r["bin"]): r["sku"] for r in read("today/plan.csv")},
    )
    moves = read("new/moves.csv")
    for move in moves:
        assert plan[move["pod"], move["bin"]] == move["old_sku"]
        plan[move["pod"], move["bin"]] = move["new_sku"]
    assert plan == {(row["pod"], row["bin"]): row["sku"] for row in read("new/plan.csv")}
    assert len(moves) == result["metrics"]["moves"] <= most
    if variant == "default" and most == 12:
        assert result["objective"] < result["baselines"]["current"]


def test_conflicts_are_refused_with_their_numbers(tmp_path):
    baskets, bins = [["a", "b"], ["c"]], {"sku": list("abc"), "bins": [2, 2, 1]}
    today = write(tmp_path / "today.csv", "pod,bin,sku\n1,1,a\n1,2,b\n2,1,c\n2,2,\n")
    for options, message in [
        ({"pods": 1, "pod_size": 2}, "3 SKUs need 3 bins, but 1 pods of 2 have 2"),
        ({"pods": 2, "pod_size": 2, "bins": bins}, "need 5 bins, but 2 pods of 2 have 4"),
        ({"bins": {"sku": ["a"], "bins": [1]}}, "no row for these ordered SKUs: b, c"),
        ({"current": today, "bins": bins}, "a has 1 bins, and must have 2"),
        ({"current": today, "pod_size": 1}, "row 3: bin 2 of pod 1 is outside"),
        ({"max_moves": 3}, "--current"),
    ]:
        with pytest.raises(InputError, match=message):
            load(baskets, **options)


def test_a_very_long_order_makes_no_pairs_but_is_counted(monkeypatch):
    baskets = [[f"s{at}" for at in range(4000)], ["s1", "s2"], ["s1", "s2"]]
    problem = load(baskets)
    assert _pairs.support(problem.orders.packed, 4000).matrix.nnz == 2
    genes = problem.matrix.random(np.random.default_rng(0))
    assert _operators.similarity(genes, problem, None) >= sum(
        len(pod) * (len(pod) - 1) // 2 for pod in pods_of(problem.plan(genes))
    )


def test_only_the_strongest_pairs_are_kept_past_the_limit(monkeypatch):
    orders = testing.example("pods", items=60).orders.packed
    whole = _pairs.support(orders, 60).matrix.toarray()
    monkeypatch.setattr(_pairs, "_ALL_PAIRS", 500)
    monkeypatch.setattr(_pairs, "_KEPT_PAIRS", 0)
    cut = _pairs.support(orders, 60)
    kept = cut.matrix.toarray()
    assert not cut.complete
    assert (kept == kept.T).all()
    assert ((kept == whole) | (kept == 0)).all()
    assert (kept.max(axis=1) == whole.max(axis=1)).all()
    assert 0 < np.count_nonzero(kept) < np.count_nonzero(whole)


@evo_wh.kernel
def all_visits(plan, orders, sku_count):
    locations = locate_skus(plan, sku_count)
    total = 0
    for order in range(len(orders.start) - 1):
        total += order_visits(plan, orders.sku[orders.start[order] : orders.start[order + 1]], locations)
    return total


@given(BASKETS, st.integers(1, 5), st.integers(0, 99))
def test_a_users_kernel_counts_visits_with_the_exported_ones(baskets, size, seed):
    problem = load(baskets, pod_size=size)
    genes = problem.matrix.random(np.random.default_rng(seed))
    expected = visits(pods_of(problem.plan(genes)), baskets)
    assert all_visits(genes, problem.orders.packed, len(problem.skus)) == expected == problem.fitness(genes)
    locations = locate_skus(genes, len(problem.skus))
    assert sum(order_visits(genes, order, locations) for order in problem.orders) == expected

import json
from itertools import product

import numpy as np
import pytest
from samples import read, write

import evo_wh
from evo_wh import InputError, experiments, testing
from evo_wh._variants import registry
from evo_wh.problems.sites import _variants


def network(fixed, capacity, demand, costs):
    costs = np.array(costs, dtype=float)
    customer, site = np.nonzero(np.isfinite(costs))
    pairs = {"customer": customer, "site": site, "cost": costs[customer, site], "demand": np.array(demand)[customer]}
    return evo_wh.load("sites", {"site": range(len(fixed)), "fixed_cost": fixed, "capacity": capacity}, pairs)


def drawn(seed, sites, customers):
    """Figures with capacities cut to fit one plan: exactly, or with a little or much to spare."""
    rng = np.random.default_rng(seed)
    demand, plan = rng.integers(1, 40, customers), rng.integers(0, sites, customers)
    loads = np.bincount(plan, demand, sites)
    capacity = np.where(loads > 0, loads, 25) + rng.integers(0, (1, 4, 30)[seed % 3], sites)
    allowed = rng.random((customers, sites)) < rng.choice([0.6, 1])
    allowed[np.arange(customers), plan] = True
    costs = np.where(allowed, rng.integers(1, 1000, allowed.shape), np.inf)
    return rng.integers(0, rng.choice([100, 5000]), sites), capacity, demand, costs


def brute_force(fixed, capacity, demand, costs):
    plans = np.array(list(product(range(len(fixed)), repeat=len(demand))))
    serves = plans[:, :, None] == np.arange(len(fixed))
    totals = serves.any(axis=1) @ fixed + costs[np.arange(len(demand)), plans].sum(axis=1)
    return totals[((serves * demand[:, None]).sum(axis=1) <= capacity).all(axis=1)].min()


def keeps_capacities(result, capacity, demand):
    sites = [int(row["site"]) for row in result.plan]
    loads = np.bincount(sites, demand[[int(row["customer"]) for row in result.plan]], len(capacity))
    return (loads <= capacity).all()


def example(**settings):
    return testing.example("sites", **{"sites": 6, "customers": 14, "capacity_ratio": 1.6, **settings})


@pytest.mark.parametrize("seed", range(24))
def test_exact_and_default_equal_brute_force(seed):
    figures = drawn(seed, *[(3, 9), (4, 7), (5, 5), (2, 12)][seed % 4])
    problem, optimum = network(*figures), brute_force(*figures)
    exact = evo_wh.solve(problem, "exact")
    assert (exact.objective, exact.optimal) == (optimum, True)
    assert problem.bound() <= optimum + 1e-6
    assert evo_wh.solve(problem, target=optimum).objective == optimum


@pytest.mark.parametrize("seed", range(12))
def test_default_equals_highs(seed):
    problem = network(*drawn(seed, 6, 16))
    optimum = evo_wh.solve(problem, "exact").objective
    result = evo_wh.solve(problem, target=optimum)
    assert (result.objective, result.feasible) == (optimum, True)


@pytest.mark.parametrize("variant", ["paper", "nearest", "greedy", {"improve.tenure": 3, "population": 2}])
@pytest.mark.parametrize("seed", range(3))
def test_no_variant_overloads_a_site_or_claims_too_much(variant, seed):
    _, capacity, demand, _ = figures = drawn(seed, 5, 5 + seed)
    result, optimum = evo_wh.solve(network(*figures), variant, generations=2), brute_force(*figures)
    assert keeps_capacities(result, capacity, demand)
    assert result.feasible == (len(result.plan) == len(demand))
    assert not result.feasible or result.objective >= optimum
    assert not result.optimal or result.objective == optimum


def test_a_users_operator_on_the_binary_encoding_keeps_the_capacities():
    @evo_wh.operator("mutate", encoding="binary")
    def first_site_only(genes, problem, rng):
        return (np.arange(len(genes)) == 0).astype(int)

    result = evo_wh.solve(example(), {"mutate": first_site_only, "mutation_rate": 1, "population": 2}, generations=1)
    assert (result.variant["encoding"], result.feasible) == ("binary", True)
    assert result.metrics["highest_utilisation"] <= 1


@pytest.mark.parametrize("key", ["improve.patience", "improve.tenure", "init.share", "mate.share"])
def test_the_released_keys_still_work(key):
    result, (slot, setting) = evo_wh.solve(example(), {key: 1, "population": 2}, generations=1), key.split(".")
    assert (result.variant[slot][setting], result.feasible) == (1, True)


@pytest.mark.parametrize("customers", [6, 14])
def test_the_problem_and_its_operators_pass_the_checks(customers):
    problem = example(customers=customers)
    testing.check_problem(problem)
    for each in registry.registered():
        if each.problem == "sites":
            testing.check_operator(each.function, problem, trials=1)


def test_a_large_instance_is_improved_region_by_region(monkeypatch):
    monkeypatch.setattr(_variants, "_LARGE", 50)
    result = evo_wh.solve(example(sites=30, customers=100, capacity_ratio=2), generations=4)
    assert result.operators["improve.rebuild_regions"]["improvements"]
    assert result.bound <= result.objective < result.baselines["greedy"]
    assert result.feasible


def test_a_plan_is_found_where_few_pairs_are_allowed_and_room_is_scarce():
    result = evo_wh.solve(example(sites=100, customers=500, costs="sparse", capacity_ratio=1.02), generations=2)
    assert (result.feasible, result.baselines) == (True, {"nearest": None, "greedy": None})


def test_with_no_time_left_greedy_gives_up_and_the_search_still_has_a_plan():
    result = evo_wh.solve(example(), time_limit=1e-9)
    assert (result.feasible, result.baselines["greedy"]) == (True, None)


def test_a_study_gives_each_kind_of_instance_its_own_default(tmp_path, caplog):
    sizes = {"sites": 4, "customers": 6}
    study = {"problem": "sites", "seeds": 1, "generations": 1, "variants": {"usual": "default"}}
    instances = [{"generate": sizes}, {"generate": sizes | {"capacity_ratio": 2}}]
    for count in (1, 2):
        experiments.run(study | {"instances": instances[:count]}, out=tmp_path)
    records = map(json.loads, (tmp_path / "records.jsonl").read_text().splitlines())
    assert [each["settings"]["variant"]["encoding"] for each in records] == ["binary", "vector"]


def test_score_start_and_report_on_a_case_worked_on_paper(cli):
    write("in/sites.csv", "site,fixed_cost,capacity\nE,70,10\nW,90,12\n")
    write("in/costs.csv", "customer,site,cost,demand\na,E,1,6\na,W,4,6\nb,E,2,6\nb,W,3,6\nc,E,1,4\nc,W,8,4\n")
    write("east.csv", "customer,site\na,E\nb,E\nc,E\n")
    status, out, _ = cli("score sites in --plan east.csv")
    assert (status, "Site E serves a demand of 16, over its capacity of 10." in out) == (3, True)
    assert "over its capacity" in cli("solve sites in --start east.csv --out out")[2]
    write("sound.csv", "customer,site\na,W\nb,W\nc,E\n")
    assert cli("solve sites in --start sound.csv --generations 2 --out out")[0] == 0
    assert [row["site"] for row in read("out/plan.csv")] == ["E", "W", "E"]
    result = evo_wh.solve(evo_wh.load("sites", "in"), "exact")
    assert (result.objective, result.metrics["highest_utilisation"]) == (70 + 90 + 1 + 3 + 1, 1)
    table = result.problem.report(result.solution, {})[1].table
    assert [tuple(row.values()) for row in table] == [("E", 10, 10, 100), ("W", 6, 12, 50)]


def test_default_is_never_worse_than_its_start():
    problem = network(*drawn(0, 6, 16))
    best = evo_wh.solve(problem, "exact")
    assert evo_wh.solve(problem, start=best.plan, generations=0).objective == best.objective


@pytest.mark.parametrize(("demand", "capacity", "sites"), [(0.1, 0.3, 1), (0.666667, 2, 2), (1e12 + 1, 3e12, 2)])
@pytest.mark.parametrize("variant", ["default", "paper", "exact"])
def test_three_customers_share_a_site_only_if_they_fit(demand, capacity, sites, variant):
    problem = network([10, 10], [capacity] * 2, [demand] * 3, np.ones((3, 2)))
    assert evo_wh.solve(problem, variant, generations=1).objective == 10 * sites + 3


def test_a_site_with_no_room_serves_only_those_with_no_demand():
    problem = network([0, 9], [0, 5.5], [0, 2.5], [[1, 5], [1, 5]])
    assert {evo_wh.solve(problem, name, generations=2).objective for name in ("default", "exact")} == {9 + 1 + 5}


def test_with_no_packing_the_rest_is_planned_and_exact_says_so():
    problem = network([1, 1], [10, 10], [6, 6, 6], np.ones((3, 2)))
    result = evo_wh.solve(problem, generations=1)
    assert (len(result.plan), len(result.violations), result.optimal) == (2, 1, False)
    with pytest.raises(InputError, match="cannot each have one site"):
        evo_wh.solve(problem, "exact")


@pytest.mark.parametrize(
    ("demand", "costs", "message"),
    [
        ([11, 1], [[1, 1], [1, 1]], "'0' has a demand of 11, and the largest site that can serve it holds 10"),
        ([10, 9], [[1, 1], [1, 1]], "demand is 19, and the sites that can serve them hold 18"),
        ([5, 5, 1], [[np.inf, 1], [np.inf, 1], [1, 1]], "'1' holds 8, and the customers that no other site"),
    ],
)
def test_demand_that_cannot_be_met_is_refused(demand, costs, message):
    with pytest.raises(InputError, match=f"{message}.*--no-capacities"):
        network([1, 1], [10, 8], demand, costs)


@pytest.mark.parametrize("costs", ["distance", "random", "sparse"])
def test_the_generator_adds_capacities_that_can_be_kept_and_changes_nothing_else(costs):
    settings = {"sites": 12, "customers": 15, "costs": costs}
    plain, tight = (evo_wh.generate("sites", **settings, capacity_ratio=ratio) for ratio in (None, 1))
    for name, table in plain.items():
        assert all(list(tight[name].columns[title]) == list(cells) for title, cells in table.columns.items())
    problem = evo_wh.load("sites", *tight.values())
    assert evo_wh.solve(problem, generations=3).feasible

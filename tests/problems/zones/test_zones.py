import json
from collections import Counter
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import read, write

import evo_wh
from evo_wh import InputError, testing
from evo_wh._variants import registry
from evo_wh.problems.zones import RACKS, ZONE, simulate, with_best_racks
from evo_wh.problems.zones._search import spreading

METHODS = ("default", "paper", "greedy", "rg", "fg")
LINES = "order,sku,quantity\n1,a,5\n1,b,2\n2,a,4\n2,c,9\n3,b,1\n4,c,3\n5,d,2\n"


def sound(plan, skus, racks):
    used = Counter()
    for row in plan:
        used[row["line"], row["zone"]] += row["racks"]
    once = len(plan) == len({row["sku"] for row in plan}) == skus
    return once and min(row["racks"] for row in plan) >= 1 and max(used.values()) <= racks


def demand(rates):
    return {"sku": [f"s{at}" for at in range(len(rates))], "probability": [1] * len(rates), "quantity": rates}


@settings(max_examples=25)
@given(st.lists(st.integers(0, 40), min_size=1, max_size=12), st.integers(1, 3), st.integers(0, 4), st.integers(0, 99))
def test_after_any_operator_and_repair_the_plan_is_sound(rates, zones, spare, seed):
    racks = -(-len(rates) // (2 * zones)) + spare
    problem = evo_wh.load("zones", demand(rates), zones=zones, racks=racks, orders=10, test_share=0)
    for base, encoding in (("paper", "vector"), ("default", "racking")):
        for slot in ("init", "mate", "mutate", "improve"):
            for each in registry.available(slot, "zones", [encoding]):
                toolbox = evo_wh.toolbox(problem, {"base": base, slot: each.name}, seed=seed)
                first, second = toolbox.mate(*toolbox.population(n=2))
                for child in (toolbox.improve(toolbox.mutate(first)[0])[0], second):
                    assert sound(problem.plan(problem.decode(child.genes)), len(rates), racks), each.name


def test_the_papers_racks_follow_eq_11_and_then_the_filling_heuristic():
    """Of 0.9 * 20 racks, 14 are left to share: 1 + (7, 4.2, 2.1, 0.7), rounded down."""
    problem = evo_wh.load("zones", demand([10, 6, 3, 1]), lines=1, zones=2, racks=10)
    assert problem.vector.sizes.tolist() == [8, 5, 3, 1]
    # Zone 1 has a spare rack, which brings s3 up to alpha. Zone 2 has two, for the least racks over demand.
    assert problem.plan(problem.decode(np.array([0, 1, 1, 0]))).columns["racks"] == [8, 7, 3, 2]


def test_no_sku_is_allocated_more_than_a_zone():
    problem = evo_wh.load("zones", demand([1000, 1, 1]), racks=10)
    assert all(sound(evo_wh.solve(problem, name, generations=2).plan, 3, 10) for name in METHODS)


def test_the_papers_fitness_is_safe_at_perfect_balance():
    result = evo_wh.solve(evo_wh.load("zones", demand([4, 4]), lines=1, zones=2), "paper")
    assert np.isfinite(result.logbook.select("best")).all()
    assert sorted(result.plan.columns["zone"]) == [1, 2]


def test_default_finds_the_best_zones_of_a_small_case():
    options = {"lines": 1, "zones": 3, "racks": 4, "refill_time": 0, "orders": 30, "test_share": 0}
    problem = testing.example("zones", items=6, options=options)
    plans = (np.column_stack([zones, np.ones(6, int)]) for zones in product(range(3), repeat=6))
    best = min(problem.objective(plan) for plan in plans if not problem.violations(plan))
    assert evo_wh.solve(problem, generations=30).objective == best


def test_the_held_back_orders_play_no_part_in_the_plan():
    def plan(units):
        rng = np.random.default_rng(0)
        rows = [{"order": at // 4, "sku": at % 13, "quantity": rng.integers(1, 9)} for at in range(160)]
        rows += [{"order": 100 + at, "sku": at, "quantity": units + at} for at in range(10)]
        problem = evo_wh.load("zones", rows, zones=2)
        return [evo_wh.solve(problem, name, generations=2).plan for name in METHODS]

    assert plan(1) == plan(70)


@pytest.mark.parametrize("variant", ["default", "paper"])
@pytest.mark.parametrize("budget", [0, 3])
def test_reslotting_keeps_to_the_budget_and_lists_its_moves(variant, budget):
    today = evo_wh.solve(testing.example("zones"), "rg")
    result = evo_wh.solve(
        testing.example("zones", options={"current": today.plan, "max_moves": budget}), variant, generations=4
    )
    places = [[(row["line"], row["zone"]) for row in plan] for plan in (today.plan, result.plan)]
    moved = [(*old, *new) for old, new in zip(*places, strict=True) if old != new]
    listed = [(row["from_line"], row["from_zone"], row["to_line"], row["to_zone"]) for row in result.tables["moves"]]
    assert (result.feasible, listed, result.baselines["current"]) == (True, moved, today.objective)
    assert len(moved) <= budget
    if budget and variant == "default":
        assert result.objective < today.objective


def test_a_sku_with_no_demand_gets_a_rack(cli):
    write("lines.csv", LINES)  # d is in the held-back order alone
    assert cli("solve zones lines.csv --generations 1 --out out")[0] == 0
    assert {row["sku"] for row in read("out/plan.csv") if int(row["racks"])} == set("abcd")
    assert json.loads(Path("out/result.json").read_text())["metrics"]["orders"] == 1


def test_more_skus_than_racks_is_refused_with_both_numbers(cli):
    write("lines.csv", LINES)
    status, _, err = cli("solve zones lines.csv --lines 1 --zones 1 --racks 3 --out out")
    assert (status, "4 SKUs" in err, "3 racks" in err, Path("out").exists()) == (2, True, True, False)


def test_score_names_each_broken_rule_and_current_refuses_it():
    plan = {"sku": ["s0", "s1", "s2", "x"], "line": [1, 1, 3, 1], "zone": [1, 1, 1, 1], "racks": [61, 0, 1, 1]}
    found = " ".join(evo_wh.score(evo_wh.load("zones", demand([1] * 4)), plan).violations)
    for words in ("x is not in the input", "outside 2 lines", "s3 is in no zone", "s1 has no rack", "needs 61 racks"):
        assert words in found
    with pytest.raises(InputError, match="current plan breaks a rule"):
        evo_wh.load("zones", demand([1] * 4), current=plan)


def test_every_method_fits_all_of_online_retail(data):
    problem = evo_wh.load("zones", data / "orders/online-retail", lines=5, zones=10)
    for name in METHODS:
        result = evo_wh.solve(problem, name, generations=1)
        assert result.feasible
        assert sound(result.plan, len(problem.vector), 60)
        assert not problem.violations(problem.decode(evo_wh.toolbox(problem, "paper").individual().genes))


@evo_wh.kernel
def completion_of_zones(zone_of, rackfuls, orders, system):
    plan = with_best_racks(zone_of, rackfuls, system)
    return plan, simulate(plan, orders, system).completion


def test_a_users_kernel_plans_and_simulates_with_the_exported_ones():
    problem = evo_wh.load("zones", demand([9, 4, 1, 6]), lines=1, zones=2, racks=7, orders=40, test_share=0)
    plan, completion = completion_of_zones(
        np.array([0, 0, 0, 1]), problem.rackfuls, problem.orders.packed, problem.system
    )
    assert completion == evo_wh.score(problem, problem.plan(plan)).objective

    def refills(racks):
        return np.hypot(problem.rackfuls[:3] / racks, 0.5).sum()

    best = min((racks for racks in product(range(1, 6), repeat=3) if sum(racks) == 7), key=refills)
    assert plan[:, RACKS].tolist() == [*best, 7]


@pytest.mark.parametrize("zones", [[0, 1], [0, 1, 10], [0, -1, 2]])
def test_zones_that_do_not_exist_are_refused(zones):
    with pytest.raises(ValueError, match="from 0 to 9 for each of the 3 SKUs"):
        evo_wh.load("zones", demand([1, 2, 3])).racking.from_zones(zones)


def test_the_crossover_of_rackings_gives_each_sku_its_parents_zones():
    toolbox = evo_wh.toolbox(testing.example("zones"), seed=1)
    parents = toolbox.population(2)
    before = np.array([each.genes[:, ZONE] for each in parents])
    after = np.array([each.genes[:, ZONE] for each in toolbox.mate(*parents)])
    assert (np.sort(after, axis=0) == np.sort(before, axis=0)).all()
    assert all((child != parent).any() for child in after for parent in before)


def test_spread_makes_its_work_matrix_once_for_each_power(monkeypatch):
    powers, make = [], spreading._make_work
    monkeypatch.setattr(spreading, "_make_work", lambda problem, power: powers.append(power) or make(problem, power))
    problem = testing.example("zones", items=12)
    for power in (0.6, 1.0, 0.6):
        evo_wh.solve(problem, {"improve": {"name": "spread", "power": power}}, generations=2)
    assert powers == [0.6, 1.0]

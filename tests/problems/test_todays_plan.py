"""Today's plan in the user's own terms, and the lists that lead from it to the new one."""

import time

import pytest

import evo_wh
from evo_wh import InputError, Table, testing

SITES = Table({"site": ["North", "South"], "fixed_cost": [100, 10]})
COSTS = Table({"customer": ["a", "a", "b", "b"], "site": ["North", "South"] * 2, "cost": [1, 5, 7, 2]})
ITEMS = Table(
    {"item": ["x", "y"], "demand": [10, 1], "volume": [1, 1], "horizontal_cost": [1, 1], "vertical_cost": [0, 0]}
)
CELLS = Table({"cell": ["near", "far"], "level": [1, 1], "distance": [1, 5], "capacity": [1, 1]})
ORDERS = Table({"order": [1, 1, 2, 2], "sku": ["a", "b", "c", "d"]})


def test_sites_are_compared_with_todays():
    today = Table({"customer": ["b", "a"], "site": ["South", "North"]})
    result = evo_wh.solve(evo_wh.load("sites", SITES, COSTS, current=today), generations=2)
    assert (result.baselines["current"], result.objective) == (100 + 10 + 1 + 2, 10 + 5 + 2)
    assert list(result.tables["moves"].rows()) == [("a", "North", "South")]
    assert "against today's plan: 96 of 113" in result.summary


def levels(cells, items=("x", "y")):
    return evo_wh.load("levels", ITEMS, CELLS, current=Table({"item": items, "cell": cells}))


def test_levels_are_compared_with_todays():
    result = evo_wh.solve(levels(["far", "near"]), generations=2)
    assert (result.baselines["current"], result.objective, result.metrics["moves"]) == (50 + 1, 10 + 5, 2)
    assert list(result.tables["moves"].rows()) == [("x", "far", "near"), ("y", "near", "far")]


def test_a_plan_of_today_that_overloads_a_cell_is_no_comparison():
    result = evo_wh.solve(levels(["near", "near"]), generations=2)
    assert (result.feasible, result.objective, result.saving["baseline"]) == (True, 15, "greedy")
    assert "today's plan is left out" in result.summary


@pytest.mark.parametrize(
    ("items", "cells", "message"),
    [
        (["x"], ["near"], "gives no cell for y"),
        (["x", "x", "y"], ["near", "far", "far"], "already in row 1"),
        (["x", "y"], ["near", "attic"], "no cell 'attic'"),
    ],
)
def test_an_incomplete_plan_of_today_is_refused(items, cells, message):
    with pytest.raises(InputError, match=message):
        levels(cells, items)


def pods(pod, bin_, **options):
    today = Table({"pod": pod, "bin": bin_, "sku": ["a", "c", "b", "d"][: len(pod)]})
    return evo_wh.load("pods", ORDERS, current=today, test_share=0, **options)


@pytest.mark.parametrize(
    ("pod", "bin_", "options"),
    [
        (["POD-9", "POD-9", "POD-10", "POD-10"], ["A1", "B1", "A1", "B1"], {}),
        (["P1", "P1", "P2", "P2"], [1, 2, 1, 2], {}),
        ([1, 1, 2, 2], ["1-A", "1-B", "2-A", "2-B"], {}),
        (["101", "101", "102", "102"], [1, 2, 1, 2], {"pods": 2}),
    ],
)
def test_pods_and_bins_keep_their_names(pod, bin_, options):
    problem = pods(pod, bin_, **options)
    result = evo_wh.solve(problem, generations=3)
    assert (result.baselines["current"], result.objective) == (4, 2)
    assert (result.plan.columns["pod"], result.plan.columns["bin"]) == (pod, bin_)
    held = dict(zip(zip(pod, bin_, strict=True), "acbd", strict=True))
    for move in result.tables["moves"]:
        assert held[move["pod"], move["bin"]] == move["old_sku"]
        assert held[move["from_pod"], move["from_bin"]] == move["new_sku"]
    assert evo_wh.score(problem, result.plan).objective == 2


def test_pods_that_only_a_gap_in_the_numbers_makes_get_a_notice():
    assert "give --pods 2" in " ".join(pods([101, 101, 102, 102], [1, 2, 1, 2]).notices)


def test_named_pods_must_all_be_listed():
    with pytest.raises(InputError, match="fewer rows: Q"):
        pods(["P", "P", "P", "Q"], ["P1", "P2", "P3", "Q1"])
    with pytest.raises(InputError, match="names 2 pods of 2 bins"):
        pods(["P", "P", "Q", "Q"], [1, 2, 1, 2], pods=3)


def test_the_two_lists_of_zones_turn_todays_plan_into_the_new_one():
    today = evo_wh.solve(testing.example("zones", items=30), "rg").plan
    result = evo_wh.solve(testing.example("zones", items=30, options={"current": today, "max_moves": 3}), generations=2)
    places = {sku: place for sku, *place in today.rows()}
    for row in result.tables["moves"]:
        places[row["sku"]] = [row["to_line"], row["to_zone"], row["to_racks"]]
    for row in result.tables["rack_changes"]:
        assert places[row["sku"]] == [row["line"], row["zone"], row["from_racks"]]
        places[row["sku"]][-1] = row["to_racks"]
    assert len(result.tables["rack_changes"])
    assert places == {sku: place for sku, *place in result.plan.rows()}


def test_an_exact_method_that_takes_all_the_time_leaves_the_baselines_theirs():
    @evo_wh.operator("exact", problem="levels")
    def patient(problem, rng, run):
        time.sleep(run.seconds_left)
        return problem.current

    assert None not in evo_wh.solve(levels(["far", "near"]), "patient", time_limit=0.3).baselines.values()

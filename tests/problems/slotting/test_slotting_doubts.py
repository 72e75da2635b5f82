"""What an analyst must be told where today's places and the tables beside them do not agree."""

import pytest

import evo_wh

LINES = {"order": [1, 2, 3, 4], "sku": ["A", "A", "B", "C"]}
TODAY = {"sku": ["A", "B", "C"], "location": ["3-1", "1-1", "2-1"]}


def load(current=TODAY, **options):
    return evo_wh.load("slotting", LINES, current=current, location_format="{aisle}-{cell}", test_share=0, **options)


def test_a_pin_on_an_unknown_sku_is_named():
    problem = load(products={"sku": ["A-1", "B", "Z"], "pinned": ["yes", "no", "no"]})
    assert any("pins 1 SKU with neither orders nor a place: A-1." in notice for notice in problem.notices)


def test_a_new_sku_without_room_is_named():
    with pytest.raises(evo_wh.InputError, match=r"no place today for C\..*a row with no SKU"):
        load({"sku": ["A", "B"], "location": ["3-1", "1-1"]})


def test_a_pinned_sku_stays_in_a_slot_that_is_not_listed():
    slots = {"location": ["1-1", "2-1"], "class": ["cold", ""]}
    problem = load(slots=slots, products={"sku": ["A"], "pinned": ["yes"], "class": ["cold"]})
    assert evo_wh.solve(problem, "popularity").plan[0]["location"] == "3-1"


def test_one_can_stop_only_once_the_rules_hold():
    """B and C are both too heavy where they are, and each has a free slot to go to."""
    slots = {"location": ["1-1", "2-1", "3-1", "4-1", "5-1"], "max_weight": [1, 1, 1, 9, 9]}
    problem = load(slots=slots, products={"sku": ["A", "B", "C"], "weight": [1, 5, 5]}, max_moves=2)
    tables = evo_wh.solve(problem, "current").tables
    assert (len(tables["moves"]), [row["step"] for row in tables["savings"]]) == (2, [2])

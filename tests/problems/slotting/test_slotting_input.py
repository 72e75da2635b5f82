"""What slotting reads, and what a plan costs, on cases worked on paper.

An aisle of 4 cells is 6 long, cell c lies at a depth of c + 0.5, and aisles are 5 apart.
"""

import csv

import numpy as np
import openpyxl
import pytest
from samples import write

import evo_wh
from evo_wh import InputError

ORDERS = "order,sku,quantity\n1,x,2\n1,y,1\n2,x,1\n3,z,3\n4,x,1\n5,y,2\n"
SLOTS = "location,aisle,cell,effort\nlow,1,1,0\nhigh,1,1,4\nfar,2,4,\nmid,1,3,0\n"
TODAY = "sku,location\nx,far\ny,high\nz,low\n"


@pytest.fixture
def load(tmp_path):
    def load(orders=ORDERS, test_share=0, **options):
        tables = {name: options.pop(name) for name in ("slots", "current", "products") if name in options}
        files = {name: write(tmp_path / f"{name}.csv", text) for name, text in tables.items()}
        return evo_wh.load(
            "slotting", write(tmp_path / "orders.csv", orders), test_share=test_share, **files, **options
        )

    return load


def plan(**places):
    return {"sku": list(places), "location": list(places.values())}


def places(problem, variant="current"):
    return {row["sku"]: row["location"] for row in evo_wh.solve(problem, variant).plan}


def test_the_objective_is_length_effort_and_moves(load):
    problem = load(slots=SLOTS, current=TODAY, move_cost=7)
    today = evo_wh.score(problem, plan(x="far", y="high", z="low"))
    assert (today.metrics["length"], today.metrics["effort"], today.metrics["moves"]) == (22 + 19 + 3 + 19 + 3, 8, 0)
    other = evo_wh.score(problem, plan(x="low", y="high", z="mid"))
    assert other.feasible
    assert other.objective == (3 + 3 + 7 + 3 + 3) + 8 + 2 * 7


@pytest.mark.parametrize(
    ("carts", "tours", "length"),
    [
        ({"capacity": 4}, 3, 22 + 22 + 3),
        ({"capacity": 3, "capacity_in": "orders"}, 2, 22 + 22),
        ({"capacity": 2, "capacity_in": "totes", "tote_size": 2}, 4, 22 + 19 + 3 + 22),
        ({"capacity": 2}, 5, 22 + 19 + 3 + 19 + 3),
    ],
)
def test_carts_are_filled_next_fit(load, carts, tours, length):
    problem = load(slots=SLOTS, current=TODAY, **carts)
    metrics = evo_wh.solve(problem, "current").metrics
    assert (metrics["tours"], metrics["length"], metrics["effort"]) == (tours, length, 8)
    assert ("Too large for a cart" in " ".join(problem.notices)) == (carts == {"capacity": 2})


def test_carts_follow_the_dates_even_if_nothing_is_held_back(load):
    orders = "order,sku,date\nA,x,2024-01-01\nB,y,2024-01-03\nC,z,2024-01-02\n"
    model = load(orders, aisles=1, cells=4, capacity=2).model
    assert (model.tour_start.tolist(), model.tour_skus.tolist()) == ([0, 2, 3], [0, 2, 1])


def test_held_back_orders_judge_and_never_reach_the_model(load):
    older = "".join(f"{order},{sku},2024-01-0{order}\n" for order, sku in enumerate("xxy", 1))
    one, other = (
        load(f"order,sku,date\n{latest}{older}", 0.25, aisles=2, cells=4)
        for latest in ("9,q,2024-02-01\n9,p,2024-02-01\n", "9,y,2024-02-01\n9,p,2024-02-01\n9,q,2024-02-01\n")
    )
    assert one.skus == other.skus == ("p", "q", "x", "y")
    assert all(np.array_equal(a, b) for a, b in zip(one.model, other.model, strict=True))
    assert places(one, "popularity") == places(other, "popularity") == {"x": "1-1", "y": "1-2", "p": "1-3", "q": "1-4"}
    assert evo_wh.solve(one, "popularity").objective == 9


def test_the_search_weighs_a_move_as_the_objective_will(load):
    assert load(slots=SLOTS, current=TODAY, move_cost=7, test_share=0.2).model.move_cost == 28


def test_todays_place_is_the_latest_in_the_lines(load):
    problem = load(
        "order,sku,date,aisle,cell\nB,x,2024-01-02,2,2\nA,x,2024-01-01,1,1\nA,y,2024-01-01,2,2\nC,y,2024-01-03,,\n"
    )
    assert places(problem) == {"x": "2-2", "y": "2-2"}
    assert len(problem.permutation) == 2
    assert "Several SKUs lie in 1 place" in " ".join(problem.notices)


def test_levels_of_a_cell_are_slots_of_their_own(load):
    problem = load("order,sku,location\n1,x,B-02-1\n2,y,B-02-2\n", location_format="{aisle}-{cell}-*")
    assert list(evo_wh.solve(problem, "current").plan.rows()) == [("x", "B-02-1", "B", 2), ("y", "B-02-2", "B", 2)]
    assert evo_wh.score(problem, plan(x="B-02-2", y="B-02-1")).metrics["moves"] == 2


def test_a_location_that_is_in_several_cells_names_no_slot(load):
    problem = load("order,sku,aisle,cell,storage location\n1,x,1,1,0001\n2,y,2,2,0001\n")
    assert places(problem) == {"x": "1-1", "y": "2-2"}
    assert "does not name the slots" in " ".join(problem.notices)


def test_stock_without_orders_keeps_a_place_and_an_empty_row_is_a_slot(load):
    problem = load(current="sku,aisle,cell\nx,2,4\ny,1,2\nidle,1,3\n,1,1\n", max_moves=0)
    assert places(problem, "popularity") == {"x": "2-4", "y": "1-2", "idle": "1-3", "z": "1-1"}
    assert "no place today for 1 SKU" in " ".join(problem.notices)


def test_a_second_place_of_a_sku_stays_taken(load):
    problem = load(slots=SLOTS, current=TODAY + "x,mid\n")
    assert places(problem)["x"] == "mid"
    assert evo_wh.score(problem, plan(x="mid", y="far", z="low")).violations == ["The slot far has 1 SKU, and holds 0."]


def test_a_place_that_is_no_slot_is_emptied_unless_its_sku_is_pinned(load):
    today = "sku,location,aisle,cell\nx,gone,2,2\ny,high,1,1\nz,low,1,1\n"
    assert places(load(slots=SLOTS, current=today))["x"] == "mid"
    assert places(load(slots=SLOTS, current=today, products="sku,pinned\nx,yes\n"), "popularity")["x"] == "gone"


def test_score_names_each_broken_rule(load):
    slots = "location,aisle,cell,max_weight,class\nlow,1,1,,\nhigh,1,1,5,\nfar,2,4,,Cold\nmid,1,3,,\n"
    products = "sku,weight,class,pinned\nx,1,cold,\ny,2,,yes\nz,9,,no\n"
    problem = load(slots=slots, current=TODAY, products=products, max_moves=2)
    assert evo_wh.score(problem, plan(x="high", y="mid", z="high")).violations == [
        "x needs the class cold, which its slot high lacks.",
        "y is pinned to high, but is in mid.",
        "z weighs 9, and its slot high bears 5.",
        "The slot high has 2 SKUs, and holds 1.",
        "The plan moves 3 SKUs, and --max-moves allows 2.",
    ]
    rows = {"sku": ["x", "x", "w", "y"], "location": ["far", "mid", "low", "attic"]}
    said = " ".join(evo_wh.score(problem, rows).violations)
    assert all(each in said for each in ("x is planned twice", "no SKU w", "no slot", "z has no slot"))


def test_where_a_plan_contradicts_itself_the_input_decides(load):
    rows = {**plan(x="far", y="high", z="low"), "aisle": [1, 1, 1], "cell": [3, 1, 1]}
    score = evo_wh.score(load(slots=SLOTS, current=TODAY), rows)
    assert score.metrics["moves"] == 0
    assert "The location counts" in score.notices[0]


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({}, "Give --aisles and --cells"),
        ({"aisles": 1, "cells": 2}, "3 SKUs, and room for 2"),
        ({"current": "sku,aisle,cell\nx,1,1\ny,1,2\n"}, "3 SKUs, and room for 2"),
        ({"aisles": 1000, "cells": 10000}, "the limit is 1,000,000"),
        ({"slots": SLOTS, "products": "sku,class\nx,cold\n"}, "Too few slots of the class cold"),
        (
            {"slots": "aisle,cell,skus,max_weight\n1,1,5,3\n1,2,1,9\n", "products": "sku,weight\nx,4\ny,5\n"},
            "bear a weight of 4: it is reached by 2 SKUs",
        ),
        ({"slots": ""}, "is empty. Give it a header and rows"),
        ({"slots": SLOTS, "current": "sku\nx\n"}, "no column for 'location'"),
        ({"slots": SLOTS + "LOW,1,1,0\n"}, "row 6.*twice"),
        ({"slots": SLOTS, "max_moves": 3}, "--max-moves counts changes"),
        ({"slots": SLOTS, "move_cost": 3}, "--move-cost counts changes"),
        ({"slots": SLOTS, "products": "sku,pinned\nx,yes\n"}, "pinned, but have no place"),
        ({"slots": SLOTS, "products": "sku,pinned\nx,perhaps\n"}, "Write yes or no"),
        ({"slots": SLOTS, "products": "sku,weight\nx,1\nx,2\n"}, "other values further up"),
        ({"slots": SLOTS, "current": "sku,location\nx,attic\n"}, "--slots has no location 'attic'"),
        ({"slots": SLOTS, "current": "sku,aisle,cell\nx,1,1\n"}, "has the slots low.*high"),
        ({"slots": SLOTS, "current": "sku,location\nx,low\ny,low\n", "max_moves": 0}, "Raise --max-moves to 1"),
        ({"slots": SLOTS, "current": TODAY, "products": "sku,class,pinned\nx,cold,1\n"}, "Pinned SKUs break a rule"),
        ({"slots": SLOTS, "capacity_in": "orders"}, "Give --capacity"),
        ({"slots": SLOTS, "tote_size": 3}, "go together"),
    ],
)
def test_refusals(load, options, said):
    with pytest.raises(InputError, match=said):
        load(**options)


def test_popularity_takes_the_better_of_its_two_rankings(load):
    singles = "order,sku\n" + "".join(f"{order},{sku}\n" for order, sku in enumerate("aaabbc", 1))
    together = "order,sku\n1,a\n1,b\n1,c\n"
    floor = {"aisles": 2, "cells": 4, "aisle_pitch": 0.5}
    assert places(load(singles, **floor), "popularity") == {"a": "1-1", "b": "2-1", "c": "1-2"}
    assert places(load(together, **floor), "popularity") == {"a": "1-1", "b": "1-2", "c": "1-3"}


def test_under_a_budget_popularity_makes_its_best_swap(load):
    orders = "order,sku\n" + "".join(f"{order},{sku}\n" for order, sku in enumerate("aaaaabbbccd", 1))
    problem = load(orders, current="sku,aisle,cell\na,1,4\nb,1,3\nc,1,2\nd,1,1\n", max_moves=3)
    assert places(problem, "popularity") == {"a": "1-1", "b": "1-3", "c": "1-2", "d": "1-4"}


def test_abc_is_random_only_inside_its_classes(load):
    skus = "a" * 8 + "b" * 8 + "ccde"
    problem = load("order,sku\n" + "".join(f"{order},{sku}\n" for order, sku in enumerate(skus, 1)), aisles=1, cells=6)
    cells = {tuple(evo_wh.solve(problem, "abc", seed=seed).plan.columns["cell"]) for seed in range(20)}
    assert cells == {(*first, *second, 5) for first in ((1, 2), (2, 1)) for second in ((3, 4), (4, 3))}


@pytest.mark.parametrize("floor", [{}, {"aisle_order": "C,A,B", "routing": "optimal"}])
def test_the_plan_serves_batching_at_the_same_length(floor):
    orders = evo_wh.generate("slotting", items=20, orders=30)["orders.csv"].columns
    lines, floor = {"order": orders["order"], "sku": orders["sku"]}, {"aisles": 3, "cells": 8, **floor}
    problem = evo_wh.load("slotting", lines, test_share=0, **floor)
    result = evo_wh.solve(problem, "random")
    batching = evo_wh.load("batching", lines, locations=result.plan, capacity=99, **floor)
    assert (
        evo_wh.solve(batching, "single").objective == result.objective == evo_wh.score(problem, result.plan).objective
    )


def test_one_workbook_may_hold_all_tables_and_the_plans_serves_again(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "all.xlsx"
    for name, text in {"orders": ORDERS, "slots": SLOTS, "current": TODAY, "products": "sku,pinned\ny,yes"}.items():
        sheet = book.create_sheet(name)
        for row in csv.reader(text.splitlines()):
            sheet.append(row)
    book.save(path)
    problem = evo_wh.load("slotting", path, slots=path, current=path, products=path, test_share=0)
    assert places(problem, "popularity") == {"x": "low", "y": "high", "z": "mid"}
    evo_wh.solve(problem, "popularity").save(tmp_path / "out")
    saved = tmp_path / "out/plan.xlsx"
    assert places(evo_wh.load("slotting", path, current=saved)) == places(problem, "popularity")
    assert evo_wh.solve(evo_wh.load("batching", path, locations=saved, capacity=9), "single").objective == 19


def test_published_reslottings_keep_their_budget_and_walk_less(data):
    folder = data / "floors/reslotting"
    for row in csv.DictReader((folder / "instances.csv").read_text().splitlines()):
        own, moves = folder / row["instance"], int(row["flags"].split()[1])
        options = {"floor": folder / row["floor"], "drop_off": "drop-off", "max_moves": moves, "test_share": 0}
        problem = evo_wh.load("slotting", own / "orders.csv", current=own / "current.csv", **options)
        published = evo_wh.score(problem, own / "published.csv")
        assert (published.violations, published.metrics["moves"]) == ([], moves)
        assert published.objective < evo_wh.score(problem, own / "current.csv").objective

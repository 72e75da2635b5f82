"""The limits on a cart, products, today's carts and the pick lists."""

import json
import re
import zipfile
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
import routing_twin
from hypothesis import given
from hypothesis import strategies as st
from samples import HESSLER, read, write

import evo_wh
from evo_wh import InputError

LINES = """order,sku,description,qty,day,aisle,cell,location,weight,cart
1,K1,glue,2,mon,A02,4,A02-04-1,0.1,x
2,K2,tape,1,mon,A02,4,A02-04-3,0.2,y
3,K1,glue,3,mon,A02,4,A02-04-1,0.1,z
3,K3,=1+1,1,mon,A01,2,A01-02-1,0.3,z
"""


@pytest.fixture
def lines(tmp_path):
    return write(tmp_path / "lines.csv", LINES)


def on_one_cart(problem):
    return problem.decode(np.zeros(len(problem.grouping), np.int64))


def parts_of(problem):
    """What each part picks, as a list of SKU and quantity."""
    picks = problem.picks(problem.decode(np.arange(len(problem.grouping))))
    batches = dict.fromkeys(picks.columns["batch"])
    return [[(row["sku"], row["quantity"]) for row in picks if row["batch"] == batch] for batch in batches]


@pytest.mark.parametrize(
    ("options", "fitting"),
    # The orders have 2, 1 and 4 units, and weigh 0.2, 0.2 and 0.6.
    [
        ({"max_orders": 2}, [True, True, False]),
        ({"max_weight": 0.8}, [True, True, False]),
        ({"max_weight": 1}, [True, True, True]),
        ({"capacity": 3, "capacity_in": "totes", "tote_size": 2}, [True, True, False]),
        ({"capacity": 2, "capacity_in": "totes", "tote_size": 3}, [True, False, False]),
        ({"capacity": 5, "max_orders": 3, "max_weight": 9}, [True, False, False]),
        ({"capacity": 3, "capacity_in": "orders", "max_orders": 1}, [False, False, False]),
    ],
)
def test_all_limits_hold_at_once(lines, options, fitting):
    problem = evo_wh.load("batching", lines, **options)
    for parts, fits in zip(([0, 1], [0, 2], [0, 1, 2]), fitting, strict=True):
        genes = np.where(np.isin(np.arange(3), parts), 0, 1)
        assert problem.fits(parts) == fits
        assert (not problem.violations(problem.decode(genes))) == fits
        assert (not problem.grouping.faults(genes)) == fits
        assert (problem.fitness(genes) == problem.objective(problem.decode(genes))) == fits


def test_score_names_each_limit_that_is_passed(lines):
    problem = evo_wh.load("batching", lines, capacity=3, capacity_in="totes", tote_size=2, max_orders=2, max_weight=0.7)
    assert evo_wh.score(problem, {"batch": ["x"] * 3, "order": ["1", "2", "3"]}).violations == [
        "Batch x holds 4 totes, over the capacity of 3.",
        "Batch x holds 3 orders, over the capacity of 2.",
        "Batch x holds a weight of 1, over the limit of 0.7.",
    ]


def test_an_order_is_cut_where_its_next_unit_passes_any_limit():
    lines = {"order": [1, 1], "sku": ["foam", "lead"], "qty": [5, 3], "aisle": [1, 2], "cell": [1, 1]}
    products = {"sku": ["foam", "lead"], "weight": [0, 4], "volume": [3, 1]}
    problem = evo_wh.load("batching", lines, products=products, max_weight=8, max_volume=10)
    assert parts_of(problem) == [[("foam", 3)], [("foam", 2), ("lead", 2)], [("lead", 1)]]


@given(
    st.lists(st.tuples(st.integers(1, 4), st.integers(1, 9), st.integers(0, 7), st.integers(1, 3)), min_size=1),
    st.integers(1, 3),
    st.integers(1, 4),
    st.integers(7, 30),
)
def test_packed_carts_lose_no_unit_and_keep_every_limit(rows, totes, tote_size, tenths):
    lines = [
        {"order": order, "sku": f"w{weight}", "qty": units, "weight": weight / 10, "aisle": aisle, "cell": 1 + weight}
        for order, units, weight, aisle in rows
    ]
    limits = {"capacity": totes, "capacity_in": "totes", "tote_size": tote_size, "max_weight": tenths / 10}
    problem = evo_wh.load("batching", lines, max_orders=2, **limits)
    plan = problem.decode(problem.grouping.pack(np.arange(len(problem.grouping))))
    picks, walked = problem.picks(plan), 0
    assert sum(picks.columns["quantity"]) == sum(line["qty"] for line in lines)
    for batch in set(picks.columns["batch"]):
        own, units = [row for row in picks if row["batch"] == batch], Counter()
        for row in own:
            units[row["order"]] += row["quantity"]
        assert len(units) <= 2
        assert sum(-(-each // tote_size) for each in units.values()) <= totes
        assert sum(Fraction(row["sku"][1:]) * row["quantity"] for row in own) <= tenths
        walked += routing_twin.tour(problem.options, "s-shape", [(row["aisle"], row["cell"]) for row in own])
    assert problem.objective(plan) == pytest.approx(walked)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "size of a cart is missing"),
        ({"capacity": 4, "capacity_in": "totes"}, "Give --capacity and --tote-size"),
        ({"capacity": 4, "tote_size": 2}, "Give --capacity-in totes"),
        ({"max_volume": 4}, "--max-volume needs the volume"),
        ({"max_weight": 0.25}, "row 5, column 'weight': one unit of K3 has a weight of 0.3"),
        ({"max_volume": 4, "products": {"sku": ["K1", "K2"], "volume": [1, 1]}}, "row 5.*no volume is given for K3"),
        ({"max_volume": 4, "products": {"sku": ["K1", "K1"], "volume": [1, 2]}}, "row 2.*K1 has another volume"),
        ({"max_volume": 4, "products": {"sku": ["K1"], "volume": [-1]}}, "row 1.*out of range"),
    ],
)
def test_a_cart_that_is_not_described_is_refused(lines, options, message):
    with pytest.raises(InputError, match=message):
        evo_wh.load("batching", lines, **options)


def test_a_benchmark_file_takes_further_limits_but_no_tables(tmp_path):
    file = write(tmp_path / "a.txt", HESSLER)
    assert not evo_wh.load("batching", file, max_orders=1).fits([0, 1])
    with pytest.raises(InputError, match="takes no --max-weight"):
        evo_wh.load("batching", file, max_weight=1)


def test_the_tables_of_a_cart_worked_on_paper(cli, lines, tmp_path):
    status, out, _ = cli("solve batching --capacity 9 --wave day --unit m --variant savings --out out", lines)
    assert status == 0
    assert "batching: total tour length 22 m" in out.splitlines()
    assert (tmp_path / "out/picks.csv").read_text().splitlines() == [
        "batch,stop,aisle,cell,sku,quantity,order,location,tote,wave,description",
        "1,1,1,2,K3,1,3,A01-02-1,3,mon,'=1+1",
        "1,2,2,4,K1,2,1,A02-04-1,1,mon,glue",
        "1,2,2,4,K1,3,3,A02-04-1,3,mon,glue",
        "1,2,2,4,K2,1,2,A02-04-3,2,mon,tape",
    ]
    assert (tmp_path / "out/batches.csv").read_text().split() == ["batch,wave,orders,units,length", "1,mon,3,7,22.0"]
    assert [(row["location"], row["quantity"], row["totes"]) for row in read(tmp_path / "out/pick_lists.csv")] == [
        ("A01-02-1", "1", "#3 x1 (order 3)"),
        ("A02-04-1", "5", "#1 x2 (order 1), #3 x3 (order 3)"),
        ("A02-04-3", "1", "#2 x1 (order 2)"),
    ]
    assert re.search(
        r"A02-04-1<td>K1<td>glue<td[^>]*>5<td[^>]*>#1\sx2, #3\sx3", (tmp_path / "out/report.html").read_text()
    )


def test_the_workbook_starts_a_page_for_each_cart(lines, tmp_path):
    evo_wh.solve(evo_wh.load("batching", lines, capacity=9), "single").save(tmp_path / "out", report=False)
    with zipfile.ZipFile(tmp_path / "out/plan.xlsx") as book:
        assert re.findall(r'<brk id="(\d+)"', book.read("xl/worksheets/sheet4.xml").decode()) == ["2", "3"]


def test_shown_columns_may_be_named_and_a_vague_location_keeps_aisle_and_cell(tmp_path):
    text = "order,sku,aisle,cell,site,text\n1,a,1,1,Rome,nut\n1,b,2,1,Rome,bolt\n"
    columns = {"location": "site", "description": "text"}
    problem = evo_wh.load("batching", write(tmp_path / "o.csv", text), capacity=9, columns=columns)
    rows = problem.pick_lists(on_one_cart(problem))
    assert [(row["location"], row["aisle"], row["description"]) for row in rows] == [
        ("Rome", 1, "nut"),
        ("Rome", 2, "bolt"),
    ]


def test_a_location_beside_aisle_and_cell_changes_no_identity(tmp_path):
    plain = {"order": [1, 2], "sku": ["a", "b"], "aisle": [1, 2], "cell": [1, 1]}
    evo_wh.solve(evo_wh.load("batching", plain, capacity=1), "gga", generations=1, checkpoint=tmp_path)
    labelled = evo_wh.load("batching", plain | {"location": ["p", "q"], "description": ["r", "s"]}, capacity=1)
    resumed = evo_wh.solve(labelled, "gga", generations=1, checkpoint=tmp_path, resume=True)
    assert resumed.tables["picks"].columns["location"] == ["p", "q"]


def test_the_summary_leads_with_the_saving_against_the_export_itself(cli, lines, tmp_path):
    # Today's tours take 19, 19 and 22.
    _, out, _ = cli("solve batching --capacity 9 --unit m --variant savings --out out --current", lines, lines)
    assert out.startswith("This plan saves 63.3% of the total tour length against today's carts: 38 of 60 m.\n")
    assert json.loads((tmp_path / "out/result.json").read_text())["baselines"]["current"] == 60


def test_todays_carts_count_as_walked_but_the_plan_keeps_the_limits(lines):
    problem = evo_wh.load("batching", lines, capacity=4, current={"order": [1, 2, 3], "batch": ["x"] * 3})
    result = evo_wh.solve(problem, generations=1)
    assert (result.baselines["current"], result.objective, result.feasible) == (22, 19 + 22, True)
    assert any("Batch x holds 7 units" in notice for notice in problem.notices)
    assert not problem.grouping.faults(problem.encode(problem.current, "grouping"))


def test_an_order_that_today_is_on_two_carts_is_walked_by_both(lines):
    today = {"order": [1, 2, 3, 3], "sku": ["K1", "K2", "K1", "K3"], "batch": ["x", "x", "x", "y"]}
    problem = evo_wh.load("batching", lines, capacity=9, current=today)
    assert problem.yardstick(problem.current) == 19 + 5
    assert any("divide 1 order" in notice for notice in problem.notices)


@pytest.mark.parametrize(
    ("today", "message"),
    [
        ({"order": [1, 2], "batch": ["x", "x"]}, "no cart for 1 order: 3"),
        ({"order": [1, 2, 3], "batch": ["x", "n/a", "x"]}, "row 2.*names no cart"),
        ({"order": [1, 2, 3, 3], "batch": list("xxxy")}, "order 3 is on several carts. Add a column 'sku'"),
    ],
)
def test_todays_carts_must_cover_the_orders(lines, today, message):
    with pytest.raises(InputError, match=message):
        evo_wh.load("batching", lines, capacity=9, current=today)


def test_mixed_units_of_weight_are_named(lines):
    products = {"sku": ["K1", "K2"], "weight": [5, 15], "Weight Unit": ["KG", "G"]}
    problem = evo_wh.load("batching", lines, max_weight=20, products=products)
    assert any("'Weight Unit' mixes the units KG, G" in notice for notice in problem.notices)


def test_a_cart_number_of_several_days_is_named(tmp_path):
    export = write(tmp_path / "a.csv", "order,sku,aisle,cell,cart,date\n1,a,1,3,7,2024-03-01\n2,a,1,3,7,2024-03-02\n")
    together = evo_wh.load("batching", export, capacity=9, current=export)
    apart = evo_wh.load("batching", export, capacity=9, current=export, wave="date")
    assert any("several days" in notice and "--wave 'date'" in notice for notice in together.notices)
    assert apart.yardstick(apart.current) == 2 * together.yardstick(together.current)


def test_todays_carts_as_the_plan_say_that_an_order_is_joined(tmp_path):
    export = write(tmp_path / "a.csv", "order,sku,aisle,cell,cart\n1,a,1,3,x\n1,b,5,3,y\n2,b,5,3,y\n")
    result = evo_wh.solve(evo_wh.load("batching", export, capacity=9, current=export), "current")
    assert any("on the cart of its first line" in notice for notice in result.notices)

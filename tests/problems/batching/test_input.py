from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st
from samples import HESSLER, ORDERS, read, write

import evo_wh
from evo_wh import InputError

HENN = "Order 0\tnumber of articles 1\n0\tAisle 1\tLocation 0\nOrder 1\tnumber of articles 1\n0\tAisle 4\tLocation 4\n"
SETT = "no_aisles_: 3\nno_cells__: 10\ncell_lengt: 1\ncell_width: 1.5\naisle_widt: 2\ndis_ais_wa: 1\nm_no_a_p_b: 3\n"


def solved(*inputs, variant="savings", **options):
    return evo_wh.solve(evo_wh.load("batching", *inputs, **options), variant, generations=2)


def test_both_benchmark_formats_worked_on_paper(tmp_path):
    write(tmp_path / "sett7.txt", SETT)
    for file in (write(tmp_path / "a.txt", HESSLER), write(tmp_path / "7s.txt", HENN)):
        result = solved(file, variant="single")
        assert result.objective == 2 * 1.5 + (20 + 2 * 5.5)
        assert [row["order"] for row in result.plan] == ["0", "1"]
        assert result.problem.options["capacity"] == 3
        assert solved(file, capacity=9, aisle_pitch=1).problem.options["aisle_pitch"] == 1


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("CELL 5", "CELL 10", "row 20: CELL must"),
        ("NUM_AISLES : 3", "NUM_AISLES : many", "row 4: NUM_AISLES"),
        ("ID 1 QUANTITY 2\n", "", "row 25: this order states 1 lines and has 0"),
        ("ID 1 QUANTITY 2", "ID 7 QUANTITY 2", "row 26: article 7 has no place"),
        ("ID 1 WEIGHT 1", "ID 1 WEIGHT 4", "row 16: only articles of WEIGHT 1"),
        ("NUM_CELLS : 10\n", "", "does not state NUM_CELLS"),
    ],
)
def test_a_damaged_benchmark_file_is_refused_with_its_row(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        solved(write(tmp_path / "a.txt", HESSLER.replace(old, new)))


@pytest.mark.parametrize("name", ["29s-40-30-0.txt", "38s-60-45-0.txt"])
def test_henns_own_files_give_the_same_answer_as_their_namesakes(data, name):
    own, other = (
        solved(data / "batching" / folder / name, variant="default") for folder in ("henn-original", "henn/class-based")
    )
    assert (own.plan, own.baselines) == (other.plan, other.baselines)


def test_a_large_order_is_cut_into_full_carts_through_a_line():
    lines = {
        "order": ["A", "A", "A"],
        "sku": ["far", "near", "mid"],
        "quantity": [2, 3, 7],
        "aisle": [2, 1, 1],
        "cell": [1, 1, 9],
    }
    result = solved(lines, capacity=5)
    assert [(row["batch"], row["sku"], row["quantity"]) for row in result.tables["picks"]] == [
        (1, "near", 3),
        (1, "mid", 2),
        (2, "mid", 5),
        (3, "far", 2),
    ]
    assert [row["part"] for row in result.plan] == [1, 2, 3]
    assert any("Cut 1 order" in notice for notice in result.problem.notices)


LINES = st.lists(
    st.fixed_dictionaries(
        {
            "order": st.sampled_from("ABCDEFG"),
            "sku": st.sampled_from("xyz"),
            "quantity": st.integers(1, 9),
            "aisle": st.integers(1, 4),
            "cell": st.integers(1, 5),
            "day": st.sampled_from(["Mon", "Tue"]),
        }
    ),
    min_size=1,
    max_size=15,
)


@given(LINES, st.integers(1, 12), st.sampled_from(["default", "iga", "gga", "exact", "seed", "next-fit"]))
def test_no_unit_is_lost_no_cart_overloaded_and_no_wave_mixed(lines, capacity, variant):
    lines = [{**line, "sku": line["sku"] + line["day"]} for line in lines]
    result = solved(lines, capacity=capacity, wave="day", variant=variant)
    ordered, picked, loads, days = Counter(), Counter(), Counter(), {}
    for counter, rows in ((ordered, lines), (picked, result.tables["picks"])):
        for row in rows:
            counter[row["order"], row["sku"], row["aisle"], row["cell"]] += row["quantity"]
    for row in result.tables["picks"]:
        loads[row["batch"]] += row["quantity"]
        assert days.setdefault(row["batch"], row["sku"][1:]) == row["sku"][1:]
    assert picked == ordered
    assert max(loads.values()) <= capacity
    assert evo_wh.score(result.problem, result.plan).objective == pytest.approx(result.objective)


def test_days_get_a_notice_without_wave_and_times_of_day_are_one_wave():
    lines = {"order": "ABC", "sku": "xxx", "aisle": [1] * 3, "cell": [1] * 3}
    lines = {name: list(column) for name, column in lines.items()}
    lines["InvoiceDate"] = ["2024-01-01 08:00", "2024-01-01 14:00", "2024-01-02 08:00"]
    assert any("span 2 days" in notice for notice in solved(lines, capacity=9).problem.notices)
    assert [row["batch"] for row in solved(lines, capacity=9, wave="InvoiceDate").plan] == [1, 1, 2]


def test_locations_baskets_returns_and_letter_case(tmp_path):
    locations = [{"sku": "AB", "aisle": "A02", "cell": 4}, {"sku": "007", "aisle": "A01", "cell": 1}]
    lines = write(tmp_path / "o.csv", "Order Number,Item,Qty\n1, ab ,1\n1,007,1\n2,AB,1\n3,gone,-2\n")
    baskets = write(tmp_path / "b.csv", "ab,007\nAB\n")
    one, other = (
        solved(lines, capacity=3, locations=locations),
        solved(baskets, capacity=3, locations=locations, baskets=True),
    )
    assert one.tables == other.tables
    assert [(row["sku"], row["aisle"]) for row in one.tables["picks"]] == [("007", 1), ("ab", 2), ("ab", 2)]
    assert ["1 line with a quantity of zero" in one.problem.notices[0], "AB = ab" in one.problem.notices[1]] == [
        True
    ] * 2
    with pytest.raises(InputError, match="row 3, column 'Item': no location is given for 007"):
        solved(lines, capacity=3, locations=locations[:1])


def test_score_names_each_broken_rule(tmp_path):
    problem = evo_wh.load("batching", write(tmp_path / "o.csv", ORDERS), capacity=4)
    plan = {"batch": ["x", "x", "y", "y", "y"], "order": ["A", "C", "B", "B", "Z"]}
    assert evo_wh.score(problem, plan).violations == [
        "The table, row 4: order B is planned twice.",
        "The table, row 5: the input has no order Z.",
        "Order D is in no batch.",
        "Order E is in no batch.",
        "Batch x holds 6 units, over the capacity of 4.",
    ]


def test_a_real_export(data):
    file = data / "orders/wms-lines.csv"
    result = solved(
        file, variant="default", columns={"aisle": "Alley_Number", "cell": "Cellule"}, wave="DATE", capacity=20
    )
    lines = read(file)
    day = {line["OrderNumber"]: line["DATE"] for line in lines}
    loads = Counter()
    for row in result.tables["picks"]:
        loads[row["batch"], day[row["order"]]] += row["quantity"]
    assert {row["order"] for row in result.plan} == set(day)
    assert sum(loads.values()) == sum(int(line["PCS"]) for line in lines)
    assert max(loads.values()) <= 20
    assert len(loads) == result.metrics["batches"]
    assert result.objective < result.baselines["savings"]

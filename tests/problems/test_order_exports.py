"""Order lines, side tables and plans as real systems export them. Lengths are worked on paper."""

from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st
from samples import write

import evo_wh
from evo_wh import InputError
from evo_wh._model.problem import provenance

HEAD = "order,sku,qty,aisle,cell"


@pytest.fixture
def file(tmp_path):
    """Writes rows to a new file."""
    return lambda *rows: write(tmp_path / f"{len(list(tmp_path.iterdir()))}.csv", "\n".join(rows) + "\n")


def batching(*inputs, capacity=20, **options):
    return evo_wh.load("batching", *inputs, capacity=capacity, **options)


def solved(problem, variant="savings"):
    return evo_wh.solve(problem, variant, generations=1)


def picked(problem):
    return sorted((row["order"], row["sku"], row["quantity"]) for row in solved(problem).tables["picks"])


def said(problem, words):
    return any(words in notice for notice in problem.notices)


def held_back(problem):
    """The number of lines in the orders that judge a plan of pods."""
    return len(problem._instance.history.judged.sku)


@pytest.mark.parametrize(
    "header",
    [
        "Auftragsnummer;Pos.;Artikel-Nr.;Menge;Auftragsdatum;Gang;Fach",
        "N° de commande;Ligne;Code article;Qté;Date de commande;Allée;Travée",
        "Nº de pedido;Posición;Artículo;Cantidad;Fecha;Pasillo;Hueco",
        "VBELN;POSNR;MATNR;KWMENG;ERDAT;Aisle;Stack",
        "Sales Document;Item;Material;Order Quantity (Item);Created On;Aisle;Bay",
        "Verkaufsbeleg;Position;Material;Auftragsmenge;Angelegt am;Gasse;Säule",
        "Order Reference;Line;Order Lines/Product/Internal Reference;Order Lines/Quantity;date_order;aisle;cell",
        "Referencia del pedido;Línea;Líneas del pedido/Producto;Líneas del pedido/Cantidad;Fecha del pedido;aisle;cell",
    ],
)
def test_headers_of_other_languages_and_systems(file, header):
    lines = file(header, "52;10;A;2;2025-03-09;1;3", "52;20;B;4;2025-03-09;2;4", "51;10;B;1;2025-03-01;2;4")
    assert picked(batching(lines)) == [("51", "B", 1), ("52", "A", 2), ("52", "B", 4)]
    assert solved(batching(lines)).objective == 2 * 5 + 2 * 6
    assert held_back(evo_wh.load("pods", lines, test_share=0.5)) == 2


def test_side_tables_and_plans_in_german(file):
    lines = file("order,sku,qty", "1,A,1", "2,B,1")
    problem = batching(lines, locations=file("Artikel;Gang;Fach", "A;1;3", "B;2;4"))
    assert evo_wh.score(problem, file("Wagen;Auftrag", "1;1", "1;2")).objective == 22
    pods = evo_wh.load("pods", lines, bins=file("Artikel;Fächer", "A;1", "B;1"), pod_size=1, test_share=0)
    assert evo_wh.score(pods, file("Regal;Fach;Artikel", "1;1;A", "2;1;B")).feasible
    zones = evo_wh.load("zones", file("Artikel;Wahrscheinlichkeit;Menge", "A;0,5;2", "B;1;1"), orders=5)
    assert evo_wh.score(zones, file("Artikel;Linie;Zone;Regale", "A;1;1;2", "B;1;2;2")).feasible


@pytest.mark.parametrize("numbers", [(10, 20, 10), ("000010", "000030", "000010"), (1, 2, 1), (100, 200, 100)])
def test_line_numbers_are_no_skus(file, numbers):
    rows = [f"{order},{number},{sku},1,1,1" for order, number, sku in zip("556", numbers, "XYZ", strict=True)]
    lines = file("Order,Item,Material,Qty,Aisle,Cell", *rows)
    assert [sku for _, sku, _ in picked(batching(lines))] == ["X", "Y", "Z"]
    assert provenance(batching(lines)).corrections
    chosen = batching(lines, columns={"sku": "Item"})
    assert [sku for _, sku, _ in picked(chosen)] == list(map(str, numbers))
    assert not chosen.notices
    assert not provenance(chosen).corrections
    alone = batching(file("Order,Item,Text,Qty,Aisle,Cell", *rows))
    assert said(alone, "'Item' looks like line numbers")
    assert not provenance(alone).corrections


def test_item_stays_the_sku_where_its_numbers_do_not_start_anew(file):
    problem = batching(file("Order,Item,Material,Qty,Aisle,Cell", "1,4711,steel,1,1,1", "2,815,brass,1,1,1"))
    assert picked(problem) == [("1", "4711", 1), ("2", "815", 1)]
    assert said(problem, "sku=Material")
    assert not provenance(problem).corrections


def test_fractions_take_whole_units_and_are_picked_as_ordered(file):
    lines = file(HEAD, "1,ROPE,4.5,1,1", "2,HOOK,0.25,1,2")
    problem = batching(lines, capacity=3)
    assert picked(problem) == [("1", "ROPE", 1.5), ("1", "ROPE", 3), ("2", "HOOK", 0.25)]
    assert said(problem, "Rounded up")
    assert evo_wh.score(problem, solved(problem).tables["picks"]).feasible
    zones = evo_wh.load("zones", lines, lines=1, zones=1, test_share=0)
    assert solved(zones, "greedy").objective == 5 + 1
    pods = evo_wh.load("pods", file("order,sku,qty", "1,ROPE,2.5", "1,HOOK,", "2,GONE,-0.5"), test_share=0)
    assert solved(pods, "greedy").metrics["skus"] == 2
    assert not said(pods, "Rounded")


@pytest.mark.parametrize("cell", ["2 Rollen", "", "-2"])
def test_a_file_that_is_sound_without_its_fallback_quantity_stays_accepted(file, cell):
    problem = batching(file("order,sku,Menge,aisle,cell", f"1,A,{cell},1,1"))
    assert picked(problem) == [("1", "A", 1)]
    assert said(problem, "'Menge' is not used")
    with pytest.raises(InputError):
        batching(file("Auftrag,sku,Menge,aisle,cell", f"1,A,{cell},1,1"))


def test_order_date_and_wave_on_the_first_line_only(file):
    rows = ["S2,2025-03-09,A,2,1,3", ",,note,0,,", ",,B,1,2,3", "S1,2025-03-01,B,1,2,3"]
    lines = file("order,date,sku,qty,aisle,cell", *rows)
    problem = batching(lines, wave="date")
    assert picked(problem) == [("S1", "B", 1), ("S2", "A", 2), ("S2", "B", 1)]
    assert len(solved(problem).plan) == solved(problem).metrics["batches"] == 2
    assert held_back(evo_wh.load("pods", lines, test_share=0.5)) == 2
    undated = file("order,date,sku,qty,aisle,cell", *rows, "S3,,A,1,1,3")
    with pytest.raises(InputError, match="row 6, column 'date'"):
        evo_wh.load("pods", undated, test_share=0.5)
    with pytest.raises(InputError, match="row 6, column 'date'"):
        batching(undated, wave="date")


def test_an_empty_order_among_repeated_ones_is_refused(file):
    with pytest.raises(InputError, match="row 4, column 'order'"):
        batching(file(HEAD, "1,A,1,1,1", "1,B,1,1,2", ",C,1,1,7"))


def test_rows_of_a_master_that_nobody_ordered_do_not_matter(file):
    lines = file("order,sku,qty", "1,A,2", "2,B,2")
    master = ["sku,aisle,cell", "A,,", "A,1,3", "B,2,4", "X,3,1", "X,4,1", "Y,,", "Z,DOCK,0", ",5,5"]
    assert solved(batching(lines, locations=file(*master))).objective == 22
    assert solved(batching(lines, locations=file(*master, "B,2,5"))).objective == 22
    pods = evo_wh.load("pods", lines, bins=file("sku,bins", "A,1", "X,0", "Y,", "B,2", "Z,1"))
    assert Counter(row["sku"] for row in solved(pods, "greedy").plan if row["sku"]) == {"A": 1, "B": 2, "Z": 1}
    zones = evo_wh.load("zones", lines, current=file("sku,line,zone,racks", "A,1,1,1", "X,,,", "B,1,2,1"))
    assert [row["sku"] for row in solved(zones, "current").plan] == ["A", "B"]


def test_undated_orders_get_a_notice_unless_they_count_from_one(file):
    assert said(evo_wh.load("pods", file("order,sku", "3,A", "2,A", "1,B")), "no date column")
    assert said(evo_wh.load("zones", file("order,sku", "X7,A", "K2,A", "Z1,B")), "no date column")
    assert not evo_wh.load("pods", file("order,sku", "3,A", "2,A", "1,B"), test_share=0).notices
    assert not evo_wh.load("pods", evo_wh.generate("pods", orders=20)["orders.csv"]).notices
    assert not batching(evo_wh.generate("batching")["orders.csv"], capacity=45).notices


def test_doubtful_dates_under_a_fallback_get_a_notice_whose_flag_mends_it(file):
    lines = file("order,sku,Created", "2,A,03/04/2025", "2,B,03/04/2025", "1,A,02/04/2025")
    problem = evo_wh.load("pods", lines, test_share=0.5)
    assert (held_back(problem), said(problem, "--date-order")) == (1, True)
    assert held_back(evo_wh.load("pods", lines, test_share=0.5, date_order="dmy")) == 2
    with pytest.raises(InputError, match="--date-order"):
        evo_wh.load("pods", lines, test_share=0.5, columns={"date": "Created"})


OWN = ["2025-03-03 08:01", "2025-03-03 08:17", "2025-03-03 09:40", "2025-03-03 11:05", "2025-03-04 09:17"]
SHARED = ["2025-03-03 08:00", "2025-03-03 08:00", "2025-03-03 14:00", "2025-03-03 14:00", "2025-03-04 08:00"]


@pytest.mark.parametrize(
    ("header", "times", "wave_by", "waves", "corrected"),
    [
        ("Ship Date", OWN, None, 2, True),
        ("Ship Date", ["45719.1", "45719.2", "45720.1"], None, 2, True),
        ("Ship Date", ["20250303080100", "20250303090100", "20250304080100"], None, 2, True),
        ("Ship Date", OWN, "value", 5, False),
        ("Ship Date", OWN[3:], None, 2, False),
        ("Departure", SHARED, None, 3, False),
        ("Departure", SHARED, "day", 2, False),
        ("Order Date", SHARED, None, 2, False),
        ("Order Date", SHARED, "value", 3, False),
    ],
)
def test_waves_of_timestamps(file, header, times, wave_by, waves, corrected):
    lines = file(f"{HEAD},{header}", *(f"{order},A,1,1,3,{time}" for order, time in enumerate(times)))
    problem = batching(lines, wave=header, wave_by=wave_by)
    assert solved(problem).objective == waves * 2 * 3.5
    assert bool(provenance(problem).corrections) == corrected
    assert bool(problem.notices) == (corrected or (header, wave_by) == ("Order Date", None))


def test_doubts_about_waves(file):
    lines = file(f"{HEAD},Ship Date", "1,A,1,1,3,2025-03-03 08:00", "2,A,1,1,3,2025-03-04 08:00")
    assert batching(lines).notices == [
        "The orders span 2 days, which may share a cart. To keep them apart, give --wave 'Ship Date'."
    ]
    with pytest.raises(InputError, match="Name that with --wave"):
        batching(lines, wave_by="day")
    tickets = file(f"{HEAD},ticket", *(f"{order},A,1,1,3,T{order}" for order in range(10)))
    assert said(batching(tickets, wave="ticket"), "its own value")
    with pytest.raises(InputError, match="row 2, column 'ticket': 'T0' is not a date"):
        batching(tickets, wave="ticket", wave_by="day")


def test_numbers_that_start_late(file):
    lines = file(HEAD, "1,A,1,101,3", "2,B,1,102,4")
    assert said(batching(lines), "--depot-aisle 101")
    mended = batching(lines, depot_aisle=101)
    assert (solved(mended).objective, mended.notices) == (22, [])
    cells = file(HEAD, "1,A,1,1,101", "2,B,1,2,140")
    assert said(batching(cells), "Cells 1 to 100")
    assert not batching(cells, cells=140).notices
    master = file("sku,aisle,cell", "A,101,3", "X,1,1")
    assert not batching(file("order,sku,qty", "1,A,1"), locations=master).notices


def test_blocks_statuses_and_units_are_named(file):
    blocks = file(f"{HEAD},Block", "1,A,1,1,3,North", "2,B,1,1,3,South")
    [notice] = batching(blocks).notices
    assert "aisle 1 cell 3 in North and South" in notice
    master = file("sku,aisle,cell,Halle", "A,1,3,H1", "B,1,4,H2")
    assert said(batching(file("order,sku,qty", "1,A,1", "2,B,1"), locations=master), "aisle 1 in H1 and H2")
    problem = batching(file(f"{HEAD},Status,UoM", "1,A,1,1,3,open,EA", "2,B,1,1,3,Storniert,CS"))
    assert said(problem, "says Storniert on 1 line")
    assert said(problem, "mixes the units EA, CS")
    assert len(picked(problem)) == 2
    assert not provenance(problem).corrections
    sound = batching(file(f"{HEAD},Status,UoM,Cancelled", "1,A,1,1,3,Not rejected,EA,no", "2,B,1,1,3,open,pcs,"))
    assert not said(sound, "says")
    assert not said(sound, "mixes")
    assert said(batching(file(f"{HEAD},ABGRU", "1,A,1,1,3,", "2,B,1,1,3,02")), "says 02")


def test_a_look_at_the_status_leaves_a_table_in_memory_its_identity():
    lines = {"order": [1, 2, 3], "sku": ["A", "B", "C"], "qty": [-1, 1, 1]}
    with_status = evo_wh.load("pods", {**lines, "status": ["cancelled", "open", "On hold"]})
    assert said(with_status, "says On hold on 1 line (first: The table, row 3)")
    assert provenance(with_status).digests == provenance(evo_wh.load("pods", lines)).digests


def test_codes_match_across_tables_and_only_a_wider_merge_is_a_correction(file):
    lines = file("order,sku,qty", "so1,AB,1", "so1,ab,1", "so2,C D,1")
    problem = batching(lines, locations=file("sku,aisle,cell", "aB,1,3", "c\u00a0d,2,4"))
    assert not provenance(problem).corrections
    assert evo_wh.score(problem, file("batch,order", "1,SO1", "1,s\u200bo2")).objective == 22
    wider = evo_wh.load("pods", file("order,sku", "1,AB", "2,A\u200bB"), test_share=0)
    assert solved(wider, "greedy").metrics["skus"] == 1
    assert provenance(wider).corrections
    today = file("pod,bin,sku", "1,1,A\u00adb", "1,2,c  d")
    assert solved(evo_wh.load("pods", lines, current=today, test_share=0), "current").objective == 2
    apart = batching(file(HEAD, "a1,A,1,1,1", "A1,A,1,1,1"))
    assert said(apart, "two orders")
    assert evo_wh.score(apart, file("batch,order", "1,a1", "2,A1")).feasible


def test_stray_text_among_baskets(file):
    baskets = ["A,B", "B,C", "A,C", "C,#1"]

    def pods(*rows):
        return evo_wh.load("pods", file(*rows), baskets=True)

    assert not pods(*baskets).notices
    fenced = pods("```csv", "# Exported today", *baskets, "```")
    assert {row["sku"] for row in solved(fenced, "greedy").plan} - {""} == {"A", "B", "C", "#1"}
    assert said(pods("March orders", *baskets), "If it is a title")
    assert said(pods(*(f"{order},{basket}" for order, basket in enumerate(baskets))), "order numbers")


def test_places_in_other_digits(file):
    assert solved(batching(file(HEAD, "1,A,1,\uff11,3E+00", "2,B,1,2,0.4E+01"))).objective == 22


def test_a_plan_with_a_row_for_each_line(file):
    rows = ["1,A,1,1,3", "1,B,1,2,3", "2,B,1,2,3", "3,C,1,4,3"]
    problem = batching(file(HEAD, *rows))

    def score(*carts):
        return evo_wh.score(problem, file(f"{HEAD},cart", *map(",".join, zip(rows, carts, strict=True))))

    for sound in (score("1", "1", "1", "2"), score("1", "", "1", "2")):
        assert (sound.objective, sound.violations) == (20 + 37, [])
    assert "order 1 is planned twice" in score("1", "2", "1", "2").violations[0]
    assert "Order 3 is in no batch." in score("1", "1", "1", "n/a").violations


def test_a_pick_list_that_cuts_an_order_otherwise_is_a_fault(file):
    problem = batching(file(HEAD, "1,A,3,1,1", "1,B,3,2,1"), capacity=4)

    def faults(*rows):
        return evo_wh.score(problem, file("cart,order,sku,qty", *rows)).violations

    assert faults("y,1,B,2", "x,1,A,3", "x,1,B,1") == []
    assert "is none of its 2 parts" in faults("x,1,A,3", "y,1,B,3")[0]
    assert faults("x,1,A,3", "x,1,B,3") == ["Batch x holds 6 units, over the capacity of 4."]
    assert faults("x,1,A,3", "x,1,B,1") == ["Part 2 of order 1 is in no batch."]


LINE = st.fixed_dictionaries(
    {
        "order": st.sampled_from("ABC"),
        "sku": st.sampled_from("xy"),
        "quantity": st.sampled_from([1, 2, 2.5, 9]),
        "aisle": st.integers(1, 2),
        "cell": st.integers(1, 2),
        "shift": st.sampled_from(["early", "late"]),
    }
)


@given(st.lists(LINE, min_size=1, max_size=12), st.integers(1, 8), st.sampled_from([None, "shift"]))
def test_our_own_pick_list_scores_as_its_plan(lines, capacity, wave):
    result = solved(batching(lines, capacity=capacity, wave=wave))
    score = evo_wh.score(result.problem, result.tables["picks"])
    assert (score.objective, score.violations) == (pytest.approx(result.objective), [])
    assert sum(row["quantity"] for row in result.tables["picks"]) == sum(line["quantity"] for line in lines)

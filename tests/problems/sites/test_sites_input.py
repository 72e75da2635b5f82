from pathlib import Path

import pytest
import xlsxwriter
from samples import write

import evo_wh
from evo_wh import InputError
from evo_wh._storage.identity import identity
from evo_wh._variants.recipes import variant_for

SITES = "site,fixed_cost\nE,70\nW,90\n"
LIMITED = "site,fixed_cost,capacity\nE,70,10\nW,90,12\n"
PAIRS = "customer,site,cost\na,E,1\na,W,4\nb,E,2\nb,W,3\nc,E,1\nc,W,8\n"
WITH_DEMAND = "customer,site,cost,demand\na,E,1,6\na,W,4,6\nb,E,2,6\nb,W,3,6\nc,E,1,4\nc,W,8,4\n"
MATRIX = "customer,E,W\na,1,4\nb,2,3\nc,1,8\n"
CUSTOMERS = "customer,demand\nc,4\nb,6\na,6\n"
FREE, KEPT = 70 + 1 + 2 + 1, 70 + 90 + 1 + 3 + 1  # the optima without the capacities, and with them


@pytest.fixture
def load(tmp_path):
    def load(*texts, **options):
        return evo_wh.load("sites", *(write(tmp_path / f"{at}.csv", text) for at, text in enumerate(texts)), **options)

    return load


def optimum(problem):
    return evo_wh.solve(problem, "exact").objective


def workbook(path, sheets, hidden=()):
    with xlsxwriter.Workbook(path, {"strings_to_numbers": True}) as book:
        for name, text in sheets.items():
            sheet = book.add_worksheet(name)
            for row, line in enumerate(text.splitlines()):
                sheet.write_row(row, 0, line.split(","))
            if name in hidden:
                sheet.hide()
    return path


@pytest.mark.parametrize(
    "texts",
    [
        (LIMITED, WITH_DEMAND),
        (LIMITED, WITH_DEMAND.replace("W,4,6", "W,4,").replace("E,2,6", "E,2,")),
        (CUSTOMERS, PAIRS, LIMITED),
        (LIMITED, WITH_DEMAND, CUSTOMERS),
        (LIMITED, MATRIX, CUSTOMERS),
        (LIMITED, "customer,W,demand,E\na,4,6,1\nb,3,6,2\nc,8,4,1\n"),
        (LIMITED, ",E,W,Demand\na,1,4,6\nb,2,3,6\nc,1,8,4\n"),
        (SITES, WITH_DEMAND, "site,capacity\nW,12\nE,10\n"),
    ],
)
def test_capacity_and_demand_are_found_in_any_table(load, texts):
    problem = load(*texts)
    assert (optimum(problem), problem.notices) == (KEPT, [])
    assert identity(problem, variant_for(problem, "paper")).settings["corrections"]


@pytest.mark.parametrize("cell", ["", "unlimited"])
def test_an_empty_capacity_is_no_limit(load, cell):
    assert optimum(load(LIMITED.replace("12", cell), WITH_DEMAND)) == 90 + 4 + 3 + 8


@pytest.mark.parametrize(
    ("texts", "there", "missing"),
    [((LIMITED, PAIRS), "capacity", "demand"), ((SITES, WITH_DEMAND), "demand", "capacity")],
)
def test_one_without_the_other_gets_a_notice_and_is_read_as_ever(load, texts, there, missing):
    problem = load(*texts)
    (notice,) = problem.notices
    assert f"'{there}' has no effect on the plan, since no table has a {missing}" in notice
    assert optimum(problem) == FREE
    assert "corrections" not in identity(problem, variant_for(problem, "default")).settings
    with pytest.raises(InputError, match=f"--capacities: no table has a {missing}"):
        load(*texts, capacities=True)


def test_the_flags_that_messages_suggest_work(cli):
    write("in/sites.csv", LIMITED)
    write("in/costs.csv", WITH_DEMAND.replace("demand", "Tonnage"))
    assert f"total cost {KEPT}" in cli("solve sites in --variant exact --out out --column demand=Tonnage")[1]
    write("in/costs.csv", WITH_DEMAND.replace(",6\n", ",60\n"))
    assert "--no-capacities" in cli("solve sites in --variant exact --out out")[2]
    assert f"total cost {FREE}" in cli("solve sites in --variant exact --out out --no-capacities")[1]


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        (
            (WITH_DEMAND.replace("W,3,6", "W,3,7"),),
            "row 5, column 'demand'.*'b' has a demand of 7 here, and of 6 in.*row 4",
        ),
        ((WITH_DEMAND, CUSTOMERS.replace("c,4", "c,5")), "'c' has a demand of [45] here, and of [45] in"),
        ((WITH_DEMAND.replace(",4\n", ",\n"),), "row 6, column 'demand': the customer 'c' has no demand"),
        ((PAIRS, CUSTOMERS.replace("c,4\n", "")), "the customer 'c' has no demand"),
        ((PAIRS, CUSTOMERS + "d,1\n"), "row 5.*there is no customer 'd'"),
        ((PAIRS, CUSTOMERS.replace("4", "-4")), "-4 is out of range"),
        ((MATRIX + "d,-,\n",), "row 5, column 'customer': 'd' has no cost from any site"),
        ((PAIRS.replace("W,8", "W,"),), "row 7, column 'cost': the cell is empty"),
        ((PAIRS.replace("W,8", "W,-"),), "row 7, column 'cost': '-' is not a number"),
        ((MATRIX + "a,1,1\n",), "'a' is already in .*row 2"),
        ((MATRIX + "Capacity,10,12\n",), "'Capacity' is no customer"),
        ((MATRIX.replace("8", "x"),), "row 4, column 'W': 'x' is not a number"),
        ((MATRIX.replace("customer", "Town"),), "--column customer="),
    ],
)
def test_faults_are_named(load, texts, message):
    with pytest.raises(InputError, match=message):
        load(LIMITED, *texts)


@pytest.mark.parametrize("gap", ["", "-", "\u2013"])
def test_a_gap_in_a_matrix_cannot_be_served(load, gap):
    problem = load(SITES, MATRIX.replace("b,2", f"b,{gap}"))
    assert optimum(problem) == 90 + 4 + 3 + 8
    assert "1 pairs of customer and site have no cost" in problem.notices[0]


def test_a_matrix_in_other_forms(load, tmp_path):
    assert optimum(load(SITES, MATRIX.replace("customer,E,W", "Kunde,e, w"))) == FREE
    assert optimum(load(SITES, MATRIX.replace("customer", "Town"), columns={"customer": "Town"})) == FREE
    assert optimum(load(SITES, "customer,E,W\na,1,4\nb,2,3\n", "customer,W,E\nc,8,1\n")) == FREE
    matrix = {"customer": ["a", "b", "c"], "E": [1, 2, 1], "W": [4, None, 8]}
    assert optimum(evo_wh.load("sites", {"site": ["E", "W"], "fixed_cost": [70, 90]}, matrix)) == FREE
    sheets = {"Costs": "Costs 2030\n\n" + MATRIX.replace("customer", ""), "Sites": LIMITED, "Customers": CUSTOMERS}
    assert optimum(evo_wh.load("sites", workbook(tmp_path / "book.xlsx", sheets))) == KEPT


@pytest.mark.parametrize("rows", ["a,1,4\nb,2,3\nc,1,8\nTotal,4,15\n", "a,1,-\nb,2,3\nc,1,8\nd,,0\nTotal,4,11\n"])
def test_a_row_of_totals_under_a_matrix_is_no_customer(load, rows):
    assert "Total" not in load(SITES, "customer,E,W\n" + rows).network.customers


def test_a_site_and_a_column_that_do_not_meet_are_named(load):
    notices = " ".join(load(SITES, MATRIX.replace(",W", ",West")).notices)
    assert "no column for the site 'W'" in notices
    assert "'West' is no site" in notices
    assert optimum(load("site,fixed_cost\nA1,50\nA-1,1\n", "customer,A1\na,2\n")) == 52


@pytest.mark.parametrize("costs", [PAIRS, MATRIX])
@pytest.mark.parametrize("sheet", [None, "Costs"])
def test_a_hidden_sheet_of_old_costs_is_left_out(tmp_path, costs, sheet):
    sheets = {"Sites": SITES, "Old costs": "customer,site,cost\nz,E,500\n", "Costs": costs}
    problem = evo_wh.load("sites", workbook(tmp_path / "book.xlsx", sheets, ["Old costs"]), sheet=sheet)
    assert optimum(problem) == FREE


@pytest.mark.parametrize(
    ("site", "fixed", "capacity", "customer", "cost", "demand"),
    [
        ("Warehouse", "Fixed costs (EUR)", "Capacity (pallets)", "Client", "Cost (€)", "Demand (pallets)"),
        ("Standort", "Fixkosten in EUR", "Kapazität", "Kunde", "Transportkosten [EUR]", "Bedarf"),
        ("Entrepôt", "Coût fixe", "Capacité", "Client", "Coût de transport", "Demande"),
        ("ALMACEN", "Costes fijos", "Capacidad (t)", "Cliente", "Coste", "Demanda (t)"),
    ],
)
def test_headers_in_other_words(load, site, fixed, capacity, customer, cost, demand):
    sites = LIMITED.replace("site,fixed_cost,capacity", f"{site},{fixed},{capacity}")
    problem = load(sites, WITH_DEMAND.replace("customer,site,cost,demand", f"{customer},{site},{cost},{demand}"))
    assert (optimum(problem), problem.notices) == (KEPT, [])
    assert evo_wh.score(problem, {customer: ["a", "b", "c"], site: ["E", "W", "E"]}).objective == KEPT


def test_units_that_differ_get_a_notice(load):
    problem = load(LIMITED.replace("capacity", "Capacity (t)"), WITH_DEMAND.replace("demand", "Demand kg"))
    assert "'Capacity (t)' and 'Demand kg' are taken to have the same unit" in problem.notices[0]


def test_codes_match_between_tables_in_spite_of_case_and_invisible_spaces(load):
    problem = load(LIMITED, PAIRS.replace(",E,", ",e\u200b,"), CUSTOMERS.upper())
    assert optimum(problem) == KEPT
    assert evo_wh.score(problem, {"customer": ["A", "b\u00a0", "c"], "site": ["e", "W", "E"]}).objective == KEPT
    assert "'a' and 'A' count as two customers" in " ".join(load(SITES, PAIRS.replace("a,W", "A,W")).notices)


def test_an_or_library_file_keeps_to_its_capacities_only_if_asked(cli):
    text = "2 3\n10 70.\n12 90.\n6 1 4\n6 2 3\n4 1 8\n"
    assert f"total cost {FREE}" in cli("solve sites --variant exact --out out", write("cap.txt", text))[1]
    assert f"total cost {KEPT}" in cli("solve sites cap.txt --variant exact --out out --capacities")[1]
    for first, second, message in [("10", "capacity", "row 3: 'capacity' is not a capacity"), ("0", "0", "is 0")]:
        Path("cap.txt").write_text(text.replace("10", first).replace("12", second))
        assert message in cli("solve sites cap.txt --capacities --out out")[2]
        assert f"total cost {FREE}" in cli("solve sites cap.txt --variant exact --out out")[1]

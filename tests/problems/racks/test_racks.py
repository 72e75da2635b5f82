import itertools
import json
from collections import Counter
from functools import cache

import numpy as np
import pytest
from samples import read, write

import evo_wh
from evo_wh import Table
from evo_wh._tables.output import workbook_bytes
from evo_wh.experiments._benchmarks.putaway_model import optimum, steps_from
from evo_wh.problems._racks.floor import FAR, Floor
from evo_wh.problems._racks.report import route

from .rack_house import ARRIVALS, HOUSE, distances, house

ORDER = ARRIVALS + "\n"


def assert_rules(files, stock):
    shelves, goods = (
        {row[key]: row for row in files[name]} for name, key in (("shelves.csv", "shelf"), ("products.csv", "product"))
    )
    classes = {}
    for pallet in stock:
        shelf, good = shelves[pallet["shelf"]], goods[pallet["product"]]
        assert pallet["weight"] <= shelf["max_weight"]
        assert all(pallet[size] <= shelf[size] for size in ("width", "height"))
        assert shelf["environment"] not in good["forbidden"].split()
        classes[shelf["row"], shelf["col"], shelf["level"]] = good["class"]
    assert len(classes) == len(stock)
    for one, other in itertools.combinations(classes, 2):
        assert np.abs(np.subtract(one, other)).sum() > 1 or {classes[one], classes[other]} != {"food", "chemical"}


@pytest.mark.parametrize("seed", range(10))
def test_the_table_equals_a_star_on_any_floor(seed):
    rng = np.random.default_rng(seed)
    lines = ["IO" + "." * 7, *("".join(rng.choice(list("...#S"), 9)) for _ in range(7))]
    floor = Floor.parse(lines, "floor")
    cells = np.flatnonzero(floor.steps_from(floor.gates("I")) < FAR)
    table, places = floor.table(cells.tobytes()), list(zip(*floor.place(cells), strict=True))
    for one, other in rng.integers(len(cells), size=(40, 2)):
        walk = floor.route(int(cells[one]), int(cells[other]))
        assert len(walk) - 1 == table[one, other] == steps_from(lines, places[one])[places[other]]
        assert set(np.abs(np.diff(walk))) <= {1, floor.width}


@pytest.mark.parametrize(("weight", "cost"), [("frequency", 0.75 * 3 + 1 + 0.5), ("paper", 0.25 * 3 + 1 + 0.5)])
def test_a_put_away_worked_on_paper(cli, weight, cost):
    # Rice cannot go on moist s3, and soap not beside rice: rice takes s2, 3 steps from O and 1 from its stock.
    house(ORDER + "a,rice,100,80,100\nb,soap,100,80,100\n")
    assert (
        cli("solve putaway house order.csv --date 2024-02-03 --generations 3 --out out --gate-weight", weight)[0] == 0
    )
    assert [list(row.values()) for row in read("out/plan.csv")] == [["1", "a", "rice", "s2"], ["2", "b", "soap", "s4"]]
    with open("out/result.json") as file:  # noqa: PTH123
        assert json.load(file)["objective"] == cost
    stock = [(row["pallet"], row["stored"], row["lot"]) for row in read("out/stock.csv")]
    assert stock == [("007", "2024-01-01", "'=A"), ("a", "2024-02-03", ""), ("b", "2024-02-03", "")]

    write("order.csv", "product,quantity\nrice,3\n")
    assert cli("solve retrieval house order.csv --stock out/stock.csv --out out")[0] == 2  # it would be replaced
    assert (
        cli("solve retrieval house order.csv --stock out/plan.xlsx --rotation fifo --generations 2 --out next")[0] == 3
    )
    assert [row["pallet"] for row in read("next/plan.csv")] == ["007"]
    assert [row["rule"] for row in read("next/unplaced.csv")] == ["minimum", "stock"]
    assert [row["product"] for row in read("next/reorder.csv")] == ["rice", "nail"]


@pytest.mark.parametrize("variant", ["default", "paper", "nearest", "exact"])
@pytest.mark.parametrize(
    ("rows", "rule"),
    [
        (["nail,501,80,100"], "weight"),
        (["nail,1,101,100"], "size"),
        (["soap,1,1,1"] * 2, "maximum"),
        (["rice,1,1,1"] * 3, "environment"),
        (["nail,1,1,1"] * 4, "space"),
    ],
)
def test_a_pallet_that_cannot_be_placed_is_listed_with_its_rule(cli, variant, rows, rule):
    house(ORDER + "".join(f"n{at},{row}\n" for at, row in enumerate(rows)))
    assert cli("solve putaway house order.csv --no-report --generations 3 --out out --variant", variant)[0] == 3
    assert [row["rule"] for row in read("out/unplaced.csv")] == [rule]
    assert len(read("out/plan.csv")) == len(rows) - 1 == len(read("out/stock.csv")) - 1


@pytest.mark.parametrize(
    ("part", "old", "new", "message"),
    [
        ("floor", "O", ".", "no gate O"),
        ("floor", "#S", "xS", "row 2, column 1"),
        ("floor", "I..", "I.#", "row 2, column 'face': the shelf s1 cannot be reached"),
        ("shelves", "s2,1,2,0,N", "s2,1,2,0,S", "row 3, column 'face': the shelf s2 cannot be reached"),
        ("shelves", "s2,1,2", "s2,1,1", "row 3, column 'level'"),
        ("shelves", "s2,1,2", "s2,0,2", "row 3, column 'row'"),
        ("stock", "=A\n", "\n8,rice,s1,1,1,1,2024-01-01\n", "row 3, column 'shelf': s1 holds the pallet 007"),
        ("stock", "rice", "ricc", "row 2, column 'product': there is no product 'ricc'"),
        ("stock", "007", "a", "order.csv, row 2, column 'pallet': a is in stock"),
    ],
)
def test_a_faulty_warehouse_is_refused_with_the_row(cli, part, old, new, message):
    house(ORDER + "a,rice,1,1,1\n", **{part: next(v for k, v in HOUSE.items() if k.startswith(part)).replace(old, new)})
    status, _, err = cli("solve putaway house order.csv --out out")
    assert (status, message in err) == (2, True), err


def test_stock_that_breaks_a_rule_is_a_warning_and_score_names_faults(cli):
    house(ORDER + "a,soap,1,1,1\n", stock=HOUSE["stock.csv"].replace("100,80", "900,80"))
    write("plan.csv", "pallet,shelf\na,s2\n")
    status, out, err = cli("score putaway house order.csv --plan plan.csv")
    assert (status, "weight rule is broken by 1 pallet: 007" in err, "incompatible class" in out) == (3, True, True)


@pytest.mark.parametrize("split", [False, True])
def test_a_workbook_is_a_warehouse_too(tmp_path, split):
    files = evo_wh.generate("putaway", areas=10, pallets=5)
    first, *rest = [list(line) if split else [line] for line in files["floor.txt"].split()]
    sheets = {name[:-4]: table for name, table in files.items() if name.endswith("csv")}
    path = tmp_path / "house.xlsx"
    if split:
        import xlsxwriter

        with xlsxwriter.Workbook(path) as book:
            for name, rows in {
                "floor": [first, *rest],
                **{n: [list(t.columns), *t.rows()] for n, t in sheets.items()},
            }.items():
                sheet = book.add_worksheet(name)
                for at, row in enumerate(rows):
                    sheet.write_row(at, 0, row)
    else:
        write(path, workbook_bytes({"floor": Table.from_rows(first, rest), **sheets}))
    plans = [
        evo_wh.solve(evo_wh.load("putaway", each, files["order.csv"]), generations=2).plan for each in (path, files)
    ]
    assert plans[0] == plans[1]


@pytest.mark.parametrize("weight", ["frequency", "paper"])
@pytest.mark.parametrize("occupancy", [0.25, 0.5, 0.75, 0.9])
def test_put_away_meets_an_independent_integer_model(occupancy, weight):
    files = evo_wh.generate("putaway", seed=7, occupancy=occupancy, areas=60)
    problem, best = evo_wh.load("putaway", files, files["order.csv"], gate_weight=weight), optimum(files, weight)
    result = evo_wh.solve(problem, generations=10)
    assert result.feasible
    assert result.bound - 1e-9 <= best <= result.objective + 1e-9 <= best * 1.001
    assert evo_wh.solve(problem, "exact").objective == pytest.approx(best)


def test_a_penalty_of_zero_frees_the_search_but_not_the_plan():
    files = evo_wh.generate("putaway", areas=20)
    problem = evo_wh.load("putaway", files, files["order.csv"])
    genes = np.full(20, problem.shelf.nowhere)
    for rule, free in (("left_out", True), ("twice", False)):
        toolbox = evo_wh.toolbox(problem, {"base": "paper", f"evaluate.{rule}": 0})
        individual = toolbox.individual()
        individual[:] = genes
        assert (toolbox.evaluate(individual) == (0,)) == free
    careless = evo_wh.solve(problem, {"base": "paper", "evaluate.overweight": 0}, generations=5)
    assert_rules(files, careless.tables["stock"])


@pytest.mark.parametrize(("rotation", "date"), [("fifo", "stored"), ("fefo", "expires")])
@pytest.mark.parametrize("seed", range(3))
def test_strict_rotation_takes_the_first_pallets_on_the_shortest_route(monkeypatch, seed, rotation, date):
    files = evo_wh.generate("retrieval", seed=seed, pallets=11)
    between, results = distances(files, 0.5), []
    for most in (16, 0):  # with and without our own dynamic programming
        monkeypatch.setattr("evo_wh.problems._racks.routes.MOST_EXACT", most)
        problem = evo_wh.load("retrieval", files, files["order.csv"], rotation=rotation, level_cost=0.5)
        results.append(evo_wh.solve(problem, generations=3))
    taken = {row["pallet"] for row in results[0].plan}
    for product, quantity in files["order.csv"].rows():
        own = [row for row in files["stock.csv"] if row["product"] == product]
        assert sorted(row[date] for row in own if row["pallet"] in taken) == sorted(row[date] for row in own)[:quantity]

    @cache
    def rest(here, left):
        return min((between(here, each) + rest(each, left - {each}) for each in left), default=between(here, None))

    stops = frozenset(row["shelf"] for row in results[0].plan)
    assert results[0].objective == results[1].objective == min(rest(each, stops - {each}) for each in stops)


@pytest.mark.parametrize("seed", range(6))
def test_soft_rotation_matches_brute_force(seed):
    files = evo_wh.generate(
        "retrieval", seed=seed, areas=12, levels=2, products=2, occupancy=0.5 + seed / 12, pallets=3
    )
    between, stock, wanted = distances(files), list(files["stock.csv"]), dict(files["order.csv"].rows())
    for row in stock:
        row["rank"] = len(
            {e["stored"] for e in stock if e["product"] == row["product"] and e["stored"] <= row["stored"]}
        )
    best = min(
        sum(between(a, b) for a, b in itertools.pairwise([*(row["shelf"] for row in rows), None]))
        + sum(row["rank"] for row in rows) / 3
        for rows in itertools.permutations(stock, 3)
        if Counter(row["product"] for row in rows) == wanted
    )
    problem = evo_wh.load("retrieval", files, files["order.csv"])
    result = evo_wh.solve(problem, generations=3)
    assert result.objective == pytest.approx(best)
    assert len(route(problem._warehouse, result.solution, False)) - 1 == result.metrics["route"]


@pytest.mark.parametrize("seed", range(12))
def test_no_sequence_of_orders_breaks_a_rule_or_loses_a_pallet(seed):
    rng = np.random.default_rng(seed)
    files = evo_wh.generate("putaway", seed=seed, areas=int(rng.integers(1, 14)), levels=3, occupancy=rng.random())
    held = Counter(files["stock.csv"].columns["product"])
    limits = {name: (max(0, held[name] - 2), held[name] + 3) for name in files["products.csv"].columns["product"]}
    files["products.csv"] = [
        {**row, **dict(zip(("min_pallets", "max_pallets"), limits[row["product"]], strict=True))}
        for row in files["products.csv"]
    ]
    for step in range(8):
        before, variant = set(files["stock.csv"].columns["pallet"]), str(rng.choice(["default", "paper"]))
        picks = rng.choice(list(limits), 6).tolist()
        if inbound := rng.random() < 0.5:
            sizes = {"weight": rng.integers(200, 1300, 6), "width": [100] * 6, "height": rng.integers(99, 190, 6)}
            problem = evo_wh.load(
                "putaway", files, {"pallet": [f"{step}-{n}" for n in range(6)], "product": picks, **sizes}
            )
        else:
            rotation = str(rng.choice(["soft", "fifo"]))
            problem = evo_wh.load("retrieval", files, {"product": picks, "quantity": [1] * 6}, rotation=rotation)
        result = evo_wh.solve(problem, {"base": variant, "population": 6}, generations=2)
        files["stock.csv"], moved = result.tables["stock"], result.plan.columns["pallet"]
        assert len(set(moved)) + len(result.tables["unplaced"]) == 6
        assert result.feasible == (len(moved) == 6)
        assert sorted(files["stock.csv"].columns["pallet"]) == sorted(
            before | set(moved) if inbound else before - set(moved)
        )
        assert_rules(files, files["stock.csv"])
        held = Counter(files["stock.csv"].columns["product"])
        assert all(least <= held[name] <= most for name, (least, most) in limits.items())

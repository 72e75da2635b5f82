"""Batching with location codes, cross aisles and a --floor. The floors' own tests check the tours."""

import json
import pickle

import numpy as np
import pytest
import xlsxwriter
from samples import read, write

import evo_wh
from evo_wh import InputError, experiments

# A one-way ring: depot, a, b, c and back, with sides of 3, 4, 3 and 4.
FLOOR = {
    "points": {"point": ["depot", "a", "b", "c"], "x": [0, 3, 3, 0], "y": [0, 0, 4, 4]},
    "paths": {"from": ["depot", "a", "b", "c"], "to": ["a", "b", "c", "depot"], "one_way": ["yes"] * 4},
}
LINES = {"order": ["1", "1", "2"], "sku": ["x", "y", "z"], "location": ["c", "a", "b"]}


def save(file, columns):
    file.parent.mkdir(parents=True, exist_ok=True)
    rows = [columns, *zip(*columns.values(), strict=True)]
    return write(file, "".join(",".join(map(str, row)) + "\n" for row in rows))


def save_floor(folder):
    for name, columns in FLOOR.items():
        save(folder / f"{name}.csv", columns)
    return folder


def all_on_one_cart(lines, **options):
    problem = evo_wh.load("batching", lines, capacity=9, **options)
    plan = problem.decode(np.zeros(len(problem.grouping), np.int64))
    return problem, problem.objective(plan), problem.picks(plan)


@pytest.mark.parametrize(
    ("places", "options", "length", "labels"),
    [
        ({"aisle": ["A", "C"], "cell": [3, 4]}, {}, 2 * 10 + 2 * 6, ["A-3", "C-4"]),
        ({"aisle": ["A", "C"], "cell": [3, 4]}, {"aisle_order": "C,A"}, 2 * 5 + 2 * 6, ["C-4", "A-3"]),
        ({"aisle": [1, 1], "cell": [8, 7]}, {"paired_cells": True}, 2 * 4.5, ["1-7", "1-8"]),
        ({"location": ["A-03-12-2", "A-04-02-1"]}, {"location_format": "*-{aisle}-{cell}-*"}, 58, None),
        ({"location": ["A0312", "A0412"]}, {"location_format": "A{aisle:2}{cell:2}"}, 58, None),
        # Up aisle 1 to the cross aisle at 13, over to aisle 2, down to the front, and home.
        ({"aisle": [1, 2], "cell": [11, 10]}, {"cells": 30, "cross_aisles": "11"}, 2 * 13 + 2 * 5, ["1-11", "2-10"]),
    ],
)
def test_places_worked_on_paper(places, options, length, labels):
    _, objective, picks = all_on_one_cart({"order": [1, 2], "sku": ["a", "b"], **places}, **options)
    assert objective == length
    assert sorted(picks.columns["location"]) == sorted(labels or places["location"])


def test_codes_without_a_pattern_are_refused_with_one():
    lines = {"order": [1, 2], "sku": ["a", "b"], "location": ["A0312", "A0412"]}
    for columns in ({}, {"aisle": "location", "cell": "location"}):
        with pytest.raises(InputError, match="--location-format"):
            all_on_one_cart(lines, columns=columns)


def test_a_floor_may_be_a_dict_a_folder_or_a_workbook(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "floor.xlsx") as book:
        for name, columns in FLOOR.items():
            sheet = book.add_worksheet(name)
            for at, (title, cells) in enumerate(columns.items()):
                sheet.write_column(0, at, [title, *cells])
    for floor in (FLOOR, save_floor(tmp_path / "floor"), tmp_path / "floor.xlsx"):
        problem, objective, picks = all_on_one_cart(LINES, floor=floor)
        assert objective == 14
        assert [(row["location"], row["aisle"], row["cell"]) for row in picks] == [(at, None, None) for at in "abc"]
    copy = pickle.loads(pickle.dumps(problem))
    assert copy.batch_lengths([0, 1]).tolist() == [14, 14]
    assert all_on_one_cart(LINES, floor=FLOOR, drop_off="c")[0].tour_length([1]) == 10


def test_of_several_places_the_nearest_to_the_depot_is_taken():
    lines = {"order": [1], "sku": ["x"]}
    problem, _, picks = all_on_one_cart(lines, floor=FLOOR, locations={"sku": ["x", "x"], "location": ["c", "b"]})
    assert picks.columns["location"] == ["b"]  # 7 along the ring, and c is 10
    assert any("several places for 1 SKU" in notice for notice in problem.notices)
    places = {"sku": ["x", "x"], "location": ["1-9", "2-1"]}
    assert all_on_one_cart(lines, locations=places, location_format="{aisle}-{cell}")[1] == 2 * (5 + 1.5)


@pytest.mark.parametrize(
    ("places", "options"), [({"location": ["c", "a"]}, {"floor": FLOOR}), ({"aisle": ["B", "A"], "cell": [1, 1]}, {})]
)
def test_the_pick_list_of_a_cut_order_scores_as_its_plan(places, options):
    problem = evo_wh.load("batching", {"order": [1, 1], "sku": ["x", "x"], **places}, capacity=1, **options)
    plan = problem.decode(np.arange(2))
    scored = evo_wh.score(problem, problem.picks(plan))
    assert (scored.objective, scored.violations) == (problem.objective(plan), [])


def test_the_commands_read_a_floor(cli, tmp_path):
    instance = ("batching", save(tmp_path / "lines.csv", LINES), "--floor", save_floor(tmp_path / "floor"))
    assert cli("inspect", *instance, "--max-orders=2")[0] == 0
    assert cli("solve", *instance, "--max-orders=2", "--variant=next-fit", "--out=out")[0] == 0
    assert "Where the pickers walk" in (tmp_path / "out/report.html").read_text()
    assert json.loads(cli("score", *instance, "--max-orders=2", "--plan=out/plan.csv", "--json")[1])["objective"] == 14


def test_a_study_finds_its_floor_and_knows_it_by_its_content(tmp_path):
    def new_runs(name, floor):
        folder = tmp_path / name
        save(folder / "lines.csv", LINES)
        text = f'problem = "batching"\ninstances = "lines.csv"\nvariants = ["single"]\nseeds = 1\n[options]\n{floor}'
        study = write(folder / "study.toml", f'{text}\nproducts = "products.csv"\nmax_weight = 9\n')
        return experiments.run(study, tmp_path / "results").new

    for name in ("one", "moved", "heavier", "longer"):
        save_floor(tmp_path / name / "floor")
        save(tmp_path / name / "products.csv", {"sku": list("xyz"), "weight": [1, 1, 2 if name == "heavier" else 1]})
    save(tmp_path / "longer/floor/points.csv", FLOOR["points"] | {"x": [0, 6, 6, 0]})
    assert new_runs("one", 'floor = "floor"') == 1
    assert new_runs("moved", 'floor = { points = "floor/points.csv", paths = "floor/paths.csv" }') == 0
    assert new_runs("heavier", 'floor = "floor"') == 1
    assert new_runs("longer", 'floor = "floor"') == 1


def test_generate_says_how_to_solve_two_blocks(cli):
    assert "--cells 45 --cross-aisles 22" in cli("generate batching --cross-aisles 22 --out made")[1]
    assert "no cell follows 45" in cli("generate batching --cross-aisles 45 --out made")[2]


def test_a_real_export_runs_from_its_location_column_alone(data):
    file = data / "orders/wms-lines.csv"
    lines = [{name: row[name] for name in ("OrderNumber", "SKU", "PCS", "Location")} for row in read(file)]
    by_code = evo_wh.load("batching", lines, capacity=20, location_format="A{aisle:2}{cell:2}*")
    by_columns = evo_wh.load("batching", file, capacity=20)
    plan = by_code.decode(by_code.grouping.pack(np.arange(len(by_code.grouping))))
    assert by_code.picks(plan) == by_columns.picks(plan)
    assert set(by_code.picks(plan).columns["location"]) == {line["Location"] for line in lines}

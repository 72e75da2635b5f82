from typing import Unpack
from xml.etree import ElementTree

import pytest
import xlsxwriter

from evo_wh import InputError, Inputs
from evo_wh._base.settings import checked
from evo_wh.problems._floors import MOST_STOPS, FloorOptions, FloorReader, drawing

POINTS = "point,x,y\ndepot,0,0\na,3,4\nb,6,0\n"


def read(table, columns=None, **options):
    def problem(**floor: Unpack[FloorOptions]): ...

    inputs = Inputs([table], columns)
    reader = FloorReader(inputs, checked(problem, options))
    return reader, reader.places(inputs.table(*reader.columns())), inputs.notices


def floor_in(folder, locations=("a", "b"), **tables):
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text)
    reader, places, notices = read({"location": list(locations)}, floor=folder)
    return reader.floor(places)[0], notices


@pytest.mark.parametrize(
    ("names", "options", "numbers"),
    [
        (["A07", "a3", "12"], {}, [7, 3, 12]),
        (["A", "c", "AA"], {}, [1, 3, 27]),
        (["A", "AA", "07"], {"aisle_order": "AA, 7,A"}, [3, 1, 2]),
        (["1", "0"], {"aisle_order": [0, 1]}, [2, 1]),
    ],
)
def test_aisle_names(names, options, numbers):
    _, places, _ = read({"aisle": names, "cell": ["04"] * len(names)}, **options)
    assert places.aisle.tolist() == numbers
    assert places.label[0] == f"{names[0]}-04"


@pytest.mark.parametrize(
    ("codes", "pattern", "first"),
    [
        (["B-05-11-2", "B-06-01-1"], "*-{aisle}-{cell}-*", (5, 11)),
        (["C-11-2", "D-01-1"], "{aisle}-{cell}-*", (3, 11)),
        (["05.11", "06.01"], "{aisle}.{cell}", (5, 11)),
        (["R0511", "R0601"], "R{aisle:2}{cell:2}", (5, 11)),
        (["R0511203", "R0601101"], "R{aisle:2}{cell:2}*", (5, 11)),
        (["C11", "D1"], "{aisle}{cell}*", (3, 11)),
    ],
)
def test_the_suggested_pattern_reads_the_codes(codes, pattern, first):
    for columns in (None, {"aisle": "location", "cell": "location"}):
        with pytest.raises(InputError) as error:
            read({"location": codes}, columns)
        assert f'--location-format "{pattern}"' in str(error.value)
    _, places, _ = read({"location": codes}, location_format=pattern)
    assert (places.aisle[0], places.cell[0]) == first
    assert places.label == codes


def test_a_real_export_by_its_location_alone(data):
    export = data / "orders/wms-lines.csv"
    _, by_columns, _ = read(export)
    _, by_code, _ = read(export, location_format="A{aisle:2}{cell:2}*")
    assert (by_code.aisle == by_columns.aisle).all()
    assert (by_code.cell == by_columns.cell).all()
    assert by_code.label == by_columns.label


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"floor": {}, "cells": 3, "paired_cells": True}, "not go with --cells, --paired-cells"),
        ({"drop_off": "x"}, "Only a --floor has points for --drop-off"),
        ({"floor": {}, "routing": "s-shape"}, "s-shape does not go with --floor"),
        ({"cross_aisles": 3, "routing": "midpoint"}, "midpoint does not go with --cross-aisles"),
        ({"cross_aisles": "3,x"}, "'x' is no cell"),
        ({"cross_aisles": (3, 3)}, "twice"),
        ({"cross_aisles": [9], "cells": 9}, "no cell follows 9"),
        ({"cross_aisles": "3", "paired_cells": True}, "3 faces 4"),
        ({"location_format": "{aisle}-{bay}"}, "once each"),
        ({"location_format": "{aisle}-{cell}"}, "row 1.*does not fit"),
        ({"aisle_order": "A,a"}, "names A twice"),
        ({"aisle_order": "A,B"}, "row 2.*Add it to --aisle-order"),
        ({}, "row 2.*mix letters and numbers"),
    ],
)
def test_refused_options(options, message):
    with pytest.raises(InputError, match=message):
        read({"aisle": ["A", "2"], "cell": [1, 2], "location": ["x", "y"]}, **options)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"paths": "from,to\ndepot,a\na,c\n"}, r"paths.csv, row 3.*no point 'c'. Mend"),
        ({"paths": "from,to\ndepot,a\n", "locations": ["a", "z"]}, r"row 2.*no point 'z'. Mend"),
        ({"paths": "from,to\na,b\ndepot,depot\n"}, r"points.csv, row 3.*a cannot be reached.*Add a path.* b\."),
        ({"paths": "from,to,one_way\ndepot,a,no\na,b,yes\n"}, r"row 4.*b cannot be left.*paths.csv, row 3.*one_way"),
        ({"paths": "from,to,one_way\na,b,no\na,depot,yes\n"}, r"row 3.*a cannot be reached.*paths.csv, row 3.* b\."),
        ({"paths": "from,to,one_way\ndepot,b,yes\n"}, r"row 3.*a cannot be left.*paths.csv, row 2.*one_way"),
        ({"paths": "from,to\n"}, r"no paths under its header"),
        ({"paths": "from,to\ndepot,a\na,\n"}, r"paths.csv, row 3.*'to'"),
        ({"paths": "from,to,length\ndepot,a,inf\n"}, r"paths.csv, row 2.*'length'"),
        ({"paths": "from,to\ndepot,a\n", "points": POINTS + "a,1,1\n"}, r"points.csv, row 5.*row 3"),
        ({"paths": "from,to\ndepot,a\n", "points": POINTS + "c,,1\n"}, r"points.csv, row 5.*'x'"),
        ({"paths": "from,to,one_way\ndepot,a,maybe\n"}, r"row 2.*yes or no"),
        ({"paths": "from,to,length\ndepot,a,\na,b,-1\n"}, r"paths.csv, row 3.*0 or more"),
        ({"obstacles": "x1,y1,x2,y2\n4,5,2,3\n"}, r"points.csv, row 3.*inside.*obstacles.csv, row 2.*Move"),
        ({"obstacles": "x1,y1,x2,y2\n2,3,3,5\n3,3,4,5\n"}, r"a lies inside"),
        ({"obstacles": "x1,y1,x2,y2\n1,2,2,6\n4,2,5,6\n2,2,4,3\n2,5,4,6\n"}, r"a cannot be reached.*gap"),
        ({"obstacles": "x1,y1,x2,y2\n1,1,1,5\n"}, r"row 2.*no area"),
        ({"obstacles": "x1,y1,x2,y2\n" + "".join(f"7,7,8,{8 + at}\n" for at in range(1001))}, "limit is 1,000"),
        ({"obstacles": "x1,y1,x2,y2\n", "paths": "from,to\n"}, "both paths and obstacles"),
        ({"points": "point,x,y\na,0,0\nb,1,1\n", "obstacles": "x1,y1,x2,y2\n"}, "no point 'depot'.*--depot"),
        ({}, "Give points and paths"),
    ],
)
def test_bad_floors(tmp_path, tables, message):
    with pytest.raises(InputError, match=message):
        floor_in(tmp_path, **{"points": POINTS} | tables)


def test_an_open_floor(tmp_path):
    floor, _ = floor_in(tmp_path, points=POINTS, obstacles="x1,y1,x2,y2\n")
    assert floor.length([0, 1]) == 16
    reader, places, _ = read({"location": ["b", "a", "b"]}, floor=tmp_path)
    assert reader.from_depot(places).tolist() == [6, 5, 6]


def test_distances_alone(tmp_path):
    floor, notices = floor_in(tmp_path, paths="from,to,length\ndepot,a,2\na,b,0\nb,depot,7\na,depot,3\n")
    assert floor.length([0, 1]) == 4
    assert "row 5" in notices[0]
    assert drawing(floor, [[0]]) is None


def test_a_dead_end_that_looks_like_a_junction(tmp_path):
    points = "point,x,y\ndepot,0,0\nb,6,0\nc,6,4\nd,3,4\na,3,0\n"
    floor, notices = floor_in(tmp_path, points=points, paths="from,to\nb,c\ndepot,b\nc,d\nd,a\n")
    assert floor.length([1]) == 34
    assert "row 3: the dead end a lies on this path" in notices[0]
    floor, notices = floor_in(tmp_path, paths="from,to\nb,c\ndepot,a\na,b\nc,d\nd,a\n")
    assert (floor.length([1]), notices) == (6, [])


@pytest.mark.parametrize(("y", "count"), [(2, 1), (1, 0), (-1, 0)])
def test_a_point_midway_between_two_paths(tmp_path, y, count):
    points = f"point,x,y\ndepot,0,0\nb,6,0\nc,0,4\nd,6,4\na,3,{y}\n"
    floor, notices = floor_in(tmp_path, points=points, paths="from,to\ndepot,b\nb,depot\ndepot,c\nc,d\n")
    assert floor.length([1]) == 2 * (3 + abs(y))
    assert sum("equally near" in notice for notice in notices) == count


def test_one_way_aisles_that_no_tour_could_both_visit():
    links = [("depot", "a"), ("depot", "b"), ("a", "out"), ("b", "out")]
    paths = [{"from": start, "to": end, "length": 1, "one_way": "yes"} for start, end in links]
    reader, places, _ = read({"location": ["a", "b"]}, floor={"paths": paths}, drop_off="out")
    with pytest.raises(InputError, match=r"from a to b, nor back.*Add a path from out to depot"):
        reader.floor(places)


@pytest.mark.parametrize("obstacles", [[], {}, {"x1": [], "y1": [], "x2": [], "y2": []}])
def test_a_dict_of_tables_whose_points_are_numbers(obstacles):
    tables = {"points": {"point": [0, 1, 2], "x": [0, 3, 6], "y": [0, 4, 0]}, "obstacles": obstacles}
    reader, places, _ = read({"location": [1]}, floor=tables, depot=0, drop_off=2)
    assert reader.floor(places)[0].length([0]) == 10


def test_an_open_floor_in_a_workbook(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "floor.xlsx") as book:
        book.add_worksheet("obstacles").write_row(0, 0, ["x1", "y1", "x2", "y2"])
        sheet = book.add_worksheet("points")
        for row, line in enumerate(POINTS.split()):
            sheet.write_row(row, 0, line.split(","))
    reader, places, _ = read({"location": ["a"]}, floor=tmp_path / "floor.xlsx")
    assert reader.floor(places)[0].length([0]) == 10


def test_a_workbook(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "floor.xlsx") as book:
        for name, text in {"Paths": "from,to\ndepot,b\n", "Points": POINTS}.items():
            sheet = book.add_worksheet(name)
            for row, line in enumerate(text.split()):
                sheet.write_row(row, 0, line.split(","))
    reader, places, _ = read({"location": ["a"]}, floor=tmp_path / "floor.xlsx")
    assert reader.from_depot(places).tolist() == [7]
    assert reader.floor(places)[0].length([0]) == 14


def test_too_many_stops():
    rows = range(MOST_STOPS + 1)
    table = {"aisle": [1 + row // 100 for row in rows], "cell": [1 + row % 100 for row in rows]}
    reader, places, _ = read(table, cross_aisles=50)
    with pytest.raises(InputError, match="limit is 8,000"):
        reader.floor(places)


@pytest.mark.parametrize("tours", [0, 1, 3, 9])
def test_drawings_keep_names_as_text(tours):
    reader, places, _ = read({"aisle": ["<a>", "B&"], "cell": [1, 9]}, aisle_order="<a>,B&", cross_aisles="4")
    picture = ElementTree.fromstring(drawing(reader.floor(places)[0], [[0, 1]] * tours))
    assert {"<a>", "B&", "depot"} <= set(picture.itertext())
    assert len(picture.findall("{*}polyline")) == (tours if tours < 5 else 0)


@pytest.mark.parametrize(
    ("header", "cell", "length", "notice"),
    [("Distance (m)", "100", 300, None), ("Einbahn", "ja", 16, None), ("direction", "one-way", 10, "both ways")],
)
def test_further_columns_of_paths_are_read_or_named(tmp_path, header, cell, length, notice):
    paths = f"Von,Nach,{header}\ndepot,a,{cell}\na,b,{cell}\nb,depot,{cell}\n"
    floor, notices = floor_in(tmp_path, ["a", "b"] if length == 300 else ["a"], points=POINTS, paths=paths)
    assert floor.length(range(len(floor.stops))) == length
    assert notice is None or any(notice in each and f"'{header}'" in each for each in notices)


@pytest.mark.parametrize(
    ("codes", "options", "notice"),
    [
        (["N-01-03-1", "S-01-04-1"], {"location_format": "*-{aisle}-{cell}-*"}, "one aisle: N-01-03-1 and S-01-04-1"),
        (["N-01-03-1", "S-01-04-1"], {"location_format": "*-{aisle}-{cell}-*", "cross_aisles": 3}, None),
        (["N-01-03-1", "S-02-03-1", "N-01-03-2"], {"location_format": "*-{aisle}-{cell}-*"}, None),
        (["010203", "10203"], {"location_format": "{aisle:2}{cell:2}*"}, "10203 has fewer digits"),
        (["AA-1", "AB-1", "BA-1"], {"location_format": "{aisle}-{cell}"}, "AA is aisle 27"),
        (["AA-1", "BA-1"], {"location_format": "{aisle}-{cell}", "aisle_order": "AA,BA"}, None),
        (["A-1", "Y-1", "AA-1"], {"location_format": "{aisle}-{cell}"}, None),
    ],
)
def test_codes_that_may_mean_something_else(codes, options, notice):
    _, _, notices = read({"location": codes}, **options)
    assert [notice in each for each in notices] == ([True] if notice else [])


def test_inspect_names_a_point_in_a_rack_once(tmp_path, cli):
    (tmp_path / "points.csv").write_text(POINTS)
    (tmp_path / "obstacles.csv").write_text("x1,y1,x2,y2\n2,3,4,5\n")
    (tmp_path / "lines.csv").write_text("order,sku,location\n1,x,a\n2,y,b\n")
    status, out, err = cli("inspect", "batching", tmp_path / "lines.csv", "--floor", tmp_path, "--capacity", 2)
    assert status == 2
    assert "inside the obstacle" in out + err
    assert "no point" not in out + err

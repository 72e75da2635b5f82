import json
import pickle
import re
import shlex
from pathlib import Path

import pytest
import xlsxwriter
from samples import ORDERS, write

import evo_wh
from evo_wh import experiments
from evo_wh._tables.reader import Reader
from evo_wh._variants import plugins

SOLVE = "solve batching lines.csv --capacity 9 --generations 1 --out out"


def test_what_was_read_is_told_by_every_command_and_kept(cli):
    write("lines.csv", "Order No,sku,Qty,aisle,cell,<b>Note,Net weight\n1,x,2,1,3,,5\n2,y,1,2,3,,5\n")
    line = "Read lines.csv (2 rows): 'Order No' as order, sku, 'Qty' as quantity, aisle, cell. Not used: '<b>Note', "
    write("study.toml", 'problem = "batching"\ninstances = ["lines.csv"]\nseeds = 1\noptions.capacity = 9\n')
    commands = (SOLVE, "score batching lines.csv --capacity 9 --plan out/plan.csv", "run study.toml --quick")
    for command in (*commands, "inspect batching lines.csv --capacity 9"):
        status, _, err = cli(command)
        assert (status, line in err, "'Net weight' looks like a weight" in err) == (0, True, True), command
        assert "Note' looks" not in err
    assert (
        "Read out/plan.csv" in cli(commands[1])[2] and "Read out/plan.csv" in cli(f"{SOLVE}2 --start out/plan.csv")[2]
    )
    (read,) = json.loads(Path("out/result.json").read_text())["read"]
    assert (read["columns"]["order"], read["unused"], read["rows"]) == ("Order No", ["<b>Note", "Net weight"], 2)
    for report in ("out", "study-results"):
        assert "Not used: &#39;&lt;b&gt;Note" in Path(report, "report.html").read_text()


@pytest.mark.parametrize(
    ("header", "cell", "kind"),
    [
        ("Stamp", "2025-03-01 08:00", "a date"),
        ("Lieferdatum", "", "a date"),
        ("QualityStatus", "ok", "a status"),
        ("Zone", "N", "a block"),
        ("Kapazität", "4", "a capacity"),
        ("UoM", "box", "a unit"),
        ("Unit price", "4", None),
        ("Created by", "kim", None),
        ("Rack code", "01-02-03", None),
    ],
)
def test_an_unused_column_that_may_matter_gets_a_notice(header, cell, kind):
    items = {"item": ["a"], "demand": [1], "volume": [1], "horizontal_cost": [1], "vertical_cost": [1], header: [cell]}
    notices = evo_wh.load("levels", items, {"cell": ["c"], "level": [1], "distance": [1], "capacity": [1]}).notices
    assert [f"'{header}' looks like {kind}" in notice for notice in notices] == [True] * bool(kind)


@pytest.mark.parametrize("name", plugins.problem_names())
def test_a_generated_instance_has_no_fault_and_no_idle_column(cli, name):
    words = shlex.split(cli(f"generate {name} --out in")[1].partition("Try: evo-wh solve")[2])[:-2]
    status, out, err = cli("inspect", *words)
    assert (status, "no fault" in out, "no effect" in err) == (0, True, False), out + err


def test_inspect_shows_the_rows_as_understood_and_writes_nothing(cli):
    write("lines.csv", "order;sku;qty;aisle;cell\n1;x;1.250,0;A07;3\n2;y;2;A09;4\n")
    status, out, _ = cli("inspect batching lines.csv --capacity 2000")
    rows = [line.split() for line in out.splitlines()]
    assert (status, ["2", "1", "x", "1250", "7", "3"] in rows, "from 2 to 1250, in all 1,252" in out) == (0, True, True)
    assert [file.name for file in Path().iterdir()] == ["lines.csv"]


def test_inspect_shows_each_header_once_and_counts_the_whole_file(cli):
    write("lines.csv", "order,sku,aisle,cell,Item Description\n1,x,1,3,bolt\n2,y,2,4,nut\n3,x,1,3,bolt\n")
    assert cli("inspect batching lines.csv --capacity 9")[1].count("bolt") == 1
    write("items.csv", "sku,pinned\nx,yes\ny,\nidle,\n")
    out = cli("inspect slotting lines.csv --products items.csv")[1]
    assert "3, of which 3 different: x, y, idle" in out


def test_inspect_invents_no_value_for_an_empty_cell(cli):
    write("lines.csv", ORDERS)
    write("items.csv", "sku,pinned\nx,yes\n")
    assert "weights" not in cli("inspect slotting lines.csv --products items.csv")[2]
    write("sites.csv", "site,fixed_cost\nN,1\nS,1\n")
    write("costs.csv", "customer,N,S\na,4,-\nb,5,7\n")
    out = cli("inspect sites sites.csv costs.csv")[1]
    assert ("1, from 7 to 7" in out, "inf" in out) == (True, False)


def test_inspect_lists_every_fault_at_once(cli):
    write("lines.csv", ORDERS + "F,,1,1,1\nG,x,many,0,1\nH,x,1,1,1,1\nI,x,few,1,1\n")
    status, out, _ = cli("inspect batching lines.csv")
    faults = out.partition("Faults")[2]
    places = sorted(re.findall(r"row (\d+)(?:, column '(\w+)')?", faults))
    assert (status, places) == (2, [("10", ""), ("11", "quantity"), ("8", "sku"), ("9", "aisle"), ("9", "quantity")])
    assert "--capacity" in faults


def test_faults_that_stop_the_reader_are_passed_in_turn(cli):
    write("sites.csv", "site,fixed_cost\nN,1\nS,-1\n")
    write("costs.csv", "customer,site,cost\na,N,1\na,N,2\nb,S,1\nb,S,2\n")
    places = re.findall(r"(\w+).csv, row (\d)", cli("inspect sites sites.csv costs.csv")[1].partition("Faults")[2])
    assert sorted(places) == [("costs", "3"), ("costs", "5"), ("sites", "3")]


def test_the_flags_that_inspect_names_mend_the_input(cli):
    write("lines.csv", "order;sku;qty;aisle;Spot;Words;Weight\n1;x;1,250;1;3;red;2\n2;y;2;2;4;blue;2\n")
    out = cli("inspect batching lines.csv --capacity 9")[1]
    assert re.findall("Mended by (.*)", out) == ["--column cell=Spot", "--decimal . or --decimal ,"]
    assert cli("inspect batching lines.csv --capacity 9 --column cell=Spot --decimal .")[0] == 0
    write("lines.csv", "order,sku,aisle,Words\n1,x,1,red\n")
    assert "--column" not in cli("inspect batching lines.csv --capacity 9")[1]


def test_options_come_from_a_file_and_the_command_line_wins(cli):
    write("lines.csv", "Job,sku\n1,x\n2,y\n")
    write("daily/master.csv", "sku,aisle,cell\nx,1,1\ny,2,2\n")
    options = 'capacity = 5\ncapacity_in = "orders"\nlocations = "master.csv"\ngenerations = 1\nno-report = true\n'
    write("daily/o.toml", options + '[column]\norder = "Job"\n[set]\nselect.size = 3\nmutate = ["dissolve"]\n')
    status, _, err = cli("solve batching lines.csv --capacity 1 --options daily/o.toml --out out")
    result = json.loads(Path("out/result.json").read_text())
    assert (status, "twice" in err, Path("out/report.html").exists()) == (0, False, False)
    assert (result["options"]["capacity"], result["options"]["capacity_in"]) == (1, "orders")
    assert (result["variant"]["select"]["size"], result["metrics"]["batches"]) == (3, 2)
    assert cli("score batching lines.csv --options daily/o.toml --plan out/plan.csv")[0] == 0
    assert cli("inspect batching lines.csv --options daily/o.toml")[0] == 0
    status, _, err = cli("inspect batching lines.csv --options", write("o.toml", "capacty = 3"))
    assert (status, "o.toml" in err, "Did you mean 'capacity'" in err) == (2, True, True)


def test_a_repeated_flag_gets_a_notice(cli):
    write("lines.csv", ORDERS)
    err = cli("inspect batching lines.csv --capacity=20 --capacity 3 --column sku=sku --column order=order")[2]
    assert re.findall("twice.*", err) == ["twice. --capacity 3 counts, and 20 is dropped."]


def test_a_corrected_reading_changes_the_identity_of_that_input_alone(tmp_path, monkeypatch):
    files = [write(tmp_path / "a.csv", ORDERS), write(tmp_path / "b.csv", ORDERS + "F,z,1,9,9\n")]
    study = {"problem": "batching", "instances": files, "options": {"capacity": 4}, "seeds": 1, "generations": 1}
    experiments.run(study, tmp_path / "study")
    evo_wh.solve(evo_wh.load("batching", files[1], capacity=4), generations=1, checkpoint=tmp_path)
    finish = Reader.finish

    def correcting(inputs, *arguments):
        if inputs.sources == files[1:]:
            inputs.corrected("aisle 9 is the dock")
        return finish(inputs, *arguments)

    monkeypatch.setattr(Reader, "finish", correcting)
    assert experiments.run(study, tmp_path / "study").new == 1
    with pytest.raises(evo_wh.InputError, match="now read otherwise: aisle 9 is the dock"):
        evo_wh.solve(evo_wh.load("batching", files[1], capacity=4), generations=1, checkpoint=tmp_path, resume=True)


def test_a_plan_with_the_bare_numbers_of_formatted_codes_still_opens(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "lines.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["order", "sku", "qty", "aisle", "cell"])
        sheet.write_row(1, 1, ["x", 1, 1, 1])
        sheet.write_number(1, 0, 123, book.add_format({"num_format": "00000"}))
    problem = pickle.loads(pickle.dumps(evo_wh.load("batching", tmp_path / "lines.xlsx", capacity=5)))
    assert evo_wh.solve(problem, "single").plan[0]["order"] == "00123"
    assert evo_wh.score(problem, [{"batch": 1, "order": "123"}]).feasible


def test_the_reading_flags_serve_a_plan_too(cli):
    write("lines.csv", "order,sku,qty,aisle,cell\nЯд,x,1,1,1\n".encode("cp1251"))
    write("own.csv", "batch,order\n1,Яд\n")
    write("typed.csv", "Trolley code,order\n1,Яд\n".encode("cp1251"))
    line = "score batching lines.csv --capacity 5 --encoding cp1251 --plan"
    assert cli(line, "own.csv")[0] == 0
    assert "--column batch=HEADER" in cli(line, "typed.csv")[2]
    assert cli(line, "typed.csv", "--column", "batch=Trolley code")[0] == 0
    assert "no column 'bach' is read" in cli(line, "own.csv", "--column", "bach=Trolley code")[2]

import errno
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook
from samples import ORDERS, read, write

SOLVE = "solve batching orders.csv --capacity 4 --generations 1 --out out"
READ = "Read orders.csv (6 rows): order, sku, quantity, aisle, cell.\n"
TABLES = {"plan.csv", "picks.csv", "batches.csv", "pick_lists.csv"}
FILES = {*TABLES, "plan.xlsx", "log.csv", "report.html", "result.json", "checkpoint.npz"}


@pytest.fixture(autouse=True)
def _orders(tmp_path):
    write(tmp_path / "orders.csv", ORDERS)


def contents(folder="out"):
    return {file.name: file.read_bytes() for file in Path(folder).iterdir()}


def test_solve_writes_every_file_and_score_agrees(cli):
    status, out, err = cli(
        SOLVE, "--variant", "iga", "--set", "population=6", "--set", "select=tournament", "--set", "select.size=4"
    )
    result = json.loads(Path("out/result.json").read_text())
    assert (status, err, set(contents()) - {".evo-wh.json"}) == (0, READ, FILES)
    assert "savings" in out
    assert (result["format"], result["problem"], result["direction"], result["feasible"]) == (
        1,
        "batching",
        "min",
        True,
    )
    assert {
        "version",
        "options",
        "seed",
        "bound",
        "metrics",
        "baselines",
        "generations",
        "evaluations",
        "seconds",
    } < set(result)
    assert (result["variant"]["population"], result["variant"]["select"]["size"]) == (6, 4)
    assert list(read("out/plan.csv")[0]) == ["batch", "order", "part"]
    assert list(read("out/picks.csv")[0])[:7] == ["batch", "stop", "aisle", "cell", "sku", "quantity", "order"]
    for plan in ("out/plan.csv", "out/plan.xlsx"):
        status, out, _ = cli("score batching orders.csv --capacity 4 --json --plan", plan)
        assert (status, json.loads(out)["objective"]) == (0, result["objective"])
    status, out, _ = cli("score batching orders.csv --capacity 3 --plan out/plan.csv")
    assert (status, "over the capacity of 3" in out) == (3, True)


@pytest.mark.parametrize(
    ("orders", "more", "message"),
    [
        (ORDERS.replace("sku", "Thing"), "", "orders.csv, row 1: there is no column for 'sku'"),
        (ORDERS.replace("B,x,1", "B,x,one"), "", "orders.csv, row 4, column 'quantity': 'one' is not a number"),
        (ORDERS.replace("B,x,1", "B,x,some"), "", "row 4, column 'quantity': 'some' is not a number"),
        (ORDERS.replace("B,x", ",x"), "", "row 4, column 'order': the cell is empty"),
        (ORDERS.replace("B,x,1,1", "B,x,1,0"), "", "row 4, column 'aisle': aisles count from 1"),
        (ORDERS + "F,x,1,A1,1\nG,x,1,B1,1", "", "row 9, column 'aisle': B1 and A1 have different prefixes"),
        (ORDERS, "--aisles 3", "row 5, column 'aisle': aisle 4 is outside the layout"),
        (ORDERS, "--aisles 4 --depot-aisle 9", "Raise --aisles"),
        (ORDERS, "--wave day", "there is no column 'day'"),
        (ORDERS, "--column quantity=Menge", "no input has a column 'Menge'"),
        (ORDERS, "--column qty=quantity", "no column 'qty' is read"),
        (ORDERS, "--column sku", "write it as --column OURS=THEIRS"),
        (ORDERS, "--routing s-shaped", "Did you mean 's-shape'"),
        (ORDERS, "--capacty 3", "Did you mean --capacity"),
        (ORDERS, "--set mutate=disolve", "Did you mean 'dissolve'"),
        (ORDERS, "--time-limit -1", "--time-limit: '-1' is not valid"),
        (ORDERS, "--seed x", "--seed: 'x' is not valid"),
        (ORDERS, "gone.csv", "Cannot read gone.csv"),
        ("", "", "orders.csv is empty"),
        ("order,sku,quantity,aisle,cell", "", "orders.csv: there is no order line"),
    ],
)
def test_bad_input_gets_exit_2_and_one_message_and_writes_nothing(cli, orders, more, message):
    write("orders.csv", orders)
    status, out, err = cli(f"{SOLVE} {more}")
    assert (status, out, err.count("\n"), Path("out").exists()) == (2, "", 1, False)
    assert message in err


@pytest.mark.parametrize(
    "line", ["solv", "solve", "solve batchin x --out o", "solve batching orders.csv --out o", "list nope"]
)
def test_bad_usage_gets_exit_2(cli, line):
    assert cli(line)[0] == 2


def test_our_own_files_are_replaced_and_stale_ones_go(cli):
    assert cli(SOLVE)[0] == cli(SOLVE, "--no-report")[0] == 0
    assert "report.html" not in contents()


def test_an_input_an_edited_plan_and_a_strangers_file_are_never_replaced(cli):
    write("out/log.csv", "mine")
    assert "out/log.csv was not written by evo-wh" in cli(SOLVE)[2]
    Path("out/log.csv").unlink()
    cli(SOLVE)
    assert "is an input" in cli(SOLVE, "--start", "out/plan.csv")[2]
    write("out/plan.csv", "batch,order\n")
    before = contents()
    assert cli(SOLVE)[0] == 2
    assert contents() == before
    assert "orders.csv is not a folder" in cli(SOLVE, "--out", "orders.csv/deeper")[2]


def test_a_full_disk_leaves_earlier_results_whole(cli, monkeypatch):
    cli(SOLVE)
    before, room = contents(), iter(range(3))

    def fsync(_):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fsync)
    status, _, err = cli(SOLVE, "--capacity", 9)
    before["checkpoint.npz"] = contents()["checkpoint.npz"]  # which had room, and saves the search
    assert (status, "No space left" in err, contents()) == (2, True, before)


def test_users_text_stays_text(cli):
    names = ["=1+1", "'t", "00123", "1E5", "NA", "<script>é$x$", "<r>a</r>", '-"q"']
    rows = "".join('"{0}","{0}",1,1\n'.format(name.replace('"', '""')) for name in names)
    write("orders.csv", "order,sku,aisle,cell\n" + rows)
    assert cli(SOLVE)[0] == 0
    assert {row["order"] for row in read("out/plan.csv")} == {"'=1+1", *names[1:-1], '\'-"q"'}
    assert {row[1] for row in CalamineWorkbook.from_path("out/plan.xlsx").get_sheet_by_index(0).to_python()[1:]} == set(
        names
    )
    assert "<script>" not in Path("out/report.html").read_text()
    for plan in ("out/plan.csv", "out/plan.xlsx"):
        assert cli("score batching orders.csv --capacity 4 --plan", plan)[0] == 0


def test_the_report_has_a_pick_list_for_each_cart_and_needs_no_network(cli):
    cli(SOLVE)
    page = Path("out/report.html").read_text()
    assert page.count("<h3>Batch") == len({row["batch"] for row in read("out/plan.csv")})
    assert "http" not in page.replace("http-equiv", "")


def test_generate_prints_a_command_that_works(cli):
    status, out, _ = cli("generate batching --orders 5 --seed 3 --out made")
    assert (status, len({row["order"] for row in read("made/orders.csv")})) == (0, 5)
    assert cli(out.partition("Try: evo-wh ")[2])[0] == 0


def test_list_shows_variants_operators_and_settings(cli):
    assert "batching" in cli("list")[1]
    out = cli("list batching")[1]
    assert all(word in out for word in ("--capacity", "gga", "savings", "tournament", "size = 2"))


def test_help_imports_nothing_heavy():
    code = "import sys; from evo_wh._cli.main import main; main(['--help']); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"numpy", "numba", "deap", "rich", "matplotlib"} & set(loaded)

"""No lost work: full disks, files that fail, and two runs in one folder."""

import errno
import io
import json
import os
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import openpyxl
import pytest

import evo_wh
from evo_wh import Table
from evo_wh._cli import solve as command
from evo_wh._tables.output import held, workbook_bytes
from evo_wh.problems.batching import Batching

SOLVE = "solve batching in/orders.csv --capacity 45 --variant savings --out"
FILES = {"plan.csv", "picks.csv", "batches.csv", "pick_lists.csv", "plan.xlsx", "log.csv", "report.html", "result.json"}
READ = "Read in/orders.csv (315 rows): order, sku, quantity, aisle, cell.\n"


@pytest.fixture(autouse=True)
def _orders(cli):
    cli("generate batching --orders 20 --out in")


@pytest.fixture
def disk(tmp_path):
    """A real file system of 1 MB."""
    folder = tmp_path / "disk"
    folder.mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=1m", "none", folder], capture_output=True).returncode:
        pytest.skip("mounting a small disk needs root")
    yield folder
    subprocess.run(["umount", "--lazy", folder], check=True)


def fill(disk, leaving=0):
    with (disk / "filler").open("ab") as file:
        state = os.statvfs(disk)
        file.write(bytes(max(0, state.f_bavail * state.f_frsize - leaving)))


def full(*_, **__):
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def names(folder):
    return {file.name for file in Path(folder).iterdir()} - {".evo-wh.json"}


def during_the_search(monkeypatch, act):
    search = command.search

    def searching(*arguments, **how):
        act()
        return search(*arguments, **how)

    monkeypatch.setattr(command, "search", searching)


def solved():
    return evo_wh.solve(evo_wh.load("batching", "in/orders.csv", capacity=45), "savings")


@pytest.mark.parametrize("room", [0, 40_000])
@pytest.mark.parametrize("line", [SOLVE, "demo --out", "generate pods --out"])
def test_a_full_disk_is_found_before_the_search(cli, disk, monkeypatch, line, room):
    fill(disk, room)
    during_the_search(monkeypatch, lambda: pytest.fail("The search began."))
    status, _, err = cli(line, disk / "out")
    assert (status, "No space left" in err, "Make room" in err) == (2, True, True)
    assert line.startswith("demo") or names(disk) == {"filler"}


def test_a_disk_that_reports_its_lack_of_room_late_is_found_too(cli, monkeypatch):
    monkeypatch.setattr(os, "fsync", full)
    during_the_search(monkeypatch, lambda: pytest.fail("The search began."))
    assert (cli(SOLVE, "new/out")[0], Path("new").exists()) == (2, False)


def test_a_disk_that_fills_during_the_search_has_kept_room_for_the_results(cli, disk, monkeypatch):
    during_the_search(monkeypatch, lambda: fill(disk))
    status, _, err = cli(SOLVE, disk / "out")
    assert (status, err, names(disk / "out")) == (0, READ, FILES)


def test_what_fits_is_saved_and_the_plan_comes_first(disk, caplog):
    result = solved()
    fill(disk, leaving=16_384)  # four blocks: two files, the manifest and its draft
    written = result.save(disk)
    assert [file.name for file in written] == ["plan.csv", "result.json"]
    assert names(disk) == {"filler", "plan.csv", "result.json"}
    assert evo_wh.score(result.problem, disk / "plan.csv").objective == result.objective
    assert f"Cannot write {disk / 'report.html'}: No space left on device." in caplog.messages


def cells(content):
    book = openpyxl.load_workbook(io.BytesIO(content))
    return {sheet.title: list(sheet.values) for sheet in book}


@pytest.mark.parametrize("room", [0, 8192, 40_000, 150_000])
def test_a_full_temporary_folder_does_not_fail_the_workbook(disk, monkeypatch, room):
    tables = {"plan": Table({"n": range(1000), "text": ["=1", "<r>a</r>"] * 500})}
    expected = cells(workbook_bytes(tables))
    fill(disk, room)
    monkeypatch.setattr(tempfile, "tempdir", str(disk))
    assert (cells(workbook_bytes(tables)), names(disk)) == (expected, {"filler"})


def test_nor_does_a_missing_one(cli, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", "gone")
    assert (cli(SOLVE, "out")[::2], names("out")) == ((0, READ), FILES)


@pytest.mark.parametrize(
    ("broken", "lost"),
    [
        ((Batching, "report"), "report.html"),
        ((Batching, "picks"), "picks.csv"),
        (("xlsxwriter.Workbook",), "plan.xlsx"),
    ],
)
def test_a_file_that_fails_costs_no_other_and_its_earlier_version_goes(cli, monkeypatch, broken, lost):
    cli(SOLVE, "out", "--capacity", 90)
    monkeypatch.setattr(*broken, lambda *_: 1 / 0)
    status, out, err = cli(SOLVE, "out")
    assert (status, lost in out) == (0, False)
    assert f"Warning: Cannot write out/{lost}: ZeroDivisionError: division by zero." in err
    assert names("out") >= FILES - {lost, "report.html"} and lost not in names("out")
    assert json.loads(Path("out/result.json").read_text())["objective"] == solved().objective
    assert cli("score batching in/orders.csv --capacity 45 --plan out/plan.csv")[0] == 0


def test_the_plan_is_on_the_disk_before_the_report_is_begun(cli, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(Batching, "report", interrupt)
        assert (cli(SOLVE, "out")[0], names("out")) == (130, FILES - {"report.html"})
    assert (cli(SOLVE, "out")[0], names("out")) == (0, FILES)


def test_a_workbook_edited_during_the_search_is_kept_and_so_is_the_plan(cli, monkeypatch):
    cli(SOLVE, "out", "--capacity", 90)
    during_the_search(monkeypatch, lambda: Path("out/plan.xlsx").write_text("mine"))
    status, _, err = cli(SOLVE, "out")
    assert (status, "has been changed since" in err, Path("out/plan.xlsx").read_text()) == (0, True, "mine")
    assert json.loads(Path("out/result.json").read_text())["objective"] == solved().objective
    with pytest.raises(evo_wh.InputError, match="has been changed since"):
        solved().save("out")


@pytest.mark.parametrize("line", [SOLVE, "demo --out", "generate batching --out"])
def test_a_busy_folder_is_refused_before_the_search(cli, monkeypatch, line):
    during_the_search(monkeypatch, lambda: pytest.fail("The search began."))
    result, holding = solved(), held(Path("out"))
    with ThreadPoolExecutor(1) as other:
        other.submit(holding.__enter__).result()
        status, _, err = cli(line, "out")
        with pytest.raises(evo_wh.InputError, match="Another run"):
            result.save("out")
        other.submit(holding.__exit__, None, None, None).result()
    assert (status, "Another run is writing to out" in err, Path("out").exists()) == (2, True, False)


def test_a_run_holds_its_folder_while_it_searches(cli, monkeypatch):
    result, errors = solved(), []
    with ThreadPoolExecutor(1) as other:
        during_the_search(monkeypatch, lambda: errors.append(other.submit(result.save, "out").exception()))
        assert cli(SOLVE, "out")[0] == 0
    assert "Another run is writing" in str(errors[0])


def test_any_name_of_a_table_gives_a_sheet_of_its_own():
    long = "pallets_that_found_no_shelf_today"
    titles = {
        "plan": "plan",
        "Plan": "Plan 2",
        long: "pallets_that_found_no_shelf_tod",
        f"{long}_either": "pallets_that_found_no_shelf_t 2",
        "in/out [kg]: a*b?\\": "in_out _kg__ a_b__",
        "'quoted'": "quoted",
        "history": "history 2",
        "": "table",
        "📦" * 20: "📦" * 15,
    }
    content = workbook_bytes({name: Table({"n": [at]}) for at, name in enumerate(titles)})
    assert cells(content) == {title: [("n",), (at,)] for at, title in enumerate(titles.values())}


def test_text_too_long_for_a_cell_is_cut_with_a_mark_and_a_warning(caplog):
    content = workbook_bytes({"plan": Table({"note": ["a" * 32_767, "b" * 32_768, "📦" * 20_000]})})
    assert cells(content)["plan"][1:] == [("a" * 32_767,), ("b" * 32_766 + "…",), ("📦" * 16_383 + "…",)]
    assert caplog.messages == [
        "The workbook cuts 2 texts at Excel's 32,767 characters: plan, column 'note', first in row 3. "
        "plan.csv has it all."
    ]

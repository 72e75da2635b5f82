"""Due and ready times, as people write them."""

import datetime as dt
import math

import pytest
from samples import write

import evo_wh
from evo_wh import InputError

H = 3600
DATED = "2025-03-31 06:00"
NEVER = math.inf


def lines(**columns):
    count = len(next(iter(columns.values())))
    usual = {"order": [f"O{at}" for at in range(count)], "sku": ["K"] * count}
    return usual | {name: [1] * count for name in ("quantity", "aisle", "cell")} | columns


def load(source, start=None, **options):
    return evo_wh.load("batching", source, capacity=5, pickers=2, speed=1, shift_start=start, **options)


@pytest.mark.parametrize(
    "text",
    [
        *("14:30", "14:30:00", "2:30 PM", "2:30pm", "02:30:00 p.m.", "2:30\u202fPM", "2.30 pm", "14h30", "14 h 30"),
        *("14.30 Uhr", "14:30 Uhr", "14:29:59.999999", "30600", "30600 s", "30 600", "1900-01-01 14:30:00"),
        *("2025-03-31 14:30", "2025-03-31T14:30:00", "31.03.2025 14:30", "31.03.2025 14.30", "3/31/2025 2:30 PM"),
        *("31 March 2025, 14:30", "Mar 31, 2025 at 2:30 PM", "20250331143000", "202503311430", "20250331T143000"),
    ],
)
def test_half_past_two(text):
    problem = load(lines(due=[text], ready=[text]), DATED)
    assert (problem.shift.due.tolist(), problem.shift.ready.tolist(), problem.notices) == ([30600], [30600], [])


@pytest.mark.parametrize(
    ("start", "column", "cells", "hours", "notice"),
    [
        (None, "due", ["0", "5400", 7200.0], [0, 1.5, 2], None),
        ("0", "due", ["3600"], [1], None),
        ("6am", "due", ["2pm", "12 PM", "noon", "6:00"], [8, 6, 6, 0], None),
        ("22:00", "due", ["23:30", "00:00", "12:30 AM", "06:00"], [1.5, 2, 2.5, 8], "next day"),
        ("22:00", "due", ["24:00", "26:00"], [2, 4], "from midnight"),
        ("18:00", "due", ["07:00"], [13], "next day"),
        ("22:00", "ready", ["01:00", "14:00"], [3, 0], "next day"),
        ("2025-03-31 22:00", "due", ["2025-04-01 02:00", "2025-03-31 24:00"], [4, 2], None),
        ("06:00", "due", ["05:30"], [-0.5], "overdue"),
        ("06:00", "ready", ["05:30"], [0], "before the shift starts"),
        ("06:00", "ready", ["23:00"], [17], "17 h after the start"),
        (DATED, "due", ["2025-03-31", "01.04.2025", "30.03.2025"], [18, 42, -6], "end of that day"),
        (DATED, "due", ["2025-03-31", "2025-03-31 08:00"], [18, 2], "end of that day"),
        ("2025-03-31 22:00", "due", [dt.datetime(2025, 4, 1), dt.datetime(2025, 4, 1, 1)], [2, 3], "00:00 on that"),
        (DATED, "ready", ["2025-04-01"], [18], "00:00 on that day"),
        ("2025-03-31", "due", ["08:00"], [8], "begin at 00:00"),
        (DATED, "due", ["2024-03-31 06:00"], [-365 * 24], "Check --shift-start"),
        (DATED, "due", ["08:00", "3600", "2025-03-31 09:00"], [2, 1, 3], "read as seconds"),
        (DATED, "due", ["", "-", "n/a", "9999-12-31", "00.00.0000", "7:00"], [*[NEVER] * 5, 1], "no due time for 5"),
        ("06:00", "due", ["0930", "1430"], [3.5, 8.5], "0930 was read as 09:30"),
        ("06:00", "due", ["093000", "143000"], [3.5, 8.5], "read as 09:30"),
        ("06:00", "due", [900, 1800], [0.25, 0.5], "write them as 14:30"),
        (None, "due", [0.5], [0.5 / H], "write them as 14:30"),
        ("06:00", "due", [0.5, 0.604166667], [6, 8.5], "a spreadsheet's 12:00"),
        (DATED, "due", [45747.5, 45748.25], [6, 24], "a spreadsheet's 2025-03-31 12:00"),
        (1743400800, "due", [1743404400], [1], "taken off each time"),
        (None, "due", [1743404400], [1743404400 / H], "Check --shift-start"),
        (None, "due", [dt.timedelta(hours=2)], [2], "from the start of the shift"),
        ("06:00", "due", [dt.timedelta(hours=8), "PT26H00M00S"], [2, 20], "from midnight"),
        ("2025-03-31 06:00+02:00", "due", ["2025-03-31T06:00Z", "2025-03-31 07:00", "07:00 UTC"], [2, 1, 3], None),
        (DATED, "due", ["2025-03-31 08:00+02:00", "2025-03-31 09:00 +0100"], [2, 4], "UTC+02:00"),
        (dt.datetime(2025, 3, 31, 6), "due", [dt.time(7), dt.datetime(2025, 3, 31, 8)], [1, 2], None),
        (dt.time(6), "due", [dt.time(7)], [1], None),
    ],
)
def test_each_guess_has_a_notice(start, column, cells, hours, notice):
    problem = load(lines(**{"due": [36_001] * len(cells), column: cells}), start)
    assert getattr(problem.shift, column) / H == pytest.approx(hours)
    assert any(notice in each for each in problem.notices) if notice else not problem.notices


@pytest.mark.parametrize(
    ("start", "cell", "message"),
    [
        (None, "14:30", "row 1, column 'due': 14:30:00 is a time of day.*--shift-start 06:00"),
        ("6", "14:30", "--shift-start 06:00"),
        ("07:00", "2025-03-31 14:30", "--shift-start '2025-03-31 07:00'"),
        (DATED, "03/04/2025 14:30", "--date-order"),
        ("03/04/2025 06:00", "14:30", "--shift-start: .*--date-order"),
        ("soon", "14:30", "--shift-start: 'soon' is not a time"),
        *((DATED, cell, "row 1, column 'due'.*is not a time") for cell in ("ASAP", "14:75", "13:00 AM", "90 min")),
        *((DATED, cell, "is not a time") for cell in ("2025-02-30 14:30", "2025-03-31 14:30 CET", "1e400")),
    ],
)
def test_what_is_refused(start, cell, message):
    with pytest.raises(InputError, match=message):
        load(lines(due=[cell]), start)


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_a_spreadsheets_time_cells(suffix):
    table, name = lines(due=[dt.time(23, 20), dt.time(0), dt.time(2, 10)]), f"lines.{suffix}"
    rows = [list(table), *zip(*table.values(), strict=True)]
    if suffix == "xlsx":
        book = pytest.importorskip("openpyxl").Workbook()
        for row in rows:
            book.active.append(row)
    elif suffix == "xls":
        xlwt = pytest.importorskip("xlwt")
        book = xlwt.Workbook()
        sheet = book.add_sheet("lines")
        for at, row in enumerate(rows):
            for place, cell in enumerate(row):
                style = xlwt.easyxf(num_format_str="h:mm AM/PM" if isinstance(cell, dt.time) else "General")
                sheet.write(at, place, cell, style)
    else:
        odf = pytest.importorskip("odf.table")
        book, sheet = pytest.importorskip("odf.opendocument").OpenDocumentSpreadsheet(), odf.Table(name="lines")
        book.spreadsheet.addElement(sheet)
        for row in rows:
            sheet.addElement(cells := odf.TableRow())
            for cell in row:
                if isinstance(cell, dt.time):
                    cells.addElement(odf.TableCell(valuetype="time", timevalue=f"PT{cell:%HH%MM%SS}"))
                else:
                    cells.addElement(odf.TableCell(valuetype="string", stringvalue=str(cell)))
    book.save(name)
    assert load(name, "22:00").shift.due.tolist() == [4800, 7200, 15000]


def test_frames_and_the_night_when_clocks_change():
    pandas, polars = pytest.importorskip("pandas"), pytest.importorskip("polars")
    moments = pandas.to_datetime(["2025-03-30 00:00", "2025-03-30 04:00", None]).tz_localize("Europe/Berlin")
    for start in ("2025-03-29 22:00", pandas.Timestamp("2025-03-29 21:00", tz="UTC")):
        assert load(pandas.DataFrame(lines(due=moments)), start).shift.due.tolist() == [2 * H, 5 * H, NEVER]
    assert load(pandas.DataFrame(lines(due=pandas.to_timedelta(["90min"])))).shift.due.tolist() == [5400]
    frame = polars.DataFrame(lines(due=[dt.time(8), None], ready=[None, dt.datetime(2025, 3, 31, 7)]))
    shift = load(frame, DATED).shift
    assert (shift.due.tolist(), shift.ready.tolist()) == ([2 * H, NEVER], [0, H])


def test_lines_that_disagree_take_the_earliest_due_and_the_latest_ready_time():
    table = lines(order=list("AABB"), due=["9:00", "8:00", "", "10:00"], ready=["6:30", "7:00", "6:00", ""])
    problem = load(table, "06:00")
    assert (problem.shift.due.tolist(), problem.shift.ready.tolist()) == ([2 * H, 4 * H], [H, 0])
    assert problem.notices == [
        "The lines of 1 order disagree on the due time, so the earliest counts: A.",
        "The lines of 1 order disagree on the ready time, so the latest counts: A.",
    ]


def test_headers():
    assert load(lines(**{"Cut-Off": ["8:00"], "Release Time": ["7:00"]}), "6:00").shift.ready.tolist() == [H]
    apart = lines(**{"Due Date": ["01.04.2025", "31.03.2025"], "Due Time": ["5:00", ""]})
    assert load(apart, DATED).shift.due.tolist() == [23 * H, 18 * H]
    trucks = load(lines(Departure=["8:00", "9:00"]), "6:00", wave="Departure")
    assert (trucks.shift.due.tolist(), trucks.waves.tolist()) == ([2 * H, 3 * H], [0, 1])
    assert load(lines(LKW=["8:00"]), "6:00", columns={"due": "LKW"}).shift.due.tolist() == [2 * H]
    assert "--column due=HEADER" in load(lines(LKW=["8:00"]), "6:00").notices[0]


def test_without_pickers_the_times_are_not_read():
    problem = evo_wh.load("batching", lines(**{"Due Time": ["ASAP"]}), capacity=5)
    assert problem.shift is None
    assert problem.notices == [
        "The column 'Due Time' has no effect on the plan. To plan for its times, give --pickers and --speed."
    ]


def test_inspect_shows_the_times_and_every_fault(cli):
    write("lines.csv", "order,sku,qty,aisle,cell,due\nA,K,1,1,1,2:30 PM\nB,K,1,1,1,soon\nC,K,1,1,1,25:61\n")
    status, out, _ = cli("inspect batching lines.csv --capacity 5 --pickers 1 --speed 1 --shift-start 6:00")
    assert status == 2
    assert all(each in out for each in ("14:30:00", "row 3, column 'due': 'soon'", "row 4, column 'due': '25:61'"))


@pytest.mark.parametrize(
    ("columns", "notice"),
    [
        ({"due": ["08:00-09:00", "06:30-11:00"]}, "If it is a window"),
        ({"due": ["2025-03-31 00:00:00", "2025-04-01 00:00:00"]}, "every time is 00:00"),
        ({"due": ["08:00", "0"]}, "0 is read as due at the start"),
        ({"due": ["07:00"], "Delivery Date": ["2025-03-30"]}, "--column 'due_date=Delivery Date'"),
    ],
)
def test_times_that_may_mean_something_else(columns, notice):
    assert any(notice in each for each in load(lines(**columns), DATED).notices)

"""Files as people save them."""

import csv
import datetime as dt
import gzip
import io
import zipfile
from pathlib import Path

import fuzzing
import openpyxl
import pandas as pd
import polars as pl
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st
from odf.table import TableCell
from samples import read, small_settings, write

import evo_wh
from evo_wh import InputError, Inputs, Table
from evo_wh._tables.files import grids
from evo_wh._tables.output import csv_bytes, workbook_bytes
from evo_wh._variants import plugins

HEADER = ["order", "sku", "quantity", "date"]
SKUS = ["00123", "1E5", "NA", "Käse €", 'a "b", c; d|e', "=1+1", "$x$ <b>"]
ROWS = [[f"{n // 2:03d}", SKUS[n * n % 11 % 7], [1, 2, 1250][n % 3], dt.date(2024, 3, 30 - n // 2)] for n in range(40)]


def text(delimiter=",", end="\n", header=HEADER, quantity=str, date=str, before=(), after=()):
    out = io.StringIO()
    rows = [[order, sku, quantity(units), date(day)] for order, sku, units, day in ROWS]
    csv.writer(out, delimiter=delimiter, lineterminator=end).writerows([*before, header, *rows, *after])
    return out.getvalue()


def frame():
    return pd.DataFrame(ROWS, columns=HEADER)


def workbook(path, sheets=("lines",)):
    if path.suffix == ".xls":
        book = xlwt.Workbook()
        for sheet in map(book.add_sheet, sheets):
            for row, cells in enumerate([HEADER, *ROWS]):
                for column, cell in enumerate(cells):
                    sheet.write(
                        row, column, cell, xlwt.easyxf(num_format_str="YYYY-MM-DD" if column == 3 else "General")
                    )
        book.save(path)
        return path
    options = {"engine": "xlsxwriter", "engine_kwargs": {"options": {"strings_to_formulas": False}}}
    with pd.ExcelWriter(path, **(options if path.suffix == ".xlsx" else {"engine": "odf"})) as book:
        for sheet in sheets:
            frame().to_excel(book, sheet_name=sheet, index=False)
        for cell in book.book.getElementsByType(TableCell) if path.suffix == ".ods" else ():
            if formula := cell.getAttribute("formula"):  # pandas takes text with an = for one
                cell.removeAttribute("formula")
                cell.setAttribute("valuetype", "string")
                cell.setAttribute("stringvalue", formula)
    return path


def outcome(source, **how):
    result = evo_wh.solve(evo_wh.load("zones", source, **how), "greedy")
    return list(result.plan), result.objective


TOTAL = sum(row[2] for row in ROWS)
FORMS = {
    **{codec: text().encode(codec) for codec in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")},
    **{f"split by {mark!r}": text(mark) for mark in ";\t|"},
    **{f"ended by {end!r}": text(end=end) for end in ("\r\n", "\r", "\r\r\n")},
    "sep line": "sep=;\r\n" + text(";"),
    "decimal commas": text(";", quantity=lambda units: f"{units},00"),
    "thousands points": text(";", quantity=lambda units: f"{units:,},0".replace(",2", ".2")),
    "thousands commas": text(quantity=lambda units: f"{units:,.2f}"),
    "thousands spaces": text(quantity=lambda units: f"{units:,}".replace(",", "\u00a0")),
    "titles": text(before=[["Order export"], [], ["March", "2024"]]),
    "empty rows": text(end="\n\n", after=[["", "", "", ""]]),
    "totals": text(after=[["Total", "", TOTAL, ""]]),
    "totals with no label": text(after=[["", "", TOTAL, ""]]),
    "headers": text(header=[" ORDER  number", "Stock_Code", "QTY ", "Invoice Date"]),
    "columns in another order": frame()[HEADER[::-1]].to_csv(index=False),
    "index": frame().to_csv(),
    "gzip": gzip.compress(text().encode()),
    **{
        f"dates as {form}": text(date=lambda day, form=form: day.strftime(form))
        for form in ("%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y %H:%M", "%d-%b-%Y", "%B %d, %Y", "%Y%m%d", "%Y/%m/%d %I:%M %p")
    },
    "dates as days": text(date=lambda day: (day - dt.date(1899, 12, 30)).days),
}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    found = outcome(write(tmp_path_factory.mktemp("clean") / "lines.csv", text()))
    assert {row["sku"] for row in found[0]} == {row[1] for row in ROWS}
    return found


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_files_plan(clean, tmp_path, form):
    assert outcome(write(tmp_path / "lines.csv", FORMS[form])) == clean


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
def test_workbooks_and_their_sheets(clean, tmp_path, suffix):
    assert outcome(workbook(tmp_path / f"one{suffix}")) == clean
    with pytest.raises(InputError, match="--sheet"):
        outcome(two := workbook(tmp_path / f"two{suffix}", ("March", "April")))
    assert outcome(two, sheet="April") == clean


def test_frames(clean):
    assert outcome(frame()) == outcome(pl.DataFrame(ROWS, schema=HEADER, orient="row")) == clean


@pytest.mark.parametrize(
    ("content", "flag", "how"),
    [
        (text(";", quantity=lambda units: f"{units:,}"), "--decimal", {"decimal": "."}),
        (text(date=lambda day: f"{day.day // 3 + 1}/1/2024"), "--date-order", {"date_order": "dmy"}),
        (text(header=["order", "Item", "quantity", "Article"]), "--column sku=", {"columns": {"sku": "Item"}}),
    ],
)
def test_an_ambiguous_file_names_the_flag_that_settles_it(tmp_path, content, flag, how):
    with pytest.raises(InputError, match=flag):
        outcome(file := write(tmp_path / "lines.csv", content))
    assert len(outcome(file, **how)[0]) == len({row[1] for row in ROWS})


@pytest.mark.parametrize(
    ("form", "said"), [("cp1252", "Windows-1252"), ("titles", "2 rows above"), ("totals", "1 row of totals")]
)
def test_guesses_and_dropped_rows_are_told(tmp_path, form, said):
    assert said in " ".join(evo_wh.load("zones", write(tmp_path / "lines.csv", FORMS[form])).notices)


@pytest.mark.parametrize(("last", "kept"), [("Total,5", 2), ("Grand total:,5.0", 2), ("Total,4", 3), ("Tote,5", 3)])
def test_a_full_last_row_is_a_total_only_if_it_adds_up(tmp_path, last, kept):
    assert len(Inputs([write(tmp_path / "bins.csv", f"sku,bins\na,2\nb,3\n{last}\n")]).table("sku", "bins")) == kept


def test_codes_that_look_the_same_are_one_sku():
    lines = {"order": list("abc"), "sku": ["Öl 5", "O\u0308l 5", "Öl\u00a05"]}
    assert len(outcome(lines)[0]) == 1


@pytest.mark.parametrize("codec", ["utf-8-sig", "utf-16", "cp1252"])
def test_toml_and_floors_from_notepad(cli, codec):
    cli("generate putaway --areas 6 --pallets 3 --out w")
    line = "solve putaway w w/order.csv --no-report --generations 1 --variant v.toml --out"
    write("v.toml", '# é\nbase = "paper"\n')
    assert cli(line, "clean")[0] == 0
    for file in (Path("v.toml"), Path("w/floor.txt")):
        write(file, file.read_text("utf-8").replace("\n", "\r\n").encode(codec))
    assert cli(line, "notepad")[0] == 0
    assert read("clean/plan.csv") == read("notepad/plan.csv")


@pytest.mark.parametrize("problem", ["pods", "zones", "batching"])
def test_our_plans_read_back_also_after_a_spreadsheet_has_saved_them(cli, problem):
    write("in.csv", csv_bytes(Table({**frame(), "aisle": [1] * 40, "cell": [2] * 40})))
    given = f"{problem} in.csv" + " --capacity 3000" * (problem == "batching")
    assert cli(f"solve {given} --generations 1 --out out")[0] == 0
    assert "<b>" not in Path("out/report.html").read_text().replace("<div><b>", "").replace('"><b>', "")
    book = openpyxl.load_workbook("out/plan.xlsx")
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)
    book.save("again.xlsx")
    for plan in ("out/plan.csv", "out/plan.xlsx", "again.xlsx"):
        assert cli(f"score {given} --plan {plan}")[0] == 0
        assert (
            problem == "batching"
            or cli(f"solve {given} --current {plan} --variant current --no-report --out o")[0] == 0
        )
    write("numbers.csv", Path("out/plan.csv").read_text("utf-8").replace("00123", "123").replace(",007,", ",7,"))
    status, _, err = cli(f"score {given} --plan numbers.csv")
    assert (status, "a spreadsheet seems to have turned the code 00" in err) == (2, True)


@pytest.mark.parametrize(
    ("code", "cell"), [("1E5", "1.00E+05"), ("1E5", "100000"), ("4006381333931", "4,00638E+12"), ("1.10", "1.1")]
)
def test_other_ways_in_which_a_code_becomes_a_number(code, cell):
    with pytest.raises(InputError, match="spreadsheet"):
        Inputs([{"sku": [cell]}]).table("sku").check_codes("sku", [code, "x"])
    Inputs([{"sku": [cell, code]}]).table("sku").check_codes("sku", [code])


_CODES = st.text(st.characters(exclude_categories=("Cs", "Cc", "Cn")), min_size=1).filter(lambda x: x == x.strip())


@given(st.lists(_CODES, min_size=1, max_size=6), st.booleans())
def test_any_text_survives_writing_and_reading(tmp_path_factory, codes, as_workbook):
    table = Table({"n": ["x"] * len(codes), "code": codes})
    content = workbook_bytes({"plan": table}) if as_workbook else csv_bytes(table)
    assert Inputs([write(tmp_path_factory.getbasetemp() / "table", content)]).table("n", "code").text("code") == codes


@given(st.integers(-(10**9), 10**9), st.sampled_from([(".", ","), (",", "."), (",", " "), (".", "'"), (",", "")]))
def test_any_spelling_of_a_number_with_cents(cents, marks):
    spelled = f"{cents / 100:,.2f}".translate(str.maketrans(dict(zip(".,", marks, strict=True))))
    assert Inputs([{"x": [spelled]}]).table("x").numbers("x").tolist() == [cents / 100]


_SPLICES = [b"", b",", b"\n", b'"', b"-1", b"0", b"1e999", b"9" * 25, b"\xff", b"\0", b" ", b".5", b"[", b"=", b"Total"]


@settings(max_examples=1200)
@given(st.data())
def test_damaged_input_is_read_or_refused(tmp_path_factory, data):
    name = data.draw(st.sampled_from(sorted(fuzzing.targets())))
    content = fuzzing.targets()[name][1]
    for at, cut, new in data.draw(
        st.lists(st.tuples(st.floats(0, 1), st.integers(0, 9), st.sampled_from(_SPLICES)), max_size=3)
    ):
        content = content[: int(at * len(content))] + new + content[int(at * len(content)) + cut :]
    tables = fuzzing.attempt(name, content, tmp_path_factory.getbasetemp())
    assert tables is None or "plan" in tables


def test_files_past_a_limit_are_refused_before_they_are_read(tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "order", "stray"
    book.save(tmp_path / "stray.xlsx")
    with zipfile.ZipFile(tmp_path / "bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("x", bytes(2**21))
    write(tmp_path / "long.csv", b"order,sku\n" + b"a,b\n" * (grids.MOST_ROWS + 200))
    for name, said in (("stray.xlsx", "16,384 columns"), ("long.csv", "over 5,000,000 rows")):
        with pytest.raises(InputError, match=said):
            evo_wh.load("pods", tmp_path / name)
    for module in ("workbooks", "text"):
        monkeypatch.setattr(f"evo_wh._tables.files.{module}.MOST_BYTES", 2**20)
    for file in (tmp_path / "bomb.xlsx", write(tmp_path / "bomb.gz", gzip.compress(bytes(2**22)))):
        with pytest.raises(InputError, match="more than 1 MiB"):
            evo_wh.load("pods", file)


@pytest.mark.parametrize("name", plugins.problem_names())
def test_every_option_at_an_absurd_size_is_refused_or_harmless(name):
    from evo_wh import testing
    from evo_wh._base.settings import parameters

    kind, outcomes = plugins.problem_class(name), []
    numeric = [key for key, each in parameters(kind.__init__).items() if each.type in (int, float)]
    for options in [{}, *({key: value} for key in numeric for value in (-1, 10**12))]:
        try:
            problem = testing.example(name, options=options, **small_settings(name))
            outcomes.append(evo_wh.solve(problem, {"population": 2}, generations=0).feasible)
        except InputError:
            outcomes.append(None)
    assert False not in outcomes
    with pytest.raises(InputError, match="population"):
        evo_wh.solve(testing.example(name), {"population": 10**9})


@pytest.mark.parametrize(
    "line",
    [
        "pods {}/groceries.csv --baskets",
        "pods {}/wms-lines.csv",
        "zones {}/wms-lines.csv --lines 4 --zones 10",
        "pods {}/online-retail",
        "zones {}/online-retail --lines 5 --zones 10",
    ],
)
def test_public_order_files_run_as_they_are(cli, data, line):
    assert cli(f"solve {line.format(data / 'orders')} --variant greedy --no-report --out out")[0] == 0

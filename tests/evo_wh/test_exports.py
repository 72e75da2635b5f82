"""What real exports hold besides clean lines: each ends in the clean reading, or in words that name the cause."""

import datetime as dt

import pytest
from samples import write

import evo_wh
from evo_wh import Column, InputError, Inputs, code_key
from evo_wh._tables.examination import Examination
from evo_wh._variants.recipes import read_toml
from evo_wh._workers import hosts

LINES = [("71", "nut", 2), ("71", "bolt", 3), ("72", "nut", 4), ("72", "pin", 7)]
CLEAN = "order,sku,qty\n71,nut,2\n71,bolt,3\n72,nut,4\n72,pin,7\n"


def lines(*files, **how):
    """The lines, the notices, and the corrections."""
    inputs = Inputs(files, **how)
    table = inputs.table("order", "sku", Column("qty", required=False))
    table.carry_down("order")
    found = list(zip(table.text("order"), table.text("sku"), table.integers("qty").tolist(), strict=True))
    return found, " ".join(inputs.notices), inputs._remarks.corrections


def column(*cells, **how):
    inputs = Inputs([{"n": ["a"] * len(cells), "x": cells}], **how)
    return inputs.table("n", "x"), inputs.notices


@pytest.fixture
def file(tmp_path):
    return lambda content, name="lines.csv": write(tmp_path / name, content)


def test_a_clean_file_gets_no_remark(file):
    assert lines(file(CLEAN)) == (LINES, "", set())


@pytest.mark.parametrize("spelling", ["öl-5 a", "O\u0308L-5\u00a0A", "\ufeffÖl\u20115  A\u200b", "Ö\u00adl-\uff15 A"])
def test_spellings_of_one_code(spelling):
    assert code_key(spelling) == code_key("Öl-5 A") != code_key("Ol-5 A")
    table, notices = column(spelling)
    assert table.lookup("x", ["other", "Öl-5 A"]).tolist() == [1]
    assert "letter case" in notices[0]


def test_an_exact_code_comes_first_and_two_near_ones_are_no_match():
    assert column("A1", "a1")[0].lookup("x", ["a1", "A1"]).tolist() == [1, 0]
    with pytest.raises(InputError, match="there is no x 'Ab'"):
        column("Ab")[0].lookup("x", ["ab", "AB"])


def test_a_plan_in_other_letter_case():
    inputs = Inputs([{"item": ["B", "a"], "cell": ["c1", "C2\u200b"]}])
    assert inputs.assignment("item", ["A", "B"], Column("cell"), ["C1", "C2"]).tolist() == [1, 0]
    assert not inputs.violations


def test_invisible_characters_around_cells_and_headers(file):
    found, _, corrections = lines(file(CLEAN.replace("72,nut", "\ufeff72,nut\u200b ").replace("sku", "\u200esku")))
    assert (found, len(corrections)) == (LINES, 1)


def test_an_order_is_carried_down_within_its_file_only(file):
    found, said, _ = lines(file("order,sku,qty\n71,nut,2\n,bolt,3\n72,Total Care,4\n,Total Gum,1\n,pin,10\n"))
    assert found == [*LINES[:2], ("72", "Total Care", 4), ("72", "Total Gum", 1), ("72", "pin", 10)]
    assert "carried down" in said
    assert len(lines(file("order,sku,qty\n71,10,1\n,20,2\n,40,3\n"))[0]) == 3
    with pytest.raises(InputError, match=r"b\.csv, row 2.*empty"):
        lines(file(CLEAN), file("order,sku,qty\n,pin,1\n", "b.csv"))


@pytest.mark.parametrize(
    ("subtotal", "total"),
    [
        ("{order} Total,,{units}", "Grand Total,,16"),
        ("{order} Ergebnis,,{units}", "Gesamtergebnis,,16"),
        ("Total {order},,{units}", "Total général,,16"),
        ("Zwischensumme,,{units}", "Endsumme,,16"),
        ("Sous-total,,{units}", "Suma,,16"),
        ("{order} Итог,,{units}", "合计,,16"),
        ("* {order},,{units}", "**,,16"),
        ("{order},,{units}", ",,16"),
        ("{order},Subtotal,{units}", "All,Total,16"),
        (",Total {order},{units}", ",Total,16"),
    ],
)
def test_subtotals(file, subtotal, total):
    first, second = subtotal.format(order=71, units=5), subtotal.format(order=72, units=11)
    found, said, _ = lines(file(CLEAN.replace("72,nut", f"{first}\n72,nut") + f"{second}\n{total}\n"))
    assert found == LINES
    assert "3 rows of totals (row 4, 7, 8)" in said


def test_lines_that_only_look_like_totals(file):
    with pytest.raises(InputError, match=r"row 3.*empty"):
        lines(file("order,sku,qty\n71,nut,2\n71,,2\n72,pin,1\n"))
    found, said, _ = lines(file(CLEAN + "73,SUM,5\n74,Total Care,5\n"))
    assert len(found) == 6
    assert "row 6 is named like a total" in said


@pytest.mark.parametrize(
    "footer", ["4 rows exported", "(4 rows affected)", "Anzahl Zeilen: 4", "Page 1 of 1", "*** End of report ***"]
)
def test_footers(file, footer):
    found, said, corrections = lines(file(f"{CLEAN}\n{footer}\n"))
    assert (found, corrections) == (LINES, set())
    assert "1 row of remarks" in said


def test_lists_with_bars_and_rulers(file):
    rule, head = "-" * 24, "| |Order |SKU  |   Qty |"
    page = f"02.03.2026  Stock list  1\n{rule}\n{head}\n|{rule}|\n"
    rows = [f"| |{order:6}|{sku:5}|{units:6} |\n" for order, sku, units in LINES]
    sap = f"{page}{rows[0]}{rows[1]}|*|71    |     |     5 |\n{rule}\n{page}{rows[2]}{rows[3]}{rule}\n"
    markdown = "|order|sku|qty|\n|---|:--|--:|\n" + "".join(row[2:] for row in rows)
    for content in (
        sap,
        markdown,
        CLEAN.replace("qty\n", "qty\n-----,---,---\n"),
        CLEAN.replace("qty\n", "qty\n,,[pcs]\n"),
    ):
        assert lines(file(content))[0] == LINES


def test_files_with_the_same_lines(file):
    def day(orders, form="{:03},nut,1\n"):
        return "order,sku,qty\n" + "".join(map(form.format, orders))

    first = file(day(range(1, 21)))
    for again, shared in ((day(range(1, 21)), 20), (day(range(1, 21), "{},NUT,1.0\n"), 20), (day(range(15, 40)), 6)):
        assert f"hold the same lines ({shared} of" in lines(first, file(again, "b.csv"))[1]
    assert lines(first, file(day(range(21, 40)), "b.csv"))[1] == ""


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("5.01234E+12", "rounded"),
        ("5,01E+12", "rounded"),
        ("34012345678901200000", "rounded"),
        ("#N/A", "spreadsheet's error"),
        ("#DIV/0!", "spreadsheet's error"),
        ("#BEZUG!", "spreadsheet's error"),
        ("n/a", "missing value"),
    ],
)
def test_damaged_codes_are_named(code, cause):
    table, notices = column("NA", "1E5", "#7", code)
    assert table.text("x")[3] == code
    assert len(notices) == 1
    assert "row 4" in notices[0]
    assert cause in notices[0]


def test_errors_where_a_number_or_a_known_code_belongs(file):
    for read in (lambda table: table.numbers("x"), lambda table: table.dates("x"), lambda t: t.lookup("x", ["a"])):
        with pytest.raises(InputError, match="#REF! is a spreadsheet's error"):
            read(column("#REF!")[0])
    found, said, corrections = lines(file(CLEAN + "#N/A,#N/A,#N/A\n"))
    assert (found, "spreadsheet's errors" in said, len(corrections)) == (LINES, True, 1)


@pytest.mark.parametrize(
    ("cell", "value"),
    {
        "5-": -5,
        "1.250,50-": -1250.5,
        "(5)": -5,
        "($1,250.50)": -1250.5,
        "$ (7.25)": -7.25,
        "-$5": -5,
        "$1,250.50": 1250.5,
        "1.250,50 €": 1250.5,
        "CHF 1'250.50": 1250.5,
        "5,-": 5,
        "12 kg": 12,
        "3 Stk.": 3,
        "0,5m³": 0.5,
        "12.5%": 0.125,
        "\uff11\uff12": 12,
    }.items(),
)
def test_spellings_of_numbers(cell, value):
    assert column(cell)[0].numbers("x").tolist() == [value]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["500 kg", "1.2 t"], "not in kg"),
        (["$5", "5 €"], "one unit"),
        (["20%", "30"], "not in %"),
        (["1.250 €"], "--decimal"),
        *(([cell], "not a number") for cell in ("5k", "12A", "A12", "(-5)", "5-6", "2x3", "5²", "<5", "1 1/2")),
    ],
)
def test_numbers_in_doubt_are_refused(cells, cause):
    with pytest.raises(InputError, match=cause):
        column(*cells)[0].numbers("x")


def test_whole_numbers_settle_the_decimal_mark_if_only_one_gives_them():
    table, notices = column("1,200", "3")
    assert (table.integers("x").tolist(), "whole number" in notices[0]) == ([1200, 3], True)
    with pytest.raises(InputError, match="--decimal"):
        column("2,000")[0].integers("x")


@pytest.mark.parametrize("cell", ["1.200", "1,200"])
@pytest.mark.parametrize("delimiter", [",", ";", "\t", None])
def test_a_whole_number_with_a_thousands_mark_is_read_in_any_table(file, cell, delimiter):
    source = file(f'n{delimiter}x\na{delimiter}"{cell}"\nb{delimiter}3\n') if delimiter else {"x": [cell, "3"]}
    inputs = Inputs([source])
    assert inputs.table("x").integers("x").tolist() == [1200, 3]
    (notice,) = inputs.notices
    assert f"{cell} was read as 1200" in notice


@pytest.mark.parametrize(("cells", "how"), [([1.125], {}), (["1.200", "1.5"], {}), (["1.200"], {"decimal": "."})])
def test_a_sure_fraction_is_not_taken_for_thousands(cells, how):
    with pytest.raises(InputError, match="not a whole number"):
        column(*cells, **how)[0].integers("x")


def test_what_stands_in_for_a_blank_may_lie_outside_the_range():
    table, _ = column("-", "", "4")
    assert table.numbers("x", max=5, blank=float("inf"), also_blank=["-"]).tolist() == [float("inf"), float("inf"), 4]
    with pytest.raises(InputError, match="4 is out of range"):
        table.numbers("x", max=3, blank=float("inf"), also_blank=["-"])


def test_units_must_agree_between_tables():
    inputs = Inputs([])
    inputs.table("max_weight", source={"max_weight": ["1 t"]}).numbers("max_weight")
    assert "not converted" in inputs.notices[0]
    with pytest.raises(InputError, match="not in t"):
        inputs.table("weight", source={"weight": ["500 kg"]}).numbers("weight")


@pytest.mark.parametrize(
    ("cell", "moment"),
    {
        "5. März 2027": "2027-03-05",
        "Fr, 05. Mrz 27": "2027-03-05",
        "1er août 2027": "2027-08-01",
        "5 juil. 2027": "2027-07-05",
        "mar. 9 de marzo de 2027": "2027-03-09",
        "05-DIC-2027": "2027-12-05",
        "31.12.9999": "9999-12-31",
        "99991231": "9999-12-31",
        "20270305143007": "2027-03-05T14:30:07",
        "25.03.2027 14:30 Uhr": "2027-03-25T14:30",
        "25/03/2027 2:30 p. m.": "2027-03-25T14:30",
        "00000000": None,
        "00.00.0000": None,
        "02/2028": "2028-02-29",
        "2027-11": "2027-11-30",
        "Okt-27": "2027-10-31",
        "04/27": "2027-04-30",
    }.items(),
)
def test_spellings_of_dates(cell, moment):
    found = column(cell)[0].dates("x", blank=True, months="last").tolist()
    assert found == [moment and dt.datetime.fromisoformat(moment)]


def test_a_month_is_no_date_unless_the_reader_says_so():
    with pytest.raises(InputError, match="not a date"):
        column("02/2028")[0].dates("x")


def test_short_years_that_could_come_first():
    def read(*cells, **how):
        table, notices = column(*cells, **how)
        return [str(day)[:10] for day in table.dates("x")], " ".join(notices)

    days, said = read("29-03-11", "2026-05-04")
    assert (days, "--date-order ymd" in said) == (["2011-03-29", "2026-05-04"], True)
    assert read("29-03-11", "270430", date_order="ymd") == (["2029-03-11", "2027-04-30"], "")
    assert read("29-03-11", date_order="dmy") == (["2011-03-29"], "")
    assert read("29-03-11", "15-03-45")[1] == ""
    with pytest.raises(InputError, match="--date-order ymd"):
        read("35-03-11")


def test_an_examination_finds_a_doubt_beside_a_fault():
    with (examination := Examination()).under_way():
        column("x", "1,250")[0].numbers("x")
        column("x", "03/04/2024")[0].dates("x")
    assert [len(fault.mends) for fault in examination.faults] == [0, 2, 0, 2]


@pytest.mark.parametrize(
    ("code_page", "names"),
    [
        ("cp1252", "Käse Größe Öl Maß"),
        ("cp1252", "Crème pâté Œuf à été Bræk Ø12 m³ 20°C ½ Açúcar Piña"),
        ("cp1252", "é"),
        ("cp1252", "CAFé CRèME"),
        ("cp1252", "Škoda Crème „Fuß“"),
        ("cp1251", "Молоко Хлеб"),
        ("cp1251", "ГАЙКА БОЛТ"),
        ("cp1250", "Masło Mąka Żółty"),
        ("cp1250", "Příloha Šroub Těsnění Hřebík"),
        ("gbk", "螺丝 牛奶 面包"),
        ("cp932", "ボルト 牛乳 ねじ"),
        ("cp949", "볼트 우유 나사 상자"),
        ("cp1253", "Γάλα Ψωμί Βίδα Καφές"),
        ("cp1254", "Dü\u011fme Çama\u015f\u0131r F\u0131rça"),
        ("cp850", "Käse Müsli Größe"),
        ("mac_roman", "Käse Müsli Größe"),
    ],
)
def test_code_pages(file, code_page, names):
    content = "order,sku,qty\n" + "".join(f"7,{name},1\n" for name in names.split())
    found, said, corrections = lines(file(content.encode(code_page)))
    assert [sku for _, sku, _ in found] == names.split()
    assert "--encoding" in said
    assert code_page != "cp1252" or not corrections


def test_a_western_line_added_to_a_utf8_file(file):
    found, _, corrections = lines(file("order,sku,qty\n7,Käse,1\n".encode() + "8,Käse,1\n".encode("cp1252")))
    assert ({sku for _, sku, _ in found}, len(corrections)) == ({"Käse"}, 1)


@pytest.mark.parametrize(
    "typed",
    [
        r'files = ["new\tables.csv"]',
        r"files = ['new\tables.csv']",
        r'files = ["new\\tables.csv"]',
        "files\u00a0= [“new\\tables.csv”]",
        "files = [\u2018new/tables.csv\u2019]\u200b",
        '```toml\nfiles = ["new/tables.csv”]\n```',
    ],
)
def test_toml_as_people_type_it(tmp_path, file, typed):
    (tmp_path / "new").mkdir()
    file(CLEAN, "new/tables.csv")
    assert read_toml(file(typed, "study.toml")) == {"files": ["new/tables.csv"]}


def test_sound_toml_keeps_its_meaning(file):
    content = 'a = "“x”\u00a0\\n\\"y\\"" # it\'s “so”\nb = \'\\d\'\nc = """\n“z” \\\n  """\n'
    assert read_toml(file(content, "v.toml")) == {"a": '“x”\u00a0\n"y"', "b": "\\d", "c": "“z” "}
    assert read_toml(file(r'a = "C:\Users\new.csv"', "v.toml")) == {"a": r"C:\Users\new.csv"}
    with pytest.raises(InputError, match="decimal point"):
        read_toml(file("rate = 0,25\n", "v.toml"))


def test_a_host_file_from_a_web_page(file):
    assert hosts.choose(None, file("one\u00a02\r\n\u200btwo 3\r\n".encode("utf-16"), "hosts"), False) == {
        "one": 2,
        "two": 3,
    }


def test_a_peek_leaves_no_trace():
    inputs = Inputs([{"sku": ["#N/A", "a"], "unit": ["box", "box"]}])
    assert inputs.peek("sku", "unit").text("sku") == ["#N/A", "a"]
    assert not (inputs.notices or inputs._sources.digests or inputs._finder.readings)


def test_a_line_with_one_empty_cell_is_no_total_although_its_numbers_add_up():
    lines = write("lines.csv", "order,sku,qty,aisle,cell,run\n1,A,1,1,1,x\n1,B,1,1,1,x\n2,B,2,1,2,\n")
    with pytest.raises(evo_wh.InputError, match="row 4, column 'run': the cell is empty"):
        evo_wh.load("batching", lines, capacity=9, wave="run")

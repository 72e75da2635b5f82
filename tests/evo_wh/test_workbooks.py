"""What a workbook shows beyond its values."""

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text
from samples import write

from evo_wh import Column, InputError, Inputs

ROWS = [["order", "sku", "note"], [71, 42, "a"], [None, "nut", "#DIV/0!"], [72, "pin", "b"], ["#N/A"] * 3]


def save(path, sheets, hidden=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


def xlsx(path):
    book = save(path, {"lines": ROWS})
    sheet = book["lines"]
    sheet["B2"].number_format = "00000"
    sheet.merge_cells("A2:A3")
    sheet.row_dimensions[4].hidden = True
    book.save(path)


def xls(path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("lines", cell_overwrite_ok=True)
    for row, cells in enumerate(ROWS):
        for column, cell in enumerate(cells):
            if str(cell).startswith("#"):
                sheet.row(row).set_cell_error(column, {"#N/A": 0x2A, "#DIV/0!": 0x07}[cell])
            else:
                sheet.write(row, column, cell, xlwt.easyxf(num_format_str="00000" if cell == 42 else "General"))
    sheet.merge(1, 2, 0, 0)
    sheet.row(3).hidden = True
    book.save(path)


def ods(path):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="lines")
    for number, cells in enumerate(ROWS, 1):
        row = table.TableRow(visibility="filter" if number == 4 else "visible")
        for value in cells:
            if value is None:
                cell = table.CoveredTableCell()
            elif isinstance(value, int):
                cell = table.TableCell(valuetype="float", value=value, numberrowsspanned=2 if value == 71 else 1)
            elif value.startswith("#"):  # as LibreOffice writes it
                cell = table.TableCell(valuetype="string", stringvalue="")
                cell.setAttrNS(
                    "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0", "value-type", "error"
                )
            else:
                cell = table.TableCell(valuetype="string")
            if value is not None:
                cell.addElement(text.P(text="00042" if value == 42 else value))
            row.addElement(cell)
        sheet.addElement(row)
    book.spreadsheet.addElement(sheet)
    book.save(path)


@pytest.mark.parametrize("make", [xlsx, xls, ods])
def test_formats_merged_cells_hidden_rows_and_errors(tmp_path, make):
    make(path := tmp_path / f"book.{make.__name__}")
    inputs = Inputs([path])
    records = inputs.table("order", "sku", Column("note", required=False))
    assert (records.text("order"), records.text("sku")) == (["71", "71", "72"], ["00042", "nut", "pin"])
    said = " ".join(inputs.notices)
    for cause in ("merged cells under 'order'", "1 hidden row too (row 4)", "(#DIV/0!)", "errors (row 5)"):
        assert cause in said
    records.carry_down("note")
    with pytest.raises(InputError, match="row 3, column 'note': #DIV/0! is a spreadsheet's error"):
        records.text("note")


@pytest.mark.parametrize(
    ("form", "shown"), [("000\\-00", "001-23"), ('"A"0000', "A0123"), ("00", "123"), ("0.00", "123")]
)
def test_a_format_changes_a_code_but_not_a_number(tmp_path, form, shown):
    book = save(path := tmp_path / "book.xlsx", {"one": [["x"], [123], [123]]})
    book["one"]["A2"].number_format = form
    book.save(path)
    inputs = Inputs([path])
    records = inputs.table("x")
    assert (records.numbers("x").tolist(), inputs._remarks.corrections) == ([123, 123], set())
    assert records.text("x") == [shown, shown]
    assert bool(inputs._remarks.corrections) == (shown != "123")
    assert records.lookup("x", ["123"]).tolist() == [0, 0]
    assert inputs.table("x", source=write(tmp_path / "bare.csv", "x\n123\n")).lookup("x", [shown]).tolist() == [0]


@pytest.mark.parametrize(
    "read",
    [
        lambda inputs: inputs.table("sku").text("sku"),
        lambda inputs: inputs.tables(["sku"])[0].text("sku"),
        lambda inputs: [cells[0] for cells in inputs.rows()[1:]],
    ],
)
def test_a_hidden_sheet_is_read_only_by_name_or_for_want_of_another(tmp_path, read):
    sheets = {"Last year": [["sku"], ["old"]], "Now": [["sku"], ["new"]]}
    save(path := tmp_path / "book.xlsx", sheets, hidden=["Last year"])
    assert read(inputs := Inputs([path])) == ["new"]
    assert "--sheet 'Last year'" in inputs.notices[0]
    assert read(Inputs([path], sheet="last YEAR")) == ["old"]
    save(path, sheets)
    assert read(Inputs([path], sheet="Now")) == ["new"]
    save(path, sheets | {"Now": []}, hidden=["Last year"])
    assert read(inputs := Inputs([path])) == ["old"]
    assert "is hidden, and was read" in inputs.notices[0]

"""Tables as CSV and as workbooks. Text stays text in both."""

from __future__ import annotations

import csv
import datetime as dt
import io
import re
from collections.abc import Mapping
from itertools import islice
from typing import Any

from evo_wh._tables.table import Table

# What a spreadsheet would run as a formula. Apostrophes before it count too, so that the guard comes off exactly.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_SHEET_ROWS = 1_048_575  # under the header: the most that a sheet holds


def guard(cell: Any) -> Any:
    return "'" + cell if isinstance(cell, str) and _FORMULA.match(cell) else cell


def unguard(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def csv_bytes(table: Table) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(guard, table.columns))
    writer.writerows(zip(*(map(guard, column) for column in table.columns.values()), strict=True))
    return text.getvalue().encode(errors="replace")


def workbook_bytes(tables: Mapping[str, Table]) -> bytes:
    """A sheet for each table. One that is too long for a sheet goes on in `name 2`, and so on."""
    import xlsxwriter

    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"constant_memory": True, "nan_inf_to_errors": True}) as book:
        book.set_properties({"created": dt.datetime(2000, 1, 1)})  # equal plans give equal files
        bold, text = book.add_format({"bold": True, "bottom": 1}), book.add_format({"num_format": "@"})
        for name, table in tables.items():
            rows = table.rows()
            for start in range(0, max(len(table), 1), _SHEET_ROWS):
                sheet = book.add_worksheet(f"{name} {start // _SHEET_ROWS + 1}" if start else name)
                sheet.freeze_panes(1, 0)
                sheet.repeat_rows(0)
                sheet.autofilter(0, 0, min(len(table) - start, _SHEET_ROWS), len(table.columns) - 1)
                for at, (title, column) in enumerate(table.columns.items()):
                    sheet.set_column(at, at, min(60, 4 + max(len(str(cell)) for cell in [title, *column[:500]])))
                    sheet.write_string(0, at, title, bold)
                for row, cells in enumerate(islice(rows, _SHEET_ROWS), 1):
                    for at, cell in enumerate(cells):
                        if isinstance(cell, int | float):
                            sheet.write_number(row, at, cell)
                        elif cell is not None and cell != "":
                            _write_text(sheet, row, at, str(cell), text)
    return data.getvalue()


def _write_text(sheet: Any, row: int, column: int, cell: str, style: Any) -> None:
    if cell.startswith("<r>") and cell.endswith("</r>"):  # XlsxWriter would take this for its own markup
        sheet.write_rich_string(row, column, cell[:1], cell[1:2], cell[2:], style)
    else:
        sheet.write_string(row, column, cell, style)

"""Tables as CSV and as workbooks. Text stays text in both."""

from __future__ import annotations

import csv
import datetime as dt
import io
import logging
import re
import tempfile
from collections.abc import Collection, Iterator, Mapping
from itertools import chain, pairwise
from typing import Any

from evo_wh._base.words import counted
from evo_wh._tables.table import Table

# What a spreadsheet would run as a formula. Apostrophes before it count too, so that the guard comes off exactly.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_SHEET_ROWS = 1_048_575  # under the header: the most that a sheet holds
_SHEET_PAGES = 1_024  # Excel keeps no more page breaks than these need
_CELL_LENGTH = 32_767  # Excel counts these two lengths in units of UTF-16
_NAME_LENGTH = 31
_NOT_IN_NAMES = re.compile(r"[][:*?/\\\x00-\x1f]")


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
    from xlsxwriter.exceptions import FileCreateError

    for name, table in tables.items():
        _warn_of_long_text(name, table)
    try:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            return _workbook(tables, {"constant_memory": True, "tmpdir": scratch})
    except (OSError, FileCreateError):  # no room for temporary files, so take several times the memory instead
        return _workbook(tables, {"in_memory": True})


def _workbook(tables: Mapping[str, Table], options: dict[str, Any]) -> bytes:
    import xlsxwriter

    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {**options, "nan_inf_to_errors": True}) as book:
        book.set_properties({"created": dt.datetime(2000, 1, 1)})  # equal plans give equal files
        bold, text = book.add_format({"bold": True, "bottom": 1}), book.add_format({"num_format": "@"})
        wrapped = book.add_format({"num_format": "@", "text_wrap": True})  # so that all of it is on the printed page
        for name, table in tables.items():
            for rows in _sheetfuls(table):
                sheet = book.add_worksheet(_sheet_name(name, [each.name for each in book.worksheets()]))
                _fill(sheet, rows, bold, text if table.page_by is None else wrapped)
    return data.getvalue()


def _sheetfuls(table: Table) -> Iterator[Table]:
    starts = [0, *_page_breaks(table)][::_SHEET_PAGES]
    for start, end in pairwise([*starts, max(len(table), 1)]):
        for first in range(start, end, _SHEET_ROWS):
            yield table[first : min(first + _SHEET_ROWS, end)]


def _page_breaks(table: Table) -> list[int]:
    """The rows that start a new printed page, counted from 0."""
    if table.page_by is None:
        return []
    return [row for row, (above, cell) in enumerate(pairwise(table.columns[table.page_by]), 1) if cell != above]


def _sheet_name(name: str, taken: Collection[str]) -> str:
    """The nearest name that Excel allows. One that is taken, in any case, gets a number."""
    forbidden = {"history", *(each.lower() for each in taken)}  # Excel keeps History for itself
    stem = _NOT_IN_NAMES.sub("_", name).strip("'")
    title, number = _cut(stem, _NAME_LENGTH).rstrip("'") or "table", 1
    while title.lower() in forbidden:
        number += 1
        title = _cut(stem or "table", _NAME_LENGTH - len(f" {number}")) + f" {number}"
    return title


def _fill(sheet: Any, table: Table, bold: Any, text: Any) -> None:
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    if table.page_by is not None:
        sheet.set_h_pagebreaks([1 + row for row in _page_breaks(table)])
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)  # one page wide, and as many long as the breaks make
        sheet.hide_gridlines(0)
    sheet.autofilter(0, 0, len(table), len(table.columns) - 1)
    for at, (title, column) in enumerate(table.columns.items()):
        sheet.set_column(at, at, min(60, 4 + max(len(str(cell)) for cell in [title, *column[:500]])))
        _write_text(sheet, 0, at, title, bold)
    for row, cells in enumerate(table.rows(), 1):
        for at, cell in enumerate(cells):
            if isinstance(cell, int | float):
                sheet.write_number(row, at, cell)
            elif cell is not None and cell != "":
                _write_text(sheet, row, at, str(cell), text)


def _write_text(sheet: Any, row: int, column: int, cell: str, style: Any) -> None:
    if _is_too_long(cell):
        cell = _cut(cell, _CELL_LENGTH - 1) + "…"
    if cell.startswith("<r>") and cell.endswith("</r>"):  # XlsxWriter would take this for its own markup
        fault = sheet.write_rich_string(row, column, cell[:1], cell[1:2], cell[2:], style)
    else:
        fault = sheet.write_string(row, column, cell, style)
    if fault:  # XlsxWriter leaves such a cell out, and only returns a code
        raise ValueError(f"the sheet '{sheet.name}' cannot hold row {row + 1:,}, column {column + 1:,}")


def _warn_of_long_text(name: str, table: Table) -> None:
    for title, column in table.columns.items():
        cells = enumerate(chain([title], column), 1)
        rows = [row for row, cell in cells if not isinstance(cell, int | float) and _is_too_long(str(cell))]
        if rows:
            logging.getLogger("evo_wh").warning(
                "The workbook cuts %s at Excel's %s characters: %s, column '%s', first in row %s. %s.csv has it all.",
                *(counted(len(rows), "text"), f"{_CELL_LENGTH:,}", name, title[:60], f"{rows[0]:,}", name),
            )


def _is_too_long(cell: str) -> bool:
    return 2 * len(cell) > _CELL_LENGTH and len(cell.encode("utf-16-le", "replace")) > 2 * _CELL_LENGTH


def _cut(text: str, length: int) -> str:
    """The first so many units of UTF-16, without half a character."""
    return text.encode("utf-16-le", "replace")[: 2 * length].decode("utf-16-le", "ignore")

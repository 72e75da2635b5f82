"""The sheets of xlsx, xls and ods workbooks, as grids."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
from typing import Any

from evo_wh._base.errors import InputError
from evo_wh._tables.files import sheet_details
from evo_wh._tables.files.grids import Grid, Padded, Rows
from evo_wh._tables.files.sheet_details import Details
from evo_wh._tables.files.text import MOST_BYTES

MOST_CELLS = 50_000_000  # of a sheet, from A1 to its last row and column
_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def is_workbook(data: bytes) -> bool:
    return data.startswith(_MARKS)


def sheet_grids(data: bytes, name: str) -> list[Grid]:
    """A grid for each sheet. Its values are loaded when they are first asked for."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    with _opening(name):
        details = _packed_details(data, name) if data.startswith(b"PK") else _xls_details(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    @cache
    def values(sheet: str) -> list[list[Any]]:
        with _opening(name):
            cells = book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        _show_codes(cells, details.get(sheet, Details()))
        return cells

    def rows(sheet: str) -> Rows:
        return enumerate(values(sheet), 1)

    return [
        Grid(
            f"{name}, sheet '{sheet.name}'",
            partial(rows, sheet.name),
            sheet=sheet.name,
            hidden=sheet.visible != SheetVisibleEnum.Visible,
            details=details.get(sheet.name, Details()),
        )
        for sheet in book.sheets_metadata
    ]


@contextmanager
def _opening(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # as a panic in Rust is
        raise InputError(f"{name} cannot be opened as a workbook ({error}). Save it again, or as CSV.") from None


def _xls_details(data: bytes) -> dict[str, Details]:
    try:
        return sheet_details.of_xls(data)
    except Exception:  # xlrd is stricter than calamine, which decides whether the file can be read
        return {}


def _packed_details(data: bytes, name: str) -> dict[str, Details]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(entry.file_size for entry in archive.infolist()) > MOST_BYTES:
        raise InputError(f"{name} unpacks to more than {MOST_BYTES >> 20} MiB. Save it as CSV.")
    if "content.xml" in archive.namelist():
        return sheet_details.of_ods(archive.read("content.xml"))
    sheets, code_styles = sheet_details.xlsx_parts(archive), sheet_details.xlsx_code_styles(archive)
    details = {}
    for part in filter(re.compile(r"xl/worksheets/[^/]*\.xml").fullmatch, archive.namelist()):
        xml = archive.read(part)
        _check_size(xml, name)
        details[sheets.get(part, part)] = sheet_details.of_xlsx_sheet(xml, code_styles)
    return details


def _check_size(xml: bytes, name: str) -> None:
    """A sheet is read as a full rectangle, so one stray value far from A1 could take all memory."""
    far = set(re.findall(rb'<c r="([A-Z]{2,9})[0-9]+"[^>/]*>', xml))  # empty cells close their own tag
    last = re.match(rb'<c r="[A-Z]+([0-9]{1,12})', xml[xml.rfind(b'<c r="', 0, xml.rfind(b"</c>")) :][:40])
    width = max(map(sheet_details.column_number, far), default=25) + 1
    if last and width * int(last[1]) > MOST_CELLS:
        size = f"{int(last[1]):,} rows and {width:,} columns, over {MOST_CELLS:,} cells"
        raise InputError(f"{name} has a sheet of {size}. Clear what lies outside the table, or save it as CSV.")


def _show_codes(cells: list[list[Any]], details: Details) -> None:
    """Replace each number that its format shows as a code, such as 00123, with that code."""
    shown = cache(_shown)
    for (column, code_format), rows in details.formatted.items():
        for row in rows:
            if 0 < row <= len(cells) and column < len(cells[row - 1]):
                cells[row - 1][column] = shown(cells[row - 1][column], code_format)


def _shown(value: Any, code_format: str) -> Any:
    if type(value) not in (int, float) or not 0 <= value < 1e15 or value % 1:
        return value
    code = Padded(sheet_details.as_shown(int(value), code_format))
    code.number = str(int(value))
    return value if code == code.number else code

"""What a sheet shows beyond its values: hidden rows, merged cells, errors, and zeros that a format adds.

calamine reads the values, and passes over most of this. Rows count from 1 and columns from 0, as in a grid.
"""

from __future__ import annotations

import io
import re
import zipfile
from array import array
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple
from xml.etree import ElementTree

_LITERAL = r'"[^"]*"|\\.|[-/ ]'
_CODE_FORMAT = re.compile(rf"(?:{_LITERAL})*(?:0(?:{_LITERAL})*){{2,}}")
_ODS_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_ODS_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_ODS_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_ODS_SIGNS = (b':visibility="', b'rows-spanned="', b'value-type="error"', b"<text:p>0")
_SHEET_ROWS = 2**20


class Merge(NamedTuple):
    """Cells of one column that show the top one's value."""

    column: int
    top: int
    bottom: int


@dataclass
class Details:
    """One sheet's.

    Attributes:
        errors: By row and then column, an error such as `#N/A`. Its cell is empty in the grid.
        formatted: By column and number format, the rows whose format shows a number as a code, such as `00000`.
    """

    hidden_rows: list[range] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    errors: dict[int, dict[int, str]] = field(default_factory=dict)
    formatted: dict[tuple[int, str], array[int]] = field(default_factory=lambda: defaultdict(lambda: array("l")))


def as_shown(number: int, code_format: str) -> str:
    """A whole number under a format of zeros and literal text: 123 under `00-000` is 00-123."""
    parts = _format_parts(code_format)
    digits = str(number).zfill(parts.count("0"))
    start, end = 0, len(digits) - parts.count("0") + 1  # the first zero takes any digits that are over
    shown = []
    for part in parts:
        if part == "0":
            shown.append(digits[start:end])
            start, end = end, end + 1
        else:
            shown.append(part[1:-1] if part.startswith('"') else part[-1])
    return "".join(shown).strip()


@lru_cache(maxsize=256)
def _format_parts(code_format: str) -> list[str]:
    return re.findall(rf"0|{_LITERAL}", code_format)


def _code_format(number_format: str) -> str | None:
    for_positive = number_format.partition(";")[0]
    return for_positive if _CODE_FORMAT.fullmatch(for_positive) else None


def column_number(letters: bytes) -> int:
    """0 for A, and 26 for AA."""
    return sum((letter - 64) * 26**at for at, letter in enumerate(reversed(letters))) - 1


def xlsx_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """The name of the sheet that each part of the archive holds."""
    if "xl/workbook.xml" not in archive.namelist():
        return {}
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "").removeprefix("/").removeprefix("xl/") for link in links}
    parts = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet"):
        link = next((value for name, value in sheet.items() if name.endswith("}id")), None)
        parts[f"xl/{targets.get(link)}"] = sheet.get("name", "")
    return parts


def xlsx_code_styles(archive: zipfile.ZipFile) -> dict[int, str]:
    """The number format of each cell style that shows numbers as codes."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    root = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = {each.get("numFmtId"): each.get("formatCode", "") for each in root.iterfind("{*}numFmts/{*}numFmt")}
    styles = (formats.get(each.get("numFmtId"), "") for each in root.iterfind("{*}cellXfs/{*}xf"))
    return {number: code for number, code in enumerate(map(_code_format, styles)) if code}


def of_xlsx_sheet(xml: bytes, code_styles: dict[int, str]) -> Details:
    """A large sheet has millions of tags, so the few that matter are searched for, and the rest not parsed."""
    details = Details()
    for tag, _ in _tags(xml, rb' hidden="(?:1|true)"'):
        if row := re.match(rb'<(?:\w+:)?row\b.*? r="(\d+)"', tag):
            details.hidden_rows.append(range(int(row[1]), int(row[1]) + 1))
    for tag, end in _tags(xml, rb' t="e"'):
        if cell := re.search(rb' r="([A-Z]{1,3})(\d+)"', tag):
            value = re.compile(rb"v>(#[^<]*)<").search(xml, end, xml.find(b"c>", end))
            error = value[1].decode(errors="replace") if value else "#N/A"
            details.errors.setdefault(int(cell[2]), {})[column_number(cell[1])] = error
    merge = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d+):[A-Z]+(\d+)"')
    for letters, top, bottom in merge.findall(xml, max(xml.rfind(b"sheetData"), 0)):
        details.merges.append(Merge(column_number(letters), int(top), int(bottom)))
    if code_styles:
        numbers = b"|".join(b"%d" % number for number in code_styles)
        styled = re.compile(rb' r="([A-Z]{1,3})(\d{1,7})"(?: t="n")? s="(%b)"' % numbers)
        column_of = lru_cache(column_number)
        for cell in styled.finditer(xml):
            details.formatted[column_of(cell[1]), code_styles[int(cell[3])]].append(int(cell[2]))
    return details


def _tags(xml: bytes, attribute: bytes) -> Iterator[tuple[bytes, int]]:
    """Each opening tag that has the attribute, and where it ends."""
    for match in re.finditer(attribute + rb"[^<>]*>", xml):
        yield xml[xml.rfind(b"<", 0, match.start()) : match.end()], match.end()


def of_xls(data: bytes) -> dict[str, Details]:
    import xlrd  # type: ignore[import-untyped]

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    formats = {number: _code_format(each.format_str or "") for number, each in book.format_map.items()}
    code_styles = [formats.get(style.format_key) for style in book.xf_list]
    found: dict[str, Details] = {}
    for sheet in book.sheets():
        details = found[sheet.name] = Details()
        details.hidden_rows = [range(at + 1, at + 2) for at, row in sorted(sheet.rowinfo_map.items()) if row.hidden]
        details.merges = [Merge(left, top + 1, bottom) for top, bottom, left, _ in sheet.merged_cells]
        for at in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(at)):
                if kind == xlrd.XL_CELL_ERROR:
                    error = xlrd.error_text_from_code.get(sheet.cell_value(at, column), "#N/A")
                    details.errors.setdefault(at + 1, {})[column] = error
                elif kind == xlrd.XL_CELL_NUMBER and (code_format := code_styles[sheet.cell_xf_index(at, column)]):
                    details.formatted[column, code_format].append(at + 1)
    return found


def of_ods(xml: bytes) -> dict[str, Details]:
    found: dict[str, Details] = {}
    if not any(sign in xml for sign in _ODS_SIGNS):
        return found
    details, row = Details(), 1
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag == f"{_ODS_TABLE}table-row":
            rows = range(row, min(row + int(element.get(f"{_ODS_TABLE}number-rows-repeated", 1)), _SHEET_ROWS + 1))
            _note_ods_rows(details, element, rows)
            row = rows.stop
            element.clear()
        elif element.tag == f"{_ODS_TABLE}table":
            found[element.get(f"{_ODS_TABLE}name", "")] = details
            details, row = Details(), 1
    return found


def _note_ods_rows(details: Details, element: ElementTree.Element, rows: range) -> None:
    if element.get(f"{_ODS_TABLE}visibility", "visible") != "visible":
        details.hidden_rows.append(rows)
    columns = range(0)
    for cell in element:
        columns = range(columns.stop, columns.stop + int(cell.get(f"{_ODS_TABLE}number-columns-repeated", 1)))
        shown = "".join(cell.itertext())
        spanned = int(cell.get(f"{_ODS_TABLE}number-rows-spanned", 1))
        if spanned > 1:
            details.merges.append(Merge(columns.start, rows.start, rows.start + spanned - 1))
        if cell.get(f"{_ODS_CALC}value-type") == "error":
            for row in rows:
                details.errors.setdefault(row, {}).update(dict.fromkeys(columns, shown))
        elif cell.get(f"{_ODS_OFFICE}value-type") == "float" and re.fullmatch("0[0-9]+", shown):
            for column in columns:
                details.formatted[column, "0" * len(shown)].extend(rows)

"""Files, sheets and tables in memory, each as a grid: numbered rows of text cells."""

from __future__ import annotations

import csv
import datetime as dt
import io
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from numbers import Real
from typing import Any

from evo_wh._errors import InputError
from evo_wh._tables.table import Table
from evo_wh._tables.text import MOST_BYTES

Rows = Iterator[tuple[int, Sequence[Any]]]
MOST_ROWS = 5_000_000  # in all the files of one table
MOST_CELLS = 50_000_000  # of a sheet, from A1 to its last row and column
_DELIMITERS = ",;\t|"
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class Exact(str):
    """The text of a value that came as a number, so that its decimal mark is in no doubt."""

    __slots__ = ()


@dataclass(frozen=True)
class Grid:
    """One way to read a source. `rows` starts anew at each call."""

    name: str
    rows: Callable[[], Rows]
    delimiter: str | None = None
    sheet: str | None = None


def is_workbook(data: bytes) -> bool:
    return data.startswith(_WORKBOOK_MARKS)


def text_grids(text: str, name: str) -> list[Grid]:
    """A grid for each delimiter that the text may have. The header decides between them."""
    if max(text.count("\n"), text.count("\r")) > MOST_ROWS + 100:  # which allows for titles
        raise InputError(f"{name} has over {MOST_ROWS:,} rows. Export fewer.")
    stated = re.match(r'"?sep=(.)"?[,;\t]*(\r\n|\r|\n)', text, re.IGNORECASE)
    head = text[:100_000]
    delimiters = [stated[1]] if stated else sorted(_DELIMITERS, key=lambda mark: -head.count(mark))
    body = text[stated.end() :] if stated else text
    return [Grid(name, partial(_text_rows, body, name, mark, bool(stated)), mark) for mark in delimiters]


def _text_rows(text: str, name: str, delimiter: str, skipped: int) -> Rows:
    lines = (match[0] for match in re.finditer(r"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+", text))
    row = skipped + 1
    try:
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
        for cells in reader:
            yield row, cells
            row = reader.line_num + skipped + 1
    except (csv.Error, ValueError) as error:
        raise InputError(
            f'{name}, row {row}: the quotes do not pair up ({error}). Write a " inside a quoted cell as "".'
        ) from None


def workbook_grids(data: bytes, name: str) -> list[Grid]:
    """A grid for each sheet of an xlsx, xls or ods workbook."""
    from python_calamine import CalamineWorkbook

    def damaged(error: BaseException) -> InputError:
        return InputError(f"{name} cannot be opened as a workbook ({error}). Save it again, or as CSV.")

    try:
        if data.startswith(b"PK"):
            _check_size(zipfile.ZipFile(io.BytesIO(data)), name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # as a panic in Rust is
        raise damaged(error) from None
    loaded: dict[str, list[list[Any]]] = {}

    def rows(sheet: str) -> Rows:
        try:
            if sheet not in loaded:
                loaded[sheet] = book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            raise damaged(error) from None
        return enumerate(loaded[sheet], 1)

    return [Grid(f"{name}, sheet '{sheet}'", partial(rows, sheet), sheet=sheet) for sheet in book.sheet_names]


def _check_size(archive: zipfile.ZipFile, name: str) -> None:
    """A sheet is read as a full rectangle, so one stray value far from A1 could take all memory."""
    if sum(entry.file_size for entry in archive.infolist()) > MOST_BYTES:
        raise InputError(f"{name} unpacks to more than {MOST_BYTES >> 20} MiB. Save it as CSV.")
    for part in filter(re.compile(r"xl/worksheets/[^/]*\.xml").fullmatch, archive.namelist()):
        xml = archive.read(part)
        far = set(re.findall(rb'<c r="([A-Z]{2,9})[0-9]+"[^>/]*>', xml))  # empty cells close their own tag
        last = re.match(rb'<c r="[A-Z]+([0-9]{1,12})', xml[xml.rfind(b'<c r="', 0, xml.rfind(b"</c>")) :][:40])
        width = max((sum((letter - 64) * 26**at for at, letter in enumerate(each[::-1])) for each in far), default=26)
        if last and width * int(last[1]) > MOST_CELLS:
            size = f"{int(last[1]):,} rows and {width:,} columns, over {MOST_CELLS:,} cells"
            raise InputError(f"{name} has a sheet of {size}. Clear what lies outside the table, or save it as CSV.")


def memory_grid(table: Any, name: str) -> Grid:
    """A Table, a dict of columns, a list of dicts, or a pandas or polars frame. Its rows count from 1."""
    header: list[Any]
    columns: list[Iterable[Any]]
    if isinstance(table, Table):
        table = table.columns
    if isinstance(table, Mapping) and all(is_column(column) for column in table.values()):
        header, columns = list(table), list(table.values())
    elif hasattr(table, "iloc") and hasattr(table, "columns"):
        table = table.reset_index() if any(table.index.names) and table.index.name not in table else table
        header, columns = list(table.columns), [column for _, column in table.items()]
    elif hasattr(table, "get_columns"):
        header, columns = list(table.columns), table.get_columns()
    elif isinstance(table, Sequence) and all(isinstance(row, Mapping) for row in table):
        header = list(dict.fromkeys(key for row in table for key in row))
        columns = [[row.get(key) for row in table] for key in header]
    else:
        raise InputError(f"{name} is no table. Give a path, a list of dicts, a dict of columns or a frame.")
    lists = [list(column) for column in columns]
    if len(set(map(len, lists))) > 1:
        raise InputError(f"The columns of {name} differ in length. Give each a value for every row.")

    def rows() -> Rows:
        yield 0, header
        yield from enumerate(zip(*lists, strict=True), 1)

    return Grid(name, rows)


def is_column(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def cell_text(value: Any) -> str:
    """A cell as trimmed text. A whole number has no `.0`, since it may be an identifier."""
    if isinstance(value, str):
        return value.strip()
    if value is None or str(value) in ("nan", "NaT", "<NA>"):
        return ""
    if isinstance(value, dt.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, Real) and not isinstance(value, bool):
        return Exact(str(value).removesuffix(".0"))
    return str(value).strip()

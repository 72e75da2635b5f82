"""Files, sheets and tables in memory, each as a grid: numbered rows of text cells."""

from __future__ import annotations

import csv
import datetime as dt
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from numbers import Real
from typing import Any

from evo_wh._base.errors import InputError
from evo_wh._tables.files.sheet_details import Details
from evo_wh._tables.table import Table
from evo_wh._tables.values.codes import INVISIBLE

Rows = Iterator[tuple[int, Sequence[Any]]]
MOST_ROWS = 5_000_000  # in all the files of one table
_DELIMITERS = ",;\t|"
_EDGES = re.compile(rf"^[\s{INVISIBLE}]+|(?<![\s{INVISIBLE}])[\s{INVISIBLE}]+$")


class Exact(str):
    """The text of a value that came as a number, so that its decimal mark is in no doubt."""

    __slots__ = ()


class Duration(str):
    """The text of a value that came as a length of time, which would pass for a time of day."""

    __slots__ = ()


class Padded(Exact):
    """A number as its format shows it, such as 00123. `number` is the text of its value."""

    CORRECTION = "codes keep the zeros that their number format shows"
    number: str


@dataclass(frozen=True, eq=False)
class Grid:
    """One way to read a source. `rows` starts anew at each call."""

    name: str
    rows: Callable[[], Rows]
    delimiter: str | None = None
    sheet: str | None = None
    hidden: bool = False
    details: Details = field(default_factory=Details)

    @property
    def in_memory(self) -> bool:
        return self.delimiter is None and self.sheet is None

    @property
    def book(self) -> str | None:
        """The workbook that a sheet is in."""
        return None if self.sheet is None else self.name.removesuffix(f", sheet '{self.sheet}'")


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
    if isinstance(value, Padded):
        return value
    if isinstance(value, str):
        return value.strip() if value.isascii() else _EDGES.sub("", value)
    if value is None or str(value) in ("nan", "NaT", "<NA>"):
        return ""
    if isinstance(value, dt.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, dt.timedelta):
        return Duration(value)
    if isinstance(value, Real) and not isinstance(value, bool):
        return Exact(str(value).removesuffix(".0"))
    return str(value).strip()

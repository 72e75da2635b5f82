"""The columns that were read from one or more tables. Every value knows the row that it came from."""

from __future__ import annotations

from array import array
from bisect import bisect
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from evo_wh._errors import InputError, choices
from evo_wh._tables.dates import read_date
from evo_wh._tables.numerals import read_number, turned_into

T = TypeVar("T")
_LARGEST = 1e15  # whole numbers up to here are exact as floats, and their sums cannot overflow


@dataclass(frozen=True)
class Part:
    """The records from `start` on came from one file or sheet."""

    start: int
    name: str
    titles: dict[str, str]
    delimiter: str | None
    unread: list[str]


class Records:
    """Rows of text, by column. The typed readers raise an `InputError` that names file, row and column.

    `"date" in records` says whether an optional column is there.
    """

    def __init__(self, names: Sequence[str], decimal: str | None, date_order: str | None) -> None:
        self._cells: dict[str, list[str]] = {name: [] for name in names}
        self._rows = array("l")
        self._parts: list[Part] = []
        self._decimal, self._date_order = decimal, date_order

    def __len__(self) -> int:
        return len(self._rows)

    def __contains__(self, name: str) -> bool:
        return any(name in part.titles for part in self._parts)

    @property
    def source(self) -> str:
        """The first file or sheet, for a message about the whole table."""
        return self._parts[0].name

    @property
    def unread(self) -> list[str]:
        """The headers of the first file that no column was read from."""
        return self._parts[0].unread

    def lacking(self, name: str) -> list[str]:
        """The files that do not have an optional column."""
        return [part.name for part in self._parts if name not in part.titles]

    def title(self, name: str) -> str | None:
        """A column's header in the input."""
        return next((part.titles[name] for part in self._parts if name in part.titles), None)

    def place(self, index: int, name: str | None = None) -> str:
        """The file and row of a record, and the header of one of its columns."""
        part = self._part(index)
        column = f", column '{part.titles.get(name, name)}'" if name else ""
        return f"{part.name}, row {self._rows[index]}{column}"

    def error(self, index: int, name: str | None, message: str) -> InputError:
        """An error to raise about one value."""
        return InputError(f"{self.place(index, name)}: {message}")

    def keep(self, wanted: NDArray[np.bool_]) -> Records:
        """The records for which `wanted` is true."""
        kept, indices = Records((), self._decimal, self._date_order), np.flatnonzero(wanted).tolist()
        kept._cells = {name: [cells[at] for at in indices] for name, cells in self._cells.items()}
        kept._rows = array("l", (self._rows[at] for at in indices))
        kept._parts = [replace(part, start=int(wanted[: part.start].sum())) for part in self._parts]
        return kept

    def text(self, name: str, *, blank: bool = False, unique: bool = False) -> list[str]:
        """A column's trimmed text. Empty cells are refused unless `blank`, and repeats if `unique`."""
        cells = self._cells[name]
        if not blank and "" in cells:
            raise self.error(cells.index(""), name, "the cell is empty. Fill it in, or remove the row.")
        if unique and len(set(cells)) < len(cells):
            first: dict[str, int] = {}
            again = next(at for at, cell in enumerate(cells) if first.setdefault(cell, at) != at)
            row = self._rows[first[cells[again]]]
            raise self.error(again, name, f"'{cells[again]}' is already in row {row}. Keep one of the two.")
        return [str(cell) for cell in cells]

    def convert(self, name: str, function: Callable[[str], T], *, blank: bool = False) -> list[T]:
        """A column through a function, called once for each distinct text. Its ValueError gives the message."""
        cells = self.text(name, blank=blank)
        values = {}
        for cell in dict.fromkeys(self._cells[name]):
            try:
                values[cell] = function(cell)
            except ValueError as error:
                raise self.error(cells.index(cell), name, str(error)) from None
        return [values[cell] for cell in cells]

    def check_codes(self, name: str, known: Sequence[str]) -> None:
        """Refuse a column in which a spreadsheet has turned `known` codes into numbers, such as 00123 into 123."""
        cells, codes = self._cells[name], set(known)
        strangers = [cell for cell in dict.fromkeys(cells) if cell not in codes]
        absent = codes.difference(cells) if strangers else ()
        numeric = sorted((value, code) for code in absent if (value := read_number(code, ".")) is not None)
        for cell in strangers if numeric else ():
            if code := turned_into(cell, numeric):
                raise self.error(
                    cells.index(cell),
                    name,
                    f"a spreadsheet seems to have turned the code {code} into the number {cell}. "
                    "Use the workbook, or import the column as text.",
                )

    def lookup(self, name: str, known: Sequence[str]) -> NDArray[np.int64]:
        """The place of each of a column's values in `known`. Any other value is refused."""
        places = {text: at for at, text in enumerate(known)}
        self.check_codes(name, known)

        def place(text: str) -> int:
            if text not in places:
                raise ValueError(f"there is no {name} '{text}'. {choices(text, known[:1000], most=5)}")
            return places[text]

        return np.array(self.convert(name, place), dtype=np.int64)

    def numbers(
        self, name: str, *, default: float | None = None, min: float = -_LARGEST, max: float = _LARGEST
    ) -> NDArray[np.float64]:
        """A column of finite numbers. `default` stands in where a file lacks the column."""
        values = np.full(len(self), np.nan if default is None else default, dtype=np.float64)
        for part, end in zip(self._parts, [*(part.start for part in self._parts[1:]), len(self)], strict=True):
            if name in part.titles or default is None:
                values[part.start : end] = self._numbers(name, part, end)
        for wrong, limit in ((values < min, f"{min:,.15g} or more"), (values > max, f"{max:,.15g} or less")):
            if wrong.any():
                at = int(wrong.argmax())
                raise self.error(at, name, f"{self._cells[name][at]} is out of range. Give {limit}.")
        return values

    def integers(
        self, name: str, *, default: int | None = None, min: float = -_LARGEST, max: float = _LARGEST
    ) -> NDArray[np.int64]:
        """A column of whole numbers."""
        values = self.numbers(name, default=default, min=min, max=max)
        if (broken := values % 1 != 0).any():
            at = int(broken.argmax())
            raise self.error(at, name, f"{self._cells[name][at]} is not a whole number. Give one.")
        return values.astype(np.int64)

    def dates(self, name: str, *, blank: bool = False) -> NDArray[np.datetime64]:
        """A column of dates, with or without times, to the second. An empty cell is NaT if `blank` allows it."""
        cells = self.text(name, blank=blank)
        distinct = [cell for cell in dict.fromkeys(cells) if cell]
        orders = [self._date_order] if self._date_order else ["dmy", "mdy"]
        readings = [[read_date(cell, order) for cell in distinct] for order in orders]
        best = min(readings, key=lambda each: each.count(None))
        if None in best:
            cell = distinct[best.index(None)]
            raise self.error(cells.index(cell), name, f"'{cell[:40]}' is not a date. Write one such as 2024-03-31.")
        if not any(None in each for each in readings) and readings[0] != readings[-1]:
            cell = next(cell for cell, one, other in zip(distinct, *readings, strict=True) if one != other)
            message = f"in {cell}, the day or the month could come first. Give --date-order dmy or --date-order mdy."
            raise self.error(cells.index(cell), name, message)
        seconds = {"": np.iinfo(np.int64).min, **dict(zip(distinct, best, strict=True))}
        return np.array([seconds[cell] for cell in cells], dtype=np.int64).view("datetime64[s]")

    def _part(self, index: int) -> Part:
        return self._parts[bisect(self._parts, index, key=lambda part: part.start) - 1]

    def _numbers(self, name: str, part: Part, end: int) -> list[float]:
        """One file's values, under the one decimal mark that reads them all."""
        cells = self._cells[name][part.start : end]
        distinct = list(dict.fromkeys(cells))
        readings = {mark: [read_number(cell, mark) for cell in distinct] for mark in self._decimal or ".,"}
        mark = min(readings, key=lambda mark: readings[mark].count(None))
        for cell, point, comma in zip(distinct, readings.get(".", ()), readings.get(",", ()), strict=False):
            sure = part.delimiter in (",", None) and "," not in cell  # such files do not write 1.250 for 1250
            if point != comma and not sure and not any(None in each for each in readings.values()):
                message = f"{cell} could be {point:g} or {comma:g}. Give --decimal . or --decimal ,"
                raise self.error(part.start + cells.index(cell), name, message)
        values = {}
        for cell, value in zip(distinct, readings[mark], strict=True):
            if value is None:
                what = f"'{cell[:40]}' is not a number" if cell else "the cell is empty"
                message = f"{what}. Give a number such as 12 or 2{mark}5, or remove the row."
                raise self.error(part.start + cells.index(cell), name, message)
            values[cell] = value
        return [values[cell] for cell in cells]

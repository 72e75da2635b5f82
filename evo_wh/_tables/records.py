"""The columns of a table, as codes, numbers and dates."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, Literal, TypeVar

import numpy as np
from numpy.typing import NDArray

from evo_wh._base.words import choices, counted, some
from evo_wh._tables import examination
from evo_wh._tables.cells import Cells
from evo_wh._tables.files.grids import Padded
from evo_wh._tables.values import codes
from evo_wh._tables.values.date_columns import parse_dates
from evo_wh._tables.values.dates import is_no_date
from evo_wh._tables.values.number_columns import parse_numbers
from evo_wh._tables.values.numerals import read_number
from evo_wh._tables.values.parsed import Objection

T = TypeVar("T")
_LARGEST = 1e15  # whole numbers up to here are exact as floats, and their sums cannot overflow
_EMPTY = Objection("the cell is empty. Fill it in, or remove the row.")


class Records(Cells):
    """Rows of text, by column. The typed readers raise an `InputError` that names file, row and column.

    `"date" in records` says whether an optional column is there.
    """

    def text(self, name: str, *, blank: bool = False, unique: bool = False) -> list[str]:
        """A column's trimmed text. Empty cells are refused unless `blank`, and repeats if `unique`."""
        self._look_over_codes(name, blank)
        return self._text(name, blank, unique)

    def convert(self, name: str, function: Callable[[str], T], *, blank: bool = False) -> list[T]:
        """A column through a function, called once for each distinct text. Its ValueError gives the message."""
        texts = self.text(name, blank=blank)
        values: dict[str, T] = {}
        faults: dict[str, Objection] = {}
        for cell in dict.fromkeys(self._cells[name]):
            try:
                if cell or blank:
                    values[cell] = function(cell)
            except ValueError as error:
                faults[cell] = Objection(str(error))
                if examination.current() is None:
                    break
        self._refuse(name, faults)
        if not values and texts:  # an examination has no sound value to go on with
            raise examination.Exhausted
        stand_in = next(iter(values.values()), None)
        converted: list[Any] = [values.get(cell, stand_in) for cell in self._cells[name]]
        if examination.current() and all(type(value) is int and str(value) in cell for cell, value in values.items()):
            self._show(name, np.array(converted))  # numbers in codes, such as 7 in A07
        return converted

    def check_codes(self, name: str, known: Sequence[str]) -> None:
        """Bring a column into line with the `known` codes. Call it before reading the column's text.

        A cell that is none of them, but has the `code_key` of just one, takes that one's spelling, with a notice.
        A column in which a spreadsheet has turned them into numbers, such as 00123 into 123, is refused.
        """
        cells, known_codes = self._cells[name], set(known)
        strangers = [cell for cell in dict.fromkeys(cells) if cell not in known_codes]
        spelled = codes.respellings(strangers, known_codes)
        if spelled:
            pairs = some((f"{cell!r} as {code!r}" for cell, code in spelled.items()), 3)
            self._remarks.notice(
                f"{self.source}, column '{self.title(name)}': matched {counted(len(spelled), 'code')} "
                f"in spite of letter case or characters that cannot be seen: {pairs}."
            )
        for cell in strangers:  # a number format may show zeros in one table and not in the other
            other = cell.number if isinstance(cell, Padded) else self._remarks.padded.get(cell)
            if other in known_codes:
                spelled[cell] = str(other)
        if spelled:
            cells[:] = [spelled.get(cell, cell) for cell in cells]
            strangers = [cell for cell in strangers if cell not in spelled]
        absent = known_codes.difference(cells) if strangers else ()
        numeric = sorted((value, code) for code in absent if (value := read_number(code, ".")) is not None)
        for cell in strangers if numeric else ():
            if code := codes.turned_into(cell, numeric):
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
                message = f"there is no {name} '{text}'. {choices(text, known[:1000], most=5)}"
                if self._remarks.guessed_code_page and not text.isascii():
                    message += " A file is not UTF-8, so if letters look wrong, give --encoding."
                raise ValueError(message)
            return places[text]

        return np.array(self.convert(name, place), dtype=np.int64)

    def numbers(
        self,
        name: str,
        *,
        default: float | None = None,
        min: float = -_LARGEST,
        max: float = _LARGEST,
        blank: float | None = None,
        also_blank: Sequence[str] = (),
    ) -> NDArray[np.float64]:
        """A column of finite numbers.

        `default` stands in where a file lacks the column, and `blank` for empty cells and those in `also_blank`.
        """
        return self._in_range(name, self._numbers(name, default, blank, {"", *also_blank}, whole=False), min, max)

    def integers(
        self,
        name: str,
        *,
        default: int | None = None,
        min: float = -_LARGEST,
        max: float = _LARGEST,
        blank: int | None = None,
    ) -> NDArray[np.int64]:
        """A column of whole numbers."""
        values = self._in_range(name, self._numbers(name, default, blank, {""}, whole=True), min, max)
        for at in np.flatnonzero(values % 1 != 0).tolist():
            examination.refuse(self._fault(at, name, f"{self._cells[name][at]} is not a whole number. Give one."))
        return np.ceil(values).astype(np.int64)

    def dates(self, name: str, *, blank: bool = False, months: Literal["last"] | None = None) -> NDArray[np.datetime64]:
        """A column of dates, with or without times, to the second. An empty cell is NaT if `blank` allows it.

        With `months="last"`, a month alone, such as 03/2027, stands for its last day.
        """
        cells = self._cells[name]
        distinct = dict.fromkeys(cells)
        empty = [cell for cell in distinct if not cell or is_no_date(cell)]
        parsed = parse_dates([cell for cell in distinct if cell not in empty], self._date_order, months == "last")
        if not blank:
            stands_for_none = Objection("zeros stand for no date here. Give one, or remove the row.")
            parsed.faults |= {cell: stands_for_none if cell else _EMPTY for cell in empty}
        seconds = self._accept(name, parsed, slice(0, len(self)))
        no_date = np.iinfo(np.int64).min
        values = np.array([seconds.get(cell, no_date) for cell in cells], dtype=np.int64).view("datetime64[s]")
        self._show(name, values.copy())
        return values

    def _look_over_codes(self, name: str, blank: bool) -> None:
        """Give one spelling to a number that a format shows as a code, and tell of codes that seem damaged."""
        cells = self._cells[name]
        distinct = dict.fromkeys(cells)
        padded = {cell.number: cell for cell in distinct if isinstance(cell, Padded)} if self._remarks.padded else {}
        if padded:
            self._remarks.corrected(Padded.CORRECTION)
            cells[:] = [padded.get(cell.number if isinstance(cell, Padded) else cell, cell) for cell in cells]
        if not name.startswith("_"):
            for code, message in codes.damage(distinct, may_be_blank=blank):
                if code in distinct:
                    self._remarks.notice(f"{self.place(cells.index(code), name)}: {message}")

    def _numbers(
        self, name: str, default: float | None, blank: float | None, empty: set[str], *, whole: bool
    ) -> NDArray[np.float64]:
        """Each file may have a decimal mark of its own. A faulty cell is NaN."""
        numbers = np.full(len(self), np.nan if default is None else default, dtype=np.float64)
        measure, units = name.removeprefix("max_"), self._remarks.units
        for part, span in self._spans():
            if name not in part.titles and default is not None:
                continue
            cells = self._cells[name][span]
            distinct = dict.fromkeys(cells)
            filled = [cell for cell in distinct if cell not in empty]
            parsed, units[measure] = parse_numbers(
                filled, self._decimal, part.delimiter, units.get(measure, ""), whole=whole
            )
            for cell in empty.intersection(distinct):
                if blank is None:
                    parsed.faults[cell] = Objection("the cell is empty. Give a number such as 12, or remove the row.")
                else:
                    parsed.values[cell] = blank
            values = self._accept(name, parsed, span) | dict.fromkeys(parsed.faults, np.nan)
            numbers[span] = [values[cell] for cell in cells]
        return numbers

    def _text(self, name: str, blank: bool, unique: bool = False) -> list[str]:
        cells = list(map(str, self._cells[name]))
        if not blank and "" in cells:
            self._refuse(name, {"": _EMPTY})
            cells = [cell or f"(row {row})" for cell, row in zip(cells, self._rows, strict=True)]
        if unique and len(set(cells)) < len(cells):
            first: dict[str, int] = {}
            for at, cell in enumerate(cells):
                if first.setdefault(cell, at) != at:
                    message = f"'{cell}' is already in row {self._rows[first[cell]]}. Keep one of the two."
                    examination.refuse(self._fault(at, name, message))
        return self._show(name, cells)

    def _in_range(self, name: str, values: NDArray[np.float64], min: float, max: float) -> NDArray[np.float64]:
        for wrong, limit in ((values < min, f"{min:,.15g} or more"), (values > max, f"{max:,.15g} or less")):
            for at in np.flatnonzero(wrong).tolist():
                if self._cells[name][at]:
                    examination.refuse(self._fault(at, name, f"{self._cells[name][at]} is out of range. Give {limit}."))
                    values[at] = np.nan
        if examination.current():
            self._show(name, values.copy())
            values[np.isnan(values)] = np.clip(1, min, max)
        return values

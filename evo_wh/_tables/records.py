"""The columns of a table, as codes, numbers and dates."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, Literal, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from evo_wh._base.errors import InputError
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
from evo_wh._tables.values.times import Time, parse_times

T = TypeVar("T")
_LARGEST = 1e15  # whole numbers up to here are exact as floats, and their sums cannot overflow
_EMPTY = Objection("the cell is empty. Fill it in, or remove the row.")


class Records:
    """Rows of text, by column. The typed readers raise an `InputError` that names file, row and column.

    `"date" in records` says whether an optional column is there.
    """

    def __init__(
        self, names: Sequence[str], decimal: str | None, date_order: str | None, cells: Cells | None = None
    ) -> None:
        self._cells = Cells({name: [] for name in names}) if cells is None else cells
        self._decimal, self._date_order = decimal, date_order

    def __len__(self) -> int:
        return len(self._cells)

    def __contains__(self, name: str) -> bool:
        return name in self._cells

    @property
    def source(self) -> str:
        """The first file or sheet, for a message about the whole table."""
        return self._cells.source

    @property
    def unread(self) -> list[str]:
        """The headers of the first file that no column was read from."""
        return self._cells.parts[0].unread

    def lacking(self, name: str) -> list[str]:
        """The files that do not have an optional column."""
        return self._cells.lacking(name)

    def title(self, name: str) -> str | None:
        """A column's header in the input."""
        return self._cells.title(name)

    def place(self, index: int, name: str | None = None) -> str:
        """The file and row of a record, and the header of one of its columns."""
        return self._cells.place(index, name)

    def error(self, index: int, name: str | None, message: str) -> InputError:
        """An error to raise about one value.

        Args:
            index: The record, counted from 0.
            name: Its column, or None for the whole row.
            message: What is wrong, and the remedy. The file, row and column are put before it.
        """
        return self._cells.fault(index, name, message)

    def keep(self, wanted: NDArray[np.bool_]) -> Self:
        """The records for which `wanted` is true."""
        return type(self)(list(self._cells.columns), self._decimal, self._date_order, self._cells.kept(wanted))

    def carry_down(self, name: str) -> None:
        """Fill a column's empty cells from the row above in the same file, with a notice."""
        self._cells.carry_down(name)

    def text(self, name: str, *, blank: bool = False, unique: bool = False) -> list[str]:
        """A column's text, without the spaces around it.

        Args:
            name: The column.
            blank: Allow empty cells, which are otherwise refused.
            unique: Refuse a text that appears twice.
        """
        self._look_over_codes(name, blank)
        return self._text(name, blank, unique)

    def convert(self, name: str, function: Callable[[str], T], *, blank: bool = False) -> list[T]:
        """A column, with each cell passed through a function.

        Args:
            name: The column.
            function: Called once for each distinct text. If it raises a ValueError, that is the message for the user.
            blank: Pass it empty cells too, which are otherwise refused.
        """
        texts = self.text(name, blank=blank)
        values: dict[str, T] = {}
        faults: dict[str, Objection] = {}
        for cell in dict.fromkeys(self._cells.columns[name]):
            try:
                if cell or blank:
                    values[cell] = function(cell)
            except ValueError as error:
                faults[cell] = Objection(str(error))
                if examination.current() is None:
                    break
        self._cells.refuse(name, faults)
        if not values and texts:  # an examination has no sound value to go on with
            raise examination.Exhausted
        stand_in = next(iter(values.values()), None)
        converted: list[Any] = [values.get(cell, stand_in) for cell in self._cells.columns[name]]
        if examination.current() and all(type(value) is int and str(value) in cell for cell, value in values.items()):
            self._cells.show(name, np.array(converted))  # numbers in codes, such as 7 in A07
        return converted

    def check_codes(self, name: str, known: Sequence[str]) -> None:
        """Bring a column into line with the `known` codes. Call it before reading the column's text.

        A cell that is none of them, but has the `code_key` of just one, takes that one's spelling, with a notice.
        A column in which a spreadsheet has turned them into numbers, such as 00123 into 123, is refused.
        """
        cells, known_codes = self._cells.columns[name], set(known)
        strangers = [cell for cell in dict.fromkeys(cells) if cell not in known_codes]
        spelled = codes.respellings(strangers, known_codes)
        if spelled:
            pairs = some((f"{cell!r} as {code!r}" for cell, code in spelled.items()), 3)
            self._cells.remarks.notice(
                f"{self.source}, column '{self.title(name)}': matched {counted(len(spelled), 'code')} "
                f"in spite of letter case or characters that cannot be seen: {pairs}."
            )
        for cell in strangers:  # a number format may show zeros in one table and not in the other
            other = cell.number if isinstance(cell, Padded) else self._cells.remarks.padded.get(cell)
            if other in known_codes:
                spelled[cell] = str(other)
        if spelled:
            cells[:] = [spelled.get(cell, cell) for cell in cells]
            strangers = [cell for cell in strangers if cell not in spelled]
        if strangers:
            self._refuse_codes_turned_into_numbers(name, strangers, known_codes.difference(cells))

    def lookup(self, name: str, known: Sequence[str]) -> NDArray[np.int64]:
        """The place of each of a column's values in `known`. Any other value is refused."""
        places = {text: at for at, text in enumerate(known)}
        self.check_codes(name, known)

        def place(text: str) -> int:
            if text not in places:
                message = f"there is no {name} '{text}'. {choices(text, known[:1000], most=5)}"
                if self._cells.remarks.guessed_code_page and not text.isascii():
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

        Args:
            name: The column.
            default: The value for every row of a file that lacks the column.
            min: The least number that is accepted.
            max: The greatest number that is accepted.
            blank: The value for an empty cell. Without one, an empty cell is refused.
            also_blank: Texts that count as empty, such as `"-"`.
        """
        empty = {"", *also_blank}
        values = self._numbers(name, default, blank, empty, whole=False)
        values = self._in_range(name, values, min, max, empty)
        stand_in = blank if name in self else default
        if examination.current() and stand_in is not None:  # it replaces every NaN, and this may be one
            values[[cell in empty for cell in self._cells.columns[name]]] = stand_in
        return values

    def integers(
        self,
        name: str,
        *,
        default: int | None = None,
        min: float = -_LARGEST,
        max: float = _LARGEST,
        blank: int | None = None,
    ) -> NDArray[np.int64]:
        """A column of whole numbers. The arguments are those of `numbers`."""
        cells = self._cells.columns[name]
        values = self._numbers(name, default, blank, {""}, whole=True)
        values = self._in_range(name, values, min, max, {""})
        for at in np.flatnonzero(values % 1 != 0).tolist():
            examination.refuse(self._cells.fault(at, name, f"{cells[at]} is not a whole number. Give one."))
        return np.ceil(values).astype(np.int64)

    def dates(self, name: str, *, blank: bool = False, months: Literal["last"] | None = None) -> NDArray[np.datetime64]:
        """A column of dates, with or without times, to the second.

        Args:
            name: The column.
            blank: Read an empty cell as NaT. Otherwise it is refused.
            months: With `"last"`, a month alone, such as 03/2027, stands for its last day.
        """
        cells = self._cells.columns[name]
        distinct = dict.fromkeys(cells)
        empty = [cell for cell in distinct if not cell or is_no_date(cell)]
        parsed = parse_dates([cell for cell in distinct if cell not in empty], self._date_order, months == "last")
        if not blank:
            stands_for_none = Objection("zeros stand for no date here. Give one, or remove the row.")
            parsed.faults |= {cell: stands_for_none if cell else _EMPTY for cell in empty}
        seconds = self._cells.accept(name, parsed, slice(0, len(self)))
        no_date = np.iinfo(np.int64).min
        values = np.array([seconds.get(cell, no_date) for cell in cells], dtype=np.int64).view("datetime64[s]")
        self._cells.show(name, values.copy())
        return values

    def times(self, name: str) -> list[Time | None]:
        """A column of times, each as it was written: a float, or a `time`, `date`, `datetime` or `timedelta`.

        A time keeps any zone that it names. One from 24:00 on is a `timedelta`, and an empty cell is None.
        """
        times: list[Time | None] = []
        for part, span in self._cells.spans():
            cells = self._cells.columns[name][span]
            parsed = parse_times(list(dict.fromkeys(cells)), self._date_order, self._decimal, part.delimiter)
            times += map(self._cells.accept(name, parsed, span).get, cells)
        if examination.current():
            self._cells.show(name, ["" if time is None else str(time).removesuffix(".0") for time in times])
        return times

    def _refuse_codes_turned_into_numbers(self, name: str, strangers: Sequence[str], absent: set[str]) -> None:
        """`strangers` are the cells that are no known code, and `absent` the known codes that no cell holds."""
        values = {code: read_number(code, ".") for code in absent}
        numeric = sorted((value, code) for code, value in values.items() if value is not None)
        if not numeric:
            return
        for cell in strangers:
            if code := codes.turned_into(cell, numeric):
                raise self.error(
                    self._cells.columns[name].index(cell),
                    name,
                    f"a spreadsheet seems to have turned the code {code} into the number {cell}. "
                    "Use the workbook, or import the column as text.",
                )

    def _look_over_codes(self, name: str, blank: bool) -> None:
        """Give one spelling to a number that a format shows as a code, and tell of codes that seem damaged."""
        cells = self._cells.columns[name]
        distinct = dict.fromkeys(cells)
        padded = (
            {cell.number: cell for cell in distinct if isinstance(cell, Padded)} if self._cells.remarks.padded else {}
        )
        if padded:
            self._cells.remarks.corrected(Padded.CORRECTION)
            cells[:] = [padded.get(cell.number if isinstance(cell, Padded) else cell, cell) for cell in cells]
        if not name.startswith("_"):
            for code, message in codes.damage(distinct, may_be_blank=blank):
                if code in distinct:
                    self._cells.remarks.notice(f"{self.place(cells.index(code), name)}: {message}")

    def _numbers(
        self, name: str, default: float | None, blank: float | None, empty: set[str], *, whole: bool
    ) -> NDArray[np.float64]:
        """Each file may have a decimal mark of its own. A faulty cell is NaN."""
        numbers = np.full(len(self), np.nan if default is None else default, dtype=np.float64)
        measure, units = name.removeprefix("max_"), self._cells.remarks.units
        for part, span in self._cells.spans():
            if name not in part.titles and default is not None:
                continue
            cells = self._cells.columns[name][span]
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
            values = self._cells.accept(name, parsed, span) | dict.fromkeys(parsed.faults, np.nan)
            numbers[span] = [values[cell] for cell in cells]
        return numbers

    def _text(self, name: str, blank: bool, unique: bool = False) -> list[str]:
        cells = list(map(str, self._cells.columns[name]))
        if not blank and "" in cells:
            self._cells.refuse(name, {"": _EMPTY})
            cells = [cell or f"(row {row})" for cell, row in zip(cells, self._cells.rows, strict=True)]
        if unique and len(set(cells)) < len(cells):
            first: dict[str, int] = {}
            for at, cell in enumerate(cells):
                if first.setdefault(cell, at) != at:
                    message = f"'{cell}' is already in row {self._cells.rows[first[cell]]}. Keep one of the two."
                    examination.refuse(self._cells.fault(at, name, message))
        return self._cells.show(name, cells)

    def _in_range(
        self, name: str, values: NDArray[np.float64], min: float, max: float, empty: set[str]
    ) -> NDArray[np.float64]:
        """Refuse the numbers outside the range. What stands in for an `empty` cell may lie anywhere."""
        cells = self._cells.columns[name]
        for wrong, limit in ((values < min, f"{min:,.15g} or more"), (values > max, f"{max:,.15g} or less")):
            for at in np.flatnonzero(wrong).tolist():
                if cells[at] not in empty:
                    examination.refuse(self._cells.fault(at, name, f"{cells[at]} is out of range. Give {limit}."))
                    values[at] = np.nan
        if examination.current():
            self._cells.show(name, np.where(np.isinf(values), np.nan, values))  # infinity stands for an empty cell
            values[np.isnan(values)] = np.clip(1, min, max)
        return values

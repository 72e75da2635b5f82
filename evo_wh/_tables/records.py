"""The columns that were read from one or more tables. Every value knows the row that it came from."""

from __future__ import annotations

from array import array
from bisect import bisect
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeVar

import numpy as np
from numpy.typing import NDArray

from evo_wh._errors import InputError, choices, counted, some
from evo_wh._tables import codes, examination
from evo_wh._tables.date_columns import parse_dates
from evo_wh._tables.dates import is_no_date
from evo_wh._tables.examination import Fault, Understood
from evo_wh._tables.grids import Padded
from evo_wh._tables.number_columns import parse_numbers
from evo_wh._tables.numerals import read_number
from evo_wh._tables.parsed import Objection, Parsed
from evo_wh._tables.remarks import Remarks

T = TypeVar("T")
_LARGEST = 1e15  # whole numbers up to here are exact as floats, and their sums cannot overflow
_EMPTY = Objection("the cell is empty. Fill it in, or remove the row.")


@dataclass(frozen=True)
class Part:
    """The records from `start` on came from one file or sheet. Its `errors`, by row and column, are empty cells."""

    start: int
    name: str
    titles: dict[str, str]
    delimiter: str | None
    unread: list[str]
    errors: dict[tuple[int, str], str] = field(default_factory=dict)


class Records:
    """Rows of text, by column. The typed readers raise an `InputError` that names file, row and column.

    `"date" in records` says whether an optional column is there.
    """

    def __init__(
        self, names: Sequence[str], decimal: str | None, date_order: str | None, remarks: Remarks | None = None
    ) -> None:
        self._cells: dict[str, list[str]] = {name: [] for name in names}
        self._rows = array("l")
        self._parts: list[Part] = []
        self._decimal, self._date_order, self._remarks = decimal, date_order, remarks or Remarks()
        self._missing: set[str] = set()  # required columns, which only an examination goes on without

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
        return self._fault(index, name, message)

    def keep(self, wanted: NDArray[np.bool_]) -> Records:
        """The records for which `wanted` is true."""
        kept, indices = Records((), self._decimal, self._date_order, self._remarks), np.flatnonzero(wanted).tolist()
        kept._cells = {name: [cells[at] for at in indices] for name, cells in self._cells.items()}
        kept._rows = array("l", (self._rows[at] for at in indices))
        kept._parts = [replace(part, start=int(wanted[: part.start].sum())) for part in self._parts]
        kept._missing = self._missing
        return kept

    def text(self, name: str, *, blank: bool = False, unique: bool = False) -> list[str]:
        """A column's trimmed text. Empty cells are refused unless `blank`, and repeats if `unique`."""
        self._look_over_codes(name, blank)
        return self._text(name, blank, unique)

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

    def carry_down(self, name: str) -> None:
        """Fill a column's empty cells from the row above in the same file, with a notice."""
        cells = self._cells[name]
        if "" not in cells:
            return
        for part, span in self._spans():
            filled = []
            for at in range(span.start + 1, span.stop):
                if not cells[at] and cells[at - 1] and (self._rows[at], name) not in part.errors:
                    cells[at] = cells[at - 1]
                    filled.append(self._rows[at])
            if filled:
                self._remarks.notice(
                    f"{part.name}: '{part.titles[name]}' is empty in {counted(len(filled), 'row')} "
                    f"(row {some(filled)}), and was carried down from the row above. If that is wrong, fill it in."
                )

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
                raise ValueError(f"there is no {name} '{text}'. {choices(text, known[:1000], most=5)}")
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
        values = np.full(len(self), np.nan if default is None else default, dtype=np.float64)
        empty = {"", *also_blank}
        for part, span in self._spans():
            if name in part.titles or default is None:
                values[span] = self._numbers(name, part, span, blank, empty)
        for wrong, limit in ((values < min, f"{min:,.15g} or more"), (values > max, f"{max:,.15g} or less")):
            for at in np.flatnonzero(wrong).tolist():
                if self._cells[name][at]:
                    examination.refuse(self._fault(at, name, f"{self._cells[name][at]} is out of range. Give {limit}."))
                    values[at] = np.nan
        if examination.current():
            self._show(name, values.copy())
            values[np.isnan(values)] = np.clip(1, min, max)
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
        """A column of whole numbers."""
        values = self.numbers(name, default=default, min=min, max=max, blank=blank)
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

    def _part(self, index: int) -> Part:
        return self._parts[bisect(self._parts, index, key=lambda part: part.start) - 1]

    def _fault(self, index: int, name: str | None, message: str, mends: Sequence[dict[str, Any]] = ()) -> Fault:
        return Fault(f"{self.place(index, name)}: {message}", (self._part(index).name, self._rows[index]), name, mends)

    def _spans(self) -> Iterator[tuple[Part, slice]]:
        ends = [*(part.start for part in self._parts[1:]), len(self)]
        for part, end in zip(self._parts, ends, strict=True):
            yield part, slice(part.start, end)

    def _refuse(self, name: str, faults: Mapping[str, Objection], indices: Iterable[int] | None = None) -> None:
        """Refuse the cells that `faults` objects to. An examination notes them all, and goes on."""
        if not faults or name in self._missing:
            return
        cells = self._cells[name]
        for at in range(len(cells)) if indices is None else indices:
            if cells[at] in faults:
                objection = faults[cells[at]]
                shown = self._part(at).errors.get((self._rows[at], name), cells[at])
                if shown != cells[at] or codes.is_error(shown):
                    objection = Objection(f"{shown} is a spreadsheet's error. Mend the formula, or type the value.")
                examination.refuse(self._fault(at, name, *objection))

    def _accept(self, name: str, parsed: Parsed[T], span: slice) -> dict[str, T]:
        """The value of each text, once the faults and doubts have been raised and the notices given."""
        self._refuse(name, parsed.faults, range(span.start, span.stop))
        for cell, doubt in parsed.doubts.items():
            examination.refuse(self._fault(self._cells[name].index(cell, span.start), name, *doubt))
        for notice in parsed.notices:
            self._remarks.notice(f"{self._part(span.start).name}, column '{self.title(name)}': {notice}")
        return parsed.values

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

    def _show(self, name: str, values: T) -> T:
        """Let an examination see how a column was understood."""
        under_way = examination.current()
        if under_way is not None and name in self and not name.startswith("_"):
            table = under_way.tables.setdefault(self.source, {})
            table[name] = Understood(self._rows, values, self._parts[1].start if self._parts[1:] else len(self))
        return values

    def _numbers(self, name: str, part: Part, span: slice, blank: float | None, empty: set[str]) -> list[float]:
        """One file's values. A faulty cell is NaN."""
        cells = self._cells[name][span]
        distinct = dict.fromkeys(cells)
        filled = [cell for cell in distinct if cell not in empty]
        measure, units = name.removeprefix("max_"), self._remarks.units
        parsed, units[measure] = parse_numbers(filled, self._decimal, part.delimiter, units.get(measure, ""))
        for cell in empty.intersection(distinct):
            if blank is None:
                parsed.faults[cell] = Objection("the cell is empty. Give a number such as 12, or remove the row.")
            else:
                parsed.values[cell] = blank
        values = self._accept(name, parsed, span) | dict.fromkeys(parsed.faults, np.nan)
        return [values[cell] for cell in cells]

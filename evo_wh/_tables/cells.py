"""The text that was read from one or more tables. Every cell knows the row that it came from."""

from __future__ import annotations

from array import array
from bisect import bisect
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from evo_wh._base.errors import InputError
from evo_wh._base.words import counted, some
from evo_wh._tables import examination
from evo_wh._tables.examination import Fault, Understood
from evo_wh._tables.remarks import Remarks
from evo_wh._tables.values import codes
from evo_wh._tables.values.parsed import Objection, Parsed

T = TypeVar("T")


@dataclass(frozen=True)
class Part:
    """The records from `start` on came from one file or sheet. Its `errors`, by row and column, are empty cells."""

    start: int
    name: str
    titles: dict[str, str]
    delimiter: str | None
    unread: list[str]
    errors: dict[tuple[int, str], str] = field(default_factory=dict)


class Cells:
    """Rows of text, by column, and the way to name a fault in them. `Records` adds the typed readers."""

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

    def keep(self, wanted: NDArray[np.bool_]) -> Self:
        """The records for which `wanted` is true."""
        kept, indices = type(self)((), self._decimal, self._date_order, self._remarks), np.flatnonzero(wanted).tolist()
        kept._cells = {name: [cells[at] for at in indices] for name, cells in self._cells.items()}
        kept._rows = array("l", (self._rows[at] for at in indices))
        kept._parts = [replace(part, start=int(wanted[: part.start].sum())) for part in self._parts]
        kept._missing = self._missing
        return kept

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

    def _show(self, name: str, values: T) -> T:
        """Let an examination see how a column was understood."""
        under_way = examination.current()
        if under_way is not None and name in self and not name.startswith("_"):
            table = under_way.tables.setdefault(self.source, {})
            table[name] = Understood(self._rows, values, self._parts[1].start if self._parts[1:] else len(self))
        return values

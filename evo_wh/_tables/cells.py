"""The text that was read from one or more tables. Every cell knows the row that it came from."""

from __future__ import annotations

from array import array
from bisect import bisect
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from evo_wh._base.words import counted, some
from evo_wh._tables import examination
from evo_wh._tables.examination import Fault, Row, Understood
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


@dataclass(eq=False, repr=False)
class Cells:
    """Rows of text, by column, and the way to name a fault in them. A problem sees them through `Records`.

    Attributes:
        columns: The text of each record, by our name of the column.
        rows: The row that each record has in its file.
        parts: The files and sheets, in the order of their records.
        missing: Required columns, which only an examination goes on without.
        is_shown: Whether an examination sees these cells. It does not see those that were only peeked at.
    """

    columns: dict[str, list[str]]
    remarks: Remarks = field(default_factory=Remarks)
    rows: array[int] = field(default_factory=lambda: array("l"))
    parts: list[Part] = field(default_factory=list)
    missing: set[str] = field(default_factory=set)
    is_shown: bool = True

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, name: str) -> bool:
        return any(name in part.titles for part in self.parts)

    @property
    def source(self) -> str:
        """The first file or sheet, for a message about the whole table."""
        return self.parts[0].name

    def lacking(self, name: str) -> list[str]:
        """The files that do not have an optional column."""
        return [part.name for part in self.parts if name not in part.titles]

    def title(self, name: str) -> str | None:
        """A column's header in the input."""
        return next((part.titles[name] for part in self.parts if name in part.titles), None)

    def place(self, index: int, name: str | None = None) -> str:
        """The file and row of a record, and the header of one of its columns."""
        part = self.part_of(index)
        column = f", column '{part.titles.get(name, name)}'" if name else ""
        return f"{part.name}, row {self.rows[index]}{column}"

    def kept(self, wanted: NDArray[np.bool_]) -> Cells:
        """The records for which `wanted` is true."""
        indices = np.flatnonzero(wanted).tolist()
        return replace(
            self,
            columns={name: [cells[at] for at in indices] for name, cells in self.columns.items()},
            rows=array("l", (self.rows[at] for at in indices)),
            parts=[replace(part, start=int(wanted[: part.start].sum())) for part in self.parts],
        )

    def carry_down(self, name: str) -> None:
        """Fill a column's empty cells from the row above in the same file, with a notice."""
        cells = self.columns[name]
        if "" not in cells:
            return
        for part, span in self.spans():
            filled = []
            for at in range(span.start + 1, span.stop):
                if not cells[at] and cells[at - 1] and (self.rows[at], name) not in part.errors:
                    cells[at] = cells[at - 1]
                    filled.append(self.rows[at])
            if filled:
                self.remarks.notice(
                    f"{part.name}: '{part.titles[name]}' is empty in {counted(len(filled), 'row')} "
                    f"(row {some(filled)}), and was carried down from the row above. If that is wrong, fill it in."
                )

    def part_of(self, index: int) -> Part:
        return self.parts[bisect(self.parts, index, key=lambda part: part.start) - 1]

    def fault(self, index: int, name: str | None, message: str, mends: Sequence[dict[str, Any]] = ()) -> Fault:
        row = Row(self.part_of(index).name, self.rows[index])
        return Fault(f"{self.place(index, name)}: {message}", row, name, mends)

    def spans(self) -> Iterator[tuple[Part, slice]]:
        """Each file or sheet, and where its records are."""
        ends = [*(part.start for part in self.parts[1:]), len(self)]
        for part, end in zip(self.parts, ends, strict=True):
            yield part, slice(part.start, end)

    def refuse(self, name: str, faults: Mapping[str, Objection], indices: Iterable[int] | None = None) -> None:
        """Refuse the cells that `faults` objects to. An examination notes them all, and goes on."""
        if not faults or name in self.missing:
            return
        cells = self.columns[name]
        for at in range(len(cells)) if indices is None else indices:
            if cells[at] in faults:
                objection = faults[cells[at]]
                shown = self.part_of(at).errors.get((self.rows[at], name), cells[at])
                if shown != cells[at] or codes.is_error(shown):
                    objection = Objection(f"{shown} is a spreadsheet's error. Mend the formula, or type the value.")
                examination.refuse(self.fault(at, name, *objection))

    def accept(self, name: str, parsed: Parsed[T], span: slice) -> dict[str, T]:
        """The value of each text, once the faults and doubts have been raised and the notices given."""
        self.refuse(name, parsed.faults, range(span.start, span.stop))
        for cell, doubt in parsed.doubts.items():
            examination.refuse(self.fault(self.columns[name].index(cell, span.start), name, *doubt))
        for notice in parsed.notices:
            self.remarks.notice(f"{self.part_of(span.start).name}, column '{self.title(name)}': {notice}")
        return parsed.values

    def show(self, name: str, values: T) -> T:
        """Let an examination see how a column was understood. A second look at only some rows does not count."""
        under_way = examination.current()
        if under_way is None or not self.is_shown or name not in self or name.startswith("_"):
            return values
        table = under_way.tables.setdefault(self.source, {})
        earlier = table.get(name)
        if earlier is None or type(earlier.values) is not type(values) or len(earlier.rows) <= len(self):
            _, first_file = next(self.spans())
            table[name] = Understood(self.rows, values, first_file.stop)
        return values

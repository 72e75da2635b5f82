"""What a problem reads its instance, or a plan, from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import NDArray

from evo_wh._base.errors import InputError
from evo_wh._base.settings import Setting
from evo_wh._tables.cells import Cells
from evo_wh._tables.examination import Fault
from evo_wh._tables.files.text import decode
from evo_wh._tables.files.workbooks import is_workbook
from evo_wh._tables.finder import Finder
from evo_wh._tables.records import Records
from evo_wh._tables.remarks import Remarks
from evo_wh._tables.rows.columns import Column
from evo_wh._tables.sources import Sources, as_source
from evo_wh._tables.values.times import Time, parse_times


class Inputs:
    """The user's files and tables, and the one reader for all of them.

    A problem gets one in its constructor and in `read_plan`, and never makes its own. Ask it for columns by name, as
    in `inputs.table("truck", "minutes")`. It finds them in CSV files, workbooks and tables in memory alike.

    Attributes:
        sources: What the user gave: each a `Path`, or a table in memory.
        notices: What the user should know about the input. A reader may append to it.
        violations: When a plan is read, the rules that it breaks in ways that a solution cannot hold.
        files: The files read so far. Results never replace them.
    """

    def __init__(
        self,
        sources: Sequence[Any],
        columns: Mapping[str, str] | None = None,
        *,
        sheet: Annotated[str | None, Setting("The sheet to read in a workbook that has several.")] = None,
        encoding: Annotated[str | None, Setting("The code page of text files that are not UTF-8.")] = None,
        decimal: Annotated[Literal[".", ","] | None, Setting("The decimal mark, if numbers leave it open.")] = None,
        date_order: Annotated[
            Literal["dmy", "mdy", "ymd"] | None, Setting("Day, month or year first, if dates leave it open.")
        ] = None,
    ) -> None:
        self._remarks = Remarks()
        self._sources = Sources(sources, encoding, self._remarks)
        self._finder = Finder(self._sources, dict(columns or {}), sheet)
        self._decimal, self._date_order = decimal, date_order
        self.sources = self._sources.given
        self.notices = self._remarks.notices
        self.violations: list[str] = []
        self.files = self._sources.files

    def table(self, *columns: str | Column, source: Any = None, sheet: str | None = None) -> Records:
        """The named columns of all sources, one after another, or of `source` alone.

        A folder stands for the table files in it. In a workbook, the sheet read is the one that the user
        chose, else the one named `sheet`, else the only one that has the columns. Visible sheets come first.

        Args:
            columns: Each a name, or a `Column` for one that is optional or goes by other headers too.
            source: A file or table to read in place of the inputs, such as the value of an option.
            sheet: The name of the sheet to prefer in a workbook.

        Raises:
            InputError: A required column is missing.
        """
        return self._records(self._finder.table(_columns(columns), source, sheet))

    def peek(self, *columns: str | Column, source: Any = None, sheet: str | None = None) -> Records:
        """As `table`, but for a look that does not bear on the plan. It is not shown, and changes no identity."""
        cells = self._finder.unrecorded().table(_columns(columns), source, sheet)
        cells.is_shown = False
        return self._records(cells)

    def passed_on(self, header: str, name: str) -> None:
        """Have it said of a header which was only peeked at that its cells are shown, as our column `name`."""
        self._finder.asked[name] = None
        for reading in self._finder.readings.values():
            reading.carried.add(header)

    def has(self, column: str | Column) -> bool:
        """Whether the first source has this column, for a problem that reads more than one kind of table."""
        return self._finder.has(_column(column))

    def tables(self, *layouts: Sequence[str | Column]) -> list[Records]:
        """One table for each list of columns. Sources and sheets go by their headers, in any order."""
        found = self._finder.tables([_columns(layout) for layout in layouts])
        return [self._records(cells) for cells in found]

    def headers(self, *columns: str | Column) -> list[dict[str, str]]:
        """For each source and sheet that `tables` would take for these columns, the header of each. Nothing is read."""
        found = self._finder.headers(_columns(columns))
        return [{name: header.titles[places[0]] for name, places in header.places.items()} for header in found]

    def assignment(
        self, item: str | Column, items: Sequence[str], place: str | Column, places: Sequence[str]
    ) -> NDArray[np.int64]:
        """Read a plan of two columns that gives each item one place, as the number of each item's place.

        An unknown name and a repeated item go to `violations`. An item without a place gets -1.

        Args:
            item: The column that names the items, such as `"truck"`.
            items: The instance's items, in the order of the result.
            place: The column that names their places, such as `"door"`.
            places: The instance's places. A place's number is its position here.
        """
        records = self.table(item, place)
        item, place = _column(item).name, _column(place).name
        records.check_codes(item, items)
        records.check_codes(place, places)
        item_at = {name: at for at, name in enumerate(items)}
        place_at = {name: at for at, name in enumerate(places)}
        chosen = np.full(len(items), -1, dtype=np.int64)
        for row, (what, where) in enumerate(zip(records.text(item), records.text(place), strict=True)):
            if what not in item_at or where not in place_at:
                unknown = f"{place} {where}" if what in item_at else f"{item} {what}"
                self.violations.append(f"{records.place(row)}: the input has no {unknown}.")
            elif chosen[item_at[what]] >= 0:
                self.violations.append(f"{records.place(row)}: {item} {what} is planned twice.")
            else:
                chosen[item_at[what]] = place_at[where]
        return chosen

    def rows(self, source: Any = None, *, sheet: str | None = None) -> list[list[str]]:
        """The filled cells of each row that has any, for tables with no header."""
        return self._finder.rows(source, sheet)

    def text(self, source: Any) -> str | None:
        """The whole of a text file, for a format that is no table. None if the source is something else."""
        path = as_source(source)
        if not isinstance(path, Path) or path.is_dir():
            return None
        data = self._sources.content(path)
        return None if is_workbook(data) else decode(data, path, self._sources.encoding, Remarks())

    def sheets(self, source: Any) -> list[str]:
        """The names of a workbook's sheets."""
        return [grid.sheet for grid in self._sources.grids(as_source(source)) if grid.sheet]

    def time(self, text: str, flag: str) -> Time:
        """The value of an option such as `--shift-start`, read as `Records.times` reads a cell.

        Args:
            text: What the user gave.
            flag: The option's flag, for messages.
        """
        text = text.strip()
        parsed = parse_times([text], self._date_order, self._decimal, ",")
        for objection in (*parsed.faults.values(), *parsed.doubts.values()):
            raise Fault(f"{flag}: {objection.message}", mends=objection.mends)
        for notice in parsed.notices:
            self.notice(f"{flag}: {notice}")
        time = parsed.values[text]
        if time is None:
            raise InputError(f"{flag}: '{text}' names no time. Give one such as 06:00, or leave {flag} out.")
        return time

    def notice(self, message: str) -> None:
        """Tell the user something about the input, once."""
        self._remarks.notice(message)

    def corrected(self, how: str) -> None:
        """Mark this input as read otherwise than an earlier version of the reader did, which accepted it too.

        Work that was stored from the old reading is then not taken for this one's. `how` is a fixed phrase that
        names no file, such as "Material is read as the SKU, not Item". Rewording it orphans stored work.
        """
        self._remarks.corrected(how)

    def depends_on(self, name: str, content: bytes) -> None:
        """Make input that the reader got in a way of its own part of what identifies the instance.

        Args:
            name: A name for that input.
            content: Its bytes. When they change, checkpoints and a study's records no longer count as this instance's.
        """
        self._sources.depends_on(name, content)

    def _records(self, cells: Cells) -> Records:
        return Records(list(cells.columns), self._decimal, self._date_order, cells)


def _column(given: str | Column) -> Column:
    return Column(given) if isinstance(given, str) else given


def _columns(given: Sequence[str | Column]) -> list[Column]:
    return [_column(each) for each in given]

"""`Inputs` as evo-wh itself holds them: with what a problem's reader has done with them."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from evo_wh._base.words import choices
from evo_wh._tables.inputs import Inputs
from evo_wh._tables.rows.columns import key
from evo_wh._tables.understanding import Reading, cautions
from evo_wh._tables.values.codes import code_key


@dataclass(frozen=True)
class Provenance:
    """Where an instance came from, and how it was read.

    Attributes:
        digests: The name and hash of each input.
        flags: The reading flags, such as `sheet` and `columns`.
        table_options: The options that named a table, which counts among the `digests`.
        usual: The flags and options that were left at their defaults.
        tables: For each table, which header became which column.
        corrections: Where the reading differs from an earlier version's.
        padded: The numbers that a sheet shows as codes, such as 123 as 00123.
        idle_flags: Each --column and --sheet that only a plan can have a use for, with the error if none has.
    """

    digests: Sequence[tuple[str, str]] = ()
    flags: Mapping[str, Any] = field(default_factory=dict)
    table_options: Sequence[str] = ()
    usual: Sequence[str] = ()
    tables: Sequence[dict[str, Any]] = ()
    corrections: Sequence[str] = ()
    padded: Mapping[str, str] = field(default_factory=dict)
    idle_flags: Mapping[str, str] = field(default_factory=dict)


class Reader(Inputs):
    """A problem sees only the methods of `Inputs`."""

    @classmethod
    def of_plan(cls, plan: Any, instance: Provenance, *, with_flags: bool) -> Reader:
        reader = cls([plan], **(instance.flags if with_flags else {}))
        reader.expect_plan(instance)
        return reader

    def expect_plan(self, instance: Provenance) -> None:
        self._finder.usual_sheet = "plan"
        self._remarks.padded.update(instance.padded)  # plans of version 0.1.0 have the bare numbers

    @property
    def readings(self) -> list[Reading]:
        return list(self._finder.readings.values())

    @property
    def guessed_code_page(self) -> bool:
        return self._remarks.guessed_code_page

    def idle_flags(self) -> dict[str, str]:
        """Each --column and --sheet that has had no effect, with the error that says so."""
        finder, sheet_names = self._finder, self._sources.sheet_names
        idle = {}
        for ours, theirs in finder.renames.items():
            flag = f"--column {ours}={theirs}"
            if ours not in finder.asked:
                idle[flag] = f"{flag}: no column '{ours}' is read. {choices(ours, finder.asked)}"
            elif key(theirs) not in map(key, finder.titles):
                idle[flag] = f"{flag}: no input has a column '{theirs}'. {choices(theirs, finder.titles)}"
        if finder.sheet is not None and code_key(finder.sheet) not in map(code_key, sheet_names):
            idle["--sheet"] = f"--sheet: no input has a sheet '{finder.sheet}'. {choices(finder.sheet, sheet_names)}"
        return idle

    def finish(
        self, flags: Mapping[str, Any], options: Mapping[str, Any], usual: Sequence[str], for_files: Sequence[str]
    ) -> Provenance:
        """Tell of the files and columns that the problem has passed over, and sum up what it has read.

        `usual` names the flags and options at their defaults, and `for_files` the options that take a file.
        """
        for each in self.sources:  # a problem may have opened a file by itself
            if isinstance(each, Path) and each.absolute() not in self.files and each.is_file():
                self._sources.content(each)
        if self._finder.taken:
            for grid in self._sources.all_grids:
                if not grid.sheet and grid.name not in self._finder.taken:
                    self.notice(f"{grid.name} has the columns of no table, and was left out.")
        for caution in list(cautions(self.readings, self.notices)):
            self.notice(caution)
        return Provenance(
            digests=list(self._sources.digests),
            flags=flags,
            table_options=[name for name, value in options.items() if self._was_read(value, name in for_files)],
            usual=usual,
            tables=[reading.as_data() for reading in self.readings],
            corrections=sorted(self._remarks.corrections),
            padded=self._remarks.padded,
            idle_flags=self.idle_flags(),
        )

    def _was_read(self, option: Any, takes_a_file: bool) -> bool:
        """Whether an option's value was read as a table, or is a dict or a folder of tables that were."""
        named = self._sources.named
        members = option.values() if takes_a_file and isinstance(option, Mapping) else ()
        if any(value is each for value in (option, *members) for each in named):
            return True
        folders = {each.parent for each in named if isinstance(each, Path)}
        return takes_a_file and isinstance(option, str | os.PathLike) and Path(option) in folders

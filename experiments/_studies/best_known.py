"""The best objective that is known for each instance of a study, from a table of the user's."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from evo_wh import Column, InputError
from evo_wh._base.words import some
from evo_wh._tables.reader import Reader
from evo_wh._tables.understanding import in_words

_INSTANCE = Column("instance", ("file", "name"))
_VALUE = Column("value", ("best known", "best", "optimal", "optimum", "objective"))


class BestKnown(NamedTuple):
    """`values` goes by the study's names of the instances. `files` and `how_read` are of the table, if it is one."""

    values: dict[str, float]
    files: list[Path]
    how_read: list[str]

    def notes(self, instances: Sequence[str]) -> Iterator[str]:
        lacking = [name for name in instances if name not in self.values]
        if self.values and lacking:
            yield f"best_known has no value for {some(lacking)}. Gaps there are from the best run."


class _Row(NamedTuple):
    """`options` has its cells in the columns that are named like an option of the problem, such as `routing`."""

    name: str
    value: float
    options: dict[str, str]


def read(given: str | Mapping[str, float] | None, folder: Path, options: Mapping[str, Mapping[str, Any]]) -> BestKnown:
    """Take each instance's value from the row that names it, in full or by the end of its path, and has its options.

    `options` has those of each instance, by its name.
    """
    if given is None:
        return BestKnown({}, [], [])
    if not isinstance(given, str):
        return BestKnown(_matched([_Row(name, value, {}) for name, value in given.items()], options), [], [])
    reader = Reader([folder / given])
    known = {name for each in options.values() for name in each}
    further = [name for name in reader.peek(_INSTANCE, _VALUE).unread if _as_option(name) in known]
    table = reader.table(_INSTANCE, _VALUE, *further)
    cells = {_as_option(name): table.text(name, blank=True) for name in further}
    rows = [
        _Row(name, value, {option: column[at] for option, column in cells.items() if column[at]})
        for at, (name, value) in enumerate(zip(table.text("instance"), table.numbers("value").tolist(), strict=True))
    ]
    how_read = [*in_words([each.as_data() for each in reader.readings]), *reader.notices]
    return BestKnown(_matched(rows, options), list(reader.files), how_read)


def _as_option(header: str) -> str:
    return re.sub(r"[ -]", "_", header.strip().lower())


def _matched(rows: Sequence[_Row], options: Mapping[str, Mapping[str, Any]]) -> dict[str, float]:
    by_name: dict[str, list[_Row]] = {}
    for row in rows:
        by_name.setdefault(row.name.replace("\\", "/"), []).append(row)
    values: dict[str, float] = {}
    meant: dict[str, str] = {}  # for each row that is taken, its instance
    for instance, own_options in options.items():
        name = next((name for name in _names_for(instance) if name in by_name), "")
        fitting = [row for row in by_name.get(name, ()) if _has_options(row, own_options)]
        if len(found := {row.value for row in fitting}) > 1:
            raise InputError(f"{name} has several values: {some(map(str, sorted(found)))}. Keep one row for it.")
        if fitting:
            rival = meant.setdefault(repr(fitting[0]), instance)
            if rival != instance:
                raise InputError(f"{name} may mean {rival} or {instance}. Write more of its path.")
            values[instance] = fitting[0].value
    if not values:
        raise InputError(
            f"no row fits an instance. It has {some(by_name, 3) or 'no rows'}, and they are {some(options, 3)}."
        )
    return values


def _has_options(row: _Row, options: Mapping[str, Any]) -> bool:
    spellings = {name: {str(value).lower(), str(value).removesuffix(".0")} for name, value in options.items()}
    return all(cell.lower() in spellings.get(name, ()) for name, cell in row.options.items())


def _names_for(instance: str) -> Iterator[str]:
    """From the longest on: for `a/b.txt`, that, `a/b`, `b.txt` and `b`."""
    yield instance
    parts = PurePosixPath(instance.replace("\\", "/")).parts
    for start in range(len(parts)):
        end = PurePosixPath(*parts[start:])
        yield from (str(end), str(end).removesuffix(end.suffix))

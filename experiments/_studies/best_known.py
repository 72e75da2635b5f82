"""The best objective that is known for each instance of a study, from a table of the user's."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path, PurePosixPath
from typing import NamedTuple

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


def read(given: str | Mapping[str, float] | None, folder: Path, instances: Sequence[str]) -> BestKnown:
    """Take each instance's value from the row that names it: in full, or by the end of its path."""
    if given is None:
        return BestKnown({}, [], [])
    files: list[Path] = []
    how_read: list[str] = []
    if isinstance(given, str):
        reader = Reader([folder / given])
        table = reader.table(_INSTANCE, _VALUE)
        rows = list(zip(table.text("instance"), table.numbers("value").tolist(), strict=True))
        files = list(reader.files)
        how_read = [*in_words([each.as_data() for each in reader.readings]), *reader.notices]
    else:
        rows = list(given.items())

    by_name: dict[str, set[float]] = {}
    for name, value in rows:
        by_name.setdefault(name.replace("\\", "/"), set()).add(value)
    named = {instance: next((name for name in _names_for(instance) if name in by_name), None) for instance in instances}
    values = {instance: _only(instance, name, by_name[name], named) for instance, name in named.items() if name}
    if not values:
        raise InputError(
            f"it names none of the instances. It has {some(by_name, 3)}, and they are {some(instances, 3)}."
        )
    return BestKnown(values, files, how_read)


def _names_for(instance: str) -> Iterator[str]:
    """From the longest on: for `a/b.txt`, that, `a/b`, `b.txt` and `b`."""
    yield instance
    parts = PurePosixPath(instance.replace("\\", "/")).parts
    for start in range(len(parts)):
        end = PurePosixPath(*parts[start:])
        yield from (str(end), str(end).removesuffix(end.suffix))


def _only(instance: str, name: str, values: set[float], named: Mapping[str, str | None]) -> float:
    if len(values) > 1:
        raise InputError(f"{name} has several values: {some(map(str, sorted(values)))}. Keep one row for it.")
    rivals = [other for other, its_name in named.items() if its_name == name]
    if len(rivals) > 1:
        raise InputError(f"{name} may mean {some(rivals)}. Write more of its path, such as {instance}.")
    (value,) = values
    return value

"""What `inspect` learns while a problem reads its input: the faults that it went on past, and the values."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from evo_wh._base.errors import InputError


class Row(NamedTuple):
    """A row of a file or sheet."""

    source: str
    number: int


class Fault(InputError):
    """Bad input, with what `inspect` needs in order to go on.

    Attributes:
        row: The table and the row that it is in.
        column: Our name of its column.
        mends: Arguments of `load`, any one of which may mend it, such as `{"decimal": ","}`.
    """

    def __init__(
        self,
        message: str,
        row: Row | None = None,
        column: str | None = None,
        mends: Sequence[dict[str, Any]] = (),
    ) -> None:
        super().__init__(message)
        self.row, self.column, self.mends = row, column, mends


class Exhausted(Exception):
    """Reading cannot go on past the faults that have been noted."""


@dataclass
class Understood:
    """A column's values as the reader took them, and the row of each."""

    rows: Sequence[int]
    values: Any
    in_first_file: int  # how many of them


@dataclass
class Examination:
    """While one is under way, a faulty cell is noted and replaced, and the rows that are `passed_over` are not read.

    Attributes:
        tables: For each table, by its first source, its columns as they were understood.
    """

    passed_over: set[tuple[str, int]] = field(default_factory=set)
    faults: list[Fault] = field(default_factory=list)
    tables: dict[str, dict[str, Understood]] = field(default_factory=dict)

    @contextmanager
    def under_way(self) -> Iterator[None]:
        token = _current.set(self)
        try:
            yield
        finally:
            _current.reset(token)


_current = ContextVar[Examination | None]("examination", default=None)
current = _current.get


def passed_over() -> set[tuple[str, int]]:
    examination = current()
    return examination.passed_over if examination else set()


def refuse(fault: Fault) -> None:
    """Raise the fault or, under an examination, note it and return."""
    examination = current()
    if examination is None:
        raise fault from None
    examination.faults.append(fault)

"""Finding the header of a table, and our columns in it."""

from __future__ import annotations

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from evo_wh._errors import InputError, choices, some
from evo_wh._tables.grids import Grid, cell_text

_TITLE_ROWS = 50  # at most, above a header


@dataclass(frozen=True)
class Column:
    """A column that a reader wants, and other headers that it goes by.

    Letter case, spaces and punctuation in a header do not matter. A column that the user named through
    an option has that one `header`.
    """

    name: str
    aliases: Sequence[str] = ()
    required: bool = True
    header: str | None = None


@dataclass(frozen=True)
class Header:
    """The row of a grid that is most like the header wanted. `places` has the candidates for each column."""

    grid: Grid
    row: int
    titles: list[str]
    places: dict[str, list[int]]
    missing: list[Column]
    rivals: list[str]  # columns whose exact header won over an alias

    @property
    def merit(self) -> tuple[int, int, int]:
        return -len(self.missing), len(self.places), sum(map(bool, self.titles))


def key(title: str) -> str:
    plain = unicodedata.normalize("NFKC", title).casefold()
    return "".join(filter(str.isalnum, plain)) or plain.strip()


def find_header(grid: Grid, columns: Sequence[Column], renames: Mapping[str, str]) -> Header:
    """The first row that has every required column, or else the row that comes nearest."""
    best = Header(grid, 0, [], {}, [column for column in columns if column.required], [])
    try:
        for row, cells in islice(grid.rows(), _TITLE_ROWS):
            header = _match(grid, row, [cell_text(cell) for cell in cells], columns, renames)
            if not header.missing and header.places:
                return header
            best = max(best, header, key=lambda each: each.merit)
    except InputError:
        if grid.delimiter is None:  # under the wrong delimiter, quotes may well not pair up
            raise
    return best


def _match(grid: Grid, row: int, titles: list[str], columns: Sequence[Column], renames: Mapping[str, str]) -> Header:
    keys = [key(title) for title in titles]
    taken = {key(renames[column.name]) for column in columns if column.name in renames}
    names = {key(column.name) for column in columns}
    places, rivals = {}, []
    for column in columns:
        theirs = column.header or renames.get(column.name)
        aliases = {key(alias) for alias in column.aliases} - taken - names
        named = [at for at, title in enumerate(titles) if title == theirs]
        named = named or [at for at, each in enumerate(keys) if theirs and each == key(theirs)]
        exact = [at for at, each in enumerate(keys) if each == key(column.name) and each not in taken]
        similar = [at for at, each in enumerate(keys) if each in aliases]
        if found := named if column.header else named or exact or similar:
            places[column.name] = found
        if exact and similar and not named:
            rivals.append(column.name)
    missing = [column for column in columns if column.required and column.name not in places]
    return Header(grid, row, titles, places, missing, rivals)


def check(header: Header, renames: Mapping[str, str]) -> None:
    """Refuse a header that lacks a column, or has two candidates for one."""
    name, titles = header.grid.name, [title[:40] for title in header.titles if title]
    if not titles:
        raise InputError(f"{name} is empty. Give it a header of {some(each.name for each in header.missing)}.")
    for column in header.missing:
        if theirs := column.header or renames.get(column.name):
            raise InputError(f"{name}, row {header.row}: there is no column '{theirs}'. {choices(theirs, titles)}")
        raise InputError(
            f"{name}, row {header.row}: there is no column for '{column.name}' among {some(titles, 15)}. "
            f"Add one, or name it with --column {column.name}=HEADER."
        )
    for ours, places in header.places.items():
        if len(places) > 1:
            first, second = (header.titles[at] for at in places[:2])
            remedy = "Rename one." if first == second else f"Choose with --column {ours}=HEADER."
            raise InputError(f"{name}, row {header.row}: both '{first}' and '{second}' could be '{ours}'. {remedy}")

"""Finding the header of a table, and our columns in it."""

from __future__ import annotations

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import lru_cache
from itertools import islice

from evo_wh._base.errors import InputError
from evo_wh._base.words import choices, some
from evo_wh._tables.examination import Fault, refuse
from evo_wh._tables.files.grids import Grid, cell_text

_TITLE_ROWS = 50  # at most, above a header


@dataclass(frozen=True)
class Column:
    """A column that a reader wants, and other headers that it goes by.

    Letter case, spaces and punctuation in a header do not matter. A column that the user named through
    an option has that one `header`.

    Attributes:
        fallbacks: Further headers, the likeliest first. One is taken only where neither name nor alias is there,
            so adding one never makes an input ambiguous that was read before.
        added: Marks an optional column that a reader gained after work had been stored with it. That work stays
            valid for the inputs which lack the column.
    """

    name: str
    aliases: Sequence[str] = ()
    required: bool = True
    header: str | None = None
    _: KW_ONLY
    fallbacks: Sequence[str] = ()
    added: bool = False


@dataclass(frozen=True)
class Header:
    """The row of a grid that is most like the header wanted. `places` has the candidates for each column."""

    grid: Grid
    row: int
    titles: list[str]
    places: dict[str, list[int]]
    missing: list[Column]
    rivals: list[str]  # columns whose header won over another that could be it
    by_fallback: tuple[str, ...] = ()

    @property
    def merit(self) -> tuple[int, int, int]:
        return -len(self.missing), len(self.places), sum(map(bool, self.titles))


@lru_cache(maxsize=8192)
def key(title: str) -> str:
    plain = unicodedata.normalize("NFKC", title).casefold()
    return "".join(filter(str.isalnum, plain)) or plain.strip()


def find_header(grid: Grid, columns: Sequence[Column], renames: Mapping[str, str]) -> Header:
    """The first row that has every required column, without fallbacks if any row does; or else the nearest."""
    best = Header(grid, 0, [], {}, [column for column in columns if column.required], [])
    try:
        for row, cells in islice(grid.rows(), _TITLE_ROWS):
            plain = _match(grid, row, [cell_text(cell) for cell in cells], columns, renames)
            header = _with_fallbacks(plain, columns, renames)
            if not plain.missing and plain.places:
                return header
            if best.missing or not best.places:
                best = max(best, header, key=lambda each: each.merit)
    except InputError:
        if grid.delimiter is None:  # under the wrong delimiter, quotes may well not pair up
            raise
    return best


def sure(headers: Sequence[Header], columns: Sequence[Column]) -> list[Header]:
    """The headers that have every required column. Those that need no fallback for that shut out the others."""
    required = {column.name for column in columns if column.required}
    whole = [header for header in headers if not header.missing]
    return [header for header in whole if required.isdisjoint(header.by_fallback)] or whole


def _with_fallbacks(header: Header, columns: Sequence[Column], renames: Mapping[str, str]) -> Header:
    places, rivals, found = dict(header.places), list(header.rivals), []
    for column in columns:
        if not column.fallbacks or column.name in places or column.header:
            continue
        taken = {at for each in places.values() for at in each}
        free = [(at, _loose_key(title)) for at, title in enumerate(header.titles) if title and at not in taken]
        wanted = _ranks(tuple(column.fallbacks))
        candidates = sorted((wanted[title], at) for at, title in free if title in wanted)
        if candidates:
            places[column.name] = [candidates[0][1]]
            found.append(column.name)
        if len(candidates) > 1:
            rivals.append(column.name)
    missing = [column for column in header.missing if column.name not in places]
    return replace(header, places=places, missing=missing, rivals=rivals, by_fallback=tuple(found))


@lru_cache(maxsize=256)
def _ranks(fallbacks: tuple[str, ...]) -> dict[str, int]:
    return {_loose_key(title): rank for rank, title in reversed(list(enumerate(fallbacks)))}


def _loose_key(title: str) -> str:
    """A key that also ignores accents."""
    return key("".join(each for each in unicodedata.normalize("NFKD", title) if not unicodedata.combining(each)))


def _match(grid: Grid, row: int, titles: list[str], columns: Sequence[Column], renames: Mapping[str, str]) -> Header:
    by_title: dict[str, list[int]] = {}
    by_key: dict[str, list[int]] = {}
    for at, title in enumerate(titles):
        by_title.setdefault(title, []).append(at)
        by_key.setdefault(key(title), []).append(at)
    taken = {key(renames[column.name]) for column in columns if column.name in renames}
    names = {key(column.name) for column in columns}
    places, rivals = {}, []
    for column in columns:
        theirs = column.header or renames.get(column.name)
        aliases = {key(alias) for alias in column.aliases} - taken - names
        named = (by_title.get(theirs) or by_key.get(key(theirs), [])) if theirs else []
        exact = [] if key(column.name) in taken else by_key.get(key(column.name), [])
        similar = sorted(at for alias in aliases for at in by_key.get(alias, ()))
        if column.added and not named:  # which must not make a header ambiguous that was read before
            exact, similar = (exact or similar)[:1], (exact + similar)[1:]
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
    place = f"{name}, row {header.row}"
    taken = {header.titles[places[0]] for places in header.places.values()}
    for column in header.missing:
        if theirs := column.header or renames.get(column.name):
            refuse(Fault(f"{place}: there is no column '{theirs}'. {choices(theirs, titles)}", column=column.name))
            continue
        message = f"{place}: there is no column for '{column.name}' among {some(titles, 15)}."
        mends = [{"columns": {column.name: title}} for title in header.titles if title and title not in taken]
        remedy = f"Add one, or name it with --column {column.name}=HEADER." if mends else "Add one."
        refuse(Fault(f"{message} {remedy}", column=column.name, mends=mends))
    for ours, places in header.places.items():
        if len(places) > 1:
            first, second = (header.titles[at] for at in places[:2])
            mends = [] if first == second else [{"columns": {ours: header.titles[at]}} for at in places]
            remedy = f"Choose with --column {ours}=HEADER." if mends else "Rename one."
            refuse(Fault(f"{place}: both '{first}' and '{second}' could be '{ours}'. {remedy}", None, ours, mends))

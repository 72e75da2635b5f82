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

    Letter case, spaces and punctuation in a header do not matter.

    Attributes:
        name: Our name for it, by which `Records` gives it and `--column` maps it.
        aliases: Other headers that mean the same.
        required: Whether a table without it is refused.
        header: The one header to take, for a column that the user named through an option.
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
        """The best header lacks the fewest columns, then has the most of ours, then the most titles."""
        return -len(self.missing), len(self.places), sum(map(bool, self.titles))


@lru_cache(maxsize=8192)
def key(title: str) -> str:
    """What two spellings of one header share."""
    plain = unicodedata.normalize("NFKC", title).casefold()
    return "".join(filter(str.isalnum, plain)) or plain.strip()


def find_header(grid: Grid, columns: Sequence[Column], renames: Mapping[str, str]) -> Header:
    """The first row that has every required column, without fallbacks if any row does; or else the nearest."""
    best = Header(grid, 0, [], {}, [column for column in columns if column.required], [])
    search = _Search(grid, columns, renames)
    with_fallbacks = [column for column in columns if column.fallbacks and not column.header]
    try:
        for row, cells in islice(grid.rows(), _TITLE_ROWS):
            plain = search.match(row, [cell_text(cell) for cell in cells])
            header = _with_fallbacks(plain, with_fallbacks)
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


def _with_fallbacks(header: Header, columns: Sequence[Column]) -> Header:
    """The header with those of these columns added that only a fallback finds."""
    places, rivals, found = dict(header.places), list(header.rivals), []
    for column in columns:
        if column.name in places:
            continue
        taken = {at for each in places.values() for at in each}
        free = [(at, _loose_key(title)) for at, title in enumerate(header.titles) if title and at not in taken]
        wanted = _ranks(tuple(column.fallbacks))
        candidates = sorted((wanted[title], at) for at, title in free if title in wanted)
        if candidates:
            _, likeliest = candidates[0]
            places[column.name] = [likeliest]
            found.append(column.name)
        if len(candidates) > 1:
            rivals.append(column.name)
    if not found:
        return header
    missing = [column for column in header.missing if column.name not in places]
    return replace(header, places=places, missing=missing, rivals=rivals, by_fallback=tuple(found))


@lru_cache(maxsize=256)
def _ranks(fallbacks: tuple[str, ...]) -> dict[str, int]:
    return {_loose_key(title): rank for rank, title in reversed(list(enumerate(fallbacks)))}


def _loose_key(title: str) -> str:
    """A key that also ignores accents."""
    if title.isascii():
        return key(title)
    return key("".join(each for each in unicodedata.normalize("NFKD", title) if not unicodedata.combining(each)))


class _Search:
    """Matches rows to the wanted columns. There may be thousands, so only those that a row names are tried."""

    def __init__(self, grid: Grid, columns: Sequence[Column], renames: Mapping[str, str]) -> None:
        self._grid, self._columns, self._renames = grid, columns, renames
        self._required = [column for column in columns if column.required]
        self._renamed = {key(renames[column.name]) for column in columns if column.name in renames}
        self._names = {key(column.name) for column in columns}
        self._known_as: dict[str, list[int]] = {}  # by a title's key, the columns that it could be
        for at, column in enumerate(columns):
            chosen = column.header or renames.get(column.name) or column.name
            for title in (column.name, chosen, *column.aliases):
                self._known_as.setdefault(key(title), []).append(at)

    def match(self, row: int, titles: list[str]) -> Header:
        """The row as a header, by names and aliases alone."""
        by_key: dict[str, list[int]] = {}
        for at, title in enumerate(titles):
            title_key = key(title)
            if title_key in self._known_as:
                by_key.setdefault(title_key, []).append(at)
        candidates = sorted({at for title_key in by_key for at in self._known_as[title_key]})
        places, rivals = {}, []
        for column in (self._columns[at] for at in candidates):
            found, has_rival = self._places_of(column, titles, by_key)
            if found:
                places[column.name] = found
            if has_rival:
                rivals.append(column.name)
        missing = [column for column in self._required if column.name not in places]
        return Header(self._grid, row, titles, places, missing, rivals)

    def _places_of(self, column: Column, titles: list[str], by_key: Mapping[str, list[int]]) -> tuple[list[int], bool]:
        """Where the column could be, and whether its name won over an alias that is there too."""
        chosen = column.header or self._renames.get(column.name)
        if chosen and key(chosen) in by_key:
            alike = by_key[key(chosen)]
            return [at for at in alike if titles[at] == chosen] or alike, False
        aliases = {key(alias) for alias in column.aliases} - self._renamed - self._names
        by_name = [] if key(column.name) in self._renamed else by_key.get(key(column.name), [])
        by_alias = sorted(at for alias in aliases for at in by_key.get(alias, ()))
        if column.added:  # which must not make a header ambiguous that was read before
            both = by_name + by_alias
            by_name, by_alias = both[:1], both[1:]
        found = [] if column.header else by_name or by_alias
        return found, bool(by_name and by_alias)


def check(header: Header, renames: Mapping[str, str]) -> None:
    """Refuse a header that lacks a column, or has two candidates for one."""
    name, titles = header.grid.name, [title[:40] for title in header.titles if title]
    if not titles:
        wanted = f"of {some(each.name for each in header.missing)}" if header.missing else "and rows"
        raise InputError(f"{name} is empty. Give it a header {wanted}.")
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

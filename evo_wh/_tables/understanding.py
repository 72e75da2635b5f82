"""What was understood of each table: which header became which column, and which went unused."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from evo_wh._base.words import counted, some
from evo_wh._tables.files.grids import cell_text
from evo_wh._tables.rows.columns import Column, Header
from evo_wh._tables.values.dates import read_date

_SAMPLE = 20  # rows, to see what an unused column holds
_MOST_LINES = 12
_DATE = "a date"
_DATE_COLUMNS = ("date", "stored", "expires", "due", "ready")
#: What a header seems to hold, by the words in it. Words that end in * may go on, and those that start with it too.
_TELLING_WORDS = {
    _DATE: "date* *datum* fecha* time timestamp created expir* exp received due mhd bbd dlc dluo sled caducidad zeit",
    "a status": "*status* state statut estado etat blocked *gesperrt* sperr* hold quarantin* cancel* storn* bloque*",
    "a block or zone": "block bloc zone* zona area hall halle floor building warehouse lager *bereich whse plant werk",
    "a capacity": "capacit* *kapazit* capacidad limit",
    "a weight or volume": "weight* *gewicht* poids peso kg lb lbs volum*",
    "a unit of measure": "unit uom *einheit* unite unidad me bme meins uoi pack packsize",
}
_HARMLESS_WORDS = {"price", "cost", "preis", "prix", "precio", "value", "by"}  # as in "unit price", "created by"


@dataclass
class Reading:
    """One file, sheet or table in memory. A reader may go through it more than once.

    Attributes:
        columns: For each of our columns, the header that it was read from.
        carried: The headers whose cells are passed on to the output.
        absent: The optional columns that it does not have.
        samples: Under each header, the different texts of the first rows.
    """

    source: str
    headers: list[str]
    rows: int = 0
    columns: dict[str, str] = field(default_factory=dict)
    carried: set[str] = field(default_factory=set)
    absent: list[str] = field(default_factory=list)
    samples: dict[str, list[str]] = field(default_factory=dict)

    @classmethod
    def of(cls, header: Header) -> Reading:
        titles = list(dict.fromkeys(filter(None, header.titles)))
        return cls(header.grid.name, titles, samples=_samples(header))

    def add(self, header: Header, columns: Sequence[Column], rows: int) -> None:
        """Note one pass. A column whose name starts with an underscore is only carried along."""
        self.rows = max(self.rows, rows)
        for name, places in header.places.items():
            if name.startswith("_"):
                self.carried.add(header.titles[places[0]])
            else:
                self.columns[name] = header.titles[places[0]]
        names = dict.fromkeys([*self.absent, *(column.name for column in columns)])
        self.absent = [name for name in names if name not in self.columns and not name.startswith("_")]

    @property
    def unused(self) -> list[str]:
        used = set(self.columns.values())
        return [title for title in self.headers if title not in used]

    def seems(self, title: str) -> str | None:
        """What a column looks like, by its header or its first cells, if that is something that could matter."""
        texts = self.samples.get(title)
        return _DATE if texts and all(map(_is_surely_a_date, texts)) else _seems(title)

    def as_data(self) -> dict[str, Any]:
        data = {"source": self.source, "rows": self.rows, "columns": dict(self.columns), "unused": self.unused}
        return data | {"passed_on": [title for title in self.unused if title in self.carried]}


def cautions(readings: Iterable[Reading], said: Sequence[str]) -> Iterator[str]:
    """A notice for each unused header that looks as if it matters, unless a notice that was `said` names it."""
    found: dict[tuple[str, str, str], list[str]] = {}
    for reading in readings:
        for title in reading.unused:
            kind = reading.seems(title)
            if kind and not any(f"'{title}'" in notice for notice in said):
                found.setdefault((title, kind, _remedy(reading, title, kind)), []).append(reading.source)
    for (title, kind, remedy), sources in found.items():
        yield f"{some(sources, 1)}: the column '{title}' looks like {kind}, and has no effect on the plan. {remedy}"


def in_words(readings: Iterable[dict[str, Any]]) -> list[str]:
    """A line for each table, as `Reading.as_data` gives them. Files that were read alike share one."""
    alike: dict[str, list[dict[str, Any]]] = {}
    for reading in readings:
        pairs = (ours if ours == theirs else f"'{theirs}' as {ours}" for ours, theirs in reading["columns"].items())
        how = some(pairs, 15)
        idle = [title for title in reading["unused"] if title not in reading["passed_on"]]
        for what, titles in (("Not used", idle), ("Not used, but passed on", reading["passed_on"])):
            if titles:
                how += f". {what}: " + some((f"'{title[:40]}'" for title in titles), 25)
        alike.setdefault(how, []).append(reading)
    lines = []
    for how, group in alike.items():
        rows = counted(sum(each["rows"] for each in group), "row")
        sources = (each["source"].replace("The table", "the table", 1) for each in group)
        lines.append(f"Read {some(sources, 2)} ({rows}): {how}.")
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES:] = [f"Read {len(lines) - _MOST_LINES:,} more tables."]
    return lines


def quoted(argument: str) -> str:
    """A flag's value as a shell takes it."""
    if re.fullmatch(r"[\w.,=/-]+", argument):
        return argument
    return "'" + argument.replace("'", "'\"'\"'") + "'"


def could_be(column: str, kind: str) -> bool:
    """Whether one of our columns, such as `max_weight`, is of the kind that a header seems to be."""
    return column in _DATE_COLUMNS if kind == _DATE else column.rpartition("_")[2] in kind.split()


def _remedy(reading: Reading, title: str, kind: str) -> str:
    flags = [f"--column {quoted(f'{name}={title}')}" for name in reading.absent if could_be(name, kind)]
    if flags:
        return f"To have it read, give {' or '.join(flags)}."
    return "If it should, split or filter the input by it first."


def _seems(title: str) -> str | None:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", title)
    letters = unicodedata.normalize("NFKD", spaced).encode("ascii", "ignore").decode().lower()
    words = re.findall(r"[a-z]+", letters)
    if _HARMLESS_WORDS.intersection(words):
        return None
    for kind, patterns in _TELLING_WORDS.items():
        pattern = re.compile(patterns.replace("*", ".*").replace(" ", "|"))
        if any(map(pattern.fullmatch, words)):
            return kind
    return None


def _samples(header: Header) -> dict[str, list[str]]:
    below = (cells for row, cells in header.grid.rows() if row > header.row)
    first_rows = list(islice(below, _SAMPLE))
    samples = {}
    for at, title in enumerate(header.titles):
        texts = (cell_text(cells[at]) for cells in first_rows if at < len(cells))
        samples[title] = list(dict.fromkeys(filter(None, texts)))
    return samples


def _is_surely_a_date(text: str) -> bool:
    """A bare number, or a code such as 01-02-03, may be anything else."""
    has_year = re.search(r"\b(19|20)\d\d(\b|T)|:\d\d", text) is not None
    return has_year and any(read_date(text, order) is not None for order in ("dmy", "mdy"))

"""Columns that no plan depends on, and that are looked at only to warn of what is in them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from evo_wh import Column, InputError, Inputs, Records, code_key
from evo_wh._errors import counted, some

#: Patterns that are searched for in a header.
STATUS = re.compile(
    r"(?i)status|statut|^estado|^[ée]tat|(?<!ship to )\bstate$|cancel|storn|annul|anulad|abgru|reject|absage"
)
UNIT = re.compile(
    r"(?i)(^|/)(unit|(sales|base|order) unit|(base )?unit.of.measure|\w*\W?uom|u/?m|[bv]?me|su|vrkme|meins"
    r"|(\w*mengen|ma(ß|ss))?einheit|unit[ée]( de mesure.*)?|unidad( de medida)?|udm)$"
)
_CALLED_OFF = re.compile(
    r"(?i)cancel|storn|annul|anulad|void|reject|rejet|rechaz|abgesagt|abgelehnt|delete|gelöscht|supprim|refund"
    r"|returned|hold\b|(?<!un)(?<!not )blocked|(?<!nicht )gesperrt|\bbloqu"
)
_DENIED = re.compile(r"(?i)(not|no|nothing|non|nicht|nichts|sin)\b")
_FLAG = re.compile(r"(?i)cancel|storn|annul|anulad|abgru|reject|absage")  # a header under which any mark calls off
_NO_MARK = {"", "0", "00", "-", "n", "no", "nein", "non", "false", "falsch", "faux", "falso", "null", "none"}
_PIECE = set("ea each pc pcs pce pc. piece pieces unit units un st stk stück pièce unité unités ud uds unidad".split())  # noqa: SIM905


def with_unused(
    records: Records, inputs: Inputs, columns: Sequence[Column], patterns: Sequence[re.Pattern[str]], source: Any = None
) -> Records:
    """The same records, with the unused columns whose headers fit a pattern. `looked_at` gives their cells.

    A table in memory is left as it is, since each column that is read from it becomes part of its identity.
    """
    sources = inputs.sources if source is None else [source]
    titles = [title for title in records.unread if any(pattern.search(title) for pattern in patterns)]
    if not titles or not all(isinstance(each, str | Path) for each in sources):
        return records
    further = [Column(f"_{title}", required=False, header=title) for title in dict.fromkeys(titles)]
    try:
        wider = inputs.table(*columns, *further, source=source)
    except InputError:  # such as a header that is there twice, which is no reason to refuse the file
        return records
    return wider if len(wider) == len(records) else records


def looked_at(records: Records, headers: Sequence[str], pattern: re.Pattern[str]) -> dict[str, list[str]]:
    """The cells under each of these unused headers that fits the pattern, if `with_unused` has fetched them."""
    fitting = [title for title in headers if pattern.search(title) and f"_{title}" in records]
    return {title: records.text(f"_{title}", blank=True) for title in fitting}


def warn_of_cancelled(records: Records, statuses: dict[str, list[str]], inputs: Inputs) -> None:
    for title, cells in statuses.items():
        counts = Counter(cells)
        if _FLAG.search(title) and "status" not in title.casefold():
            marks = [cell for cell in counts if cell.casefold() not in _NO_MARK]
        else:
            marks = [cell for cell in counts if _CALLED_OFF.search(cell) and not _DENIED.match(cell)]
        if marks:
            lines = counted(sum(counts[mark] for mark in marks), "line")
            first = records.place(cells.index(marks[0]))
            inputs.notice(
                f"The column '{title}' says {some(marks, 3)} on {lines} (first: {first}). "
                "Those are planned like any other. If they are not to be picked, filter them out of the export."
            )


def warn_of_mixed_units(units: dict[str, list[str]], inputs: Inputs) -> None:
    for title, cells in units.items():
        spellings = [cell for cell in dict.fromkeys(cells) if cell]
        kinds = {"piece" if code_key(cell) in _PIECE else code_key(cell) for cell in spellings}
        if len(kinds) > 1:
            inputs.notice(
                f"The column '{title}' mixes the units {some(spellings)}, and quantities are added up as they stand. "
                "If one of those takes more room than another, export all quantities in one unit."
            )

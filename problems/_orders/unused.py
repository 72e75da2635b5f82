"""Columns that no plan depends on, and that are looked at only to warn of what is in them."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evo_wh import Column, InputError, Inputs, Records, code_key, counted, some

#: For each header, a cell for each record.
Unused = dict[str, list[str]]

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


def look_into(
    records: Records,
    inputs: Inputs,
    columns: Sequence[Column],
    patterns: Sequence[re.Pattern[str]],
    source: Any = None,
    sheet: str | None = None,
) -> Unused:
    """The unused columns whose headers fit a pattern, for `records` that were read with these `columns`."""
    titles = [title for title in dict.fromkeys(records.unread) if any(each.search(title) for each in patterns)]
    if not titles:
        return {}
    further = [Column(f"_{title}", required=False, header=title) for title in titles]
    try:
        wider = inputs.peek(*columns, *further, source=source, sheet=sheet)
    except InputError:  # such as a header that is there twice, which is no reason to refuse the file
        return {}
    if len(wider) != len(records):
        return {}
    return {title: wider.text(f"_{title}", blank=True) for title in titles}


def fitting(unused: Unused, pattern: re.Pattern[str]) -> Unused:
    return {title: cells for title, cells in unused.items() if pattern.search(title)}


def passed_on(
    records: Records,
    inputs: Inputs,
    columns: Sequence[Column],
    shown: Sequence[Column],
    source: Any = None,
    sheet: str | None = None,
) -> Unused:
    """The cells of the `shown` columns, by our names, for `records` that were read with the other `columns`.

    They are only copied to the output, so they change no identity, and a fault in them refuses no input.
    """
    found = {}
    for column in shown if records.unread else ():
        try:
            if source is None and not inputs.has(column):
                continue
            wider = inputs.peek(*columns, column, source=source, sheet=sheet)
        except InputError:
            continue
        title = wider.title(column.name)
        if title is None:
            continue
        inputs.passed_on(title, column.name)
        cells = wider.text(column.name, blank=True)
        if len(wider) != len(records):  # such as a remark under the table
            by_row = {wider.place(at): cell for at, cell in enumerate(cells)}
            cells = [by_row.get(records.place(at), "") for at in range(len(records))]
        found[column.name] = cells
    return found


def keep(unused: Unused, wanted: NDArray[np.bool_]) -> Unused:
    return {title: list(compress(cells, wanted)) for title, cells in unused.items()}


def warn_of_cancelled(records: Records, unused: Unused, inputs: Inputs) -> None:
    for title, cells in fitting(unused, STATUS).items():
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


def warn_of_mixed_units(unused: Unused, inputs: Inputs) -> None:
    for title, cells in fitting(unused, UNIT).items():
        spellings = [cell for cell in dict.fromkeys(cells) if cell]
        kinds = {"piece" if code_key(cell) in _PIECE else code_key(cell) for cell in spellings}
        if len(kinds) > 1:
            inputs.notice(
                f"The column '{title}' mixes the units {some(spellings)}, and quantities are added up as they stand. "
                "If one of those takes more room than another, export all quantities in one unit."
            )

"""Rows that a report puts around and between its lines: rulers, repeated headers, units, totals and footers."""

from __future__ import annotations

import re
from collections.abc import Sequence
from enum import Enum

from evo_wh._tables.rows import totals
from evo_wh._tables.rows.columns import Header
from evo_wh._tables.values.codes import is_error
from evo_wh._tables.values.numerals import is_unit

_RULE = re.compile(r"[-=_\u2500\u2550]{3}")
_CODE_FENCE = re.compile(r"```\w*")
_COUNTED = (
    "rows?|records?|lines?|results?|entries|zeilen?|datensätze|sätze|einträge|"
    "lignes?|enregistrements?|filas?|registros?"
)
_FOOTER = re.compile(
    rf"\W*(?:\d[\d.,]*\s+(?:data\s+)?(?:{_COUNTED}|items?|orders?)\b"
    rf"|(?:(?:number of|no\. of|anzahl(?: der)?|nombre de|número de)\s+)?(?:{_COUNTED})(?:\s+\w+)?\s*[:=]"
    r"|(?:page|seite|página)\s+\d|end of\b|ende de[rs]\b|fin d(?:e|u|el)\b|confidential\b|applied filters"
    r"|(?:\w+\s+)?(?:exported|printed|generated|created|run|erstellt|gedruckt|exportiert|imprimé|exporté|généré|generado|impreso)[\s:]"
    r"|completion time)",
    re.IGNORECASE,
)


class Kind(Enum):
    """What a row is instead of a line, in the words of the notice. An empty row gets none."""

    EMPTY = ""
    TITLE = "above the header"
    HEADER = "repeating the header"
    UNITS = "of units"
    TOTAL = "of totals"
    ERRORS = "of nothing but a spreadsheet's errors"
    FOOTER = "of remarks outside the table"


def may_start_furniture(text: str) -> bool:
    """Whether a row that starts so deserves a look, though it has every needed cell."""
    return text.startswith(("-", "=", "_", "#", ":", "+", "[", "(", "\u2500", "\u2550"))


def kind_of(texts: Sequence[str], row: int, header: Header, required: Sequence[int]) -> Kind | None:
    """None for a line of the table."""
    filled = [text for text in texts if text]
    if not filled or _is_ruler(filled):
        return Kind.EMPTY
    if row < header.row:
        return Kind.TITLE
    if list(texts) == header.titles:
        return Kind.HEADER
    if all(map(is_error, filled)):
        return Kind.ERRORS
    if row == header.row + 1 and all(map(_may_be_a_unit, filled)) and _lacks_names(texts, required):
        return Kind.UNITS
    lacking = [at for at in required if not texts[at]]
    if not lacking:
        return None
    start = texts.index(filled[0])
    is_remark = len(filled) <= 2 and start <= min(required) and _FOOTER.match(filled[0])
    if not is_remark and _is_total(texts, start, lacking, required):
        return Kind.TOTAL
    under_no_header = not any(text and title for text, title in zip(texts, header.titles, strict=False))
    return Kind.FOOTER if is_remark or under_no_header else None


def _is_ruler(filled: Sequence[str]) -> bool:
    if len(filled) == 1 and _CODE_FENCE.fullmatch(filled[0]):
        return True
    return not any(map(str.isalnum, "".join(filled))) and any(map(_RULE.search, filled))


def _may_be_a_unit(text: str) -> bool:
    return text == "-" or is_unit(text) or re.fullmatch(r"\[\D*\]|\(\D*\)", text) is not None


def _lacks_names(texts: Sequence[str], required: Sequence[int]) -> bool:
    """A SKU may well be called M or BOX, so a row of units has no name in the first needed column."""
    return bool(required) and (texts[required[0]] in ("", "-") or texts[required[0]].startswith(("[", "(")))


def _is_total(texts: Sequence[str], start: int, lacking: Sequence[int], required: Sequence[int]) -> bool:
    """A product called Total Care, under an order's number that is given once, is left for its sum to decide."""
    if start in required[1:] and list(lacking) == [required[0]]:
        return totals.is_bare_label(texts[start])
    return totals.is_label(texts[start]) or (list(lacking) != [required[0]] and any(map(totals.is_bare_label, texts)))

"""Identifiers: which spellings are one code, and what spreadsheets do to codes."""

from __future__ import annotations

import re
import unicodedata
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence

#: The soft hyphen, spaces and joiners of no width, marks of writing direction, and the byte-order mark.
INVISIBLE = (
    "\u00ad\u061c\u180e\u200b\u200c\u200d\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2060\u2066\u2067\u2068\u2069\ufeff"
)
_AS_SEEN = str.maketrans("\u2010\u2011", "--", INVISIBLE)
_ERROR = re.compile(  # in English, German, French and Spanish, and a column that is too narrow
    r"#(?:N/?[AVD]|[¡¿]?(?:DIV/0|NULL?|NULO|NUM|ZAHL|NOMBRE|REF|BEZUG|VALUE|WERT|VALEUR|VALOR|NAME|NOM|SPILL|CALC|ERROR)[!?]"
    r"|####+)|Err:5\d\d",
    re.IGNORECASE,
)
_NOTHING = re.compile(r"\n(n/a|n\.a\.?|k\.a\.|null|nan|\(blank\)|\(leer\)|\\N)(?=\n)", re.IGNORECASE)
_ROUNDED = re.compile(r"\n(\d(?:[.,]\d+)?[Ee]\+(?:0[7-9]|[1-9]\d))(?=\n)")
_EXACT_DIGITS = 15  # that a spreadsheet keeps of a number
_LONG = re.compile(r"\n([1-9]\d{15,})(?=\n)")


def code_key(text: str) -> str:
    """What two spellings of one code share.

    They may differ in letter case, in Unicode form, in the kind and width of their spaces, and in characters
    that cannot be seen, such as a zero-width space or a soft hyphen.
    """
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.translate(_AS_SEEN))
    return " ".join(text.casefold().split())


def respellings(strangers: Sequence[str], known: Iterable[str]) -> dict[str, str]:
    """The known code that each stranger is another spelling of, where there is just one."""
    if not strangers:
        return {}
    spellings: dict[str, set[str]] = {code_key(each): set() for each in strangers}
    for code in known:
        if (key := code_key(code)) in spellings:
            spellings[key].add(code)
    candidates = {each: spellings[code_key(each)] for each in strangers}
    return {each: min(codes) for each, codes in candidates.items() if len(codes) == 1}


def turned_into(cell: str, codes: Sequence[tuple[float, str]]) -> str | None:
    """The code, among some sorted by their value as numbers, that a spreadsheet would save as this cell."""
    match = re.fullmatch(r"-?(?:0|[1-9]\d*)(?:[.,](\d+))?(E[+-]\d\d\d?)?", cell, re.ASCII)
    if not match:
        return None
    value = float(cell.replace(",", "."))
    decimals, exponent = match.groups("")
    if exponent:  # the last digit shown was rounded
        slack = 0.51 * float(f"1{exponent}") / 10 ** len(decimals)
    elif len(cell) > _EXACT_DIGITS:
        slack = abs(value) * 1e-14
    else:
        slack = 0.0
    at = bisect_left(codes, (value - slack, ""))
    if at == len(codes):
        return None
    nearest_value, nearest_code = codes[at]
    return nearest_code if nearest_value <= value + slack else None


def is_error(text: str) -> bool:
    """Whether this is what a spreadsheet shows for a formula that failed, such as #N/A."""
    return _ERROR.fullmatch(text) is not None


def damage(codes: Iterable[str], *, may_be_blank: bool) -> Iterator[tuple[str, str]]:
    """For each sign that some distinct codes are not what they were, the first such code and what to say of it."""
    lines = "\n" + "\n".join(codes) + "\n"
    if found := re.search(rf"\n({_ERROR.pattern})(?=\n)", lines, re.IGNORECASE):
        yield (
            found[1],
            f"{found[1]} is a spreadsheet's error, and was read as a name. Mend the formula, or type the value.",
        )
    if not may_be_blank and (found := _NOTHING.search(lines)):
        yield (
            found[1],
            f"'{found[1]}' looks like a missing value, and was read as a name. Fill it in, or remove the row.",
        )
    long_codes = _LONG.findall(lines)
    tails = "".join(code[_EXACT_DIGITS:] for code in long_codes)
    cut_short = long_codes if len(tails) >= 5 and not tails.strip("0") else []  # too many zeros for chance
    rounded = _ROUNDED.findall(lines) + cut_short
    if rounded:
        code = rounded[0]
        remedy = "Export it again, and keep the column as text."
        yield (
            code,
            f"a spreadsheet seems to have rounded codes such as {code}, so different ones may be the same. {remedy}",
        )

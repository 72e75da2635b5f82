"""Numbers as people write them: with a decimal point or comma, and with or without thousands separators."""

from __future__ import annotations

import math
import re
from bisect import bisect_left
from collections.abc import Sequence

from evo_wh._tables.grids import Exact

_SPACES = " \u00a0\u202f\u2009'\u2019"  # which only ever separate thousands


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands}{_SPACES}]\d{{3}})+"
    return re.compile(rf"[+-]?(?:(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_PLAIN = {".": str.maketrans("", "", "," + _SPACES), ",": str.maketrans(",", ".", "." + _SPACES)}


def turned_into(cell: str, codes: Sequence[tuple[float, str]]) -> str | None:
    """The code, among some sorted by their value as numbers, that a spreadsheet would save as this cell."""
    match = re.fullmatch(r"-?(?:0|[1-9]\d*)(?:[.,](\d+))?(E[+-]\d\d\d?)?", cell, re.ASCII)
    if not match:
        return None
    value = float(cell.replace(",", "."))
    slack = (
        0.51 * float(f"1{match[2]}") / 10 ** len(match[1] or "") if match[2] else abs(value) * 1e-14 * (len(cell) > 15)
    )
    at = bisect_left(codes, (value - slack, ""))
    return codes[at][1] if at < len(codes) and codes[at][0] <= value + slack else None


def read_number(text: str, decimal: str) -> float | None:
    """The finite number that `text` spells under this decimal mark, or None."""
    decimal = "." if isinstance(text, Exact) else decimal
    text = text.replace("\u2212", "-")
    if not _PATTERNS[decimal].fullmatch(text):
        return None
    number = float(text.translate(_PLAIN[decimal]))
    return number if math.isfinite(number) else None

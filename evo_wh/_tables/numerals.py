"""Numbers as people write them: with a decimal point or comma, and with or without thousands separators."""

from __future__ import annotations

import math
import re

from evo_wh._tables.grids import Exact

_SPACES = " \u00a0\u202f\u2009'\u2019"  # which only ever separate thousands


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands}{_SPACES}]\d{{3}})+"
    return re.compile(rf"[+-]?(?:(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_PLAIN = {".": str.maketrans("", "", "," + _SPACES), ",": str.maketrans(",", ".", "." + _SPACES)}


def read_number(text: str, decimal: str) -> float | None:
    """The finite number that `text` spells under this decimal mark, or None."""
    decimal = "." if isinstance(text, Exact) else decimal
    text = text.replace("\u2212", "-")
    if not _PATTERNS[decimal].fullmatch(text):
        return None
    number = float(text.translate(_PLAIN[decimal]))
    return number if math.isfinite(number) else None

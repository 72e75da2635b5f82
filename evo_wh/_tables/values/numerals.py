"""Numbers as people write them: either decimal mark, thousands separators, a sign at either end, and a unit."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from evo_wh._tables.files.grids import Exact, Padded

PIECES, PERCENT = "pieces", "%"
_SPACES = " \u00a0\u202f\u2009'\u2019"  # which only ever separate thousands
_CURRENCY_SIGNS = {"$": "$", "us$": "$", "usd": "$", "€": "€", "eur": "€", "euro": "€", "£": "£", "gbp": "£"}
_OTHER_CURRENCIES = "¥ ₹ ₽ ₩ ₺ r$ c$ a$ zł kč kr fr chf jpy cny rmb cad aud nzd sek nok dkk pln czk huf inr mxn brl"
CURRENCIES = _CURRENCY_SIGNS | {name: name for name in _OTHER_CURRENCIES.split()}
_PIECE_WORDS = "pc pcs pce pces piece pieces pièce pièces ea each x unit units u un ud uds pz pzs st stk stck stück"
_MEASURES = (
    "mg g kg t to lb oz mm cm dm m km in ft ml cl l m2 m3 dm3 cm3 cbm ft3 s sec min h day "
    "pal pallet palette box case cs ctn carton kar karton pack pk pak bag roll set pair dozen dz bin"
)
_UNITS = {
    **{name + plural: name for name in _MEASURES.split() for plural in ("", "s") if len(name) > 2 or not plural},
    **{
        "kgs": "kg",
        "lbs": "lb",
        "boxes": "box",
        "inch": "in",
        "m²": "m2",
        "m³": "m3",
        "dm³": "dm3",
        "cm³": "cm3",
        '"': "in",
        "%": PERCENT,
    },
    **dict.fromkeys(_PIECE_WORDS.split(), PIECES),
    **CURRENCIES,
}
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_AS_ASCII = _FULL_WIDTH | str.maketrans("\u2212\u2013\uffe5", "--¥")
_AMOUNT = re.compile(
    r"(?P<sign>[+-]?)\s*(?P<before>[^\s\d.,+-]*)(?:\.\s)?\s*(?P<inner_sign>[+-]?)"
    rf"(?P<digits>[.,]?\d(?:[\d.,{_SPACES}]*\d)?)(?:[.,]--?)?"  # 5,- is a round price
    r"\s*(?P<end_sign>-?)\s*(?P<after>[^\s\d.,+-]+[23]?)?\.?(?P<last_sign>-?)"
)


class Amount(NamedTuple):
    value: float
    unit: str = ""


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands}{_SPACES}]\d{{3}})+"
    return re.compile(rf"[+-]?(?:(?:\d+|{grouped})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_PLAIN = {".": str.maketrans("", "", "," + _SPACES), ",": str.maketrans(",", ".", "." + _SPACES)}


def read_number(text: str, decimal: str) -> float | None:
    """The finite number that `text` spells under this decimal mark, with nothing around it, or None."""
    if isinstance(text, Exact):
        text, decimal = text.number if isinstance(text, Padded) else text, "."
    text = text.replace("\u2212", "-")
    if not _PATTERNS[decimal].fullmatch(text):
        return None
    number = float(text.translate(_PLAIN[decimal]))
    return number if math.isfinite(number) else None


def read_amount(text: str, decimal: str) -> Amount | None:
    """A number that may be written as `5-`, `(5)`, `$1,250.50`, `12 kg` or `20%`, or None."""
    plain = read_number(text, decimal)
    if plain is not None:
        return Amount(plain)
    text = text.translate(_AS_ASCII).casefold()
    bracketed = re.fullmatch(r"([^\d()]*)\(([^()]*)\)([^\d()]*)", text)
    match = _AMOUNT.fullmatch(("".join(bracketed.groups()) if bracketed else text).strip()) if len(text) < 60 else None
    if not match:
        return None
    signs = "".join(match.group("sign", "inner_sign", "end_sign", "last_sign")) + ("-" if bracketed else "")
    before, after = match["before"], match["after"]
    number = read_number(match["digits"], decimal)
    if number is None or len(signs) > 1 or (before and (after or before not in CURRENCIES)):
        return None
    unit = _UNITS.get(before or after) if before or after else ""
    if unit is None:
        return None
    if unit == PERCENT:
        number /= 100
    return Amount(-number if signs == "-" else number, unit)


def is_unit(text: str) -> bool:
    return text.translate(_AS_ASCII).casefold().strip("[]().") in _UNITS

"""Units, and headers that end in one, such as "Cost (EUR)"."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from evo_wh import Inputs, code_key

MONEY = "eur, euro, euros, usd, gbp, chf, cad, aud, mxn, pln, sek, dkk, nok, czk, inr, jpy, cny, brl"
AMOUNTS = (
    "units, pcs, pieces, pallets, cases, cartons, boxes, kg, t, tons, tonnes, lb, lbs, m3, cbm, dm3, cm3, ft3, cuft, "
    "l, litres, liters, Stück, Stk, Paletten, Tonnen, unités, palettes, unidades, palets, toneladas"
)
LENGTHS = "m, metres, meters, Meter, metros, cm, mm, ft, feet"
KILOGRAMS_IN = {"kg": 1.0, "kgs": 1.0, "g": 0.001, "t": 1000.0, "lb": 0.45359237, "lbs": 0.45359237}
CENTIMETRES_IN = {"cm": 1.0, "mm": 0.1, "m": 100.0, "in": 2.54, "inch": 2.54, "inches": 2.54, "ft": 30.48}
_SYMBOLS = {"€": "eur", "euro": "eur", "euros": "eur", "$": "usd", "£": "gbp", "cbm": "m3"}


def with_units(name: str, units: Iterable[str]) -> list[str]:
    """The ways to write a header with a unit, such as "weight kg" and "weight in kg"."""
    return [f"{name} {link}{unit}" for unit in units for link in ("", "in ", "en ")]


def spellings(names: str, units: str = "") -> list[str]:
    """Each name, then each with each unit. Both are written with commas between."""
    bare = names.split(", ")
    each_unit = units.split(", ") if units else []
    return bare + [spelling for name in bare for spelling in with_units(name, each_unit)]


#: Headers for the weight of one unit.
UNIT_WEIGHT = spellings("unit weight, weight, Stückgewicht, Gewicht, poids, peso", "kg, g, t, lb, lbs")


def compare_units(inputs: Inputs, titles: Sequence[str | None]) -> None:
    """Give a notice if headers whose figures are added or compared state different units."""
    stated = {_unit(title): title for title in titles if title and _unit(title)}
    if len(stated) > 1:
        one, other, *_ = stated.values()
        inputs.notice(f"'{one}' and '{other}' are taken to have the same unit. If they do not, convert one of them.")


def _unit(title: str) -> str | None:
    text = code_key(title)
    bracketed = re.search(r"[(\[](?:in |en )?([^()\[\]]+)[)\]]$", text)
    last_word = re.split(r"[\s_/]", text)[-1]
    is_unit = last_word in _SYMBOLS or last_word in code_key(f"{MONEY}, {AMOUNTS}").split(", ")
    if not bracketed and not is_unit:
        return None
    unit = bracketed[1] if bracketed else last_word
    return _SYMBOLS.get(unit, unit)

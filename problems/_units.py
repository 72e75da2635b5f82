"""Headers that end in a unit, such as "Cost (EUR)". No figure is converted."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import product

from evo_wh import Inputs, code_key

MONEY = "eur, euro, euros, usd, gbp, chf, cad, aud, mxn, pln, sek, dkk, nok, czk, inr, jpy, cny, brl"
AMOUNTS = (
    "units, pcs, pieces, pallets, cases, cartons, boxes, kg, t, tons, tonnes, lb, lbs, m3, cbm, dm3, cm3, ft3, cuft, "
    "l, litres, liters, Stück, Stk, Paletten, Tonnen, unités, palettes, unidades, palets, toneladas"
)
LENGTHS = "m, metres, meters, Meter, metros, cm, mm, ft, feet"
_SYMBOLS = {"€": "eur", "euro": "eur", "euros": "eur", "$": "usd", "£": "gbp", "cbm": "m3"}


def spellings(names: str, units: str = "") -> list[str]:
    """Each name, then each with each unit. Both are written with commas between."""
    bare = names.split(", ")
    endings = [f"{link}{unit}" for unit in units.split(", ") if unit for link in ("", "in ", "en ")]
    return bare + [f"{name} {ending}" for name, ending in product(bare, endings)]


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
    unit = bracketed[1] if bracketed else last_word if is_unit else None
    return _SYMBOLS.get(unit or "", unit)

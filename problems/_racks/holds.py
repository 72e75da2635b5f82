"""Which pallets must not ship: those that a status holds back, and those that have expired."""

from __future__ import annotations

import datetime as dt
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evo_wh import InputError, Inputs, counted, some
from evo_wh.problems._orders import titles
from evo_wh.problems._racks.headers import among, plain
from evo_wh.problems._racks.model import Flags, Pallets

_SUBJECTS = titles(
    "stock, inventory, inv, quality, qa, qc, qm, inspection, hold, release, pallet, lpn, hu, lot, batch, item, "
    "product, material, availability, bestands, qualitäts, qualitaets, qs, paletten, chargen, sperr, freigabe, prüf, "
    "qualité, palette, calidad, lote, palet, inventario, existencias"
)
_FORMS = titles(
    "{} status, {} state, status {}, statut {}, statut de {}, statut du {}, état {}, état du {}",
    "estado {}, estado de {}, estado del {}",
)
_STATUS_HEADERS = [form.format(subject) for subject in _SUBJECTS for form in _FORMS] + titles(
    "status, status code, state, availability, disposition, stock type, stock category, bestq, insmk",
    "zustand, verfügbarkeit, bestandsart, bestandsqualifikation, statut, état, disponibilité, type de stock",
    "estado, estatus, disponibilidad, tipo de stock",
)
#: Columns in which any mark but a "no" holds a pallet back.
_HOLD_HEADERS = titles(
    "blocked, is blocked, blocked stock, hold, on hold, held, hold code, hold reason, quality hold, qa hold, qc hold",
    "quarantine, quarantined, gesperrt, sperre, sperrgrund, sperrkennzeichen, quarantäne",
    "bloqué, blocage, quarantaine, bloqueado, bloqueo, cuarentena",
)
#: Columns in which a "no" does.
_RELEASE_HEADERS = titles(
    "available, is available, released, qa released, shippable, sellable, verfügbar, freigegeben, disponible, liberado"
)
_AVAILABLE = titles(
    "available, avail, avl, unrestricted, unrestricted use, unrestricted stock, unrestricted-use stock, released, "
    "free, ok, okay, good, approved, accepted, passed, pass, active, normal, in stock, on hand, sellable, saleable, "
    "salable, shippable, usable, ready, unblocked, not blocked, qa released, qc passed, f, f1, f2, "
    "frei, freigegeben, frei verwendbar, frei verwendbarer bestand, verfügbar, verfuegbar, nicht gesperrt, i.O., "
    "in ordnung, disponible, dispo, libre, libéré, libérée, conforme, accepté, en stock, utilisation libre, "
    "à utilisation libre, liberado, liberada, aprobado, aprobada, libre utilización, de libre utilización"
)
_NO = re.compile(r"no?|false|none|-|nein|falsch|non|faux|falso|0+")


class Hold(NamedTuple):
    """Why a pallet stays on its shelf. `rule` is `status` or `expired`, and `reason` follows the pallet's name."""

    rule: str
    reason: str


def is_status(title: str) -> bool:
    """Whether a header names a status. What follows in brackets does not matter."""
    return _is_headed(title, (*_STATUS_HEADERS, *_HOLD_HEADERS, *_RELEASE_HEADERS))


def read_day(date: str) -> np.datetime64:
    """The value of --date."""
    try:
        return np.datetime64(dt.date.today() if date.casefold() == "today" else dt.date.fromisoformat(date))
    except ValueError:
        raise InputError(f"--date: '{date}' is not a date. Write one such as 2024-03-31, or today.") from None


def expired(pallets: Pallets, day: np.datetime64) -> Flags:
    """A pallet may still ship on the day of its expiry."""
    return pallets.expires < day


def holds(inputs: Inputs, stock: Pallets, ship_status: str | None, day: np.datetime64 | None) -> dict[int, Hold]:
    """The pallets that must not ship, each with its reason."""
    further_words = [ship_status, *re.split("[,;]", ship_status)] if ship_status else []
    may_ship = {"", *(plain(word) for word in (*_AVAILABLE, *further_words))}
    found: dict[int, Hold] = {}
    for title in filter(is_status, stock.further):
        statuses = stock.further[title]
        holding = {status for status in set(statuses) if plain(status) not in may_ship and _holds_back(title, status)}
        held = [pallet for pallet, status in enumerate(statuses) if status in holding]
        for pallet in held:
            found.setdefault(pallet, Hold("status", f"has '{statuses[pallet]}' under '{title}'"))
        if held:
            inputs.corrected("pallets are held back by their status")
            inputs.notice(_status_notice(title, [statuses[at] for at in held], [stock.names[at] for at in held]))
    past = [] if day is None else np.flatnonzero(expired(stock, day)).tolist()
    for pallet in past:
        found.setdefault(pallet, Hold("expired", f"expired on {stock.expires[pallet].astype('datetime64[D]')}"))
    if past:
        names = some(stock.names[pallet] for pallet in past)
        inputs.notice(f"Held back {counted(len(past), 'pallet')} that expired before {day}: {names}.")
    if day is not None and len(stock.names) and np.isnat(stock.expires).all():
        inputs.notice("The stock has no expiry dates, so --date holds nothing back. Give --column expires=HEADER.")
    return found


def _is_headed(title: str, headers: Sequence[str]) -> bool:
    return among(title.partition("(")[0].strip(), headers)


def _holds_back(title: str, status: str) -> bool:
    """Whether a cell that is no word for available keeps its pallet from shipping."""
    says_no = _NO.fullmatch(plain(status).replace(",", "")) is not None
    if _is_headed(title, _RELEASE_HEADERS):
        return says_no
    return not (says_no and _is_headed(title, _HOLD_HEADERS))


def _status_notice(title: str, statuses: Sequence[str], names: Sequence[str]) -> str:
    words = some(f"'{status}' ({count:,})" for status, count in Counter(statuses).most_common())
    return (
        f"Held back {counted(len(names), 'pallet')} ({some(names)}), since the column '{title}' says {words}. "
        "If a status may ship, name it with --ship-status WORD,WORD."
    )

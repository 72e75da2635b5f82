"""The two benchmark formats: Hessler and Irnich's, and Henn's own. Orders count from 0 in both."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from evo_wh import InputError, Inputs
from evo_wh.problems._floors import MOST_AISLES, MOST_CELLS
from evo_wh.problems._orders import MOST_UNITS

_HESSLER = re.compile(r"^\s*ARTICLE_SECTION\s*$", re.MULTILINE)
_HENN = re.compile(r"\s*Order\s+\d+\s+number\s+of\s+articles\s+\d+")
_HENN_SETTINGS = re.compile(r"\s*no_aisles_\s*:")


class Line(NamedTuple):
    order: int
    sku: str
    quantity: int
    aisle: int
    cell: int


class _File:
    """The rows of a text file, and its `KEY : value` headers."""

    def __init__(self, path: Path, text: str) -> None:
        self.path = path
        self.rows = [(row, line.split()) for row, line in enumerate(re.split(r"\r*\n|\r", text), 1) if line.strip()]
        self.headers: dict[str, tuple[int, str]] = {}
        for row, words in self.rows:
            key, colon, value = " ".join(words).partition(":")
            if colon:
                self.headers.setdefault(key.strip(), (row, value.strip()))

    def error(self, row: int, message: str) -> InputError:
        return InputError(f"{self.path}, row {row}: {message}. Mend the row, or get the file again.")

    def header(self, key: str) -> tuple[int, str]:
        if key not in self.headers:
            raise InputError(f"{self.path} does not state {key}. Add a row '{key} : VALUE'.")
        return self.headers[key]

    def whole(self, key: str, low: int, high: int) -> int:
        row, text = self.header(key)
        return self.field(row, [key, text], key, low, high)

    def distance(self, key: str) -> float:
        row, text = self.header(key)
        if not re.fullmatch(r"[0-9]{1,6}(\.[0-9]*)?", text):
            raise self.error(row, f"{key} must be a distance, not '{text}'")
        return float(text)

    def field(self, row: int, words: list[str], key: str, low: int = 0, high: int = MOST_UNITS) -> int:
        """The whole number that follows `key` in a row."""
        text = words[words.index(key) + 1] if key in words[:-1] else ""
        if not re.fullmatch(r"[0-9]{1,12}", text) or not low <= int(text) <= high:
            raise self.error(row, f"{key} must be followed by a whole number from {low} to {high:,}")
        return int(text)


def read_benchmark(inputs: Inputs) -> tuple[list[Line], dict[str, Any]] | None:
    """The lines of a benchmark file and the options that it states, or None if the input is something else."""
    instance = settings = None
    for source in inputs.sources[:2]:
        text = inputs.text(source) or ""
        if _HENN_SETTINGS.match(text):
            settings = _File(source, text)
        elif _HENN.match(text) or _HESSLER.search(text.replace("\r", "\n")):
            instance = _File(source, text)
    if instance is None:
        return None
    if len(inputs.sources) > (2 if settings else 1):
        raise InputError(f"{instance.path} is a whole benchmark instance. Give it alone, or with its sett file.")
    _, first_words = instance.rows[0]
    lines, stated = _henn(instance, settings, inputs) if first_words[0] == "Order" else _hessler(instance)
    if not lines:
        raise InputError(f"{instance.path} holds no order. Get the file again.")
    return lines, stated


def _hessler(file: _File) -> tuple[list[Line], dict[str, Any]]:
    stated = _hessler_layout(file)
    places: dict[int, tuple[int, int]] = {}
    lines: list[Line] = []
    promised: list[tuple[int, int]] = []  # the row that opens each order, and its count of lines
    section = ""
    for row, words in file.rows:
        if words[0].endswith("_SECTION") or words[0] == "EOF":
            section = words[0]
        elif section == "ORDER_SECTION" and words[0].startswith("NUM_ARTICLES"):
            promised.append((row, file.field(row, ["NUM_ARTICLES", words[-1]], "NUM_ARTICLES")))
        elif not section or words[0].startswith("NUM_"):
            continue
        elif section == "ARTICLE_SECTION" and "WEIGHT" in words and file.field(row, words, "WEIGHT") != 1:
            raise file.error(row, "only articles of WEIGHT 1 are supported")
        elif section == "SKU_SECTION":
            aisle = file.field(row, words, "AISLE", 0, stated["aisles"] - 1) + 1
            cell = stated["cells"] - file.field(row, words, "CELL", 0, stated["cells"] - 1)  # counted from the back
            if places.setdefault(file.field(row, words, "ID"), (aisle, cell)) != (aisle, cell):
                raise file.error(row, "an article with two places is not supported")
        elif section == "ORDER_SECTION":
            sku = file.field(row, words, "ID")
            if sku not in places:
                raise file.error(row, f"article {sku} has no place in the SKU_SECTION")
            lines.append(Line(len(promised) - 1, str(sku), file.field(row, words, "QUANTITY", 1), *places[sku]))
    orders = file.whole("NUM_ORDERS", 0, MOST_UNITS) if "NUM_ORDERS" in file.headers else 0
    _check_counts(file, lines, promised, orders)
    if "PICKER_CAPACITY" in file.headers:
        stated["capacity"] = file.whole("PICKER_CAPACITY", 1, MOST_UNITS)
    elif len(promised) == 1:  # a routing instance: one tour takes all
        stated["capacity"] = sum(line.quantity for line in lines)
    return lines, stated


def _hessler_layout(file: _File) -> dict[str, Any]:
    for key, supported in (("LAYOUT", ["single-block"]), ("DEPOT_LOCATION", ["bottom", "top"])):
        row, text = file.header(key)
        if text not in supported:
            raise file.error(row, f"{key} must be {' or '.join(supported)}")
    if file.distance("DISTANCE_TOP_TO_CELL") != file.distance("DISTANCE_BOTTOM_TO_CELL"):
        raise file.error(file.header("DISTANCE_TOP_TO_CELL")[0], "the gaps at top and bottom must be equal")
    aisles = file.whole("NUM_AISLES", 1, MOST_AISLES)
    return {
        "aisles": aisles,
        "cells": file.whole("NUM_CELLS", 1, MOST_CELLS),
        "aisle_pitch": file.distance("DISTANCE_AISLE_TO_AISLE"),
        "cell_pitch": file.distance("DISTANCE_CELL_TO_CELL"),
        "end_gap": file.distance("DISTANCE_BOTTOM_TO_CELL"),
        "depot_aisle": file.whole("DEPOT_AISLE", 0, aisles - 1) + 1,
        "depot_gap": file.distance("DISTANCE_TOP_OR_BOTTOM_TO_DEPOT"),
        "depot_side": "front" if file.header("DEPOT_LOCATION")[1] == "bottom" else "back",
    }


def _henn(file: _File, settings: _File | None, inputs: Inputs) -> tuple[list[Line], dict[str, Any]]:
    """`29s-40-30-0.txt` finds its layout in `sett29.txt` beside it, unless that file was given too."""
    number = re.match(r"\d+", file.path.name)
    if settings is None and number:
        beside = file.path.with_name(f"sett{number[0]}.txt")
        if beside.is_file():
            settings = _File(beside, inputs.text(beside) or "")
    stated: dict[str, Any] = {}
    if settings is None:
        inputs.notice(f"{file.path} has no sett file beside it, so the layout comes from the options.")
    else:
        stated = {
            "aisles": settings.whole("no_aisles_", 1, MOST_AISLES),
            "cells": settings.whole("no_cells__", 1, MOST_CELLS),
            "aisle_pitch": 2 * settings.distance("cell_width") + settings.distance("aisle_widt"),
            "cell_pitch": settings.distance("cell_lengt"),
            "end_gap": settings.distance("dis_ais_wa") + settings.distance("cell_lengt") / 2,
            "capacity": settings.whole("m_no_a_p_b", 1, MOST_UNITS),
        }
    lines: list[Line] = []
    promised = []
    for row, words in file.rows:
        if words[0] == "Order":
            promised.append((row, file.field(row, words, "articles")))
        else:  # each side of an aisle has its own number
            side = file.field(row, words, "Aisle", 0, 2 * stated.get("aisles", MOST_AISLES) - 1)
            place = file.field(row, words, "Location", 0, stated.get("cells", MOST_CELLS) - 1)
            lines.append(Line(len(promised) - 1, f"{side}/{place}", 1, side // 2 + 1, place + 1))
    _check_counts(file, lines, promised, 0)
    return lines, stated


def _check_counts(file: _File, lines: list[Line], promised: list[tuple[int, int]], orders: int) -> None:
    """A file that was cut short must not pass for a smaller instance."""
    counts = np.bincount(np.array([line.order + 1 for line in lines], dtype=np.int64), minlength=len(promised) + 1)
    if counts[0] or (orders and orders != len(promised)):
        raise file.error(file.rows[-1][0], "the orders are not as many as the file states")
    for (row, count), found in zip(promised, counts[1:], strict=True):
        if count != found:
            raise file.error(row, f"this order states {count} lines and has {found}")

"""Picks and layout from order tables, or from a benchmark file."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass, fields
from itertools import compress
from typing import Any

import numpy as np

from evo_wh import Column, InputError, Inputs, Ints, Records, some
from evo_wh.problems._orders import (
    AISLE,
    CELL,
    SKU,
    Names,
    OrderLines,
    Unused,
    fitting,
    keep,
    look_into,
    read_order_lines,
)
from evo_wh.problems.batching._formats.benchmarks import read_benchmark
from evo_wh.problems.batching._formats.waves import DATED, WaveBy, read_waves
from evo_wh.problems.batching._model import MOST_AISLES, MOST_CELLS, Layout, Picks

#: Unused headers that may part the warehouse into blocks.
_BLOCK = re.compile(
    r"(?i)\b(blo(ck|c|que)|zon[ea]|area|hall|halle|floor|building|warehouse|lager|lagertyp|lgtyp|entrepôt|almacén)\b"
    r"|bereich|storage type"
)
#: The lowest aisle and cell from which a numbering is unlikely to have begun at 1.
_LATE_START = {"aisle": 11, "cell": 100}


@dataclass(frozen=True)
class Reading:
    """The options that say how to read tables of orders."""

    locations: Any
    baskets: bool
    wave: str | None
    wave_by: WaveBy | None


def read(inputs: Inputs, given: dict[str, Any], reading: Reading) -> tuple[Picks, Layout, int]:
    """The picks, the layout and the cart's capacity. What the user has `given` overrides a file's word."""
    benchmark = read_benchmark(inputs)
    if benchmark and (reading.locations is not None or reading.wave or reading.baskets):
        raise InputError("A benchmark file takes no --locations, --wave or --baskets. Leave them out.")
    if benchmark:
        picks, stated = benchmark
        given = stated | given
    else:
        picks = _read_tables(inputs, given, reading)
    if "capacity" not in given:
        raise InputError("The size of a cart is missing. Give --capacity, in units or with --capacity-in orders.")
    seen = {"aisles": max(int(picks.aisle.max()), given.get("depot_aisle", 1)), "cells": int(picks.cell.max())}
    layout = Layout(**seen | {each.name: given[each.name] for each in fields(Layout) if each.name in given})
    for flag, need in (("aisles", max(seen["aisles"], layout.depot_aisle)), ("cells", seen["cells"])):
        if need > getattr(layout, flag):
            raise InputError(
                f"The picks and the depot need {need} {flag}, and the layout has {getattr(layout, flag)}. "
                f"Raise --{flag}."
            )
    return picks, layout, given["capacity"]


def _read_tables(inputs: Inputs, given: dict[str, Any], reading: Reading) -> Picks:
    locations, baskets, wave = reading.locations, reading.baskets, reading.wave
    if baskets and (locations is None or wave):
        raise InputError("Baskets hold only SKUs. Give --locations with sku, aisle and cell, and no --wave.")
    further, look_at = ([AISLE, CELL], [_BLOCK]) if locations is None else ([], [])
    if wave:
        further.append(Column("wave", header=wave))
    else:
        look_at.append(DATED)
    lines = read_order_lines(inputs, further, baskets=baskets, look_at=look_at)
    if locations is None:
        aisle, cell = (_positions(lines.records, name, given) for name in ("aisle", "cell"))
        _tell_of_blocks(fitting(lines.unused, _BLOCK), aisle, cell, inputs)
        _tell_of_late_start(lines.records, aisle, cell, given, inputs)
    else:
        aisle, cell = _look_up(lines, locations, given, baskets, inputs)
    wave_names, waves = read_waves(lines, reading.wave_by, inputs)
    return Picks(
        order_names=lines.order_names,
        sku_names=lines.sku_names,
        wave_names=wave_names,
        order=lines.order,
        sku=lines.sku,
        wave=waves,
        quantity=lines.quantity,
        aisle=aisle,
        cell=cell,
        fractions=lines.fractions,
    )


def _positions(records: Records, name: str, given: dict[str, Any]) -> Ints:
    """Aisle or cell numbers. `A07` is 7, as long as no other prefix makes that ambiguous."""
    most = given.get(f"{name}s", MOST_AISLES if name == "aisle" else MOST_CELLS)
    prefixes: dict[str, str] = {}

    def position(text: str) -> int:
        match = re.fullmatch(r"(?:([^\W\d]+)[ .-]?)?([0-9]{1,15})(?:[.,]0+)?", _in_digits(text))
        if not match:
            raise ValueError(f"'{text[:40]}' is no {name} number. Write one such as 7 or A07.")
        prefix, number = match[1], int(match[2])
        if prefix:
            prefixes.setdefault(prefix.casefold(), text)
        if prefix and len(prefixes) > 1:
            other = next(iter(prefixes.values()))
            raise ValueError(f"{text} and {other} have different prefixes. Number the {name}s of one block from 1.")
        if number < 1:
            raise ValueError(f"{name}s count from 1, not from {text}. Add 1 to each.")
        if number > most:
            remedy = f"Mend the row, or raise --{name}s." if f"{name}s" in given else "Number them from 1."
            raise ValueError(f"{name} {text} is outside the layout, which ends at {most:,}. {remedy}")
        return number

    return np.array(records.convert(name, position), dtype=np.int64)


def _in_digits(text: str) -> str:
    """A cell with its number in plain digits, where they are of full width or have an exponent, as 1.4E+01 has."""
    text = unicodedata.normalize("NFKC", text)
    if re.fullmatch(r"[0-9]([.,][0-9]+)?[eE]\+0[0-9]", text):
        return f"{float(text.replace(',', '.')):.6f}"
    return text


def _look_up(lines: OrderLines, source: Any, given: dict[str, Any], baskets: bool, inputs: Inputs) -> tuple[Ints, Ints]:
    """Each line's place in the table of locations. Rows for other SKUs, or with no place at all, do not matter."""
    table = inputs.table(SKU, AISLE, CELL, source=source)
    blocks = look_into(table, inputs, (SKU, AISLE, CELL), [_BLOCK], source)
    names = Names(lines.sku_names)
    skus = [names.find(code) for code in names.codes_in(table, inputs, blank=True)]
    places = zip(table.text("aisle", blank=True), table.text("cell", blank=True), strict=True)
    matters = np.array([sku is not None and any(place) for sku, place in zip(skus, places, strict=True)], dtype=bool)
    locations = table.keep(matters)
    aisles, cells = _positions(locations, "aisle", given), _positions(locations, "cell", given)
    row_of = np.full(len(names), -1)
    for row, sku in enumerate(compress(skus, matters)):
        first = int(row_of[sku])
        if first < 0:
            row_of[sku] = row
        elif (aisles[first], cells[first]) != (aisles[row], cells[row]):
            code = locations.text("sku")[row]
            raise locations.error(row, "sku", f"{code} has another place in {locations.place(first)}. Keep one.")
    rows = row_of[lines.sku]
    if (rows < 0).any():
        at = int(rows.argmin())
        place = f"Basket {lines.order_names[lines.order[at]]}" if baskets else lines.records.place(at, "sku")
        unknown = compress(lines.sku_names, row_of < 0)
        raise InputError(f"{place}: no location is given for {some(unknown)}. Add each to the --locations table.")
    _tell_of_blocks(keep(blocks, matters), aisles, cells, inputs)
    _tell_of_late_start(table, aisles, cells, given, inputs)
    return aisles[rows], cells[rows]


def _tell_of_blocks(columns: Unused, aisles: Ints, cells: Ints, inputs: Inputs) -> None:
    """Name the stops, or else the aisles, that have one number in two blocks."""
    for title, blocks in columns.items():
        stops: dict[str, set[str]] = {}
        whole_aisles: dict[str, set[str]] = {}
        for aisle, cell, block in sorted(set(zip(aisles.tolist(), cells.tolist(), blocks, strict=True))):
            if block:
                stops.setdefault(f"aisle {aisle} cell {cell}", set()).add(block)
                whole_aisles.setdefault(f"aisle {aisle}", set()).add(block)
        for kind, places in (("stop", stops), ("aisle", whole_aisles)):
            merged = [f"{place} in {' and '.join(sorted(each))}" for place, each in places.items() if len(each) > 1]
            if merged:
                inputs.notice(
                    f"The column '{title}' is not read, so each of these is planned as one {kind}: {some(merged, 3)}. "
                    "If they are not, plan each block by itself, or number the aisles through."
                )
                break


def _tell_of_late_start(table: Records, aisles: Ints, cells: Ints, given: dict[str, Any], inputs: Inputs) -> None:
    """Aisles from 101 on would have each tour pass a hundred empty ones."""
    if "depot_aisle" not in given and (first := _late_start(table, "aisle", aisles)):
        inputs.notice(
            f"Aisles 1 to {first - 1} have no pick, and the depot is at aisle 1, so every tour walks past them. "
            f"If the aisles start at {first}, give --depot-aisle {first}; if not, --depot-aisle 1."
        )
    if "cells" not in given and (first := _late_start(table, "cell", cells)):
        inputs.notice(
            f"Cells 1 to {first - 1} have no pick, and count as the first stretch of every aisle. "
            f"If the cells start at {first}, number them from 1; if not, give their number with --cells."
        )


def _late_start(table: Records, name: str, picked: Ints) -> int | None:
    """The lowest aisle or cell in a table, if it is over 100, or far from 1 for the span of those `picked`."""
    if picked.min() < _LATE_START[name]:
        return None
    numbers = (re.search(r"[1-9][0-9]{0,14}", code) for code in map(_in_digits, set(table.text(name, blank=True))))
    first = min(int(number[0]) for number in numbers if number)
    is_late = first >= _LATE_START[name] and (first > 100 or first - 1 > picked.max() - first)
    return first if is_late else None

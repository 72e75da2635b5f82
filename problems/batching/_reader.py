"""Picks and layout from order tables, or from a benchmark file."""

from __future__ import annotations

import re
from dataclasses import fields
from typing import Any

import numpy as np

from evo_wh import Column, InputError, Inputs, Records
from evo_wh._errors import counted, some
from evo_wh._tables.dates import without_time
from evo_wh.problems._orders import SKU, Ints, OrderLines, numbered, read_order_lines, sku_key
from evo_wh.problems.batching._formats import read_benchmark
from evo_wh.problems.batching._model import MOST_AISLES, MOST_CELLS, Layout, Picks

_AISLE = Column("aisle", ("aisle no", "aisle number", "aisle id", "alley", "alley number"))
_CELL = Column("cell", ("cell no", "cell number", "cell id", "cellule"))


def read(
    inputs: Inputs, given: dict[str, Any], locations: Any, wave: str | None, baskets: bool
) -> tuple[Picks, Layout, int]:
    """The picks, the layout and the cart's capacity. What the user has `given` overrides a file's word."""
    benchmark = read_benchmark(inputs)
    if benchmark and (locations is not None or wave or baskets):
        raise InputError("A benchmark file takes no --locations, --wave or --baskets. Leave them out.")
    if benchmark:
        picks, stated = benchmark
        given = stated | given
    else:
        picks = _read_tables(inputs, given, locations, wave, baskets)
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


def _read_tables(inputs: Inputs, given: dict[str, Any], locations: Any, wave: str | None, baskets: bool) -> Picks:
    if baskets and (locations is None or wave):
        raise InputError("Baskets hold only SKUs. Give --locations with sku, aisle and cell, and no --wave.")
    further = [_AISLE, _CELL] if locations is None else []
    if wave:
        further.append(Column("wave", header=wave))
    lines = read_order_lines(inputs, further, baskets=baskets)
    if locations is None:
        aisle, cell = (_positions(lines.records, name, given) for name in ("aisle", "cell"))
    else:
        aisle, cell = _look_up(lines, inputs.table(SKU, _AISLE, _CELL, source=locations), given, baskets)
    wave_names, waves = _waves(lines.records, inputs)
    return Picks(
        lines.order_names, lines.sku_names, wave_names, lines.order, lines.sku, waves, lines.quantity, aisle, cell
    )


def _positions(records: Records, name: str, given: dict[str, Any]) -> Ints:
    """Aisle or cell numbers. `A07` is 7, as long as no other prefix makes that ambiguous."""
    most = given.get(f"{name}s", MOST_AISLES if name == "aisle" else MOST_CELLS)
    prefixes: dict[str, str] = {}

    def position(text: str) -> int:
        match = re.fullmatch(r"(?:([^\W\d]+)[ .-]?)?([0-9]{1,15})(?:[.,]0+)?", text)
        if not match:
            raise ValueError(f"'{text[:40]}' is no {name} number. Write one such as 7 or A07.")
        if match[1] and prefixes.setdefault(match[1].casefold(), text) and len(prefixes) > 1:
            other = next(iter(prefixes.values()))
            raise ValueError(f"{text} and {other} have different prefixes. Number the {name}s of one block from 1.")
        if int(match[2]) < 1:
            raise ValueError(f"{name}s count from 1, not from {text}. Add 1 to each.")
        if int(match[2]) > most:
            remedy = f"Mend the row, or raise --{name}s." if f"{name}s" in given else "Number them from 1."
            raise ValueError(f"{name} {text} is outside the layout, which ends at {most:,}. {remedy}")
        return int(match[2])

    return np.array(records.convert(name, position), dtype=np.int64)


def _look_up(lines: OrderLines, locations: Records, given: dict[str, Any], baskets: bool) -> tuple[Ints, Ints]:
    locations.check_codes("sku", lines.sku_names)
    aisles, cells = _positions(locations, "aisle", given), _positions(locations, "cell", given)
    row: dict[str, int] = {}
    for at, sku in enumerate(locations.text("sku")):
        first = row.setdefault(sku_key(sku), at)
        if (aisles[first], cells[first]) != (aisles[at], cells[at]):
            raise locations.error(at, "sku", f"{sku} has another place in {locations.place(first)}. Keep one.")
    rows = np.array([row.get(sku_key(sku), -1) for sku in lines.sku_names])[lines.sku]
    if (rows < 0).any():
        at = int(rows.argmin())
        place = f"Basket {lines.order_names[lines.order[at]]}" if baskets else lines.records.place(at, "sku")
        unknown = [sku for sku in lines.sku_names if sku_key(sku) not in row]
        raise InputError(f"{place}: no location is given for {some(unknown)}. Add each to the --locations table.")
    return aisles[rows], cells[rows]


def _waves(records: Records, inputs: Inputs) -> tuple[list[str], Ints]:
    """Each line's wave. Where the column is the order's date, a wave is a day."""
    days = records.convert("date", without_time, blank=True)
    if "wave" not in records:
        if len(distinct := set(days) - {""}) > 1:
            inputs.notice(
                f"The orders span {counted(len(distinct), 'day')}, which may share a cart. "
                f"To keep them apart, give --wave '{records.title('date')}'."
            )
        return [], np.zeros(len(records), np.int64)
    waves = records.text("wave")
    if records.title("wave") == records.title("date") and waves != days:
        inputs.notice(f"Each day of '{records.title('wave')}' is one wave, whatever the time of day.")
        waves = days
    return numbered(waves)

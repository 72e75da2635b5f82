"""Where each order line is picked: as the line says, or by the table of --locations."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from evo_wh import Column, InputError, Inputs, Ints, Records, counted, some
from evo_wh.problems._floors.codes import in_digits
from evo_wh.problems._floors.places import LOCATION, Places
from evo_wh.problems._floors.reader import FloorReader
from evo_wh.problems._orders import SKU, Names, OrderLines, Unused, fitting, keep, look_into, passed_on

#: Unused headers that may part the warehouse into blocks.
BLOCK = re.compile(
    r"(?i)\b(blo(ck|c|que)|zon[ea]|area|hall|halle|floor|building|warehouse|lager|lagertyp|lgtyp|entrepôt|almacén)\b"
    r"|bereich|storage type"
)
#: The lowest aisle and cell from which a numbering is unlikely to have begun at 1.
_LATE_START = {"aisle": 11, "cell": 100}


def place_columns(
    reader: FloorReader, source: Any = None, sheet: str | None = None
) -> tuple[list[Column], list[Column]]:
    """The columns that say where a row lies, and those that are only shown: a location beside aisle and cell."""
    needed = [column for column in reader.columns(source, sheet) if column.required]
    return needed, [] if LOCATION in needed else [replace(LOCATION, required=False)]


def plan_sheet(source: Any, inputs: Inputs) -> str | None:
    """The sheet to read if the source is the workbook of a slotting, whose other sheets have SKUs too."""
    if not isinstance(source, str | PathLike) or not Path(source).is_file() or "plan" not in inputs.sheets(source):
        return None
    try:
        inputs.peek("sku", "location", source=source, sheet="plan")
    except InputError:
        return None
    return "plan"


def own_places(lines: OrderLines, reader: FloorReader, inputs: Inputs) -> Places:
    """The places that the order lines name."""
    places = _labelled(reader.places(lines.records), lines.shown)
    tell_of_doubts(lines.records, places, fitting(lines.unused, BLOCK), reader, inputs)
    return places


def look_up(lines: OrderLines, source: Any, reader: FloorReader, baskets: bool, inputs: Inputs) -> Places:
    """Each line's place in the table of locations. Rows for other SKUs, or with no place at all, do not matter."""
    sheet = plan_sheet(source, inputs)
    needed, shown = place_columns(reader, source, sheet)
    columns = [SKU, *needed]
    table = inputs.table(*columns, source=source, sheet=sheet)
    blocks = look_into(table, inputs, columns, [BLOCK], source, sheet)
    labels = passed_on(table, inputs, columns, shown, source, sheet)
    names = Names(lines.sku_names)
    found = [names.find(code) for code in names.codes_in(table, inputs, blank=True)]
    matters = np.array([sku is not None for sku in found], dtype=bool) & reader.is_filled(table)
    skus = np.array(list(compress(found, matters)), dtype=np.int64)
    places = _labelled(reader.places(table.keep(matters)), keep(labels, matters))

    is_unknown = np.bincount(skus, minlength=len(names)) == 0
    if is_unknown.any():
        at = int(is_unknown[lines.sku].argmax())
        place = f"Basket {lines.order_names[lines.order[at]]}" if baskets else lines.records.place(at, "sku")
        unknown = compress(lines.sku_names, is_unknown)
        raise InputError(f"{place}: no location is given for {some(unknown)}. Add each to the --locations table.")
    tell_of_doubts(table, places, keep(blocks, matters), reader, inputs)
    row_of_sku = nearest_rows(skus, places, lines.sku_names, reader, inputs, "--locations")
    return places.take(row_of_sku[lines.sku])


def nearest_rows(
    skus: Ints, places: Places, names: Sequence[str], reader: FloorReader, inputs: Inputs, flag: str
) -> Ints:
    """For each SKU, the row of its place that is nearest to the depot. Of equally near ones, it is the first."""
    _, first_row = np.unique(skus, return_index=True)
    _, spot = places.distinct()
    scattered = np.unique(skus[spot != spot[first_row[skus]]]).tolist()
    if not scattered:
        return first_row
    rows = np.lexsort((reader.from_depot(places).round(9), skus))
    nearest_row = rows[np.searchsorted(skus[rows], np.arange(len(names)))]
    taken = (f"{names[sku]} at {places.label[nearest_row[sku]]}" for sku in scattered)
    inputs.notice(
        f"{flag} gives several places for {counted(len(scattered), 'SKU')}, and the one nearest to the depot is "
        f"taken: {some(taken, 3)}. To choose another, keep only its row."
    )
    return nearest_row


def _labelled(places: Places, shown: Unused) -> Places:
    if "location" not in shown:
        return places
    return replace(places, label=[own or made for own, made in zip(shown["location"], places.label, strict=True)])


def tell_of_doubts(table: Records, places: Places, blocks: Unused, reader: FloorReader, inputs: Inputs) -> None:
    """Give a notice if the aisles may be numbered otherwise than they are read. `blocks` are the `BLOCK` columns."""
    if not reader.has_points:
        _tell_of_blocks(blocks, places.aisle, places.cell, reader.is_one_block, inputs)
        _tell_of_late_start(table, places.aisle, places.cell, reader.given, inputs)


def _tell_of_blocks(columns: Unused, aisles: Ints, cells: Ints, is_one_block: bool, inputs: Inputs) -> None:
    """Name the stops that have one number in two blocks or else, if no cross aisle is given, such aisles."""
    for title, blocks in columns.items():
        stops: dict[str, set[str]] = {}
        whole_aisles: dict[str, set[str]] = {}
        for aisle, cell, block in sorted(set(zip(aisles.tolist(), cells.tolist(), blocks, strict=True))):
            if block:
                stops.setdefault(f"aisle {aisle} cell {cell}", set()).add(block)
                whole_aisles.setdefault(f"aisle {aisle}", set()).add(block)
        for kind, places in (("stop", stops), ("aisle", whole_aisles if is_one_block else {})):
            merged = [f"{place} in {' and '.join(sorted(each))}" for place, each in places.items() if len(each) > 1]
            if merged:
                inputs.notice(
                    f"The column '{title}' is not read, so each of these is planned as one {kind}: {some(merged, 3)}. "
                    "If they are not, plan each block by itself, number the aisles through, or give --cross-aisles."
                )
                break


def _tell_of_late_start(table: Records, aisles: Ints, cells: Ints, given: dict[str, Any], inputs: Inputs) -> None:
    """Aisles from 101 on would have each tour pass a hundred empty ones."""
    is_settled = "depot_aisle" in given or "aisle_order" in given
    if not is_settled and (first := _late_start(table, "aisle", aisles)):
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
    codes = set(table.text(name, blank=True)) if name in table else set()
    numbers = (re.search(r"[1-9][0-9]{0,14}", in_digits(code)) for code in codes)
    first = min([int(picked.min()), *(int(number[0]) for number in numbers if number)])
    is_late = first >= _LATE_START[name] and (first > 100 or first - 1 > picked.max() - first)
    return first if is_late else None

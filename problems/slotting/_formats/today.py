"""Where the SKUs lie today: by --current, or by their latest order lines."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from evo_wh import InputError, Inputs, Ints, Records, counted, some
from evo_wh.problems._floors import BLOCK, FloorReader, nearest_rows, plan_sheet, tell_of_doubts
from evo_wh.problems._orders import SKU, Names, OrderLines, Unused, fitting, keep, look_into, oldest_first
from evo_wh.problems.slotting._formats.places import is_filled, place_columns, read_places
from evo_wh.problems.slotting._formats.slots import Slots, distinct_slots


@dataclass(frozen=True)
class Stock:
    """Rows that each name a place. `skus` has the SKU there, or -1 for none, and `blocks` the `BLOCK` columns."""

    table: Records
    skus: Ints
    blocks: Unused


def listed_stock(source: Any, names: Names, has_slots: bool, reader: FloorReader, inputs: Inputs) -> Stock:
    """The table of --current. SKUs that nobody ordered join the names."""
    sheet = plan_sheet(source, inputs) or "current"
    columns = [SKU, *place_columns(reader, inputs, source, sheet, names_suffice=has_slots)]
    table = inputs.table(*columns, source=source, sheet=sheet)
    blocks = look_into(table, inputs, columns, [BLOCK], source, sheet)
    filled = is_filled(table)
    table = table.keep(filled)
    codes = names.codes_in(table, inputs, blank=True)
    if not any(codes):
        raise InputError(f"{table.source} gives no SKU a place. Fill it in, or leave --current out.")
    skus = np.array([names.add(code) if code else -1 for code in codes], dtype=np.int64)
    return Stock(table, skus, keep(blocks, filled))


def latest_stock(lines: OrderLines, inputs: Inputs, by_age: Ints | None) -> Stock | None:
    """Each SKU's latest line that names a place, or None if none does."""
    rows = np.flatnonzero(is_filled(lines.records))
    if not len(rows):
        return None
    if by_age is None and _has_several_places(lines, rows):
        by_age = oldest_first(lines, inputs, "a SKU's last place in the input counts as today's")
    if by_age is not None:
        rows = rows[np.argsort(np.argsort(by_age)[lines.order[rows]], kind="stable")]
    newest_first = rows[::-1]
    is_latest = np.zeros(len(lines.sku), dtype=bool)
    is_latest[newest_first[np.unique(lines.sku[newest_first], return_index=True)[1]]] = True
    return Stock(lines.records.keep(is_latest), lines.sku[is_latest], keep(fitting(lines.unused, BLOCK), is_latest))


def _has_several_places(lines: OrderLines, rows: Ints) -> bool:
    skus = lines.sku[rows].tolist()
    for name in ("location", "aisle", "cell"):
        if name in lines.records:
            cells = lines.records.text(name, blank=True)
            if len(set(zip(skus, (cells[row] for row in rows), strict=True))) > len(set(skus)):
                return True
    return False


def homes(stock: Stock, slots: Slots | None, names: Names, reader: FloorReader, inputs: Inputs) -> tuple[Slots, Ints]:
    """The slots, which are today's places unless they are given, and today's slot of each SKU, or -1."""
    if slots is None:
        slots, slot_of_row = _as_slots(stock, reader, inputs)
    else:
        slots, slot_of_row = _among_slots(stock, slots, reader, inputs)
    is_stocked = stock.skus >= 0
    skus, slot_of_row = stock.skus[is_stocked], slot_of_row[is_stocked]
    placed, number_of_row = np.unique(skus, return_inverse=True)
    placed_names = [names.names[sku] for sku in placed]
    nearest = nearest_rows(number_of_row, slots.places.take(slot_of_row), placed_names, reader, inputs, "--current")
    home = np.full(len(names), -1)
    home[placed] = slot_of_row[nearest]
    further = np.unique(np.column_stack([skus, slot_of_row])[slot_of_row != home[skus]], axis=0)[:, 1]
    if len(further):
        inputs.notice(
            f"A SKU's further places in --current stay taken, so no other SKU is put there: "
            f"{some(slots.places.label[slot] for slot in further)}. To free one, empty its cell for the SKU."
        )
    return replace(slots, room=np.maximum(slots.room - np.bincount(further, minlength=len(slots)), 0)), home


def _as_slots(stock: Stock, reader: FloorReader, inputs: Inputs) -> tuple[Slots, Ints]:
    """Each place holds as many SKUs as it does today, or one if it is empty."""
    places, are_named = read_places(stock.table, reader, inputs)
    tell_of_doubts(stock.table, places, stock.blocks, reader, inputs)
    first_rows, slot_of_row = distinct_slots(places, are_named)
    held = np.unique(np.column_stack([stock.skus, slot_of_row])[stock.skus >= 0], axis=0)[:, 1]
    room = np.maximum(np.bincount(held, minlength=len(first_rows)), 1)
    slots = Slots.plain(places.take(first_rows), room, are_named)
    shared = [slots.places.label[slot] for slot in np.flatnonzero(room > 1)]
    if shared:
        inputs.notice(
            f"Several SKUs lie in {counted(len(shared), 'place')} today, and each of those is taken to hold as many: "
            f"{some(shared, 3)}. If that is wrong, give --slots."
        )
    return slots, slot_of_row


def _among_slots(stock: Stock, slots: Slots, reader: FloorReader, inputs: Inputs) -> tuple[Slots, Ints]:
    """A place that is in use but not listed becomes a slot with no room."""
    table = stock.table
    if not reader.reads_codes and "aisle" not in table:
        slot_of_row = slots.by_name(table)
        unknown = np.flatnonzero((slot_of_row < 0) & (stock.skus >= 0))
        if len(unknown):
            message = f"--slots has no location '{table.text('location')[unknown[0]]}'. Add it there"
            raise table.error(int(unknown[0]), "location", f"{message}, with 0 for 'skus' if it is to be emptied.")
        return slots, slot_of_row
    places, are_named = read_places(table, reader, inputs)
    slot_of_row = slots.by_name(table) if are_named and slots.are_named else slots.by_spot(table, places)
    unlisted = np.flatnonzero((slot_of_row < 0) & (stock.skus >= 0))
    if not len(unlisted):
        return slots, slot_of_row
    first_rows, numbers = distinct_slots(places.take(unlisted), are_named)
    closed = places.take(unlisted[first_rows])
    inputs.notice(
        f"--slots lacks {len(closed):,} of today's places, so their SKUs must move: {some(closed.label)}. "
        "To keep one in use, add it."
    )
    slot_of_row[unlisted] = len(slots) + numbers
    return slots.with_closed(closed), slot_of_row

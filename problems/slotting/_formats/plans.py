"""A plan as a table, and back."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from evo_wh import Inputs, Ints, Records, Table
from evo_wh.problems._floors import LOCATION, FloorReader
from evo_wh.problems._orders import AISLE, CELL, SKU, Names
from evo_wh.problems.slotting._formats.places import is_filled
from evo_wh.problems.slotting._instance import Instance


def plan_table(instance: Instance, slots: Ints) -> Table:
    """A row for each SKU that has a slot. Aisles keep the user's names, so that the same flags read them again."""
    skus = np.flatnonzero(slots >= 0)
    places = instance.slots.places.take(slots[skus])
    columns = {"sku": [instance.skus[sku] for sku in skus], "location": places.label}
    if instance.floor.layout is None:
        return Table(columns)
    are_numbers = all(name == str(aisle) for name, aisle in zip(places.aisle_name, places.aisle.tolist(), strict=True))
    return Table({**columns, "aisle": places.aisle if are_numbers else places.aisle_name, "cell": places.cell})


def read_plan(instance: Instance, inputs: Inputs) -> Ints:
    """The slot of each SKU, or -1. Rows that cannot count go to the violations."""
    has_cells = instance.floor.layout is not None and inputs.has(AISLE) and inputs.has(CELL)
    columns = [replace(LOCATION, required=False), AISLE, CELL] if has_cells else [LOCATION]
    table = inputs.table(SKU, *columns, sheet="plan")
    table = table.keep(is_filled(table))
    names = Names(list(instance.skus))
    codes = names.codes_in(table, inputs, blank=True)
    slots = np.full(len(names), -1)
    for row, (code, slot) in enumerate(zip(codes, _slots_of_rows(table, instance, inputs).tolist(), strict=True)):
        sku = names.find(code)
        if not code:
            continue
        if sku is None:
            inputs.violations.append(f"{table.place(row)}: the input has no SKU {code}.")
        elif slot < 0:
            inputs.violations.append(f"{table.place(row)}: {code} is put in a place that is no slot.")
        elif slots[sku] >= 0 and slots[sku] != slot:
            inputs.violations.append(f"{table.place(row)}: {code} is planned twice.")
        else:
            slots[sku] = slot
    return slots


def _slots_of_rows(table: Records, instance: Instance, inputs: Inputs) -> Ints:
    """By `location` where that names the slots, and else by aisle and cell."""
    slots = instance.slots
    has_names = "location" in table and all(table.text("location", blank=True))
    has_cells = "aisle" in table and all(table.text("aisle", blank=True) + table.text("cell", blank=True))
    if has_names and not has_cells:
        return slots.by_name(table)
    places = FloorReader(inputs, {"aisle_order": list(instance.aisle_order)}).places(table)
    if not has_names:
        return slots.by_spot(table, places)
    named = slots.by_name(table) if slots.are_named else slots.by_label(places.label)
    is_elsewhere = (slots.places.aisle[named] != places.aisle) | (slots.places.cell[named] != places.cell)
    at_odds = np.flatnonzero(is_elsewhere & (named >= 0)).tolist()
    if at_odds:
        winner = "The location counts" if slots.are_named else "Aisle and cell count"
        inputs.notice(
            f"{table.place(at_odds[0])}: the location {places.label[at_odds[0]]} is not in this aisle and cell. "
            f"{winner}, in each such row. If that is wrong, make them agree."
        )
    return named if slots.are_named else slots.by_spot(table, places)

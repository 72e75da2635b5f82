"""A put-away order."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from evo_wh import InputError, Inputs, code_key, some
from evo_wh.problems._racks import parts
from evo_wh.problems._racks.holds import read_day
from evo_wh.problems._racks.model import MOST_PALLETS, Pallets, Warehouse
from evo_wh.problems._racks.pallets import PalletTable, in_spelling_of


def read_order(inputs: Inputs, warehouse: Warehouse, date: str | None) -> Pallets:
    today = read_day("today" if date is None else date)
    listing = PalletTable(inputs, parts.given(inputs, inputs.sources[1], "order"), warehouse.products, arriving=True)
    table, stock = listing.records, warehouse.stock
    if not 0 < len(table) <= MOST_PALLETS:
        raise InputError(f"{table.source} has {len(table):,} pallets. Give from 1 to {MOST_PALLETS:,} in one order.")
    order = listing.pallets(warehouse.shelves.units, np.full(len(table), -1), today)
    in_stock = set(stock.names)
    for row, name in enumerate(order.names):
        if name in in_stock:
            raise table.error(row, "pallet", f"{name} is in stock already. Give it another name, or remove the row.")
    keys = set(map(code_key, stock.names))
    if alike := [name for name in order.names if code_key(name) in keys]:
        inputs.notice(
            f"{table.source}: the stock has {some(alike)} already, but for letter case or characters that cannot "
            "be seen. They are put away as new pallets. If they are not new, remove their rows."
        )
    return replace(order, further=in_spelling_of(list(stock.further), order.further))

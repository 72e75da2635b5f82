"""A put-away order."""

from __future__ import annotations

import datetime as dt

import numpy as np

from evo_wh import Column, InputError, Inputs
from evo_wh.problems._racks import reader
from evo_wh.problems._racks.model import MEASURES, MOST_PALLETS, Pallets, Warehouse


def read_order(inputs: Inputs, warehouse: Warehouse, date: str | None) -> Pallets:
    try:
        today = np.datetime64(dt.date.today() if date is None else dt.date.fromisoformat(date))
    except ValueError:
        raise InputError(f"--date: '{date}' is not a date. Write one such as 2024-03-31.") from None
    source, dates = inputs.sources[1], (Column("stored", required=False), reader.EXPIRES)
    table = inputs.table(reader.PALLET, reader.PRODUCT, *MEASURES, *dates, source=source, sheet="order")
    if not 0 < len(table) <= MOST_PALLETS:
        raise InputError(f"{table.source} has {len(table):,} pallets. Give from 1 to {MOST_PALLETS:,} in one order.")
    order = reader.pallets(inputs, table, source, "order", warehouse.products, np.full(len(table), -1), today)
    in_stock = set(warehouse.stock.names)
    for row, name in enumerate(order.names):
        if name in in_stock:
            raise table.error(row, "pallet", f"{name} is in stock already. Give it another name, or remove the row.")
    return order

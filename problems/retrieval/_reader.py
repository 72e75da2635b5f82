"""A retrieval order, and plans."""

from __future__ import annotations

import numpy as np

from evo_wh import Column, InputError, Inputs
from evo_wh.problems._orders import QUANTITY, Ints
from evo_wh.problems._racks.model import MOST_PALLETS, Warehouse
from evo_wh.problems._racks.reader import PALLET, PRODUCT


def read_order(inputs: Inputs, warehouse: Warehouse) -> Ints:
    """The pallets wanted of each product."""
    quantity = Column("quantity", (*QUANTITY.aliases, "pallets"))
    table = inputs.table(PRODUCT, quantity, source=inputs.sources[1], sheet="order")
    products, counts = table.lookup("product", warehouse.products.names), table.integers("quantity", min=0, max=10**9)
    if not 0 < counts.sum() <= MOST_PALLETS:
        raise InputError(
            f"{table.source} asks for {counts.sum():,} pallets. Give from 1 to {MOST_PALLETS:,} in one order."
        )
    return np.bincount(products, counts, len(warehouse.products.names)).astype(np.int64)


def read_plan(inputs: Inputs, warehouse: Warehouse) -> Ints:
    """The shelves of a plan's pallets, in the order of its stops."""
    table = inputs.table(PALLET, Column("stop", required=False), Column("shelf", required=False))
    table.check_codes("pallet", warehouse.stock.names)
    table.check_codes("shelf", warehouse.shelves.names)
    shelf_of = dict(zip(warehouse.stock.names, warehouse.stock.shelf.tolist(), strict=True))
    names, stated, shelves = table.text("pallet"), table.text("shelf", blank=True), []
    for row in np.argsort(table.numbers("stop", default=0), kind="stable").tolist():
        if names[row] not in shelf_of:
            inputs.violations.append(f"{table.place(row)}: the stock has no pallet {names[row]}.")
            continue
        shelves.append(shelf_of[names[row]])
        if stated[row] not in ("", actual := warehouse.shelves.names[shelves[-1]]):
            inputs.violations.append(f"{table.place(row)}: {names[row]} is on {actual}, not on {stated[row]}.")
    return np.array(shelves, np.int64)

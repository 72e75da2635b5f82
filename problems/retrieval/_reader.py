"""A retrieval order, and plans."""

from __future__ import annotations

import numpy as np

from evo_wh import InputError, Inputs, Ints, Records
from evo_wh.problems._orders import QUANTITY
from evo_wh.problems._racks import headers, parts
from evo_wh.problems._racks.headers import PALLET, PRODUCT, among, plain
from evo_wh.problems._racks.model import MOST_PALLETS, Warehouse


def read_order(inputs: Inputs, warehouse: Warehouse) -> Ints:
    """The pallets wanted of each product."""
    order = parts.given(inputs, inputs.sources[1], "order")
    table, _ = order.read_goods(inputs, (PRODUCT, headers.PALLETS_WANTED), warehouse.products.names)
    doubt = _may_count_pieces(table, warehouse)
    if doubt:
        inputs.notice(
            f"{table.source}: '{table.title('quantity')}' is read as whole pallets, although {doubt}. "
            "If it counts pieces, add a column pallets and give --column quantity=pallets."
        )
    products, counts = table.lookup("product", warehouse.products.names), table.integers("quantity", min=0, max=10**9)
    if not 0 < counts.sum() <= MOST_PALLETS:
        raise InputError(
            f"{table.source} asks for {counts.sum():,} pallets. Give from 1 to {MOST_PALLETS:,} in one order."
            + (f" '{table.title('quantity')}' is read as whole pallets, although {doubt}." if doubt else "")
        )
    return np.bincount(products, counts, len(warehouse.products.names)).astype(np.int64)


def _may_count_pieces(table: Records, warehouse: Warehouse) -> str | None:
    """Why the order's quantities may not be pallets."""
    title = table.title("quantity")
    if title is None or among(title, headers.PALLET_COUNTS):
        return None
    if plain(title).endswith(tuple(map(plain, headers.PIECES))):
        return "its header speaks of pieces"
    quantities = (*headers.PIECES, "quantity", *QUANTITY.aliases, *QUANTITY.fallbacks)
    contents = [each for each in warehouse.stock.further if among(each, quantities)]
    return f"the stock counts what is on each pallet under '{contents[0]}'" if contents else None


def read_plan(inputs: Inputs, warehouse: Warehouse) -> Ints:
    """The shelves of a plan's pallets, in the order of its stops."""
    table = inputs.table(PALLET, headers.STOP, headers.optional(headers.SHELF))
    table.check_codes("pallet", warehouse.stock.names)
    table.check_codes("shelf", warehouse.shelves.names)
    shelf_of = dict(zip(warehouse.stock.names, warehouse.stock.shelf.tolist(), strict=True))
    names = table.text("pallet")
    stated = table.text("shelf", blank=True)
    shelves = []
    for row in np.argsort(table.numbers("stop", default=0), kind="stable").tolist():
        if names[row] not in shelf_of:
            inputs.violations.append(f"{table.place(row)}: the stock has no pallet {names[row]}.")
            continue
        shelf = shelf_of[names[row]]
        shelves.append(shelf)
        actual = warehouse.shelves.names[shelf]
        if stated[row] not in ("", actual):
            inputs.violations.append(f"{table.place(row)}: {names[row]} is on {actual}, not on {stated[row]}.")
    return np.array(shelves, np.int64)

"""Order lines, as every problem that plans from orders reads them."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from evo_wh import Column, InputError, Inputs, Records, Setting, Table
from evo_wh._errors import counted, some
from evo_wh.problems._headers import DATE
from evo_wh.problems._headers import ORDER as ORDER
from evo_wh.problems._headers import QUANTITY as QUANTITY
from evo_wh.problems._headers import SKU as SKU

Ints = NDArray[np.int64]
Baskets = Annotated[bool, Setting("Read one order a line, as a list of SKUs with no header.")]
MOST_UNITS = 1_000_000_000  # on one line


@dataclass(frozen=True)
class OrderLines:
    """A value for each line in `order`, `sku` and `quantity`. The first two index the lists of names."""

    order_names: list[str]
    sku_names: list[str]
    order: Ints
    sku: Ints
    quantity: Ints
    records: Records


def read_order_lines(
    inputs: Inputs, further: Sequence[Column] = (), *, baskets: bool = False, units: bool = True
) -> OrderLines:
    """Read all inputs as order lines, less the returns. `records` holds the `further` columns too.

    Where `units` count, the user is told of a file without quantities.
    """
    columns = (ORDER, SKU, QUANTITY, DATE, *further)
    records = inputs.table(*columns, source=_basket_lines(inputs) if baskets else None)
    quantity = records.integers("quantity", default=1, max=MOST_UNITS)
    if units and not baskets and (lacking := records.lacking("quantity")):
        inputs.notice(
            f"{some(lacking, 3)}: no quantity column, so each line is 1 unit. "
            "If there is one, give --column quantity=HEADER."
        )
    if (returns := quantity <= 0).any():
        inputs.notice(f"Left out {counted(int(returns.sum()), 'line')} with a quantity of zero or less, as returns.")
        records, quantity = records.keep(~returns), quantity[~returns]
    if not len(records):
        given = some(each if hasattr(each, "suffix") else "The table" for each in inputs.sources)
        raise InputError(f"{given}: there is no order line with a quantity above zero. Give at least one.")
    order_names, order = numbered(records.text("order"))
    sku_names, sku = _skus(records.text("sku"), inputs)
    return OrderLines(order_names, sku_names, order, sku, quantity, records)


def numbered(names: Sequence[str]) -> tuple[list[str], Ints]:
    """The distinct names as they first appear, and the number of each of `names` among them."""
    number = {name: at for at, name in enumerate(dict.fromkeys(names))}
    return list(number), np.fromiter(map(number.__getitem__, names), np.int64, len(names))


def sku_key(code: str) -> str:
    """What two spellings of one SKU share: they may differ in letter case, and in ways that cannot be seen."""
    return unicodedata.normalize("NFC", code).replace("\u00a0", " ").casefold()


def _skus(codes: list[str], inputs: Inputs) -> tuple[list[str], Ints]:
    """Codes that differ only in letter case are one SKU, under its first spelling."""
    spellings, spelling = numbered(codes)
    _, sku = numbered([sku_key(each) for each in spellings])
    names = [spellings[at] for at in np.unique(sku, return_index=True)[1]]
    pairs = [f"{each} = {names[at]}" for each, at in zip(spellings, sku, strict=True) if each != names[at]]
    if pairs:
        inputs.notice(f"Merged {counted(len(pairs), 'SKU code')} with one that differs only in case: {some(pairs, 3)}.")
    return names, sku[spelling]


def _basket_lines(inputs: Inputs) -> Table:
    """Baskets as order lines. Orders are numbered from 1, through all the files."""
    lines = ((str(order), sku) for order, skus in enumerate(inputs.rows(), 1) for sku in skus)
    return Table.from_rows(("order", "sku"), lines)

"""A column called Item, which is the SKU in some exports and, as in SAP's, the number of the line in others."""

from __future__ import annotations

import re
from dataclasses import replace

from evo_wh import Column, Inputs, Records, some
from evo_wh.problems._orders.headers import ITEM_TITLES, PRODUCT_TITLES, SKU

#: The SKU, taken from Item only where there is nothing better.
SKU_BEFORE_ITEM = replace(
    SKU, aliases=[title for title in SKU.aliases if title not in ITEM_TITLES], fallbacks=PRODUCT_TITLES + ITEM_TITLES
)
_PRODUCT = re.compile(r"(?i)matnr|(material|artikel)(\W?(no|nr|number|nummer|code|id)\.?)?")
_STEPS = (1, 10, 100, 1_000, 10_000)


def has_numeric_item(records: Records, inputs: Inputs) -> bool:
    """Whether the SKUs are short numbers under a header such as Item, which the user has not chosen."""
    if not (records.title("sku") or "").casefold().startswith("item"):
        return False
    codes = set(records.text("sku", blank=True)) - {""}
    if not codes or not all(re.fullmatch(r"[0-9]{1,6}", code) for code in codes):
        return False
    return not inputs.has(Column("sku"))  # which --column sku=Item would make true


def are_line_numbers(records: Records) -> bool:
    """Whether the numbers start anew in most orders: as 1, 2, 3, or in tens or more, where gaps are usual."""
    numbers: dict[str, set[int]] = {}
    order = ""
    for named, code in zip(records.text("order", blank=True), records.text("sku", blank=True), strict=True):
        order = named or order
        if code:
            numbers.setdefault(order, set()).add(int(code))
    orders = list(numbers.values())
    step = min(map(min, orders))
    if step not in _STEPS:
        return False
    if step == 1:
        counting = sum(max(lines) == len(lines) for lines in orders)
        return counting >= 0.8 * len(orders)
    on_step = sum(number % step == 0 for lines in orders for number in lines)
    from_first = sum(step in lines for lines in orders)
    return on_step >= 0.8 * sum(map(len, orders)) and from_first >= 0.5 * len(orders)


def tell_of_line_numbers(as_item: Records, chosen: Records, inputs: Inputs) -> None:
    """Say that Item looks like line numbers, and what was `chosen` as the SKU."""
    item, sku = as_item.title("sku"), chosen.title("sku")
    numbers = some(sorted(set(as_item.text("sku", blank=True)) - {""}, key=int), 3)
    looks = f"The column '{item}' looks like line numbers ({numbers})"
    if sku == item:
        inputs.notice(
            f"{looks}, and is read as the SKU. Name the SKU's column with --column sku=HEADER, also if it is this one."
        )
    else:
        inputs.corrected("a column of line numbers is not read as the SKU")
        inputs.notice(f"{looks}, so '{sku}' is read as the SKU. If that is wrong, give --column 'sku={item}'.")


def tell_of_rival(records: Records, inputs: Inputs) -> None:
    """Numbers that do not start anew may still be those of a few chosen lines."""
    rival = next(filter(_PRODUCT.fullmatch, records.unread), None)
    if rival:
        inputs.notice(
            f"The numbers under '{records.title('sku')}' are read as the SKUs. "
            f"If they are line numbers, and '{rival}' has the SKUs, give --column 'sku={rival}'."
        )

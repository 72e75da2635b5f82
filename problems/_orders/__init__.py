"""Orders, as every problem that plans from them reads them: the columns, the lines, and the history."""

from evo_wh.problems._orders.headers import AISLE, CELL, DATE, ITEM_TITLES, ORDER, PRODUCT_TITLES, QUANTITY, SKU, titles
from evo_wh.problems._orders.history import Current, History, TestShare, held_back_count, oldest_first, split
from evo_wh.problems._orders.lines import (
    MOST_UNITS,
    Baskets,
    OrderLines,
    carry_orders_down,
    numbered,
    plain,
    read_order_lines,
    tell_of_twins,
    whole_units,
)
from evo_wh.problems._orders.packed import Orders, PlanningOrders, SkuOrders
from evo_wh.problems._orders.skus import Names
from evo_wh.problems._orders.unused import Unused, fitting, keep, look_into, passed_on

__all__ = [
    "AISLE",
    "CELL",
    "DATE",
    "ITEM_TITLES",
    "MOST_UNITS",
    "ORDER",
    "PRODUCT_TITLES",
    "QUANTITY",
    "SKU",
    "Baskets",
    "Current",
    "History",
    "Names",
    "OrderLines",
    "Orders",
    "PlanningOrders",
    "SkuOrders",
    "TestShare",
    "Unused",
    "carry_orders_down",
    "fitting",
    "held_back_count",
    "keep",
    "look_into",
    "numbered",
    "oldest_first",
    "passed_on",
    "plain",
    "read_order_lines",
    "split",
    "tell_of_twins",
    "titles",
    "whole_units",
]

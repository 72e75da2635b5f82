"""An instance from the order lines and the tables beside them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from evo_wh import InputError, Inputs, Ints, code_key, counted, some
from evo_wh.problems._floors import BLOCK, FloorOptions, FloorReader
from evo_wh.problems._orders import Names, OrderLines, held_back_count, oldest_first, read_order_lines
from evo_wh.problems._read_only import read_only
from evo_wh.problems.slotting._demand import Carts, demands
from evo_wh.problems.slotting._formats.places import has_places, place_columns
from evo_wh.problems.slotting._formats.products import Products, read_products
from evo_wh.problems.slotting._formats.slots import Slots, check_places, every_cell, read_slots
from evo_wh.problems.slotting._formats.today import homes, latest_stock, listed_stock
from evo_wh.problems.slotting._instance import Instance
from evo_wh.problems.slotting._model import NO_LIMIT, Model


@dataclass(frozen=True)
class Options:
    """The problem's options, which say how to read an instance."""

    slots: Any
    current: Any
    products: Any
    max_moves: int | None
    move_cost: float
    carts: Carts
    test_share: float
    baskets: bool
    floor: FloorOptions


def read(inputs: Inputs, options: Options) -> Instance:
    """Read all tables. Whether any plan can keep the rules is not checked here."""
    reader = FloorReader(inputs, options.floor)
    lines = _read_lines(inputs, options, reader)
    slots = None if options.slots is None else read_slots(options.slots, reader, inputs)
    held_back = held_back_count(len(lines.order_names), options.test_share, inputs)
    by_age = _by_age(lines, held_back, options.carts, inputs)

    names = Names(lines.sku_names)
    if options.current is None:
        stock = latest_stock(lines, inputs, by_age)
    else:
        stock = listed_stock(options.current, names, slots is not None, reader, inputs)
    if stock is None:
        slots, home = slots or every_cell(reader, len(names)), np.full(len(names), -1)
    else:
        slots, home = homes(stock, slots, names, reader, inputs)
    products = read_products(options.products, names, slots, inputs)
    _check_homes(home, products, names, options, inputs)

    by_name = np.array(sorted(range(len(names)), key=names.names.__getitem__))
    arrivals = np.arange(len(lines.order_names)) if by_age is None else by_age
    sku_of_line = np.argsort(by_name)[lines.sku]
    planning, judged, judged_picks = demands(lines, sku_of_line, len(names), arrivals, held_back, options.carts, inputs)
    floor, stop_of_slot = reader.floor(slots.places)
    classes, sku_class, slot_class = _classes(products, slots)
    model = Model(
        tour_start=planning.tour_start,
        tour_skus=planning.tour_skus,
        picks=planning.picks,
        slot_of_place=_slot_of_place(slots, home[products.pinned], len(names)),
        stop_of_slot=stop_of_slot,
        effort=slots.effort,
        weight=products.weight[by_name],
        sku_class=sku_class[by_name],
        max_weight=slots.max_weight,
        slot_class=slot_class,
        pinned=products.pinned[by_name],
        home=home[by_name],
        max_moves=NO_LIMIT if options.max_moves is None else min(options.max_moves, NO_LIMIT),
        move_cost=options.move_cost * planning.orders / judged.orders,
    )
    return Instance(
        skus=tuple(names.names[sku] for sku in by_name),
        slots=slots,
        classes=classes,
        floor=floor,
        model=read_only(model),
        planning=planning,
        judged=judged,
        judged_picks=judged_picks,
        move_cost=options.move_cost,
        unit=reader.unit,
        aisle_order=reader.given.get("aisle_order", ()),
    )


def _read_lines(inputs: Inputs, options: Options, reader: FloorReader) -> OrderLines:
    """With their places, if those are to serve as today's."""
    columns = []
    if options.current is None and not options.baskets and has_places(inputs):
        columns = place_columns(reader, inputs, names_suffice=options.slots is not None)
    look_at = [BLOCK] if columns and options.slots is None else []
    units = options.carts.counts_units
    return read_order_lines(inputs, columns, baskets=options.baskets, units=units, dated=True, look_at=look_at)


def _by_age(lines: OrderLines, held_back: int, carts: Carts, inputs: Inputs) -> Ints | None:
    """The orders from the oldest on, or None if their sequence does not matter."""
    if held_back:
        return oldest_first(lines, inputs)
    if carts.capacity:
        return oldest_first(lines, inputs, "orders are taken to arrive as they stand in the input")
    return None


def _check_homes(home: Ints, products: Products, names: Names, options: Options, inputs: Inputs) -> None:
    homeless = [names.names[sku] for sku in np.flatnonzero(home < 0)]
    if len(homeless) == len(names) and (options.max_moves is not None or options.move_cost):
        flag = "--move-cost" if options.max_moves is None else "--max-moves"
        raise InputError(f"{flag} counts changes to today's places. Give those with --current, or in the order lines.")
    adrift = [names.names[sku] for sku in np.flatnonzero(products.pinned & (home < 0))]
    if adrift:
        raise InputError(f"These SKUs are pinned, but have no place today: {some(adrift)}. Give it in --current.")
    if 0 < len(homeless) < len(names):
        inputs.notice(
            f"There is no place today for {counted(len(homeless), 'SKU')} with orders: {some(homeless, 3)}. "
            "Each needs a free slot, and putting it there counts as no move."
        )


def _classes(products: Products, slots: Slots) -> tuple[tuple[str, ...], Ints, Ints]:
    """The names of the classes, and the class of each SKU and of each slot. Letter case does not matter."""
    spellings: dict[str, str] = {}
    for name in filter(None, [*products.classes, *slots.classes]):
        spellings.setdefault(code_key(name), name)
    numbers = {key: number for number, key in enumerate(sorted(spellings))}
    sku_class, slot_class = (
        np.array([numbers[code_key(name)] if name else -1 for name in each], dtype=np.int64)
        for each in (products.classes, slots.classes)
    )
    return tuple(spellings[key] for key in numbers), sku_class, slot_class


def _slot_of_place(slots: Slots, pinned_homes: Ints, skus: int) -> Ints:
    """A slot that is not on offer has a place for each SKU that is pinned there."""
    room = np.where(slots.room > 0, np.minimum(slots.room, skus), np.bincount(pinned_homes, minlength=len(slots)))
    check_places(int(room.sum()))
    return np.repeat(np.arange(len(slots)), room)

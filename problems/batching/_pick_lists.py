"""What each cart picks, in walking order, and the tables that say so."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from evo_wh import Floats, Ints, Table
from evo_wh.problems.batching._model import Instance
from evo_wh.problems.batching._plans import Batches
from evo_wh.problems.batching._shift.turns import Turn, batch_columns


class PickRow(NamedTuple):
    """A row of `picks.csv`."""

    batch: int
    stop: int
    aisle: int | None
    cell: int | None
    sku: str
    quantity: float
    order: str
    location: str
    tote: int
    wave: str | None
    description: str


class ListRow(NamedTuple):
    """A line of a printed pick list: all that a cart takes of one SKU at one location, and its split."""

    batch: int
    wave: str | None
    stop: int
    location: str
    aisle: int | None
    cell: int | None
    sku: str
    description: str
    quantity: float
    totes: str


@dataclass(frozen=True)
class Cart:
    """One batch.

    Attributes:
        number: Counted from 1.
        wave: Its name, if there are waves.
        orders: In the order of their totes.
        units: Of each of those orders, in whole units.
        stops: Those of the floor, in walking order.
        picks: In walking order.
        turn: Its picker and its times, where there is a shift.
    """

    number: int
    wave: str | None
    orders: list[str]
    units: list[int]
    stops: Ints
    picks: list[PickRow]
    turn: Turn | None = None


def carts(instance: Instance, batches: Batches) -> list[Cart]:
    """Each batch of a plan that has all parts."""
    batch_of_entry = batches.of_part[instance.parts.owner]
    entries = np.split(np.argsort(batch_of_entry, kind="stable"), np.cumsum(np.bincount(batch_of_entry))[:-1])
    quantities = _as_ordered(instance)
    return [_cart(instance, number, own, quantities) for number, own in enumerate(entries, 1)]


def in_turn(every: Sequence[Cart], turns: Sequence[Turn]) -> list[Cart]:
    """The carts with their turns, and in the order of those."""
    return [replace(every[turn.batch - 1], turn=turn) for turn in turns]


def _cart(instance: Instance, number: int, entries: Ints, quantities: list[float]) -> Cart:
    picks, lines = instance.picks, instance.parts.line[entries]
    places, stops = picks.places, instance.floor.order(picks.stop[lines])
    stop_number = {stop: turn for turn, stop in enumerate(stops.tolist(), 1)}
    orders = [picks.order_names[order] for order in picks.order[lines].tolist()]
    tote = {order: place for place, order in enumerate(dict.fromkeys(orders), 1)}
    wave = picks.wave_names[picks.wave[lines[0]]] if picks.wave_names else None
    columns = (entries, lines, picks.stop[lines], places.aisle[lines], places.cell[lines], picks.sku[lines])
    rows = [
        PickRow(
            batch=number,
            stop=stop_number[stop],
            aisle=aisle or None,
            cell=cell or None,
            sku=picks.sku_names[sku],
            quantity=quantities[entry],
            order=order,
            location=places.label[line],
            tote=tote[order],
            wave=wave,
            description=picks.descriptions[line] if picks.descriptions else "",
        )
        for order, (entry, line, stop, aisle, cell, sku) in zip(orders, np.transpose(columns).tolist(), strict=True)
    ]
    rows.sort(key=lambda row: (row.stop, row.location, row.sku))
    units = np.bincount([tote[order] - 1 for order in orders], instance.parts.quantity[entries])
    return Cart(number, wave, list(tote), units.astype(np.int64).tolist(), stops, rows)


def _as_ordered(instance: Instance) -> list[float]:
    """What to pick for each entry of the parts. The last entry of a line that was rounded up gives that back."""
    picks, parts = instance.picks, instance.parts
    quantities: list[float] = parts.quantity.tolist()
    if picks.fractions:
        last_entry = {line: entry for entry, line in enumerate(parts.line.tolist())}
        for line, ordered in picks.fractions.items():
            in_other_parts = int(picks.quantity[line] - parts.quantity[last_entry[line]])
            quantities[last_entry[line]] = round(ordered - in_other_parts, 9)
    return quantities


def picks_table(instance: Instance, every: Sequence[Cart]) -> Table:
    """A row for each order line on each cart."""
    table = Table.from_rows(PickRow._fields, (row for cart in every for row in cart.picks))
    return table if instance.picks.descriptions else without(table, ["description"])


def batches_table(instance: Instance, every: Sequence[Cart], lengths: Floats, turns: Sequence[Turn]) -> Table:
    """A row for each cart. There are no `turns` without a shift."""
    rounded = lengths.round(9)
    rows = [(cart.number, cart.wave, len(cart.orders), sum(cart.units), rounded[cart.number - 1]) for cart in every]
    table = Table.from_rows(("batch", "wave", "orders", "units", "length"), rows)
    if turns:
        return Table(table.columns | batch_columns(turns, instance.clock))
    if instance.pace is not None:
        seconds = [instance.pace.seconds(lengths[cart.number - 1], 1, sum(cart.units)) for cart in every]
        return Table({**table.columns, "time": np.round(seconds, 6)})
    return table


def printed_table(instance: Instance, every: Sequence[Cart]) -> Table:
    """The pick lists to print from the workbook. Each line names its orders, as there is no other key to the totes."""
    rows = [row for cart in every for row in printed_rows(cart, names_orders=True)]
    table = without(Table.from_rows(ListRow._fields, rows), idle_columns(instance))
    turn_of = {cart.number: cart.turn for cart in every if cart.turn}
    if turn_of:
        turns = [turn_of[row.batch] for row in rows]
        pickers, sequence = [turn.picker for turn in turns], [turn.sequence for turn in turns]
        table = Table({"picker": pickers, "sequence": sequence, **table.columns})
    table.page_by = "batch"
    return table


def printed_rows(cart: Cart, *, names_orders: bool = False) -> list[ListRow]:
    """A line for each location and SKU. Its split reads `#1 x2, #4 x3`: two into tote 1, and three into tote 4."""
    printed = []
    for (stop, location, sku), group in groupby(cart.picks, lambda row: (row.stop, row.location, row.sku)):
        rows = list(group)
        in_tote: dict[int, float] = defaultdict(int)
        for row in rows:
            in_tote[row.tote] += row.quantity
        split = ", ".join(
            f"#{tote} x{quantity:.12g}" + (f" (order {cart.orders[tote - 1]})" if names_orders else "")
            for tote, quantity in in_tote.items()
        )
        first, total = rows[0], round(sum(in_tote.values()), 9)
        description = next((row.description for row in rows if row.description), "")
        place = (stop, location, first.aisle, first.cell)
        printed.append(ListRow(cart.number, cart.wave, *place, sku, description, total, split))
    return printed


def idle_columns(instance: Instance) -> list[str]:
    """The columns that would tell a picker nothing. Aisle and cell stay if a location is vague, such as a hall."""
    picks = instance.picks
    idle = [] if picks.descriptions else ["description"]
    if not picks.wave_names:
        idle.append("wave")
    labels = picks.places.label
    is_vague = len(set(zip(labels, picks.stop.tolist(), strict=True))) > len(set(labels))
    return idle if is_vague else [*idle, "aisle", "cell"]


def without(table: Table, names: Sequence[str]) -> Table:
    """The table less some columns."""
    return Table({name: column for name, column in table.columns.items() if name not in names})

"""The tours on the floor plan, and a pick list for each cart."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from evo_wh import Floats, Section, Table, counted, figure
from evo_wh.problems._floors import Drawer, drawing
from evo_wh.problems.batching._model import Instance
from evo_wh.problems.batching._pick_lists import Cart, ListRow, idle_columns, printed_rows, without

_MOST_BYTES = 2_400_000  # of cards, which keeps the report under 5 MB
_MOST_LIST_BYTES = 1_800_000  # of those, so that some are left for drawings
_MOST_ROWS = 400  # of a card, since the report cuts a longer table short
_PAGE_WIDTH, _CARD_WIDTH = 900, 480  # of the drawings
_NO_BREAK = "\N{NO-BREAK SPACE}"


class _PickList(NamedTuple):
    cart: Cart
    caption: str
    table: Table


def sections(instance: Instance, carts: Sequence[Cart], loads: Floats, lengths: Floats) -> Sequence[Section]:
    """The traffic of all tours, and a card for each cart. `loads` and `lengths` go by batch."""
    floor = instance.floor
    lists, size = _pick_lists(instance, carts, loads, lengths)
    drawer = Drawer(floor, _CARD_WIDTH) if floor.map else None
    cards, drawn = [], 0
    for cart, caption, table in lists:
        svg = drawer.draw([cart.stops]) if drawer and size < _MOST_BYTES else None
        if svg is not None:
            size, drawn = size + len(svg) * 4 // 3, drawn + 1
        title = f"Batch {cart.number}"
        if cart.turn is not None:
            title = f"Picker {cart.turn.picker}, cart {cart.turn.sequence}: batch {cart.number}"
        cards.append(Section(title, caption, svg=svg, table=table[:_MOST_ROWS]))
        for first in range(_MOST_ROWS, len(table), _MOST_ROWS):
            cards.append(Section(f"{title}, continued", table=table[first : first + _MOST_ROWS]))

    text = "Each cart's stops in walking order, on a page of its own in print. #3 x2 means two units into tote 3."
    if len(lists) < len(carts):
        text += f" These are the first {len(lists):,} of {len(carts):,}; the sheet pick_lists of plan.xlsx has all."
    if 0 < drawn < len(lists):
        text += f" To keep this page small, only the first {drawn:,} have their tour drawn."
    handouts = Section("Pick lists", text, cards=cards, page_each=True)
    traffic = drawing(floor, [cart.stops for cart in carts], width=_PAGE_WIDTH)
    if traffic is None:
        return [handouts]
    text = f"All tours under {floor.routing} routing. Dots are picks. Of many tours, wider lines are walked more."
    return [Section("Where the pickers walk", text, svg=traffic), handouts]


def _pick_lists(
    instance: Instance, carts: Sequence[Cart], loads: Floats, lengths: Floats
) -> tuple[list[_PickList], int]:
    """As many as there is room for, and about how many bytes they take."""
    idle = ["batch", "wave", *idle_columns(instance)]
    lists, size = [], 0
    for cart in carts:
        rows = [row._replace(totes=row.totes.replace(" x", f"{_NO_BREAK}x")) for row in printed_rows(cart)]
        caption = _caption(instance, cart, loads[cart.number - 1], lengths[cart.number - 1])
        own_size = sum(60 + 2 * len("".join(map(str, row))) for row in rows) + 2 * len(caption) + 400
        if size + own_size > _MOST_LIST_BYTES:
            break
        lists.append(_PickList(cart, caption, without(Table.from_rows(ListRow._fields, rows), idle)))
        size += own_size
    return lists, size


def _caption(instance: Instance, cart: Cart, load: Floats, length: float) -> str:
    """What the cart carries, how far it goes, and which order each tote is for."""
    facts = [limit.use(steps) for limit, steps in zip(instance.limits, load, strict=True)]
    if all(limit.name != "orders" for limit in instance.limits):
        facts.insert(0, counted(len(cart.orders), "order"))
    facts.append(f"length {figure(length)} {instance.unit}".rstrip())
    if cart.wave is not None:
        facts.append(f"wave {cart.wave}")
    tote_size = next((limit.bundle for limit in instance.limits if limit.name == "totes"), math.inf)
    places = []
    for tote, (order, units) in enumerate(zip(cart.orders, cart.units, strict=True), 1):
        further = f" ({math.ceil(units / tote_size)} totes)" if units > tote_size else ""
        places.append(f"#{tote} = {order}{further}".replace(" ", _NO_BREAK))
    return f"{_times(instance, cart)}{', '.join(facts)}. Orders by tote: {', '.join(places)}."


def _times(instance: Instance, cart: Cart) -> str:
    """When the cart is picked, and when the first of its orders is due."""
    if cart.turn is None:
        return ""
    start, end, due = map(instance.clock.words, (cart.turn.start, cart.turn.end, cart.turn.due))
    text = f"From {start} to {end}"
    if due:
        text += f", due at {due}"
    if cart.turn.late_orders:
        text += f", with {counted(cart.turn.late_orders, 'order')} late"
    return f"{text}. "

"""The tours on the floor plan, and a pick list for each cart."""

from __future__ import annotations

from collections.abc import Sequence

from evo_wh import Floats, Section, Table, counted, figure
from evo_wh.problems._floors import drawing
from evo_wh.problems.batching._model import Instance
from evo_wh.problems.batching._pick_lists import Cart, ListRow, idle_columns, printed_rows, without

_MOST_BYTES = 2_400_000  # of cards, which keeps the report under 5 MB
_MOST_ROWS = 400  # of a card, since the report cuts a longer table short
_PAGE_WIDTH, _CARD_WIDTH = 900, 480  # of the drawings


def sections(instance: Instance, carts: Sequence[Cart], loads: Floats, lengths: Floats) -> Sequence[Section]:
    """The traffic of all tours, and a card for each cart. `loads` and `lengths` go by batch."""
    floor, idle = instance.floor, ["batch", *idle_columns(instance)]
    cards: list[Section] = []
    size = shown = 0
    for cart, load, length in zip(carts, loads, lengths, strict=False):
        rows, svg = printed_rows(cart), drawing(floor, [cart.stops], width=_CARD_WIDTH)
        text = _caption(instance, cart, load, length)
        size += len(svg or "") * 4 // 3 + sum(60 + 2 * len("".join(map(str, row))) for row in rows) + len(text) + 400
        if size > _MOST_BYTES:
            break
        table = without(Table.from_rows(ListRow._fields, rows), idle)
        cards.append(Section(f"Batch {cart.number}", text, svg=svg, table=table[:_MOST_ROWS]))
        for first in range(_MOST_ROWS, len(table), _MOST_ROWS):
            cards.append(Section(f"Batch {cart.number}, continued", table=table[first : first + _MOST_ROWS]))
        shown += 1

    text = "The stops of each cart in walking order. In print, each cart starts a page. 2 in #3 means two into tote 3."
    if shown < len(carts):
        text += f" These are the first {shown:,} of {len(carts):,}; the sheet pick_lists of plan.xlsx has them all."
    lists = Section("Pick lists", text, cards=cards, page_each=True)
    traffic = drawing(floor, [cart.stops for cart in carts], width=_PAGE_WIDTH)
    if traffic is None:
        return [lists]
    text = (
        f"All tours under {floor.routing} routing. Dots are picks. Where tours are many, wider lines are walked more."
    )
    return [Section("Where the pickers walk", text, svg=traffic), lists]


def _caption(instance: Instance, cart: Cart, load: Floats, length: float) -> str:
    """What the cart carries, how far it goes, and which order each tote is for."""
    facts = [limit.use(steps) for limit, steps in zip(instance.limits, load, strict=True)]
    if all(limit.name != "orders" for limit in instance.limits):
        facts.insert(0, counted(len(cart.orders), "order"))
    facts.append(f"length {figure(length)} {instance.unit}".rstrip())
    if cart.wave is not None:
        facts.append(f"wave {cart.wave}")
    totes = ", ".join(f"#{tote}\N{NO-BREAK SPACE}{order}" for tote, order in enumerate(cart.orders, 1))
    return f"{', '.join(facts)}. Totes: {totes}."

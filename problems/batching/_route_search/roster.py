"""Each picker's carts in order, while a region is searched under due times.

The roster has all carts of the plan. Those of the region come first, under their numbers in the search. A picker's
carts form a ring with one more node, which stands for the picker and is numbered after all carts.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evo_wh import Floats, Genes, Ints, kernel
from evo_wh.problems.batching._shift.model import Shift
from evo_wh.problems.batching._shift.scheduling import ROUNDING, Schedule


class Roster(NamedTuple):
    """Parts are numbered as in the genes.

    Attributes:
        cart_of: Each part's cart.
        first_part: Of each cart, or -1 if it is empty.
        next_part: On the same cart, or -1.
        is_cut: Whether a part is one of several of its order.
        cut_parts: Those parts, in rising order.
        length: Of each cart's tour. `seconds`, `ready` and `due` follow from it and from the parts.
        picker: Of each node.
        before: The node before each in its ring, and `after` the one after it.
        end: When each node ends. A picker's own node ends at 0.
        lateness: For each picker that of the whole orders on its carts, and last that of all cut orders.
    """

    cart_of: Ints
    first_part: Ints
    next_part: Ints
    is_cut: NDArray[np.bool_]
    cut_parts: Ints
    length: Floats
    seconds: Floats
    ready: Floats
    due: Floats
    picker: Ints
    before: Ints
    after: Ints
    end: Floats
    lateness: Floats


def new_roster(shift: Shift, genes: Genes, lengths: Floats, times: Schedule, batches: Ints, spare: int) -> Roster:
    """The roster of a plan, whose first carts are these `batches`, and then so many `spare` ones that are empty."""
    others = np.setdiff1d(genes, batches)
    used, count = np.append(batches, others), len(batches) + spare + len(others)
    cart_of_batch = np.zeros(len(genes), np.int64)
    cart_of_batch[used] = np.append(np.arange(len(batches)), np.arange(count - len(others), count))
    pickers = min(shift.pickers, count)
    is_cut = np.bincount(shift.order)[shift.order] > 1
    nodes = np.arange(count + pickers)
    roster = Roster(
        cart_of=cart_of_batch[genes],
        first_part=np.full(count, -1),
        next_part=np.full(len(genes), -1),
        is_cut=is_cut,
        cut_parts=np.flatnonzero(is_cut),
        length=np.zeros(count),
        seconds=np.zeros(count),
        ready=np.zeros(count),
        due=np.zeros(count),
        picker=np.append(np.zeros(count, np.int64), np.arange(pickers)),
        before=nodes.copy(),
        after=nodes.copy(),
        end=np.zeros(len(nodes)),
        lateness=np.zeros(pickers + 1),
    )
    roster.length[cart_of_batch[used]], roster.picker[cart_of_batch[used]] = lengths[used], times.picker[used]
    in_turn = cart_of_batch[used[np.argsort(times.sequence[used], kind="stable")]]
    _fill(roster, shift, np.append(in_turn, len(batches) + np.arange(spare)))
    return roster


@kernel
def _fill(roster: Roster, shift: Shift, in_turn: Ints) -> None:
    for part, cart in enumerate(roster.cart_of):
        roster.next_part[part], roster.first_part[cart] = roster.first_part[cart], part
    for cart in in_turn:
        set_length(roster, shift, cart, roster.length[cart])
        put_after(roster, cart, roster.before[len(roster.length) + roster.picker[cart]])
    for picker in range(len(roster.lateness) - 1):
        _time_picker(roster, shift, picker)
    _time_cut_orders(roster, shift)


@kernel(inner=True)
def put_on(roster: Roster, part: int, cart: int) -> None:
    """Take a part from its cart to another. `set_length` must follow for both."""
    source = roster.cart_of[part]
    if roster.first_part[source] == part:
        roster.first_part[source] = roster.next_part[part]
    else:
        earlier = roster.first_part[source]
        while roster.next_part[earlier] != part:
            earlier = roster.next_part[earlier]
        roster.next_part[earlier] = roster.next_part[part]
    roster.next_part[part], roster.first_part[cart], roster.cart_of[part] = roster.first_part[cart], part, cart


@kernel(inner=True)
def set_length(roster: Roster, shift: Shift, cart: int, length: float) -> None:
    """Give a cart its tour's length, and work out its time from that and its parts."""
    part = roster.first_part[cart]
    seconds = shift.setup_time + length / shift.speed if part >= 0 else 0.0
    ready, due = 0.0, np.inf
    while part >= 0:
        seconds += shift.pick_seconds[part]
        ready, due = max(ready, shift.ready[part]), min(due, shift.due[part])
        part = roster.next_part[part]
    roster.length[cart], roster.seconds[cart], roster.ready[cart], roster.due[cart] = length, seconds, ready, due


@kernel(inner=True)
def put_after(roster: Roster, cart: int, node: int) -> None:
    """Take a cart out of its ring, and put it after another node."""
    before, after = roster.before, roster.after
    if node != cart:
        after[before[cart]], before[after[cart]] = after[cart], before[cart]
        before[cart], after[cart] = node, after[node]
        before[after[node]], after[node] = cart, cart
        roster.picker[cart] = roster.picker[node]


@kernel(inner=True)
def swap_carts(roster: Roster, one: int, other: int) -> None:
    if roster.before[one] == other:
        put_after(roster, other, one)
    elif roster.before[other] == one:
        put_after(roster, one, other)
    else:
        place = roster.before[one]
        put_after(roster, one, other)
        put_after(roster, other, place)


@kernel(inner=True)
def node_at(roster: Roster, picker: int, time: float) -> int:
    """The picker's last node that has ended by this time."""
    node = own_node = len(roster.length) + picker
    while roster.after[node] != own_node and roster.end[roster.after[node]] <= time:
        node = roster.after[node]
    return node


@kernel(inner=True, inline=True)
def lateness_of(roster: Roster, picker: int, other: int) -> float:
    """All the lateness that a change among the carts of two pickers can touch. They may be one."""
    return float(roster.lateness[picker] + (roster.lateness[other] if other != picker else 0.0) + roster.lateness[-1])


@kernel(inner=True)
def retime(roster: Roster, shift: Shift, picker: int, other: int) -> float:
    """Work out the times of two pickers again, and give by how much the lateness has grown."""
    before = lateness_of(roster, picker, other)
    _time_picker(roster, shift, picker)
    if other != picker:
        _time_picker(roster, shift, other)
    _time_cut_orders(roster, shift)
    return lateness_of(roster, picker, other) - before


@kernel(inner=True, inline=True)
def _time_picker(roster: Roster, shift: Shift, picker: int) -> None:
    own_node = len(roster.length) + picker
    cart, end, lateness = roster.after[own_node], 0.0, 0.0
    while cart != own_node:
        end = roster.end[cart] = max(end, roster.ready[cart]) + roster.seconds[cart]
        part = roster.first_part[cart] if end > roster.due[cart] + ROUNDING else -1
        while part >= 0:
            lateness += 0.0 if roster.is_cut[part] else max(0.0, end - shift.due[part])
            part = roster.next_part[part]
        cart = roster.after[cart]
    roster.lateness[picker] = lateness


@kernel(inner=True, inline=True)
def _time_cut_orders(roster: Roster, shift: Shift) -> None:
    """An order is as late as its latest part. The parts of one order follow each other."""
    total, order, of_order = 0.0, -1, 0.0
    for part in roster.cut_parts:
        if shift.order[part] != order:
            total, order, of_order = total + of_order, shift.order[part], 0.0
        late_by = roster.end[roster.cart_of[part]] - shift.due[part]
        of_order = max(of_order, late_by if late_by > ROUNDING else 0.0)
    roster.lateness[-1] = total + of_order

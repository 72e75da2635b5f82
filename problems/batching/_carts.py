"""What a cart holds, and the cutting of orders that pass it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Annotated, Any, Literal, NamedTuple, TypedDict

import numpy as np

from evo_wh import Floats, InputError, Ints, Setting
from evo_wh.problems._orders import MOST_UNITS
from evo_wh.problems.batching._model import MOST_PARTS, Limit, Parts, Picks

_DIGITS = 12  # of a limit on weight or volume, down to which a unit's figure counts
_MOST_MEASURE = 1e15


class CartOptions(TypedDict, total=False):
    """The limits on a cart besides `capacity`."""

    tote_size: Annotated[int | None, Setting("Units in a tote, for --capacity-in totes.", min=1, max=MOST_UNITS)]
    max_orders: Annotated[int | None, Setting("Most orders on a cart.", min=1, max=MOST_UNITS)]
    max_weight: Annotated[float | None, Setting("Most weight on a cart.", min=1e-9, max=_MOST_MEASURE)]
    max_volume: Annotated[float | None, Setting("Most volume on a cart.", min=1e-9, max=_MOST_MEASURE)]
    products: Annotated[Any, Setting("A table of sku, and weight, volume or description.")]


CapacityIn = Literal["units", "orders", "totes"]


def measure_limits(options: CartOptions) -> dict[str, float]:
    """The most weight and volume, where those are limited."""
    given = {"weight": options.get("max_weight"), "volume": options.get("max_volume")}
    return {name: most for name, most in given.items() if most is not None}


def limits_of(picks: Picks, capacity: int | None, capacity_in: CapacityIn, options: CartOptions) -> list[Limit]:
    """Each limit that is given."""
    tote_size, max_orders = options.get("tote_size"), options.get("max_orders")
    if capacity_in == "totes" and not (tote_size and capacity):
        raise InputError(
            "--capacity-in totes needs the totes on a cart and their size. Give --capacity and --tote-size."
        )
    if tote_size and capacity_in != "totes":
        raise InputError("--tote-size counts only for a capacity in totes. Give --capacity-in totes.")
    each_unit, no_unit = np.ones_like(picks.quantity), np.zeros_like(picks.quantity)
    limits = []
    if capacity and capacity_in == "orders":
        max_orders = min(capacity, max_orders or capacity)
    elif capacity:
        limits.append(Limit(capacity_in, capacity, each_unit, bundle=tote_size or 1))
    if max_orders:
        limits.append(Limit("orders", max_orders, no_unit))
    limits += [_in_steps(name, most, picks.measures[name]) for name, most in measure_limits(options).items()]
    if not limits:
        raise InputError(
            "The size of a cart is missing. Give --capacity, in units or with --capacity-in orders, "
            "or --max-orders, --max-weight or --max-volume."
        )
    return limits


def _in_steps(name: str, most: float, of_unit: Floats) -> Limit:
    """A limit on weight or volume in whole steps, so that no rounding of a sum decides what fits."""
    scale = 10.0 ** (_DIGITS - math.ceil(math.log10(most)))
    steps = np.floor(of_unit * scale + 1e-3).astype(np.int64)
    common = int(np.gcd.reduce(steps)) or 1
    return Limit(name, math.floor(most * scale + 1e-3) // common, steps // common, step=common / scale, stated=most)


class _Piece(NamedTuple):
    """So many units of a line, and whether they are the first of a part."""

    line: int
    quantity: int
    opens_part: bool


def cut(picks: Picks, limits: Sequence[Limit]) -> Parts:
    """Cut each order by wave, and then into full carts in the order of its stops."""
    lines = np.lexsort((picks.stop, picks.wave, picks.order))
    opens = (np.diff(picks.order[lines], prepend=-1) != 0) | (np.diff(picks.wave[lines], prepend=-1) != 0)
    bounds = np.append(np.flatnonzero(opens), len(lines))
    carts = np.ones(len(bounds) - 1)
    for limit in limits:
        taken = limit.of_unit[lines].astype(np.float64) * picks.quantity[lines]
        carts = np.maximum(carts, np.ceil(np.add.reduceat(taken, bounds[:-1]) / max(limit.room, 1)))
    _check_count(int(carts.sum()))

    whole = np.column_stack([lines, picks.quantity[lines], opens])
    runs, done = [], 0
    for large in np.flatnonzero(carts > 1).tolist():
        first, end = bounds[large], bounds[large + 1]
        runs += [whole[done:first], np.array(list(_fill_carts(picks, lines[first:end], limits)))]
        done = end
    line, quantity, opens_part = np.concatenate([*runs, whole[done:]]).T.copy()

    start = np.flatnonzero(opens_part)
    _check_count(len(start))
    order = picks.order[line[start]]
    number = np.arange(len(start)) - np.searchsorted(order, order) + 1
    sizes = np.column_stack([limit.sizes(line, quantity, start) for limit in limits])
    return Parts(order, number, picks.wave[line[start]], sizes, np.append(start, len(line)), line, quantity)


def _fill_carts(picks: Picks, lines: Ints, limits: Sequence[Limit]) -> Iterator[_Piece]:
    """Take one order's lines in turn, and go on in a new cart when the next unit passes a limit."""
    empty = [limit.room for limit in limits]
    rooms, opens_part = empty, True
    for line in lines.tolist():
        left = int(picks.quantity[line])
        needs = [int(limit.of_unit[line]) for limit in limits]
        while left:
            taken = min([left, *(room // need for room, need in zip(rooms, needs, strict=True) if need)])
            if taken:
                yield _Piece(line, taken, opens_part)
                rooms = [room - taken * need for room, need in zip(rooms, needs, strict=True)]
                left, opens_part = left - taken, False
            if left:
                rooms, opens_part = empty, True


def _check_count(parts: int) -> None:
    if parts > MOST_PARTS:
        raise InputError(
            f"The orders make {parts:,} parts to batch, and the limit is {MOST_PARTS:,}. "
            "Plan fewer days at once, or raise --capacity and any other limit on a cart."
        )

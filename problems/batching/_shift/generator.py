"""The times of a day with truck departures, made so that an on-time plan exists."""

from __future__ import annotations

import datetime as dt
import heapq
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.random import Generator

from evo_wh import Ints
from evo_wh.problems._floors import Layout
from evo_wh.problems.batching._shift.clock import MINUTE
from evo_wh.problems.batching._shift.model import Pace

_START = dt.datetime(2025, 3, 31, 6)
_PACE = Pace(speed=1, pick_time=10, setup_time=120, is_objective=False)
_ORDERS_A_PICKER = 60
_ROUND = 5 * MINUTE  # all times are multiples of it
_ARRIVING = 0.2  # the share of orders that may come in during the shift


def pickers_for(orders: int, pickers: int | None) -> int:
    return pickers or max(2, math.ceil(orders / _ORDERS_A_PICKER))


def options(pickers: int) -> dict[str, Any]:
    """Those under which the times can be kept."""
    pace = {"speed": _PACE.speed, "pick_time": _PACE.pick_time, "setup_time": _PACE.setup_time}
    return {"pickers": pickers, **pace, "shift_start": _written(0)}


def time_columns(
    rng: Generator, order: Ints, aisle: Ints, layout: Layout, *, capacity: int, departures: int, pickers: int
) -> dict[str, list[str]]:
    """`ready` and `due` for lines of one unit, whose `order` rises from 0.

    The times follow from a plain plan: truck by truck, carts are filled next-fit and given to the first free picker.
    A truck leaves when its last cart ends, and no order is ready later than its cart starts.
    """
    units = np.bincount(order)
    aisles_of = np.split(aisle, np.cumsum(units)[:-1])
    truck_of = rng.permutation(len(units)) % departures
    start, due = np.zeros(len(units)), np.zeros(len(units))
    free = [0.0] * pickers
    for truck in range(min(departures, len(units))):
        orders = np.flatnonzero(truck_of == truck)
        for cart in _next_fit(orders, units, capacity):
            load, aisles = int(units[cart].sum()), np.concatenate([aisles_of[each] for each in cart])
            tours = math.ceil(load / capacity)  # an order that is too large is cut
            start[cart] = free[0]
            heapq.heapreplace(free, free[0] + _PACE.seconds(tours * _longest_tour(aisles, layout), tours, load))
        due[orders] = math.ceil(max(free) / _ROUND) * _ROUND
    ready = np.where(rng.random(len(units)) < _ARRIVING, start // _ROUND * _ROUND, 0)
    return {"ready": list(map(_written, ready[order])), "due": list(map(_written, due[order]))}


def _next_fit(orders: Ints, units: Ints, capacity: int) -> Iterator[list[int]]:
    cart: list[int] = []
    for order in orders.tolist():
        if cart and units[cart].sum() + units[order] > capacity:
            yield cart
            cart = []
        cart.append(order)
    yield cart


def _longest_tour(aisles: Ints, layout: Layout) -> float:
    """Through each of these aisles from end to end, and back to the front. No S-shape or optimal tour is longer."""
    passes = 2 * math.ceil(len(np.unique(aisles)) / 2)
    return float(passes * layout.length + 2 * layout.across(aisles.max()))


def _written(seconds: float) -> str:
    return f"{_START + dt.timedelta(seconds=seconds):%Y-%m-%d %H:%M}"

"""An instance on any floor and with any limits, as the search on routes takes it.

An operator gets it as `problem.route_data`. That is there for every instance, and is worked out when it is first
asked for. The bit-mark search, which serves one block and one limit, never asks.
"""

from __future__ import annotations

import math
import sys
from typing import NamedTuple

import numpy as np

from evo_wh import Floats, Ints
from evo_wh.problems._floors import FEW, Floor, Tours
from evo_wh.problems.batching._costs import KernelData


class RouteData(NamedTuple):
    """The parts, the limits on a cart, and the floor.

    A *stop* is a place that is picked from. Stops count from 0, and are the first rows of `distance`.

    Attributes:
        start: Part `p` picks from `stops[start[p] : start[p + 1]]`, which rise and are distinct.
        stops: The stops of all parts.
        sizes: What each part takes of each limit, of shape (parts, limits). Sizes are whole, and may be 0.
        limits: What a cart holds. Parts fit if their sizes add up to at most these. Each fits alone.
        wave: The wave of each part. Parts of different waves never share a cart.
        distance: The shortest way from row to column, which differs from the way back if paths are one-way.
        depot: The row of `distance` at which tours start.
        drop_off: The row at which they end. It may be the depot's.
        is_optimal: Whether the routing is `optimal`. If not, `distance` gives only an estimate of a tour.
        exact_stops: Up to so many stops, a written tour is the shortest, or just what the routing rule says.
        tour_work: The steps that a written tour takes: 0 where it is quick, and infinite where it is searched for.
        router: What the floors' kernel `tour_length` takes to give the written length of a set of stops.
        cart_cost: What each cart adds whatever it picks, as a length.
    """

    start: Ints
    stops: Ints
    sizes: Floats
    limits: Floats
    wave: Ints
    distance: Floats
    depot: int
    drop_off: int
    is_optimal: bool
    exact_stops: int
    tour_work: float
    router: Tours
    cart_cost: float


def route_data(floor: Floor, data: KernelData, cart_cost: float) -> RouteData:
    is_optimal = floor.routing == "optimal"
    is_searched = is_optimal and not floor.is_exact(FEW + 1)
    transitions = 0 if floor.tours.sweep is None else len(floor.tours.sweep.source)
    return RouteData(
        start=data.start,
        stops=data.stops,
        sizes=data.sizes.astype(np.float64),
        limits=data.limits.astype(np.float64),
        wave=data.wave,
        distance=floor.distances,
        depot=floor.depot,
        drop_off=floor.drop_off,
        is_optimal=is_optimal,
        exact_stops=FEW if is_searched else sys.maxsize,
        tour_work=math.inf if is_searched else float(transitions),
        router=floor.tours,
        cart_cost=cart_cost,
    )

"""An instance on any floor and with any limits, as the search on routes takes it.

An operator gets it as `problem.route_data`. That is there for every instance, and is worked out when it is first
asked for. The bit-mark search, which serves one block and one limit, never asks.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from evo_wh import Floats, Ints

#: A load may pass a limit by so much, so that 0.1 + 0.2 fits into 0.3. The encodings allow the same.
SLACK = 1e-9


class RouteData(NamedTuple):
    """The parts, the limits on a cart, and the floor.

    A *stop* is a place that is picked from. Stops count from 0, and are the first rows of `distance`.

    Attributes:
        start: Part `p` picks from `stops[start[p] : start[p + 1]]`, which rise and are distinct.
        stops: The stops of all parts.
        sizes: What each part takes of each limit, of shape (parts, limits). A size may be 0.
        limits: What a cart holds. Parts fit if their sizes add up to at most `limits + SLACK`. Each fits alone.
        wave: The wave of each part. Parts of different waves never share a cart.
        distance: The shortest way from row to column, which differs from the way back if paths are one-way.
        depot: The row of `distance` at which tours start.
        drop_off: The row at which they end. It may be the depot's.
        is_optimal: Whether the routing is `optimal`. If not, `distance` gives only an estimate of a tour.
        router: What the floors' kernel takes to give the written length of a set of stops.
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
    router: Any

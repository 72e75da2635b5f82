"""The tour through a set of stops, by whichever method the floor has."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from evo_wh import Floats, Ints, kernel
from evo_wh.problems._floors.tours.blocks import Blocks, walk_blocks
from evo_wh.problems._floors.tours.few import shortest_of_few
from evo_wh.problems._floors.tours.one_block import MarkedStops, length_in_block
from evo_wh.problems._floors.tours.search import searched
from evo_wh.problems._floors.tours.sweep import Sweep, solve, write_order

FEW = 12  # stops, up to which a tour by the distances alone is exact


class Tours(NamedTuple):
    """What the kernels need of a floor. Exactly one field is not None, and only its method is compiled."""

    distances: Floats | None = None
    sweep: Sweep | None = None
    blocks: Blocks | None = None
    one_block: MarkedStops | None = None


@kernel
def tour_length(tours: Tours, stops: Ints) -> float:
    """The length of the tour through these stops, whose order and repeats do not matter. It is 0 for none."""
    return _length(tours.distances, tours.sweep, tours.blocks, tours.one_block, stops) if len(stops) else 0.0


@kernel
def tour_order(tours: Tours, stops: Ints) -> Ints:
    """Each of these stops once, in the order in which the tour of `tour_length` visits them.

    One block has no such kernel. There, only `Floor.order` gives the order.
    """
    if tours.one_block is not None:
        raise ValueError("On one block, ask Floor.order for the order of the stops.")
    return _order(tours.distances, tours.sweep, tours.blocks, stops) if len(stops) else np.empty(0, np.int64)


@kernel
def _length(
    distances: Floats | None, sweep: Sweep | None, blocks: Blocks | None, one_block: MarkedStops | None, stops: Ints
) -> float:
    """Numba leaves out the branches of the arguments that are None."""
    length = 0.0
    if one_block is not None:
        length = length_in_block(one_block, stops)
    if distances is not None:
        length = _by_distances(distances, rising(stops, None))
    if sweep is not None:
        length = solve(sweep, rising(stops, sweep.rank)).length
    if blocks is not None:
        corners = walk_blocks(blocks, rising(stops, blocks.rank), np.empty(len(stops), np.int64))
        for at in range(1, len(corners)):
            length += abs(corners[at, 0] - corners[at - 1, 0]) + abs(corners[at, 1] - corners[at - 1, 1])
    return length


@kernel
def _order(distances: Floats | None, sweep: Sweep | None, blocks: Blocks | None, stops: Ints) -> Ints:
    order = rising(stops, None)
    if distances is not None:
        _by_distances(distances, order)
    if sweep is not None:
        ranks = rising(stops, sweep.rank)
        write_order(sweep, ranks, solve(sweep, ranks), order)
    if blocks is not None:
        walk_blocks(blocks, rising(stops, blocks.rank), order)
    return order


@kernel
def rising(stops: Ints, rank: Ints | None) -> Ints:
    """The distinct stops, or their ranks, in rising order. Carts are small, so it sorts by insertion."""
    values, count = np.empty(len(stops), np.int64), 0
    for stop in stops:
        value = stop if rank is None else rank[stop]
        at = count
        while at and values[at - 1] > value:
            at -= 1
        if at == 0 or values[at - 1] != value:
            for later in range(count, at, -1):
                values[later] = values[later - 1]
            values[at] = value
            count += 1
    return values[:count]


@kernel
def _by_distances(distances: Floats, stops: Ints) -> float:
    """Put the stops into walking order, and give the length.

    Node 0 of the round trip is left as the depot and reached as the drop-off, which are the last two of `distances`.
    """
    count, depot, drop_off = len(stops) + 1, len(distances) - 2, len(distances) - 1
    legs = np.empty((count, count))
    for start in range(count):
        for end in range(count):
            legs[start, end] = distances[stops[start - 1] if start else depot, stops[end - 1] if end else drop_off]
    tour = np.empty(count, np.int64)
    length = shortest_of_few(legs, tour) if len(stops) <= FEW else searched(legs, tour)
    for at in range(1, count):
        tour[at] = stops[tour[at] - 1]
    for at in range(1, count):
        stops[at - 1] = tour[at]
    return length

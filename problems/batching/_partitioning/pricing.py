"""Listing the batches whose reduced cost is low: their tour length, less the prices of their parts."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from evo_wh import Floats, Ints, kernel
from evo_wh.problems._floors import BITS, Block, joint_length
from evo_wh.problems.batching._marks import Loads, join, mark


class Listing(NamedTuple):
    """Batches as rows of bits, one for each part. A row that was not filled has an infinite reduced cost.

    `whole` says that the search was nowhere cut short, and `crowded` that it found more than it could keep.
    """

    batches: Ints
    lengths: Floats
    reduced: Floats
    whole: bool
    crowded: bool


class _Search(NamedTuple):
    """The arrays of a `Listing`, and those that its search works in.

    `marks` has a row for each part, and then for the batch at each depth. `heaps` has the listing's rows for each
    first part, with the dearest on top.
    """

    gains: Floats
    marks: Ints
    batches: Ints
    lengths: Floats
    reduced: Floats
    heaps: Ints


def cheapest(
    floor: Block, loads: Loads, order: Ints, prices: Floats, spare: int, below: float, keep: int, steps: int
) -> Listing:
    """The batches with a reduced cost under `below`: at most `keep` of the cheapest for each first part.

    None has more than `spare` room left. A depth-first search adds parts in the given `order`, best the longest
    tours first. It turns back where even the dearest parts that still fit, at no extra walk, would not bring the
    reduced cost under the bar.
    """
    count = len(order)
    search = _Search(
        gains=np.zeros((count + 1, loads.capacity + 1)),
        marks=np.zeros((2 * count + 2, len(floor.depth)), np.int64),
        batches=np.zeros((count * keep, (len(prices) - 1) // BITS + 1), np.int64),
        lengths=np.zeros(count * keep),
        reduced=np.full(count * keep, np.inf),
        heaps=np.arange(count * keep).reshape(count, keep),
    )
    whole, crowded = _list(search, floor, loads, order, prices, spare, below, steps)
    return Listing(search.batches, search.lengths, search.reduced, whole, crowded)


@kernel
def _list(
    search: _Search, floor: Block, loads: Loads, order: Ints, prices: Floats, spare: int, below: float, steps: int
) -> tuple[bool, bool]:
    """Fill the search's batches, and say whether the listing is `whole` and whether it is `crowded`."""
    gains, marks, batches, lengths, reduced, heaps = search
    count = len(order)
    _most_gain(loads, order, prices, gains)
    for at in range(count):
        mark(loads, order[at], marks, at)
    path, room = np.zeros(count + 1, np.int64), np.zeros(count + 1, np.int64)
    earned, walked = np.zeros(count + 1), np.zeros(count + 1)
    room[0] = loads.capacity
    whole, crowded, used = True, False, 0
    for first in range(count - 1, -1, -1):  # the small searches first, which leaves their share to the large
        allowed = used + (steps - used) // (first + 1) * min(first + 1, 3)
        depth, at, bar = 0, first, below
        heap = heaps[first]
        while depth or at == first:
            if at == count or walked[depth] - earned[depth] - gains[at, room[depth]] >= bar or used > allowed:
                whole = whole and used <= allowed
                if depth == 0:
                    break
                depth -= 1
                at = path[depth] + 1
                continue
            part, left = order[at], room[depth] - loads.size[order[at]]
            price = earned[depth] + prices[part]
            if (
                left >= 0
                and loads.wave[part] == loads.wave[order[first]]
                and walked[depth] - price - gains[at + 1, left] < bar
            ):
                used += 1
                length = joint_length(floor, marks, count + depth, at)
                path[depth] = at
                if length - price < bar and left <= spare:
                    lengths[heap[0]], reduced[heap[0]] = length, length - price
                    _write_batch(batches, heap[0], order, path, depth + 1)
                    _sink(heap, reduced)
                    bar = min(below, reduced[heap[0]])
                if length - price - gains[at + 1, left] < bar:
                    join(marks, count + depth + 1, count + depth, at)
                    depth += 1
                    room[depth], earned[depth], walked[depth] = left, price, length
            at += 1
        crowded = crowded or bar < below
    return whole, crowded


@kernel(inner=True)
def _most_gain(loads: Loads, order: Ints, prices: Floats, gains: Floats) -> None:
    """Fill a knapsack table: the most that the parts from each place on can earn in each amount of room."""
    for at in range(len(order) - 1, -1, -1):
        size = loads.size[order[at]]
        for room in range(loads.capacity + 1):
            taken = gains[at + 1, room - size] + prices[order[at]] if room >= size else 0.0
            gains[at, room] = max(gains[at + 1, room], taken)


@kernel(inner=True)
def _write_batch(batches: Ints, row: int, order: Ints, path: Ints, depth: int) -> None:
    for word in range(batches.shape[1]):
        batches[row, word] = 0
    for step in range(depth):
        batches[row, order[path[step]] // BITS] |= 1 << order[path[step]] % BITS


@kernel(inner=True)
def _sink(heap: Ints, reduced: Floats) -> None:
    """Restore a heap of rows with the dearest on top, after the top one has become cheaper."""
    at = 0
    while 2 * at + 1 < len(heap):
        child = 2 * at + 1
        if child + 1 < len(heap) and reduced[heap[child + 1]] > reduced[heap[child]]:
            child += 1
        if reduced[heap[child]] <= reduced[heap[at]]:
            break
        heap[at], heap[child] = heap[child], heap[at]
        at = child

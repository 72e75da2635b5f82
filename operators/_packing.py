"""Putting items into bins of limited size: the compiled core of the vector and grouping operators."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evo_wh import Floats, Genes, kernel

#: A load may pass its limit by so much, so that 0.1 + 0.2 fits into 0.3.
SLACK = 1e-9


class Bins(NamedTuple):
    """A size and a kind for each item, and a capacity for each bin. A bin holds items of one kind.

    `further` has a column for each further limit: a row of sizes for each item, and last a row of capacities.
    """

    sizes: Floats
    kinds: NDArray[np.int64]
    capacities: Floats
    further: Floats


@kernel(inner=True)
def _has_further_room(further: Floats, used: Floats, item: int, bin_: int) -> bool:
    """Whether a bin can take an item under the further limits, of which it has `used` so much."""
    limit = 0
    while limit < further.shape[1] and used[bin_, limit] + further[item, limit] <= further[-1, limit] + SLACK:
        limit += 1
    return bool(limit == further.shape[1])


@kernel(inner=True)
def _use_further(further: Floats, used: Floats, item: int, bin_: int) -> None:
    for limit in range(further.shape[1]):
        used[bin_, limit] += further[item, limit]


@kernel
def place(genes: Genes, items: Genes, bins: Bins, best_fit: bool) -> bool:
    """Put each of `items`, whose genes are -1, into a bin in use that has room, or else into an empty one.

    First fit takes the lowest-numbered such bin, and best fit the fullest. An item that fits nowhere goes
    to the bin with most room, and the answer is False.
    """
    room = bins.capacities.copy()
    kind = np.full(len(room), -1)
    further = bins.further
    used = np.zeros((len(room), further.shape[1]))
    for item in range(len(genes)):
        if genes[item] >= 0:
            room[genes[item]] -= bins.sizes[item]
            kind[genes[item]] = bins.kinds[item]
            _use_further(further, used, item, genes[item])
    smallest = np.inf
    for item in items:
        smallest = min(smallest, bins.sizes[item] - SLACK)
    open_bins = np.empty(len(room), np.int64)  # in use, and with room for something
    count = 0
    for bin_ in range(len(room)):
        if kind[bin_] >= 0 and room[bin_] >= smallest:
            open_bins[count] = bin_
            count += 1

    fits, first_empty = True, 0
    for item in items:
        size, at = bins.sizes[item] - SLACK, -1
        for slot in range(count):
            bin_ = open_bins[slot]
            if room[bin_] >= size and kind[bin_] == bins.kinds[item] and _has_further_room(further, used, item, bin_):
                if at < 0 or room[bin_] < room[open_bins[at]]:
                    at = slot
                if not best_fit:
                    break
        if at >= 0:
            chosen = open_bins[at]
        else:
            while first_empty < len(room) and kind[first_empty] >= 0:
                first_empty += 1
            chosen = first_empty
            while chosen < len(room) and (kind[chosen] >= 0 or room[chosen] < size):
                chosen += 1
            if chosen < len(room) and _has_further_room(further, used, item, chosen):
                at, open_bins[count] = count, chosen
                count += 1
            else:
                fits, chosen = False, _roomiest(room)
        genes[item], kind[chosen] = chosen, bins.kinds[item]
        room[chosen] -= bins.sizes[item]
        _use_further(further, used, item, chosen)
        if at >= 0 and room[chosen] < smallest:
            count -= 1
            for slot in range(at, count):
                open_bins[slot] = open_bins[slot + 1]
    return fits


@kernel(inner=True)
def _roomiest(room: Floats) -> int:
    chosen = 0
    for bin_ in range(len(room)):
        if room[bin_] > room[chosen]:
            chosen = bin_
    return chosen


@kernel
def refit(genes: Genes, order: Genes, fields: tuple[Any, ...]) -> bool:
    """Fill each bin with its own items, in this `order`, and place those that are left over by best fit.

    The bins may come as a plain tuple, which numba recognises much sooner.
    """
    bins = Bins(*fields)
    room = bins.capacities.copy()
    kind = np.full(len(room), -1)
    further = bins.further
    used = np.zeros((len(room), further.shape[1]))
    left_over = np.empty(len(genes), np.int64)
    count = 0
    for item in order:
        bin_ = genes[item]
        may_stay = bin_ >= 0 and bins.sizes[item] <= room[bin_] + SLACK and kind[bin_] in (-1, bins.kinds[item])
        if may_stay and _has_further_room(further, used, item, bin_):
            _use_further(further, used, item, bin_)
            room[bin_] -= bins.sizes[item]
            kind[bin_] = bins.kinds[item]
        else:
            genes[item], left_over[count] = -1, item
            count += 1
    return count == 0 or place(genes, left_over[:count], bins, True)


@kernel
def relieve(genes: Genes, bins: Bins) -> None:
    """Move each overflowing bin's smallest item to the roomiest bin or, if it does not fit, swap their largest.

    A step is taken only if it lessens the total overflow, so this ends. Further limits are left to `refit`.
    """
    room = bins.capacities.copy()
    for item, bin_ in enumerate(genes):
        room[bin_] -= bins.sizes[item]
    helped = True
    while helped:
        helped = False
        for bin_ in range(len(room)):
            while room[bin_] < -SLACK:
                target = _roomiest(room)
                item, other = _extreme(genes, bins, bin_, -1), -1
                if bins.sizes[item] > room[target] + SLACK:
                    item, other = _extreme(genes, bins, bin_, 1), _extreme(genes, bins, target, 1)
                moved = bins.sizes[item] - (bins.sizes[other] if other >= 0 else 0.0)
                if min(moved, -room[bin_]) <= max(0.0, moved - room[target]) + SLACK:
                    break
                genes[item], helped = target, True
                if other >= 0:
                    genes[other] = bin_
                room[bin_], room[target] = room[bin_] + moved, room[target] - moved


@kernel(inner=True)
def _extreme(genes: Genes, bins: Bins, bin_: int, sign: int) -> int:
    """A bin's largest item, or with a negative sign its smallest; -1 if it is empty."""
    found = -1
    for item in range(len(genes)):
        if (
            genes[item] == bin_
            and bins.sizes[item] > 0
            and (found < 0 or sign * bins.sizes[item] > sign * bins.sizes[found])
        ):
            found = item
    return found


@kernel
def renumber(genes: Genes) -> int:
    """Number the groups from 0 without gaps, in place and in the same order, and give their count.

    A gene of -1 stays. This is a kernel, so other kernels can call it.
    """
    highest = 0
    for gene in genes:
        highest = max(highest, gene)
    number = np.zeros(highest + 1, np.int64)
    for gene in genes:
        if gene >= 0:
            number[gene] = 1
    count = 0
    for old in range(len(number)):
        in_use = number[old]
        number[old] = count
        count += in_use
    for item in range(len(genes)):
        if genes[item] >= 0:
            genes[item] = number[genes[item]]
    return count

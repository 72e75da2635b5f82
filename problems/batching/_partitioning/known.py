"""Finding batches of low reduced cost by local search, where a cart holds too many parts to list them all.

A batch's length does not change with the prices, so each one that is costed is kept. The search goes on from
the cheapest of those whose neighbours it has not yet seen: the batches with one part more, less or exchanged.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from evo_wh import Floats, Ints, kernel
from evo_wh.problems._floors import BITS, Block, joint_length
from evo_wh.problems.batching._marks import Loads, clear, join, mark
from evo_wh.problems.batching._partitioning.columns import Columns, from_bits, to_bits

_MOST = 2**17  # batches
_LEEWAY = 0.08  # of a cart: so much room a batch may always leave, as a step towards fuller ones
_MOST_ROOM = 0.15  # of a cart: a batch that leaves more is seldom cheap, and is known only if it is added


class _Store(NamedTuple):
    """`used[0]` batches, each a row of bits, one for each part, with its length and the room that it leaves.

    A batch's key is the XOR of its parts' `keys`. `seen` is a hash table of those, in which 0 is a free place.
    """

    batches: Ints
    lengths: Floats
    room: Ints
    used: Ints
    keys: Ints
    seen: Ints


class KnownBatches:
    """The batches met so far. Only those are given out that leave at most `spare` room."""

    def __init__(self, floor: Block, loads: Loads, spare: int) -> None:
        parts = len(loads.size)
        self._floor, self._loads, self._spare = floor, loads, spare
        self._most_room = int(np.clip(spare, _LEEWAY * loads.capacity, _MOST_ROOM * loads.capacity))
        self._is_explored = np.zeros(_MOST, np.bool_)
        self._store = _Store(
            batches=np.empty((_MOST, (parts - 1) // BITS + 1), np.int64),
            lengths=np.empty(_MOST),
            room=np.empty(_MOST, np.int64),
            used=np.zeros(1, np.int64),
            keys=np.random.default_rng(0).integers(1, 2**62, size=parts),
            seen=np.zeros(2 * _MOST, np.int64),
        )

    def add(self, columns: Columns) -> None:
        _add(self._store, self._loads, to_bits(columns.held), columns.lengths)

    def cheapest(self, prices: Floats, below: float, keep: int, breadth: int, any_will_do: bool = False) -> Columns:
        """Batches whose reduced cost is under `below`.

        Args:
            prices: One for each part, and last that of a cart.
            below: The bar.
            keep: The most batches to give for each part.
            breadth: The search ends when it has seen the neighbours of so many of the cheapest, for each part.
            any_will_do: End it as soon as a batch is under the bar.
        """
        store, parts = self._store, len(self._loads.size)
        reduced = _reduced_costs(store, 0, prices)
        while True:
            starts = _lowest(reduced, breadth * parts)
            starts = starts[~self._is_explored[starts]][: max(1, breadth // 4) * parts]
            self._is_explored[starts] = True
            _add_neighbours(store, self._floor, self._loads, starts, self._most_room)
            reduced = np.append(reduced, _reduced_costs(store, len(reduced), prices))
            found = np.flatnonzero((reduced < below) & (store.room[: len(reduced)] <= self._spare))
            if (any_will_do and len(found)) or not len(starts):
                break
        found = found[_lowest(reduced[found], 4 * keep * parts)]
        found = found[_shared_out(store.batches[found], parts, keep)]
        return Columns(from_bits(store.batches[found], parts), store.lengths[found])


def _lowest(values: Floats, count: int) -> Ints:
    """The places of so many of the lowest values, in rising order."""
    places = np.argpartition(values, count)[:count] if count < len(values) else np.arange(len(values))
    return places[np.argsort(values[places], kind="stable")]


@kernel(inner=True, inline=True)
def _list_parts(batches: Ints, row: int, parts: Ints) -> int:
    """Write a batch's parts into `parts`, and give their number."""
    count = 0
    for word in range(batches.shape[1]):
        bits = batches[row, word]
        while bits:
            parts[count] = word * BITS + trailing_zeros(bits)
            bits &= bits - 1
            count += 1
    return count


@kernel(inner=True, inline=True)
def _is_new(seen: Ints, key: int) -> bool:
    """Whether a key was not yet in the table. It is now."""
    place = key & len(seen) - 1
    while seen[place] != 0 and seen[place] != key:
        place = place + 1 & len(seen) - 1
    was_free = seen[place] == 0
    seen[place] = key
    return bool(was_free)


@kernel
def _add(store: _Store, loads: Loads, batches: Ints, lengths: Floats) -> None:
    parts = np.empty(len(store.keys), np.int64)
    for row in range(len(batches)):
        key, room, new = 0, loads.capacity, store.used[0]
        for part in parts[: _list_parts(batches, row, parts)]:
            key, room = key ^ store.keys[part], room - loads.size[part]
        if new < len(store.lengths) and _is_new(store.seen, key):
            for word in range(batches.shape[1]):
                store.batches[new, word] = batches[row, word]
            store.lengths[new], store.room[new] = lengths[row], room
            store.used[0] += 1


@kernel
def _reduced_costs(store: _Store, first: int, prices: Floats) -> Floats:
    """Those of the batches from the `first` on."""
    reduced, parts = np.empty(store.used[0] - first), np.empty(len(store.keys), np.int64)
    for at in range(len(reduced)):
        reduced[at] = store.lengths[first + at] - prices[-1]
        for place in range(_list_parts(store.batches, first + at, parts)):
            reduced[at] -= prices[parts[place]]
    return reduced


@kernel
def _add_neighbours(store: _Store, floor: Block, loads: Loads, starts: Ints, most_room: int) -> None:
    """Take one part or none out of each of these batches, and put one or none in. Index `count` stands for none."""
    count = len(store.keys)
    marks = np.zeros((count + 2, len(floor.depth)), np.int64)  # the last row is for the parts that stay
    sizes, keys, held = np.zeros(count + 1, np.int64), np.zeros(count + 1, np.int64), np.empty(count + 1, np.int64)
    for part in range(count):
        mark(loads, part, marks, part)
        sizes[part], keys[part] = loads.size[part], store.keys[part]
    for start in starts:
        held_count = _list_parts(store.batches, start, held)
        held[held_count] = count
        for leaving in held[: held_count + 1]:
            key = 0
            clear(marks, count + 1)
            for part in held[:held_count]:
                if part != leaving:
                    join(marks, count + 1, count + 1, part)
                    key ^= keys[part]
            for coming in range(count + 1):
                room, new = store.room[start] + sizes[leaving] - sizes[coming], store.used[0]
                if not 0 <= room <= most_room or room == loads.capacity or new == len(store.lengths):
                    continue
                is_held = coming < count and store.batches[start, coming // BITS] >> coming % BITS & 1
                if is_held or (coming < count and loads.wave[coming] != loads.wave[held[0]]):
                    continue
                if _is_new(store.seen, key ^ keys[coming]):
                    for word in range(store.batches.shape[1]):
                        store.batches[new, word] = store.batches[start, word]
                    for part in (leaving, coming):
                        if part < count:
                            store.batches[new, part // BITS] ^= 1 << part % BITS
                    store.lengths[new], store.room[new] = joint_length(floor, marks, count + 1, coming), room
                    store.used[0] += 1


@kernel
def _shared_out(batches: Ints, count: int, keep: int) -> NDArray[np.bool_]:
    """Which batches are kept, if each in turn is charged to its part with the fewest, and none takes over `keep`."""
    is_kept, charged, parts = np.zeros(len(batches), np.bool_), np.zeros(count, np.int64), np.empty(count, np.int64)
    for row in range(len(batches)):
        held = _list_parts(batches, row, parts)
        least = parts[0]
        for part in parts[:held]:
            if charged[part] < charged[least]:
                least = part
        is_kept[row] = charged[least] < keep
        charged[least] += 1
    return is_kept

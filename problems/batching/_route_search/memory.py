"""The batches that one search has costed, so that it costs none twice, and can recombine them afterwards.

A batch's key is the exclusive or of a random number for each of its parts (Zobrist 1970).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from evo_wh import Floats, Ints, kernel
from evo_wh.problems.batching._partitioning.columns import Columns
from evo_wh.problems.batching._partitioning.models import MOST_PARTS

_MOST_BATCHES = 2**18


class Memory(NamedTuple):
    """A hash table of batches. Entry 0 is the empty batch.

    Attributes:
        part_key: Each part's random number, and last a 0, which stands for no part.
        slots: The entry that each slot of the table holds, or -1.
        used: The number of entries, as an array of one.
        key: Each entry's key.
        length: The shortest route that was found for it; infinite until there is one.
        settled: Whether that route was shortened as far as the search can.
        held: Its parts, a bit for each. It has no columns where parts are too many to recombine.
    """

    part_key: Ints
    slots: NDArray[np.int32]
    used: Ints
    key: Ints
    length: Floats
    settled: NDArray[np.bool_]
    held: NDArray[np.uint8]


def new_memory(parts: int, batches: int, rng: Generator) -> Memory:
    """A memory for about so many `batches` of so many `parts`."""
    entries = 2 ** int(min(batches, _MOST_BATCHES) + 8 * parts).bit_length()
    memory = Memory(
        part_key=np.append(rng.integers(1, 2**63, parts), 0),
        slots=np.full(2 * entries, -1, np.int32),
        used=np.ones(1, np.int64),
        key=np.zeros(entries, np.int64),
        length=np.zeros(entries),
        settled=np.zeros(entries, np.bool_),
        held=np.zeros((entries, (parts + 7) // 8 if parts <= MOST_PARTS else 0), np.uint8),
    )
    memory.slots[0], memory.settled[0] = 0, True
    return memory


def batches_seen(memory: Memory) -> Columns:
    """The batches that were costed, with the lengths of their routes. There may be at most `MOST_PARTS` parts."""
    entries = np.flatnonzero(np.isfinite(memory.length[: memory.used[0]]))[1:]
    held = np.unpackbits(memory.held[entries], axis=1, count=len(memory.part_key) - 1, bitorder="little")
    return Columns(held.view(np.bool_), memory.length[entries])


@kernel(inner=True, inline=True)
def recall(memory: Memory, batch: int, leaving: int, joining: int) -> int:
    """The entry for the entry `batch` with one part out and one in, either of which may be -1. It may be new."""
    key = memory.key[batch] ^ memory.part_key[leaving] ^ memory.part_key[joining]
    slot = _slot(memory, key)
    if memory.slots[slot] < 0:
        entry = memory.used[0]
        memory.used[0] += 1
        memory.slots[slot], memory.key[entry] = entry, key
        memory.length[entry], memory.settled[entry] = np.inf, False
        for byte in range(memory.held.shape[1]):
            memory.held[entry, byte] = memory.held[batch, byte]
        for part in (leaving, joining):
            if part >= 0 and memory.held.shape[1]:
                memory.held[entry, part // 8] ^= 1 << part % 8
    return int(memory.slots[slot])


@kernel(inner=True, inline=True)
def _slot(memory: Memory, key: int) -> int:
    """The slot that holds this key, or else the free one where it belongs."""
    last = len(memory.slots) - 1
    slot = key & last
    while memory.slots[slot] >= 0 and memory.key[memory.slots[slot]] != key:
        slot = (slot + 1) & last
    return slot


def keep_only(memory: Memory, entries: Ints) -> Ints:
    """Forget all but these entries, to make room. Gives their new numbers."""
    kept, numbers = np.unique(np.append(0, entries), return_inverse=True)
    for column in (memory.key, memory.length, memory.settled, memory.held):
        column[: len(kept)] = column[kept]
    memory.used[0] = len(kept)
    _fill_slots(memory)
    return numbers[1:]


@kernel
def _fill_slots(memory: Memory) -> None:
    for slot in range(len(memory.slots)):
        memory.slots[slot] = -1
    for entry in range(memory.used[0]):
        memory.slots[_slot(memory, memory.key[entry])] = entry

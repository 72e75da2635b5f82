"""An instance with one block and one limit as bit marks, and the compiled cost of whole plans."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from evo_wh import Floats, Genes, Ints, kernel
from evo_wh.problems._floors import Block, joint_length
from evo_wh.problems._orders import MOST_UNITS
from evo_wh.problems.batching._model import Instance


class Loads(NamedTuple):
    """The parts. Part `p` sets `bits[k]` in `word[k]` of a row of marks, for `k` from `start[p]` to `end[p]`."""

    capacity: int
    size: Ints
    wave: Ints
    start: Ints
    end: Ints
    word: Ints
    bits: Ints


class MarkData(NamedTuple):
    """An instance as the search on bit marks takes it.

    Every tour's length is a multiple of `unit`, unless that is 0. `penalty` is more than any feasible plan walks.
    """

    floor: Block
    loads: Loads
    unit: float
    penalty: float


def mark_data(instance: Instance) -> MarkData | None:
    """List the bits that each part sets. None unless there is one block, and one limit of which each part takes."""
    floor, parts = instance.floor, instance.parts
    marked, (limit, *further_limits) = floor.tours.one_block, instance.limits
    if marked is None or floor.layout is None or further_limits or limit.most > MOST_UNITS or not parts.sizes.all():
        return None

    # A part's bits in one word become one entry.
    stops, row_words = instance.picks.stop[parts.line], len(marked.block.depth)
    every_key = parts.owner[:, np.newaxis] * row_words + marked.words[stops]
    keys, entry = np.unique(every_key.ravel(), return_inverse=True)
    bits = np.zeros(len(keys), np.int64)
    np.bitwise_or.at(bits, entry, marked.bits[stops].ravel())
    start = np.searchsorted(keys // row_words, np.arange(len(parts) + 1))
    loads = Loads(limit.most, parts.sizes[:, 0].copy(), parts.wave, start[:-1], start[1:], keys % row_words, bits)
    return MarkData(marked.block.narrowed(), loads, floor.layout.divisor, instance.penalty)


@kernel(inner=True, inline=True)
def mark(loads: Loads, part: int, marks: Ints, row: int) -> None:
    """Add a part's picks to a row."""
    for entry in range(np.uint64(loads.start[part]), np.uint64(loads.end[part])):  # unsigned indices are quicker
        marks[np.uint64(row), np.uint64(loads.word[entry])] |= loads.bits[entry]


@kernel(inner=True)
def join(marks: Ints, into: int, one: int, other: int) -> None:
    """Make a row the union of two."""
    for word in range(marks.shape[1]):
        marks[into, word] = marks[one, word] | marks[other, word]


@kernel(inner=True)
def clear(marks: Ints, row: int) -> None:
    for word in range(marks.shape[1]):
        marks[row, word] = 0


@kernel
def members(genes: Genes) -> tuple[Ints, Ints]:
    """Linked lists of each batch's parts: the first of each batch, and the next of each part, or -1."""
    first, following = np.full(len(genes), -1), np.full(len(genes), -1)
    for part in range(len(genes) - 1, -1, -1):
        if genes[part] >= 0:
            following[part], first[genes[part]] = first[genes[part]], part
    return first, following


@kernel
def batch_lengths(genes: Genes, floor: Block, loads: Loads) -> Floats:
    """The tour length for each batch number."""
    first, following = members(genes)
    lengths, marks = np.zeros(len(genes)), np.zeros((1, len(floor.depth)), np.int64)
    for batch in range(len(genes)):
        part = first[batch]
        if part >= 0:
            clear(marks, 0)
            while part >= 0:
                mark(loads, part, marks, 0)
                part = following[part]
            lengths[batch] = joint_length(floor, marks, 0, 0)
    return lengths


@kernel
def penalised_length(genes: Genes, plain_floor: tuple[Any, ...], plain_loads: tuple[Any, ...], penalty: float) -> float:
    """The total length, plus `penalty` for each part that overloads its cart or is of another wave.

    Block and loads come as plain tuples: numba takes as long to recognise named ones as to do this work.
    """
    floor, loads = Block(*plain_floor), Loads(*plain_loads)
    first, following = members(genes)
    total, marks = 0.0, np.zeros((1, len(floor.depth)), np.int64)
    misfits = 0
    for first_part in first:
        part, load = first_part, 0
        while part >= 0:
            mark(loads, part, marks, 0)
            load += loads.size[part]
            misfits += load > loads.capacity or loads.wave[part] != loads.wave[first_part]
            part = following[part]
        if first_part >= 0:
            total += joint_length(floor, marks, 0, 0)
            clear(marks, 0)
    return total + misfits * penalty

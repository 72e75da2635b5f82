"""An instance as arrays, and the compiled cost of whole plans."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from evo_wh import Floats, Genes, Ints, kernel
from evo_wh.problems.batching._model import Layout, Parts, Picks, Routing
from evo_wh.problems.batching._routing import BITS, ROUTINGS, Floor, tour_length


class Loads(NamedTuple):
    """The parts. Part `p` sets `bits[k]` in `word[k]` of a row of marks, for `k` from `start[p]` to `end[p]`."""

    capacity: int
    size: Ints
    wave: Ints
    start: Ints
    end: Ints
    word: Ints
    bits: Ints


def compile_instance(
    layout: Layout, routing: Routing, picks: Picks, parts: Parts, capacity: int
) -> tuple[Floor, Loads]:
    steps = picks.cell if layout.depot_side == "front" else layout.cells + 1 - picks.cell
    _, sample, spot = np.unique(picks.aisle * (layout.cells + 1) + steps, return_index=True, return_inverse=True)
    aisles, first_spot, aisle = np.unique(picks.aisle[sample], return_index=True, return_inverse=True)
    rank = np.arange(len(sample)) - first_spot[aisle]
    aisle_words, cell_words = -(-len(aisles) // BITS), int(rank.max()) // BITS + 1
    cell_word = aisle_words + aisle * cell_words + rank // BITS
    depth = np.zeros((aisle_words + len(aisles) * cell_words, BITS + 1))
    depth[cell_word, rank % BITS] = layout.depth(picks.cell[sample])
    distances = map(float, (layout.length, layout.across(layout.depot_aisle), layout.depot_gap))
    length, depot_across, depot_gap = distances
    across = layout.across(aisles).astype(np.float64)
    floor = Floor(ROUTINGS.index(routing), aisle_words, cell_words, length, depot_across, depot_gap, across, depth)

    spots = spot[parts.line]
    words = np.concatenate([aisle[spots] // BITS, cell_word[spots]])
    keys, entry = np.unique(np.tile(parts.owner, 2) * len(depth) + words, return_inverse=True)
    bits = np.zeros(len(keys), np.int64)
    np.bitwise_or.at(bits, entry, 1 << np.concatenate([aisle[spots] % BITS, rank[spots] % BITS]))
    start = np.searchsorted(keys // len(depth), np.arange(len(parts) + 1))
    return floor, Loads(capacity, parts.size, parts.wave, start[:-1], start[1:], keys % len(depth), bits)


@kernel(inner=True)
def mark(loads: Loads, part: int, marks: Ints, row: int) -> None:
    """Add a part's picks to a row."""
    for entry in range(loads.start[part], loads.end[part]):
        marks[row, loads.word[entry]] |= loads.bits[entry]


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
def batch_lengths(genes: Genes, floor: Floor, loads: Loads) -> Floats:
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
            lengths[batch] = tour_length(floor, marks, 0, 0)
    return lengths


@kernel
def penalised_length(genes: Genes, plain_floor: tuple[Any, ...], plain_loads: tuple[Any, ...], penalty: float) -> float:
    """The total length, plus `penalty` for each part that overloads its cart or is of another wave.

    Floor and loads come as plain tuples: numba takes as long to recognise named ones as to do this work.
    """
    floor, loads, total = Floor(*plain_floor), Loads(*plain_loads), 0.0
    for length in batch_lengths(genes, floor, loads):
        total += length
    load, wave = np.zeros(len(genes), np.int64), np.zeros(len(genes), np.int64)
    for part, batch in enumerate(genes):
        if load[batch] == 0:
            wave[batch] = loads.wave[part]
        load[batch] += loads.size[part]
        if load[batch] > loads.capacity or wave[batch] != loads.wave[part]:
            total += penalty
    return total

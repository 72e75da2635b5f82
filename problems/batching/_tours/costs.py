"""An instance as arrays, and the compiled cost of whole plans."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from evo_wh import Floats, Genes, Ints, kernel
from evo_wh.problems.batching._model import Instance
from evo_wh.problems.batching._tours.routing import BITS, ROUTINGS, Floor, joint_length


class Loads(NamedTuple):
    """The parts. Part `p` sets `bits[k]` in `word[k]` of a row of marks, for `k` from `start[p]` to `end[p]`."""

    capacity: int
    size: Ints
    wave: Ints
    start: Ints
    end: Ints
    word: Ints
    bits: Ints


class KernelData(NamedTuple):
    """An instance as the kernels take it. Outside this package it is opaque, and its fields may change.

    Every tour's length is a multiple of `unit`, unless that is 0. `penalty` is more than any feasible plan walks.
    """

    floor: Floor
    loads: Loads
    unit: float
    penalty: float


def compile_instance(instance: Instance) -> KernelData:
    """Give each aisle and each spot that is picked from a bit, and list the bits that each part sets."""
    layout, picks, parts = instance.layout, instance.picks, instance.parts
    from_depot = picks.cell if layout.depot_side == "front" else layout.cells + 1 - picks.cell
    spot_keys = picks.aisle * (layout.cells + 1) + from_depot
    _, pick_at_spot, spot_of_pick = np.unique(spot_keys, return_index=True, return_inverse=True)
    aisles, first_spot, aisle_of_spot = np.unique(picks.aisle[pick_at_spot], return_index=True, return_inverse=True)
    rank_in_aisle = np.arange(len(pick_at_spot)) - first_spot[aisle_of_spot]

    aisle_words = math.ceil(len(aisles) / BITS)
    cell_words = int(rank_in_aisle.max()) // BITS + 1
    row_words = aisle_words + len(aisles) * cell_words
    word_of_spot = aisle_words + aisle_of_spot * cell_words + rank_in_aisle // BITS
    depth = np.zeros((row_words, BITS + 1))
    depth[word_of_spot, rank_in_aisle % BITS] = layout.depth(picks.cell[pick_at_spot])
    floor = Floor(
        routing=ROUTINGS.index(instance.routing),
        aisle_words=aisle_words,
        cell_words=cell_words,
        length=float(layout.length),
        depot_across=float(layout.across(layout.depot_aisle)),
        depot_gap=float(layout.depot_gap),
        across=layout.across(aisles).astype(np.float64),
        depth=depth,
    )

    # Each pick sets two bits, its aisle's and its spot's. A part's bits in one word become one entry.
    spots = spot_of_pick[parts.line]
    words = np.concatenate([aisle_of_spot[spots] // BITS, word_of_spot[spots]])
    positions = np.concatenate([aisle_of_spot[spots] % BITS, rank_in_aisle[spots] % BITS])
    keys, entry = np.unique(np.tile(parts.owner, 2) * row_words + words, return_inverse=True)
    bits = np.zeros(len(keys), np.int64)
    np.bitwise_or.at(bits, entry, 1 << positions)
    start = np.searchsorted(keys // row_words, np.arange(len(parts) + 1))
    loads = Loads(instance.capacity, parts.size, parts.wave, start[:-1], start[1:], keys % row_words, bits)

    longest_tour = 2 * (layout.aisles * (layout.length + layout.aisle_pitch) + layout.depot_gap)
    return KernelData(floor, loads, layout.unit, penalty=float(len(parts) * longest_tour + 1))


@kernel
def tour_length(data: KernelData, parts: Ints) -> float:
    """The length of one tour that picks these parts, whether or not they fit a cart. It is 0 for none.

    Args:
        data: The problem's `kernel_data`.
        parts: An array of positions in the genes, in any order.
    """
    _check_positions(data.loads, parts)
    marks = np.zeros((1, len(data.floor.depth)), np.int64)
    for part in parts:
        mark(data.loads, part, marks, 0)
    return joint_length(data.floor, marks, 0, 0)


@kernel
def fits(data: KernelData, parts: Ints) -> bool:
    """Whether these parts may share a cart: they are of one wave, and keep within all that a cart holds.

    Args:
        data: The problem's `kernel_data`.
        parts: An array of positions in the genes, each at most once.
    """
    loads = data.loads
    _check_positions(loads, parts)
    load = 0
    for part in parts:
        if loads.wave[part] != loads.wave[parts[0]]:
            return False
        load += loads.size[part]
    return load <= loads.capacity


@kernel
def _check_positions(loads: Loads, parts: Ints) -> None:
    for part in parts:
        if not 0 <= part < len(loads.size):
            raise IndexError("A part is outside the genes. Give positions from 0 to len(genes) - 1.")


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
            lengths[batch] = joint_length(floor, marks, 0, 0)
    return lengths


@kernel
def penalised_length(genes: Genes, plain_floor: tuple[Any, ...], plain_loads: tuple[Any, ...], penalty: float) -> float:
    """The total length, plus `penalty` for each part that overloads its cart or is of another wave.

    Floor and loads come as plain tuples: numba takes as long to recognise named ones as to do this work.
    """
    floor, loads = Floor(*plain_floor), Loads(*plain_loads)
    total = 0.0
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

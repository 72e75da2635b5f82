"""Tour lengths on one block under the six routings, compiled.

A set of picks is a row of bit *marks*: first a bit for each aisle that has a pick, then for each aisle a bit
for each of its cells that has one, nearest to the depot first. Only aisles that the instance uses get a bit,
and so it is with cells where an aisle has too many for one word. Joining two sets is an OR, so `joint_length` costs the
union of two rows without building it.
"""

from __future__ import annotations

import math
from typing import NamedTuple, get_args

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros

from evo_wh import Floats, Ints, kernel
from evo_wh.problems._floors.layout import Layout
from evo_wh.problems._floors.options import Routing
from evo_wh.problems._floors.places import Places

BITS = 63  # to a word, which leaves the sign alone
ROUTINGS = get_args(Routing)
S_SHAPE, RETURN, MIDPOINT, LARGEST_GAP, COMBINED, OPTIMAL = range(6)


class Block(NamedTuple):
    """The layout as the kernels need it. `across` is by aisle, and `depth` by word and bit of a row.

    Where every cell has a bit, `pitch` is the depth from one bit to the next. Else it is 0.
    Where `any_routing` is None, the kernels are compiled for S-shape alone, which takes much less time.
    """

    routing: int
    aisle_words: int
    cell_words: int
    length: float
    depot_across: float
    depot_gap: float
    pitch: float
    across: Floats
    depth: Floats
    any_routing: bool | None = True

    def narrowed(self) -> Block:
        """The same block, for kernels that need no other routing than its own."""
        return self._replace(any_routing=None) if self.routing == S_SHAPE else self


class MarkedStops(NamedTuple):
    """A block and its stops. Each stop sets two `bits`, its aisle's and its spot's, in two `words` of a row."""

    block: Block
    words: Ints
    bits: Ints


def mark_stops(layout: Layout, stops: Places, routing: str) -> MarkedStops:
    """Give a bit to each aisle and each spot that is picked from. Cells that face each other share one."""
    bays, last_bay = layout.bay(stops.cell), layout.bay(layout.cells)
    from_depot = bays if layout.depot_side == "front" else last_bay + 1 - bays
    spot_keys = stops.aisle * (last_bay + 1) + from_depot
    _, stop_at_spot, spot_of_stop = np.unique(spot_keys, return_index=True, return_inverse=True)
    aisles, first_spot, aisle_of_spot = np.unique(stops.aisle[stop_at_spot], return_index=True, return_inverse=True)
    every_cell_has_a_bit = last_bay <= BITS
    if every_cell_has_a_bit:
        rank_in_aisle = from_depot[stop_at_spot] - 1
    else:
        rank_in_aisle = np.arange(len(stop_at_spot)) - first_spot[aisle_of_spot]

    aisle_words = math.ceil(len(aisles) / BITS)
    cell_words = int(rank_in_aisle.max()) // BITS + 1
    word_of_spot = aisle_words + aisle_of_spot * cell_words + rank_in_aisle // BITS
    depth = np.zeros((aisle_words + len(aisles) * cell_words, BITS + 1))
    depth[word_of_spot, rank_in_aisle % BITS] = layout.depth(stops.cell[stop_at_spot])
    block = Block(
        routing=ROUTINGS.index(routing),
        aisle_words=aisle_words,
        cell_words=cell_words,
        length=float(layout.length),
        depot_across=float(layout.across(layout.depot_aisle)),
        depot_gap=float(layout.depot_gap),
        pitch=float(layout.cell_pitch) if every_cell_has_a_bit else 0.0,
        across=layout.across(aisles).astype(np.float64),
        depth=depth,
    )
    words = np.column_stack([aisle_of_spot // BITS, word_of_spot])
    bits = 1 << np.column_stack([aisle_of_spot % BITS, rank_in_aisle % BITS])
    return MarkedStops(block, words[spot_of_stop], bits[spot_of_stop])


@kernel
def length_in_block(marked: MarkedStops, stops: Ints) -> float:
    """The length of the tour through these stops."""
    marks = np.zeros((1, len(marked.block.depth)), np.int64)
    for stop in stops:
        for which in range(2):
            marks[0, marked.words[stop, which]] |= marked.bits[stop, which]
    return joint_length(marked.block, marks, 0, 0)


@kernel(inner=True)
def joint_length(floor: Block, marks: Ints, one: int, other: int) -> float:
    """The length of the tour through the picks of two rows of `marks`."""
    return _joint_length(floor, marks, one, other, floor.any_routing)


@kernel(inner=True, inline=True)
def _joint_length(floor: Block, marks: Ints, one: int, other: int, any_routing: bool | None) -> float:
    """Numba leaves out the branch of an argument that is None."""
    count, first, last = marked_aisles(floor, marks, one, other)
    if count == 0:
        return 0.0
    walk = walk_outside(floor, first, last)
    if any_routing is not None:
        if floor.routing == OPTIMAL and count > 1:
            return 2 * floor.depot_gap + _shortest(floor, marks, one, other)
        if floor.routing != S_SHAPE and count > 1:
            return walk + _in_aisles(floor, marks, one, other, first, last)
    odd = count & 1
    return walk + (count - odd) * floor.length + 2 * odd * _deepest(floor, marks, one, other, last)


@kernel(inner=True, inline=True)
def marked_aisles(floor: Block, marks: Ints, one: int, other: int) -> tuple[int, int, int]:
    """How many aisles have a pick in either row, and the first and last of them."""
    count, first, last = 0, -1, -1
    for word in range(floor.aisle_words):
        bits = marks[one, word] | marks[other, word]
        if bits:
            first = word * BITS + trailing_zeros(bits) if first < 0 else first
            last = word * BITS + 63 - leading_zeros(bits)
            count += bit_count(bits)
    return count, first, last


@kernel(inner=True, inline=True)
def walk_outside(floor: Block, first: int, last: int) -> float:
    """The walk along the cross aisles and to the depot, for a tour between these two aisles."""
    span = max(floor.across[last], floor.depot_across) - min(floor.across[first], floor.depot_across)
    return float(2 * (floor.depot_gap + span))


@kernel(inner=True)
def bit_count(bits: int) -> int:
    count = 0
    while bits:  # LLVM turns this into one instruction
        bits &= bits - 1
        count += 1
    return count


@kernel(inner=True)
def _in_aisles(floor: Block, marks: Ints, one: int, other: int, first: int, last: int) -> float:
    """The walk inside the aisles, for the routings that decide aisle by aisle."""
    length, at_front, at_back = floor.length, 0.0, np.inf
    for word in range(floor.aisle_words):
        bits = marks[one, word] | marks[other, word]
        while bits:
            aisle = word * BITS + trailing_zeros(bits)
            bits &= bits - 1
            if floor.routing == RETURN:
                at_front += 2 * _deepest(floor, marks, one, other, aisle)
            elif floor.routing == COMBINED:
                from_front = at_front + 2 * _deepest(floor, marks, one, other, aisle)
                from_back = at_back + 2 * (length - _nearest(floor, marks, one, other, aisle))
                at_front, at_back = min(from_front, at_back + length), min(from_back, at_front + length)
            elif aisle in (first, last):
                at_front += length
            elif floor.routing == MIDPOINT:
                at_front += 2 * (length - _middle_gap(floor, marks, one, other, aisle))
            else:
                gap = _largest_gap(floor, marks, one, other, aisle)
                at_front += 2 * min(length - gap, _deepest(floor, marks, one, other, aisle))
    return at_front


@kernel(inner=True)
def _shortest(floor: Block, marks: Ints, one: int, other: int) -> float:
    """Ratliff and Rosenthal's (1983) recursion. The depot is a pick at depth 0, and empty aisles never help."""
    states = (0.0, 0.0, 0.0, 0.0, 0.0)
    here, depot_waits = -1.0, True
    for word in range(floor.aisle_words):
        bits = marks[one, word] | marks[other, word]
        while bits:
            aisle = word * BITS + trailing_zeros(bits)
            bits &= bits - 1
            across = floor.across[aisle]
            if depot_waits and floor.depot_across < across:
                states = _stage(states, here, floor.depot_across, floor.length, 0.0, 0.0, floor.length)
                here, depot_waits = floor.depot_across, False
            nearest = _nearest(floor, marks, one, other, aisle)
            if depot_waits and floor.depot_across == across:
                nearest, depot_waits = 0.0, False
            deepest = _deepest(floor, marks, one, other, aisle)
            gap = _largest_gap(floor, marks, one, other, aisle)
            states, here = _stage(states, here, across, floor.length, nearest, deepest, gap), across
    if depot_waits:
        states = _stage(states, here, floor.depot_across, floor.length, 0.0, 0.0, floor.length)
    _, front_only, back_only, joined, _ = states
    return min(front_only, back_only, joined)


States = tuple[float, float, float, float, float]


@kernel(inner=True, inline=True)
def _stage(
    states: States, here: float, across: float, length: float, nearest: float, deepest: float, gap: float
) -> States:
    """Move on to the next aisle and serve it.

    The states are the least lengths of a partial tour that reaches this aisle with: odd degree at both ends;
    the front end only; the back end only; both, in one piece; both, in two pieces.
    """
    front, back, split = 2 * deepest, 2 * (length - nearest), 2 * (length - gap)
    if here < 0:
        return length, front, back, 2 * length, split
    step = 2 * (across - here)
    was_odd, was_front, was_back, was_joined, was_apart = states
    odd, joined, apart = was_odd + step, was_joined + 2 * step, was_apart + 2 * step
    at_front, at_back = min(was_front, was_joined) + step, min(was_back, was_joined) + step
    even, dip = min(at_front, at_back, apart), min(front, back, split)
    return (
        min(odd + dip, even + length),
        at_front + front,
        at_back + back,
        min(odd + length, joined + dip, even + 2 * length),
        min(apart + dip, at_front + min(back, split), at_back + min(front, split)),
    )


@kernel(inner=True, inline=True)
def _deepest(floor: Block, marks: Ints, one: int, other: int, aisle: int) -> float:
    word = floor.aisle_words + (aisle + 1) * floor.cell_words - 1
    while not marks[one, word] | marks[other, word]:
        word -= 1
    return float(floor.depth[word, 63 - leading_zeros(marks[one, word] | marks[other, word])])


@kernel(inner=True, inline=True)
def _nearest(floor: Block, marks: Ints, one: int, other: int, aisle: int) -> float:
    word = floor.aisle_words + aisle * floor.cell_words
    while not marks[one, word] | marks[other, word]:
        word += 1
    return float(floor.depth[word, trailing_zeros(marks[one, word] | marks[other, word])])


@kernel(inner=True, inline=True)
def _largest_gap(floor: Block, marks: Ints, one: int, other: int, aisle: int) -> float:
    """The largest gap in front of a pick, counted from the last pick or from the front cross aisle."""
    if floor.pitch:
        word = floor.aisle_words + aisle
        bits = marks[one, word] | marks[other, word]
        nearest = trailing_zeros(bits)
        return max(float(floor.depth[word, nearest]), _widest_step(bits >> nearest) * floor.pitch)
    gap = last = 0.0
    start = floor.aisle_words + aisle * floor.cell_words
    for word in range(start, start + floor.cell_words):
        bits = marks[one, word] | marks[other, word]
        while bits:
            depth = floor.depth[word, trailing_zeros(bits)]
            gap, last = max(gap, depth - last), depth
            bits &= bits - 1
    return gap


@kernel(inner=True, inline=True)
def _widest_step(bits: int) -> int:
    """The most places from one set bit to the next, or 0 if there is only one. The lowest bit is set.

    This is a binary search without branches, which are hard to foresee here.
    """
    ones = ~bits & (1 << 63 - leading_zeros(bits)) - 1  # where a run of one empty place starts, and so on
    twos = ones & ones >> 1
    fours = twos & twos >> 2
    eights = fours & fours >> 4
    sixteens = eights & eights >> 8
    starts, run = _longer(-1, 0, sixteens & sixteens >> 16, 32)
    starts, run = _longer(starts, run, sixteens, 16)
    starts, run = _longer(starts, run, eights, 8)
    starts, run = _longer(starts, run, fours, 4)
    starts, run = _longer(starts, run, twos, 2)
    starts, run = _longer(starts, run, ones, 1)
    return run + (bits > 1)


@kernel(inner=True, inline=True)
def _longer(starts: int, run: int, further_starts: int, further: int) -> tuple[int, int]:
    """The runs that go on for so many `further` places, if there are any, and their length."""
    going_on = starts & further_starts >> run
    return going_on if going_on else starts, run + further * (going_on != 0)


@kernel(inner=True)
def _middle_gap(floor: Block, marks: Ints, one: int, other: int, aisle: int) -> float:
    """The gap that holds the middle of the aisle. A pick right in the middle belongs to the front."""
    last = 0.0
    start = floor.aisle_words + aisle * floor.cell_words
    for word in range(start, start + floor.cell_words):
        bits = marks[one, word] | marks[other, word]
        while bits:
            depth: float = floor.depth[word, trailing_zeros(bits)]
            if depth > floor.length / 2 + 1e-9:
                return depth - last
            last = depth
            bits &= bits - 1
    return floor.length - last

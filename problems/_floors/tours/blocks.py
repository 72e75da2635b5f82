"""S-shape and largest gap for several blocks, after Roodbergen and de Koster (2001).

The picker walks up the leftmost aisle that has a pick, to the farthest block that has one, and then clears the
blocks one by one on the way back. A *subaisle* is the part of an aisle within one block.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from evo_wh import Floats, Ints, kernel


class Blocks(NamedTuple):
    """The rule and the floor. `rank` is each stop's place by block, aisle and depth, and the other arrays go by it."""

    is_largest_gap: bool
    rank: Ints
    stop: Ints
    block: Ints
    across: Floats
    depth: Floats
    crossings: Floats
    depot_across: float
    depot_gap: float


class _Walk(NamedTuple):
    blocks: Blocks
    ranks: Ints
    corners: Floats
    order: Ints
    counts: Ints  # of the corners and of the stops so far


class _Subaisles(NamedTuple):
    """Those of one block that have picks left, from left to right. Each has the picks from `first` up to `end`."""

    across: Floats
    first: Ints
    end: Ints


@kernel
def walk_blocks(blocks: Blocks, ranks: Ints, order: Ints) -> Floats:
    """The corners of the walk, as across and depth. `ranks` are distinct and rising. It writes the stops' `order`."""
    count = len(ranks)
    corners = np.empty((7 * count + 2 * len(blocks.crossings) + 8, 2))
    walk = _Walk(blocks, ranks, corners, order, np.zeros(2, np.int64))
    _walk_all(walk, _Subaisles(np.empty(count), np.empty(count, np.int64), np.empty(count, np.int64)))
    return corners[: walk.counts[0]]


@kernel(inner=True)
def _walk_all(walk: _Walk, subaisles: _Subaisles) -> None:
    blocks, ranks = walk.blocks, walk.ranks
    farthest, leftmost = blocks.block[ranks[len(ranks) - 1]], np.inf
    for rank in ranks:
        leftmost = min(leftmost, blocks.across[rank])
    _go(walk, blocks.depot_across, -blocks.depot_gap)
    _go(walk, blocks.depot_across, 0.0)
    _go(walk, leftmost, 0.0)
    for at in range(len(ranks)):
        if blocks.across[ranks[at]] == leftmost and blocks.block[ranks[at]] < farthest:
            _pick(walk, at)
    _go(walk, leftmost, blocks.crossings[farthest])

    for block in range(farthest, -1, -1):
        front, back = blocks.crossings[block], blocks.crossings[block + 1]
        first, count = 0, _find_subaisles(walk, block, leftmost if block < farthest else -1.0, subaisles)
        if block == farthest:
            _visit(walk, subaisles.first[0], subaisles.end[0], True, front, back if count > 1 else front)
            first = 1
        if first == count:
            _go(walk, _here(walk), front)
        elif blocks.is_largest_gap:
            _largest_gap(walk, subaisles, first, count - 1, front, back)
        else:
            _s_shape(walk, subaisles, first, count - 1, front, back)
    _go(walk, blocks.depot_across, 0.0)
    _go(walk, blocks.depot_across, -blocks.depot_gap)


@kernel(inner=True)
def _find_subaisles(walk: _Walk, block: int, cleared: float, subaisles: _Subaisles) -> int:
    """List the block's subaisles but for the one that was `cleared` on the way up, and give their number."""
    count = 0
    for at in range(len(walk.ranks)):
        across = walk.blocks.across[walk.ranks[at]]
        if walk.blocks.block[walk.ranks[at]] == block and across != cleared:
            if count == 0 or subaisles.across[count - 1] != across:
                subaisles.across[count], subaisles.first[count] = across, at
                count += 1
            subaisles.end[count - 1] = at + 1
    return count


@kernel(inner=True)
def _s_shape(walk: _Walk, subaisles: _Subaisles, left: int, right: int, front: float, back: float) -> None:
    """From the back, walk through each subaisle in turn, starting with the nearer outer one. End at the front."""
    is_rightwards = _is_left_nearer(walk, subaisles, left, right)
    for turn in range(right - left + 1):
        at = left + turn if is_rightwards else right - turn
        is_from_front = turn % 2 == 1
        way_out = back if is_from_front and turn < right - left else front
        _visit(walk, subaisles.first[at], subaisles.end[at], is_from_front, front if is_from_front else back, way_out)


@kernel(inner=True)
def _largest_gap(walk: _Walk, subaisles: _Subaisles, left: int, right: int, front: float, back: float) -> None:
    """Dip in from the back up to each largest gap, walk through the farthest subaisle, and dip in from the front."""
    is_rightwards = _is_left_nearer(walk, subaisles, left, right)
    for turn in range(right - left):
        at = left + turn if is_rightwards else right - turn
        _visit(walk, _beyond_gap(walk, subaisles, at, front, back), subaisles.end[at], False, back, back)
    last = right if is_rightwards else left
    _visit(walk, subaisles.first[last], subaisles.end[last], False, back, front)
    for turn in range(right - left - 1, -1, -1):
        at = left + turn if is_rightwards else right - turn
        _visit(walk, subaisles.first[at], _beyond_gap(walk, subaisles, at, front, back), True, front, front)


@kernel(inner=True)
def _is_left_nearer(walk: _Walk, subaisles: _Subaisles, left: int, right: int) -> bool:
    return bool(abs(subaisles.across[left] - _here(walk)) <= abs(subaisles.across[right] - _here(walk)) + 1e-9)


@kernel(inner=True)
def _beyond_gap(walk: _Walk, subaisles: _Subaisles, subaisle: int, front: float, back: float) -> int:
    """The first pick behind a subaisle's largest gap. Of equal gaps, the one nearest to the back counts."""
    widest, beyond, last_depth = 0.0, 0, front
    for at in range(subaisles.first[subaisle], subaisles.end[subaisle] + 1):
        depth = walk.blocks.depth[walk.ranks[at]] if at < subaisles.end[subaisle] else back
        if depth - last_depth >= widest - 1e-9:
            widest, beyond = depth - last_depth, at
        last_depth = depth
    return beyond


@kernel(inner=True)
def _visit(walk: _Walk, first: int, end: int, is_from_front: bool, way_in: float, way_out: float) -> None:
    """Get the picks from `first` up to `end`, if there are any. The ways in and out are depths of cross aisles."""
    if first < end:
        across = walk.blocks.across[walk.ranks[first]]
        _go(walk, across, way_in)
        for turn in range(end - first):
            _pick(walk, first + turn if is_from_front else end - 1 - turn)
        _go(walk, across, way_out)


@kernel(inner=True)
def _pick(walk: _Walk, at: int) -> None:
    rank = walk.ranks[at]
    _go(walk, walk.blocks.across[rank], walk.blocks.depth[rank])
    walk.order[walk.counts[1]] = walk.blocks.stop[rank]
    walk.counts[1] += 1


@kernel(inner=True)
def _go(walk: _Walk, across: float, depth: float) -> None:
    walk.corners[walk.counts[0], 0], walk.corners[walk.counts[0], 1] = across, depth
    walk.counts[0] += 1


@kernel(inner=True)
def _here(walk: _Walk) -> float:
    return float(walk.corners[walk.counts[0] - 1, 0])

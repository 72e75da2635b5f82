"""Shortest ways round rectangles: straight lines that bend only at corners (a visibility graph).

Obstacles are rows of left, bottom, right and top.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evo_wh import Floats, Ints, kernel

_SLACK = 1e-11  # of the largest coordinate: a line so close to an edge only touches it
_ROWS = 1_000  # of distances, which are worked out at once


class OpenFloor:
    """The ways between some spots, given as rows of x and y."""

    def __init__(self, spots: Floats, obstacles: Floats) -> None:
        self._spots = spots
        self._solids, _ = closed_seams(obstacles)
        corners = obstacles[:, [0, 1, 2, 3, 0, 3, 2, 1]].reshape(-1, 2)
        self._corners, first_rows = np.unique(corners, axis=0, return_index=True)
        self._lines = _taut_lines(self._corners, np.where(first_rows % 4 < 2, 1, -1), self._solids)

    def distances(self) -> Floats:
        """From each spot to each. Where there is no way, it is infinite."""
        in_sight = _sight(self._spots, self._corners, self._solids)
        from_corners = np.ascontiguousarray(_onwards(in_sight, self._between[0]).T)
        distances = _sight(self._spots, self._spots, self._solids)
        _shorten(distances, in_sight, from_corners)
        return distances

    def distances_from(self, spot: int) -> Floats:
        """One row of `distances`."""
        from scipy.sparse.csgraph import dijkstra

        source = self._spots[[spot]]
        in_sight = _sight(source, self._corners, self._solids)[0]
        firsts = np.flatnonzero(np.isfinite(in_sight))
        to_corners = (in_sight[firsts, None] + dijkstra(self._lines, indices=firsts)).min(axis=0, initial=np.inf)
        distances: Floats = _sight(source, self._spots, self._solids)[0]
        for row in range(0, len(distances), _ROWS):
            rows = slice(row, row + _ROWS)
            by_corners = _sight(self._spots[rows], self._corners, self._solids) + to_corners
            distances[rows] = np.minimum(distances[rows], by_corners.min(axis=1, initial=np.inf))
        return distances

    def way(self, start: int, end: int, length: float) -> Floats:
        """The corners of the shortest way from one spot to another, with both."""
        ends = self._spots[[start, end]]
        if np.isfinite(_sight(ends, ends, self._solids)).all():
            return ends
        between, previous = self._between
        from_start, from_end = _sight(ends, self._corners, self._solids)
        firsts, lasts = np.flatnonzero(np.isfinite(from_start)), np.flatnonzero(np.isfinite(from_end))
        lengths = from_start[firsts, None] + between[np.ix_(firsts, lasts)] + from_end[lasts]
        row, column = np.unravel_index(lengths.argmin(), lengths.shape)
        backwards = [int(lasts[column])]
        while backwards[-1] != firsts[row]:
            backwards.append(int(previous[firsts[row], backwards[-1]]))
        return np.vstack([ends[0], self._corners[backwards[::-1]], ends[1]])

    @cached_property
    def _between(self) -> tuple[Floats, NDArray[np.int32]]:
        """The length of the taut way from each corner to each, and the corner before its end."""
        from scipy.sparse.csgraph import dijkstra

        lengths, previous = dijkstra(self._lines, return_predecessors=True)
        return lengths, previous


def _onwards(in_sight: Floats, between: Floats) -> Floats:
    """The ways from some spots to all corners, given the straight lines to those in sight."""
    lengths = np.full(in_sight.shape, np.inf)
    _shorten(lengths, in_sight, between)
    return lengths


def closed_seams(obstacles: Floats) -> tuple[Floats, list[int]]:
    """What no way may enter, and the obstacle that each comes from.

    These are the obstacles, and a patch over each seam where two stand side by side, all shrunk by a hair.
    """
    slack = _SLACK * np.abs(obstacles).max(initial=1.0)
    solids, origins = [obstacles], list(range(len(obstacles)))
    for row, obstacle in enumerate(obstacles):
        others = obstacles[row + 1 :]
        shared = np.hstack([np.maximum(others[:, :2], obstacle[:2]), np.minimum(others[:, 2:], obstacle[2:])])
        both = np.hstack([np.minimum(others[:, :2], obstacle[:2]), np.maximum(others[:, 2:], obstacle[2:])])
        overlap = shared[:, 2:] - shared[:, :2]
        is_touching = np.abs(overlap) <= 2 * slack
        is_seam = is_touching.any(axis=1) & (overlap > 2 * slack).any(axis=1)
        solids.append(np.where(np.tile(is_touching, 2), both, shared)[is_seam])
        origins += [row] * int(is_seam.sum())
    return np.vstack(solids) + slack * np.array([1, 1, -1, -1]), origins


def first_inside(spots: Floats, solids: Floats) -> tuple[int, int] | None:
    """A spot that lies inside a solid, and that solid."""
    x, y = spots.T
    for solid, (left, bottom, right, top) in enumerate(solids):
        is_inside = (left < x) & (x < right) & (bottom < y) & (y < top)
        if is_inside.any():
            return int(is_inside.argmax()), solid
    return None


def _taut_lines(corners: Floats, slopes: Ints, solids: Floats) -> Any:
    """The lines between corners that a shortest way may follow from one bend to the next, as a sparse matrix.

    A way bends round a corner only if it grazes it, so it cannot slope as the obstacle's diagonal there does.
    These diagonals' `slopes` are 1 or -1. A level or upright line needs to lead only to the next corner on it.
    """
    from scipy.sparse import csr_array

    lengths = _sight(corners, corners, solids)
    start, end = np.nonzero(np.isfinite(lengths))
    run, rise = (corners[end] - corners[start]).T
    is_slanted = np.minimum(np.abs(run), np.abs(rise)) > 4 * _SLACK * np.abs(corners).max(initial=1.0)
    slope = np.sign(run * rise) * is_slanted
    is_kept = (slope != slopes[start]) & (slope != slopes[end])
    for shift, axes in ((run, corners.T[::-1]), (rise, corners.T)):
        rank = np.argsort(np.lexsort(axes))
        is_kept &= (shift != 0) | (np.abs(rank[start] - rank[end]) == 1)
    start, end = start[is_kept].astype(np.int32), end[is_kept].astype(np.int32)
    return csr_array((lengths[start, end], (start, end)), shape=lengths.shape)


def _sight(starts: Floats, ends: Floats, solids: Floats) -> Floats:
    """The straight line from each start to each end, which is infinite where something is in the way."""
    lengths = np.empty((len(starts), len(ends)))
    for row, start in enumerate(starts):
        outside = np.maximum(np.maximum(solids[:, :2] - start, start - solids[:, 2:]), 0)
        gaps = np.hypot(outside[:, 0], outside[:, 1])
        nearest = np.argsort(gaps)
        _look(start[0], start[1], ends, solids[nearest], gaps[nearest], lengths[row])
    return lengths


@kernel
def _look(x: float, y: float, ends: Floats, solids: Floats, gaps: Floats, lengths: Floats) -> None:
    """Write one row of `_sight`. The solids lie at `gaps` from here. The nearest come first, since they hide most."""
    for end in range(len(ends)):
        to_x, to_y = ends[end, 0], ends[end, 1]
        length = np.sqrt((to_x - x) ** 2 + (to_y - y) ** 2)
        for at in range(len(solids)):
            if gaps[at] > length:
                break
            if _cuts(x, y, to_x, to_y, solids[at, 0], solids[at, 1], solids[at, 2], solids[at, 3]):
                length = np.inf
                break
        lengths[end] = length


@kernel(inner=True)
def _cuts(x: float, y: float, to_x: float, to_y: float, left: float, bottom: float, right: float, top: float) -> bool:
    """Whether a line enters a rectangle: neither an axis nor the line itself parts the two."""
    if max(x, to_x) <= left or min(x, to_x) >= right or max(y, to_y) <= bottom or min(y, to_y) >= top:
        return False
    run, rise = to_x - x, to_y - y
    off_centre = abs(run * (bottom + top - 2 * y) - rise * (left + right - 2 * x))
    return bool(off_centre < (right - left) * abs(rise) + (top - bottom) * abs(run))


@kernel
def _shorten(lengths: Floats, to_corner: Floats, from_corner: Floats) -> None:
    """Lower each of the `lengths` to that of the shortest way by a corner."""
    for start in range(len(lengths)):
        for corner in range(len(from_corner)):
            first_leg = to_corner[start, corner]
            if first_leg < np.inf:
                for end in range(lengths.shape[1]):
                    lengths[start, end] = min(lengths[start, end], first_leg + from_corner[corner, end])

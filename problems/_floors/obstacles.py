"""Shortest ways round rectangles: straight lines that bend only at corners (a visibility graph).

Obstacles are rows of left, bottom, right and top.
"""

from __future__ import annotations

import numpy as np

from evo_wh import Floats, kernel

_SLACK = 1e-11  # of the largest coordinate: a line so close to an edge only touches it


class OpenFloor:
    """The ways between some spots, given as rows of x and y."""

    def __init__(self, spots: Floats, obstacles: Floats) -> None:
        from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

        self._spots = spots
        self._solids, _ = closed_seams(obstacles)
        self._corners = np.unique(obstacles[:, [0, 1, 0, 3, 2, 1, 2, 3]].reshape(-1, 2), axis=0)
        self._between = self._previous = np.empty((0, 0))
        if len(obstacles):
            lines = csgraph_from_dense(_sight(self._corners, self._corners, self._solids), null_value=np.inf)
            self._between, self._previous = shortest_path(lines, return_predecessors=True)

    def distances(self, first: int = 0) -> Floats:
        """From each spot, starting with the `first`, to each spot. Where there is no way, it is infinite."""
        sources = self._spots[first:]
        distances = _sight(sources, self._spots, self._solids)
        in_sight = _sight(self._spots, self._corners, self._solids)
        to_corners = np.full((len(sources), len(self._corners)), np.inf)
        _shorten(to_corners, in_sight[first:], self._between)
        if first:
            _shorten(distances, to_corners, np.ascontiguousarray(in_sight.T))
        else:  # ways are the same in both directions, and few corners are in sight
            _shorten(distances, in_sight, np.ascontiguousarray(to_corners.T))
        return distances

    def way(self, start: int, end: int, length: float) -> Floats:
        """The corners of the shortest way from one spot to another, with both."""
        ends = self._spots[[start, end]]
        if np.isfinite(_sight(ends, ends, self._solids)).all():
            return ends
        from_start, from_end = _sight(ends, self._corners, self._solids)
        firsts, lasts = np.flatnonzero(np.isfinite(from_start)), np.flatnonzero(np.isfinite(from_end))
        lengths = from_start[firsts, None] + self._between[np.ix_(firsts, lasts)] + from_end[lasts]
        row, column = np.unravel_index(lengths.argmin(), lengths.shape)
        backwards = [lasts[column]]
        while backwards[-1] != firsts[row]:
            backwards.append(self._previous[firsts[row], backwards[-1]])
        return np.vstack([ends[0], self._corners[backwards[::-1]], ends[1]])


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


@kernel
def _sight(starts: Floats, ends: Floats, solids: Floats) -> Floats:
    """The straight line from each start to each end, which is infinite where something is in the way."""
    lengths = np.empty((len(starts), len(ends)))
    for start in range(len(starts)):
        x, y = starts[start, 0], starts[start, 1]
        blocker = 0  # what hid the last end is likely to hide the next
        for end in range(len(ends)):
            to_x, to_y = ends[end, 0], ends[end, 1]
            lengths[start, end] = np.sqrt((to_x - x) ** 2 + (to_y - y) ** 2)
            for _ in range(len(solids)):
                if _cuts(x, y, to_x, to_y, solids, blocker):
                    lengths[start, end] = np.inf
                    break
                blocker = blocker + 1 if blocker + 1 < len(solids) else 0
    return lengths


@kernel(inner=True, inline=True)
def _cuts(x: float, y: float, to_x: float, to_y: float, solids: Floats, solid: int) -> bool:
    """Whether a line enters a rectangle: neither an axis nor the line itself parts the two."""
    left, bottom, right, top = solids[solid, 0], solids[solid, 1], solids[solid, 2], solids[solid, 3]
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

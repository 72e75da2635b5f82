"""The paths of a floor as lines on its map, and how other points join them."""

from __future__ import annotations

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evo_wh import Floats, Ints

_SLACK = 1e-11  # of the largest coordinate: distances that differ by less are equal
_AT_AN_END = 1e-9  # of a path's length
_MOST_COMPARISONS = 100_000_000  # of dead ends with paths, which take about a second
_Path = tuple[int, int, float, bool, int]  # one value of each field of `Paths`


class Paths(NamedTuple):
    """A value for each path. `start` and `end` are numbers of points, and `row` is its place in the table."""

    start: Ints
    end: Ints
    length: Floats
    one_way: NDArray[np.bool_]
    row: Ints

    def unnamed(self, points: Ints) -> Ints:
        """Those of the points that no path names, each once."""
        return np.setdiff1d(points, np.union1d(self.start, self.end))

    def ends(self, path: int) -> frozenset[int]:
        return frozenset((int(self.start[path]), int(self.end[path])))


class Joined(NamedTuple):
    """A floor on which some points have joined their nearest paths.

    Attributes:
        paths: With a link for each such point. A path that is joined is cut into pieces.
        xy: Of the points, and after them of the joints.
        undecided: The points that joined one of several paths which are equally near.
    """

    paths: Paths
    xy: Floats
    undecided: list[int]


class _Closest(NamedTuple):
    """A path's closest spot to some point, which lies a `share` of the way along it, and a `gap` from the point."""

    path: int
    share: float
    gap: float
    x: float
    y: float

    @property
    def is_at_an_end(self) -> bool:
        return not _AT_AN_END < self.share < 1 - _AT_AN_END


class _Lines:
    """The paths as straight lines."""

    def __init__(self, paths: Paths, xy: Floats) -> None:
        self._x, self._y = np.ascontiguousarray(xy[paths.start].T)
        self._run, self._rise = np.ascontiguousarray((xy[paths.end] - xy[paths.start]).T)
        self._squares = np.maximum(self._run**2 + self._rise**2, 1e-300)
        self.slack = _SLACK * np.abs(xy).max(initial=1.0)

    def nearest(self, x: float, y: float) -> list[_Closest]:
        """The nearest path, and any that are as near, in the order of their rows."""
        off_x, off_y = x - self._x, y - self._y
        shares = np.clip((off_x * self._run + off_y * self._rise) / self._squares, 0, 1)
        off_x -= shares * self._run
        off_y -= shares * self._rise
        gaps = np.sqrt(off_x**2 + off_y**2)
        nearest = np.flatnonzero(gaps <= gaps.min() + self.slack).tolist()
        return [_Closest(path, shares[path], gaps[path], x - off_x[path], y - off_y[path]) for path in nearest]


def joined(paths: Paths, xy: Floats, points: Ints) -> Joined:
    """Link each of these points, unless a path names it, to the closest spot of the nearest path."""
    lines = _Lines(paths, xy)
    joints: dict[tuple[float, float, frozenset[int]], int] = {}  # by their coordinates, and the ends of their path
    cuts: dict[int, dict[int, float]] = defaultdict(dict)  # for a path, each joint's share of the way along it
    added: list[_Path] = []
    undecided = []
    for point in paths.unnamed(points).tolist():
        first, *others = lines.nearest(*xy[point])
        twins = [other for other in others if paths.ends(other.path) == paths.ends(first.path)]
        if first.is_at_an_end:
            joint = int(paths.start[first.path] if first.share < 0.5 else paths.end[first.path])
        else:
            key = round(first.x, 9), round(first.y, 9), paths.ends(first.path)
            joint = joints.setdefault(key, len(xy) + len(joints))
            for closest in (first, *twins):  # each direction of a path may have a row of its own
                cuts[closest.path][joint] = closest.share
        added.append((point, joint, first.gap, False, first.path))
        if not all(other in twins or _is_one_junction(first, other, lines.slack) for other in others):
            undecided.append(point)
    if not added:
        return Joined(paths, xy, undecided)

    for path, shares in cuts.items():
        added += _pieces(paths, path, shares)
    is_whole = ~np.isin(np.arange(len(paths.start)), list(cuts))
    columns = (np.append(old[is_whole], new) for old, new in zip(paths, zip(*added, strict=True), strict=True))
    return Joined(Paths(*columns), np.vstack([xy, *((x, y) for x, y, _ in joints)]), undecided)


def _is_one_junction(one: _Closest, other: _Closest, slack: float) -> bool:
    is_one_spot = abs(one.x - other.x) + abs(one.y - other.y) <= 1000 * slack
    return is_one_spot and one.is_at_an_end and other.is_at_an_end


def _pieces(paths: Paths, path: int, shares: dict[int, float]) -> list[_Path]:
    """A path cut at its joints. Each piece has its share of the length."""
    joints = sorted((share, joint) for joint, share in shares.items())
    along = [(0.0, int(paths.start[path])), *joints, (1.0, int(paths.end[path]))]
    return [
        (start, end, (end_share - start_share) * paths.length[path], paths.one_way[path], path)
        for (start_share, start), (end_share, end) in pairwise(along)
    ]


def missed_junctions(paths: Paths, xy: Floats) -> list[tuple[int, int]]:
    """The dead ends that lie in the middle of a path to which they do not lead, each with that path.

    On a map they look like junctions, as where a cross aisle is one long path that names only its outer ends.
    """
    pairs = np.unique(np.sort(np.column_stack([paths.start, paths.end])), axis=0)
    points, counts = np.unique(pairs, return_counts=True)
    dead_ends = points[counts == 1][: _MOST_COMPARISONS // len(paths.start)]
    neighbour = np.zeros(len(xy), dtype=np.int64)
    neighbour[pairs] = pairs[:, ::-1]
    lines, missed = _Lines(paths, xy), []
    for point in dead_ends.tolist():
        for closest in lines.nearest(*xy[point]):
            if not closest.is_at_an_end and int(neighbour[point]) not in paths.ends(closest.path):
                missed.append((point, closest.path))
                break
    return missed

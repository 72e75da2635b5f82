"""Shortest ways along paths."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evo_wh import Floats, Ints

#: For each node, the length of the step to each node that one can walk to directly.
Steps = dict[int, dict[int, float]]
_BLOCK = 4_000_000  # distances that are held at once, besides those that are kept


class Paths(NamedTuple):
    """A value for each path. `start` and `end` are numbers of points."""

    start: Ints
    end: Ints
    length: Floats
    one_way: NDArray[np.bool_]


class Network:
    """The ways between some points of a floor, which are called its spots.

    Attributes:
        nodes: The node of each spot. Nodes are the points, and after them the places where a spot joins a path.
        steps: The network without the nodes that are no spot and offer no choice.
        xy: Of each node, if the points have coordinates.
        undecided: The spots that joined one of several paths which are equally near.
    """

    def __init__(self, spots: Ints, paths: Paths, xy: Floats | None) -> None:
        self.nodes, self.xy = spots, xy
        self.undecided: list[int] = []
        steps: Steps = defaultdict(dict)
        for start, end, length, one_way in zip(*(column.tolist() for column in paths), strict=True):
            connect(steps, start, end, length, one_way)
        if xy is not None:
            self._join(steps, np.setdiff1d(spots, np.union1d(paths.start, paths.end)), paths, xy)
        count = max(int(paths.start.max()), int(paths.end.max())) + 1 if self.xy is None else len(self.xy)
        self._graph = _matrix(steps, {node: node for node in range(count)})
        self.steps = _simplified(steps, set(spots.tolist()))
        self.is_two_way = all(
            self.steps[end].get(start) == length for start, ends in self.steps.items() for end, length in ends.items()
        )

    def distances(self, first: int = 0) -> Floats:
        """From each spot, starting with the `first`, to each spot. Where there is no way, it is infinite."""
        from scipy.sparse.csgraph import dijkstra

        numbers = {node: number for number, node in enumerate(self.steps)}
        graph = _matrix(self.steps, numbers)
        spots = np.array([numbers[node] for node in self.nodes.tolist()])
        sources = spots[first:]
        distances = np.empty((len(sources), len(spots)))
        rows = max(1, _BLOCK // len(numbers))
        for row in range(0, len(sources), rows):
            distances[row : row + rows] = dijkstra(graph, indices=sources[row : row + rows])[:, spots]
        return distances

    def way(self, start: int, end: int, length: float = np.inf) -> Floats:
        """The nodes' coordinates along the shortest way from one spot to another. Knowing its `length` saves time."""
        from scipy.sparse.csgraph import dijkstra

        assert self.xy is not None
        source, limit = int(self.nodes[start]), length * (1 + 1e-9) + 1e-9
        _, previous = dijkstra(self._graph, indices=source, return_predecessors=True, limit=limit)
        backwards = [int(self.nodes[end])]
        while backwards[-1] != source:
            backwards.append(int(previous[backwards[-1]]))
        return self.xy[backwards[::-1]]

    def _join(self, steps: Steps, loose: Ints, paths: Paths, xy: Floats) -> None:
        """Link each loose point to the closest spot of the nearest path."""
        x, y = np.ascontiguousarray(xy[paths.start].T)
        run, rise = np.ascontiguousarray((xy[paths.end] - xy[paths.start]).T)
        squares = np.maximum(run**2 + rise**2, 1e-300)
        slack = 1e-11 * np.abs(xy).max(initial=1.0)
        joints: dict[tuple[float, float, int, int], int] = {}  # by their coordinates, and the ends of their path
        on_path: dict[int, dict[int, float]] = defaultdict(dict)  # each joint's share of the way along a path
        for point in loose.tolist():
            off_x, off_y = xy[point, 0] - x, xy[point, 1] - y
            shares = np.clip((off_x * run + off_y * rise) / squares, 0, 1)
            gaps = np.sqrt((off_x - shares * run) ** 2 + (off_y - shares * rise) ** 2)
            nearest = np.flatnonzero(gaps <= gaps.min() + slack)
            feet = np.column_stack([x[nearest], y[nearest]])
            feet += shares[nearest, None] * np.column_stack([run[nearest], rise[nearest]])
            if np.abs(feet - feet[0]).max() > 1000 * slack:
                self.undecided.append(point)
            path = nearest[0]
            start, end = int(paths.start[path]), int(paths.end[path])
            if not 1e-9 < shares[path] < 1 - 1e-9:
                joint = start if shares[path] < 0.5 else end
            else:
                foot_x, foot_y = feet[0].round(9).tolist()
                joint = joints.setdefault((foot_x, foot_y, start, end), len(xy) + len(joints))
                for twin in nearest.tolist():  # each direction of a path may have a row of its own
                    if {paths.start[twin], paths.end[twin]} == {start, end}:
                        on_path[twin][joint] = float(shares[twin])
            connect(steps, point, joint, float(gaps[path]))
        for path, shares_of_joints in on_path.items():
            along = sorted((share, joint) for joint, share in shares_of_joints.items())
            along = [(0.0, int(paths.start[path])), *along, (1.0, int(paths.end[path]))]
            for (share, node), (next_share, next_node) in pairwise(along):
                length = (next_share - share) * float(paths.length[path])
                connect(steps, node, next_node, length, bool(paths.one_way[path]))
            if paths.length[path]:  # the pieces replace the whole, unless another row is shorter
                _disconnect(steps, paths, path)
        self.xy = np.vstack([xy, *((foot_x, foot_y) for foot_x, foot_y, _, _ in joints)])


def connect(steps: Steps, start: int, end: int, length: float, one_way: bool = False) -> None:
    """Add a path, unless there is a shorter one between the same nodes."""
    if start != end:
        steps[start][end] = min(length, steps[start].get(end, np.inf))
        if not one_way:
            steps[end][start] = min(length, steps[end].get(start, np.inf))


def _disconnect(steps: Steps, paths: Paths, path: int) -> None:
    start, end = int(paths.start[path]), int(paths.end[path])
    for one, other in [(start, end)] if paths.one_way[path] else [(start, end), (end, start)]:
        if steps[one].get(other) == paths.length[path]:
            del steps[one][other]


def _simplified(steps: Steps, kept: set[int]) -> Steps:
    """Bridge each node that has at most two neighbours and is not to be `kept`. This uses up `steps`."""
    neighbours: dict[int, set[int]] = defaultdict(set, {node: set() for node in sorted(kept)})
    for start, ends in steps.items():
        for end in ends:
            neighbours[start].add(end)
            neighbours[end].add(start)
    waiting = list(neighbours)
    while waiting:
        node = waiting.pop()
        if node in kept or node not in neighbours or len(neighbours[node]) > 2:
            continue
        around = sorted(neighbours.pop(node))
        for start in around:
            neighbours[start].remove(node)
            if node in steps[start]:
                inward = steps[start].pop(node)
                for end in _others(steps[node], start):
                    connect(steps, start, end, inward + steps[node][end], one_way=True)
                    neighbours[start].add(end)
                    neighbours[end].add(start)
        waiting += around
    return {node: steps[node] for node in neighbours}


def _others(nodes: Iterable[int], but: int) -> list[int]:
    return [node for node in nodes if node != but]


def _matrix(steps: Steps, numbers: dict[int, int]) -> Any:
    """The steps as SciPy takes them. It counts a zero that is stored as a step."""
    from scipy.sparse import csr_array

    starts = np.array([numbers[start] for start, ends in steps.items() for _ in ends], dtype=np.int32)
    targets = np.array([numbers[end] for ends in steps.values() for end in ends], dtype=np.int32)
    lengths = np.array([length for ends in steps.values() for length in ends.values()], dtype=np.float64)
    return csr_array((lengths, (starts, targets)), shape=(len(numbers), len(numbers)))

"""Shortest ways along paths."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np

from evo_wh import Floats, Ints
from evo_wh.problems._floors.paths import Paths, joined

#: For each node, the length of the step to each node that one can walk to directly.
Steps = dict[int, dict[int, float]]
_BLOCK = 4_000_000  # distances that are held at once, besides those that are kept


class Network:
    """The ways between some points of a floor, which are called its spots.

    Its nodes are the points, and after them the joints at which a spot joins a path.

    Attributes:
        steps: The network without the nodes that are no spot and offer no choice.
        xy: Of each node, if the points have coordinates.
        undecided: The spots that joined one of several paths which are equally near.
    """

    def __init__(self, spots: Ints, paths: Paths, xy: Floats | None) -> None:
        self._spots = spots
        self.undecided: list[int] = []
        if xy is not None:
            paths, xy, self.undecided = joined(paths, xy, spots)
        self.xy, self._paths = xy, paths
        steps: Steps = defaultdict(dict)
        for start, end, length, one_way, _ in zip(*(column.tolist() for column in paths), strict=True):
            connect(steps, start, end, length, one_way)
        count = max(int(paths.start.max()), int(paths.end.max())) + 1
        self._graph = _matrix(steps, {node: node for node in range(count)})
        self.steps = _simplified(steps, set(spots.tolist()))
        self.is_two_way = all(
            self.steps[end].get(start) == length for start, ends in self.steps.items() for end, length in ends.items()
        )

    def distances(self) -> Floats:
        """From each spot to each. Where there is no way, it is infinite."""
        from scipy.sparse.csgraph import dijkstra

        numbers = {node: number for number, node in enumerate(self.steps)}
        graph = _matrix(self.steps, numbers)
        spots = np.array([numbers[node] for node in self._spots.tolist()])
        distances = np.empty((len(spots), len(spots)))
        rows = max(1, _BLOCK // len(numbers))
        for row in range(0, len(spots), rows):
            distances[row : row + rows] = dijkstra(graph, indices=spots[row : row + rows])[:, spots]
        return distances

    def distances_from(self, spot: int) -> Floats:
        """One row of `distances`."""
        from scipy.sparse.csgraph import dijkstra

        return np.asarray(dijkstra(self._graph, indices=self._spots[spot])[self._spots])

    def barrier(self, start: int, end: int) -> int | None:
        """Where no way leads from one spot to another, the row of a one-way path that bars it, if any does."""
        from scipy.sparse.csgraph import breadth_first_order, dijkstra

        is_reached = np.isfinite(dijkstra(self._graph, indices=self._spots[start]))
        _, previous = breadth_first_order(self._graph, self._spots[start], directed=False)
        node = self._spots[end]
        while previous[node] >= 0 and not is_reached[previous[node]]:
            node = previous[node]
        rows = self._paths.row[(self._paths.start == node) & (self._paths.end == previous[node])]
        return int(rows[0]) if len(rows) else None

    def way(self, start: int, end: int, length: float = np.inf) -> Floats:
        """The nodes' coordinates along the shortest way from one spot to another. Knowing its `length` saves time."""
        from scipy.sparse.csgraph import dijkstra

        assert self.xy is not None
        source, limit = int(self._spots[start]), length * (1 + 1e-9) + 1e-9
        _, previous = dijkstra(self._graph, indices=[source], return_predecessors=True, limit=limit)
        backwards = [int(self._spots[end])]
        while backwards[-1] != source:
            backwards.append(int(previous[0, backwards[-1]]))
        return self.xy[backwards[::-1]]


def connect(steps: Steps, start: int, end: int, length: float, one_way: bool = False) -> None:
    """Add a path, unless there is a shorter one between the same nodes."""
    if start != end:
        steps[start][end] = min(length, steps[start].get(end, np.inf))
        if not one_way:
            steps[end][start] = min(length, steps[end].get(start, np.inf))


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
                for end in [end for end in steps[node] if end != start]:
                    connect(steps, start, end, inward + steps[node][end], one_way=True)
                    neighbours[start].add(end)
                    neighbours[end].add(start)
        waiting += around
    return {node: steps[node] for node in neighbours}


def _matrix(steps: Steps, numbers: dict[int, int]) -> Any:
    """The steps as SciPy takes them. It counts a zero that is stored as a step."""
    from scipy.sparse import csr_array

    starts = np.array([numbers[start] for start, ends in steps.items() for _ in ends], dtype=np.int32)
    targets = np.array([numbers[end] for ends in steps.values() for end in ends], dtype=np.int32)
    lengths = np.array([length for ends in steps.values() for length in ends.values()], dtype=np.float64)
    return csr_array((lengths, (starts, targets)), shape=(len(numbers), len(numbers)))

"""The way that a picker walks on one block, corner by corner. Searches need only lengths; pick lists need this."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise, product
from typing import NamedTuple

from evo_wh.problems._floors.layout import Layout

Point = tuple[int, float]  # an aisle, and a depth from the depot's cross aisle
Aisles = dict[int, list[float]]  # the depths of the picks in each aisle, both in rising order


def walk_block(layout: Layout, routing: str, picks: Iterable[Point]) -> list[Point]:
    """The tour from the depot's end of its aisle and back. Every pick is a point of it."""
    aisles: Aisles = defaultdict(list)
    for aisle, depth in sorted(set(picks)):
        aisles[aisle].append(depth)
    depot, length = (layout.depot_aisle, 0.0), layout.length
    if routing == "optimal" and len(aisles) > 1:
        return _circuit(_shortest_edges(aisles, layout), depot)
    if routing in ("midpoint", "largest-gap") and len(aisles) > 1:
        return [depot, *_around(aisles, layout, routing), depot]
    if routing == "combined":
        through = _best_crossings(aisles, length)
    elif routing == "s-shape":
        through = set(list(aisles)[: len(aisles) // 2 * 2])  # all but an odd last one
    else:
        through = set()
    points, side = [depot], 0.0
    for aisle, depths in aisles.items():
        end = length - side if aisle in through else side
        points += _visit(aisle, depths, side, end)
        side = end
    return [*points, depot]


def _visit(aisle: int, depths: list[float], start: float, end: float) -> list[Point]:
    """Into an aisle at the depth `start`, past its picks, and out at `end`."""
    if not depths:
        return []
    in_order = depths[::-1] if start else depths
    return [(aisle, depth) for depth in (start, *in_order, end)]


def _split(depths: list[float], length: float) -> int:
    """How many picks lie in front of the largest gap."""
    gaps = [far - near for near, far in pairwise([0, *depths, length])]
    return gaps.index(max(gaps))


def _around(aisles: Aisles, layout: Layout, routing: str) -> list[Point]:
    """Up the first aisle, along the back, down the last, and along the front, dipping into the others."""
    length = layout.length
    first, *between, last = aisles
    front, back = {}, {}
    for aisle in between:
        depths = aisles[aisle]
        cut = sum(depth <= length / 2 + 1e-9 for depth in depths) if routing == "midpoint" else _split(depths, length)
        front[aisle] = _visit(aisle, depths[:cut], 0, 0)
        back[aisle] = _visit(aisle, depths[cut:], length, length)
    return [
        *(point for aisle in reversed(between) if aisle < layout.depot_aisle for point in front[aisle]),
        *_visit(first, aisles[first], 0, length),
        *(point for aisle in between for point in back[aisle]),
        *_visit(last, aisles[last], length, 0),
        *(point for aisle in reversed(between) if aisle >= layout.depot_aisle for point in front[aisle]),
    ]


class _Way(NamedTuple):
    """The start of a tour: its length, and the aisles that it has gone through."""

    length: float
    through: list[int]


def _best_crossings(aisles: Aisles, length: float) -> set[int]:
    """The aisles that the combined routing goes through."""
    front, back = _Way(0.0, []), _Way(float("inf"), [])  # the best ways that end at each cross aisle
    for aisle, depths in aisles.items():
        stay_front = _Way(front.length + 2 * depths[-1], front.through)
        stay_back = _Way(back.length + 2 * (length - depths[0]), back.through)
        to_front = _Way(back.length + length, [*back.through, aisle])
        to_back = _Way(front.length + length, [*front.through, aisle])
        front, back = min(stay_front, to_front), min(stay_back, to_back)
    return set(front.through)


# The states of Ratliff and Rosenthal's recursion, and how each way of serving an aisle changes them.
_AFTER = {
    "start": {"through": "odd", "front": "front", "back": "back", "split": "apart", "twice": "joined"},
    "odd": {"through": "joined", "front": "odd", "back": "odd", "split": "odd"},
    "front": {"through": "odd", "front": "front", "back": "apart", "split": "apart", "twice": "joined"},
    "back": {"through": "odd", "front": "apart", "back": "back", "split": "apart", "twice": "joined"},
    "joined": {"through": "odd", "front": "joined", "back": "joined", "split": "joined"},
    "apart": {"through": "odd", "front": "apart", "back": "apart", "split": "apart", "twice": "joined"},
}
# From each state: how often the front and the back cross aisle are walked to the next aisle, and the state there.
_ONWARD = {
    "start": [(0, 0, "start")],
    "odd": [(1, 1, "odd")],
    "front": [(2, 0, "front")],
    "back": [(0, 2, "back")],
    "joined": [(2, 0, "front"), (0, 2, "back"), (2, 2, "joined")],
    "apart": [(2, 2, "apart")],
}


def _shortest_edges(aisles: Aisles, layout: Layout) -> list[tuple[Point, Point]]:
    length = layout.length
    stops = {**aisles, layout.depot_aisle: [0.0, *aisles.get(layout.depot_aisle, ())]}
    best: dict[str, tuple[float, list[list[Point]]]] = {"start": (0.0, [])}  # a length, and the stretches walked
    previous = min(stops)
    for aisle, depths in sorted(stops.items()):
        points = [(aisle, depth) for depth in (0.0, *depths, length)]
        cut = _split(depths, depths[-1]) + 1
        ways = {
            "through": [points],
            "twice": [points] * 2,
            "front": [points[:-1]] * 2,
            "back": [points[1:]] * 2,
            "split": [points[:cut], points[cut:]] * 2,
        }
        costs = {way: sum(each[-1][1] - each[0][1] for each in stretches) for way, stretches in ways.items()}
        along_front = [(previous, 0.0), (aisle, 0.0)]
        along_back = [(previous, length), (aisle, length)]
        reached: dict[str, tuple[float, list[list[Point]]]] = {}
        for state, (cost, walked) in best.items():
            for (fronts, backs, arrival), way in product(_ONWARD[state], ways):
                total = cost + (fronts + backs) * (aisle - previous) * layout.aisle_pitch + costs[way]
                after = _AFTER[arrival].get(way)
                if after and (after not in reached or total < reached[after][0]):
                    reached[after] = (total, walked + [along_front] * fronts + [along_back] * backs + ways[way])
        best, previous = reached, aisle
    _, stretches = min(best[state] for state in ("front", "back", "joined") if state in best)
    return [edge for stretch in stretches for edge in pairwise(stretch)]


def _circuit(edges: list[tuple[Point, Point]], start: Point) -> list[Point]:
    """A walk along every edge once, by Hierholzer's method."""
    ends = defaultdict(list)
    for one, other in edges:
        ends[one].append(other)
        ends[other].append(one)
    trail, circuit = [start], []
    while trail:
        if onward := ends[trail[-1]]:
            following = onward.pop()
            ends[following].remove(trail[-1])
            trail.append(following)
        else:
            circuit.append(trail.pop())
    return circuit[::-1]

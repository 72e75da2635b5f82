"""A floor and its tours as SVG, which is far smaller and quicker than a matplotlib figure."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from itertools import chain, pairwise

import numpy as np

from evo_wh import Floats
from evo_wh.problems._floors.floor import Floor, Map
from evo_wh.problems._floors.layout import Layout

_COLOURS = ("#1d6fa5", "#c8453b", "#2f8f5b", "#7b54b3")  # more tours than these are drawn as traffic
_MARGIN = 18
_MOST_LINES = 20_000  # of one kind, which keeps a drawing under a megabyte

Pixel = tuple[float, float]
Line = tuple[Pixel, Pixel]


def drawing(floor: Floor, tours: Sequence[Iterable[int]] = (), *, width: int = 320) -> str | None:
    """The floor with its racks or paths, its depot and drop-off, and some tours. None if it has no map.

    A few tours have a colour each. Of more, it shows the traffic: the wider a line, the more it is walked.

    Args:
        floor: What to draw.
        tours: The stops of each, in any order.
        width: In pixels, such as 320 for a card and 900 for a page.
    """
    return Drawer(floor, width).draw(tours) if floor.map else None


class Drawer:
    """Makes many a `drawing` of a floor that has a map. It works out the racks and paths only once."""

    def __init__(self, floor: Floor, width: int) -> None:
        assert floor.map is not None
        self._floor, self._map = floor, floor.map
        self._view = view = _View(floor.map, width, floor.layout)
        self._ground = _racks(floor.map, view) + _paths(floor.map, view)
        self._arrows = _arrows(floor.map, view)
        self._marks, names = _depot_and_drop_off(floor.map, view)
        self._labels = _aisle_names(floor.map, view) + names

    def draw(self, tours: Sequence[Iterable[int]]) -> str:
        stop_sets = [sorted(set(stops)) for stops in tours]
        floor, spots, view, walks = self._floor, self._map.spots, self._view, self._walks(stop_sets)
        lines = _tours(walks) if len(walks) <= len(_COLOURS) else _traffic(_walked(walks))
        visited = sorted(set().union(*stop_sets)) if stop_sets else list(range(len(floor.stops)))
        dots = _dots(dict.fromkeys(view.pixels(spots[visited]), 6 if len(visited) < 200 else 3))
        first = ""
        if len(stop_sets) == 1 and stop_sets[0]:
            ((x, y),) = view.pixels(spots[floor.order(stop_sets[0])[:1]])
            first = f'<text x="{x + 11:g}" y="{y + 3:g}">1st</text>'
        return _document(view.width, view.height, self._picture(lines, dots, first))

    def side_by_side(self, panels: Mapping[str, Sequence[Sequence[int]]]) -> str:
        """The traffic of several sets of tours, each under its caption, on one scale. Busier stops have larger dots."""
        view, spots = self._view, self._map.spots
        walked = [_walked(self._walks(tours)) for tours in panels.values()]
        picked = [Counter(view.pixels(spots[list(chain(*tours))])) for tours in panels.values()]
        most_walked = max(max(each.values(), default=1) for each in walked)
        most_picked = max(max(each.values(), default=1) for each in picked)
        drawn = ""
        for number, caption in enumerate(panels):
            sizes = {spot: round(2 + 10 * math.sqrt(count / most_picked)) for spot, count in picked[number].items()}
            drawn += (
                f'<g transform="translate({number * view.width} {_MARGIN})">'
                f'<text x="{view.width / 2:g}" y="-4" fill="#1f2933" font-family="sans-serif" font-size="14" '
                f'text-anchor="middle">{escape("".join(filter(str.isprintable, caption)))}</text>'
                f"{self._picture(_traffic(walked[number], most_walked), _dots(sizes))}</g>"
            )
        return _document(len(panels) * view.width, view.height + _MARGIN, drawn)

    def _walks(self, tours: Sequence[Iterable[int]]) -> list[list[Pixel]]:
        return [self._view.pixels(self._floor.walk(stops)) for stops in tours]

    def _picture(self, lines: str, dots: str, labels: str = "") -> str:
        """The floor, with these on it."""
        font_size = 9 if self._view.width < 600 else 11
        return (
            f"{self._ground}{lines}{self._arrows}{dots}"
            f'{self._marks}<g fill="#52606d" font-family="sans-serif" font-size="{font_size}" '
            f'text-anchor="middle" stroke="#fff" stroke-width="2" paint-order="stroke">{self._labels}{labels}</g>'
        )


def _dots(sizes: Mapping[Pixel, int]) -> str:
    by_size: dict[int, str] = defaultdict(str)
    for (x, y), size in sizes.items():
        by_size[size] += f"M{x:g} {y:g}h0"
    return "".join(
        f'<path d="{dots}" stroke="#e08a1e" stroke-width="{size}" stroke-linecap="round"/>'
        for size, dots in by_size.items()
    )


def _document(width: int, height: int, content: str) -> str:
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" fill="none">{content}</svg>'


class _View:
    """From the floor's coordinates to pixels. Parallel aisles are stretched to fill the picture."""

    def __init__(self, floor_map: Map, width: int, layout: Layout | None) -> None:
        everything = np.vstack([floor_map.spots, floor_map.racks.reshape(-1, 2), floor_map.paths.reshape(-1, 2)])
        low, high = everything.min(axis=0), everything.max(axis=0)
        is_to_scale = layout is None
        if layout is not None:  # with the cross aisles at both ends
            low[1], high[1] = min(low[1], 0), max(high[1], layout.length)
        extent = np.maximum(high - low, 1e-9)
        room = np.array([width, width * (0.75 if is_to_scale else 0.6)]) - 2 * _MARGIN
        scale = np.full(2, (room / extent).min()) if is_to_scale else room / extent
        self.width, self.height = width, math.ceil(extent[1] * scale[1]) + 2 * _MARGIN + 8
        self._scale = scale * (1, -1)
        self._shift = np.array([width, self.height - 8]) / 2 - (low + high) / 2 * self._scale

    def pixels(self, spots: Floats) -> list[Pixel]:
        return [(x, y) for x, y in (spots * self._scale + self._shift).round(1).tolist()]

    def lines(self, rows: Floats) -> list[Line]:
        return list(zip(self.pixels(rows[:, :2]), self.pixels(rows[:, 2:]), strict=True))


def _racks(floor_map: Map, view: _View) -> str:
    boxes = view.lines(floor_map.racks[:: 1 + len(floor_map.racks) // _MOST_LINES])
    outline = "".join(f"M{left:g} {bottom:g}H{right:g}V{top:g}H{left:g}z" for (left, bottom), (right, top) in boxes)
    return f'<path d="{outline}" fill="#dde3e9"/>' if boxes else ""


def _paths(floor_map: Map, view: _View) -> str:
    lines = list(_stretches(view.lines(floor_map.paths)))
    lines = sorted(lines, key=lambda line: math.dist(*line))[:_MOST_LINES]
    width = 3 if len(lines) < 300 else 1
    return f'<path d="{_outline(lines)}" stroke="#d3dae1" stroke-width="{width}"/>' if lines else ""


def _arrows(floor_map: Map, view: _View) -> str:
    """An arrowhead on each one-way path, as far as there is room."""
    heads = {}
    for (x, y), (to_x, to_y) in view.lines(floor_map.one_way):
        length = math.hypot(to_x - x, to_y - y)
        if length:
            run, rise = 4 * (to_x - x) / length, 4 * (to_y - y) / length
            tip_x, tip_y = (x + to_x + run) / 2, (y + to_y + rise) / 2
            heads[tip_x // 16, tip_y // 16] = (
                f"M{tip_x - run - rise:.1f} {tip_y - rise + run:.1f}L{tip_x:.1f} {tip_y:.1f}"
                f"L{tip_x - run + rise:.1f} {tip_y - rise - run:.1f}"
            )
    return f'<path d="{"".join(heads.values())}" stroke="#52606d"/>' if heads else ""


def _tours(walks: list[list[Pixel]]) -> str:
    """Each is shifted a little, so that all show where they share an aisle."""
    drawn = ""
    for number, walk in enumerate(walks):
        shift = 2 * number - len(walks) + 1
        points = " ".join(f"{x + shift:g},{y + shift:g}" for x, y in _bends(walk))
        drawn += f'<polyline points="{points}" stroke="{_COLOURS[number]}" stroke-width="2" stroke-linejoin="round"/>'
    return drawn


def _bends(walk: list[Pixel]) -> list[Pixel]:
    """The walk without the corners that it passes straight through, along either axis."""
    bends: list[Pixel] = []
    for corner in walk:
        if len(bends) > 1:
            before, middle = bends[-2:]
            is_in_line = before[0] == middle[0] == corner[0] or before[1] == middle[1] == corner[1]
            if is_in_line and min(before, corner) <= middle <= max(before, corner):
                bends.pop()
        bends.append(corner)
    return bends


def _walked(walks: list[list[Pixel]]) -> Counter[Line]:
    return _stretches(line for walk in walks for line in pairwise(walk))


def _traffic(counts: Counter[Line], most: int | None = None) -> str:
    """A line that is walked `most` times has the full width. By default, the busiest has."""
    most = most or max(counts.values(), default=1)
    by_width = defaultdict(list)
    for line, count in counts.most_common(_MOST_LINES):
        by_width[round(1 + 12 * count / most) / 2].append(line)
    return "".join(
        f'<path d="{_outline(lines)}" stroke="{_COLOURS[0]}" stroke-width="{width:g}"/>'
        for width, lines in by_width.items()
    )


def _stretches(lines: Iterable[Line]) -> Counter[Line]:
    """How many lines cover each stretch. Upright and level lines are cut and joined where that number changes."""
    counts: Counter[Line] = Counter()
    changes: Counter[tuple[bool, float, float]] = Counter()
    for line in lines:
        (x, y), (to_x, to_y) = start, end = min(line), max(line)
        if x == to_x or y == to_y:
            is_upright = x == to_x
            level, low, high = (x, y, to_y) if is_upright else (y, x, to_x)
            changes[is_upright, level, low] += 1
            changes[is_upright, level, high] -= 1
        else:
            counts[start, end] += 1
    count = 0
    for (is_upright, level, low), (_, _, high) in pairwise(sorted(key for key in changes if changes[key])):
        count += changes[is_upright, level, low]
        if count:
            counts[((level, low), (level, high)) if is_upright else ((low, level), (high, level))] = count
    return counts


def _outline(lines: Iterable[Line]) -> str:
    return "".join(f"M{x:g} {y:g}L{to_x:g} {to_y:g}" for (x, y), (to_x, to_y) in lines)


def _aisle_names(floor_map: Map, view: _View) -> str:
    """As many as there is room for."""
    labels, free_from = "", 0.0
    for across, name in floor_map.aisle_names.items():
        ((x, _),) = view.pixels(np.array([[across, 0.0]]))
        shown = "".join(filter(str.isprintable, name))[:8]
        half = 3.5 * len(shown) + 2
        if x - half >= free_from:
            labels += f'<text x="{x:g}" y="{view.height - 3}">{escape(shown)}</text>'
            free_from = x + half
    return labels


def _depot_and_drop_off(floor_map: Map, view: _View) -> tuple[str, str]:
    """A square and a diamond, and their names."""
    (x, y), (end_x, end_y) = view.pixels(floor_map.spots[-2:])
    marks = f"M{x - 4:g} {y - 4:g}h8v8h-8z"
    is_at_the_top = y < view.height / 3
    names = f'<text x="{x:g}" y="{y - 8 if is_at_the_top else y + 12:g}">depot</text>'
    if (x, y) != (end_x, end_y):
        marks += f"M{end_x:g} {end_y - 6:g}l6 6l-6 6l-6-6z"
        name_x = min(max(end_x, 22), view.width - 22)
        is_crowded = abs(end_x - x) < 40 and abs(end_y - y) < 30
        name_y = end_y - 9 if is_crowded and not is_at_the_top else end_y + 15
        names += f'<text x="{name_x:g}" y="{name_y:g}">drop-off</text>'
    return f'<path d="{marks}" fill="#1f2933"/>', names

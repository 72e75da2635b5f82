"""The tours on the floor plan, and a pick list for each cart."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from evo_wh import Floats, Section, Table, counted, figure
from evo_wh.problems.batching._model import Instance, Layout
from evo_wh.problems.batching._plans import Batches, PickRow, Tour, tours

_MOST_BYTES = 2_400_000  # of cards, which keeps the report under 5 MB
_WIDTH, _HEIGHT, _MARGIN = 320, 170, 16  # of a cart's drawing


def sections(instance: Instance, batches: Batches, lengths: Floats) -> Sequence[Section]:
    """The traffic of all tours, and a card for each batch. `lengths` are those of the batches' tours."""
    loads = np.bincount(batches.of_part, instance.parts.size)
    first_part = np.unique(batches.of_part, return_index=True)[1]
    every = tours(instance, batches)
    cards, size = [], 0
    for at, tour in enumerate(every):
        orders = counted(len({row.order for row in tour.picks}), "order")
        load = f"{loads[at]:,.0f} of {instance.capacity:,} {instance.capacity_in}"
        text = f"{orders}, {load}, length {figure(lengths[at])}"
        if instance.picks.wave_names:
            text += f", wave {instance.picks.wave_names[instance.parts.wave[first_part[at]]]}"
        svg = _drawing(instance.layout, tour)
        picks = Table.from_rows(PickRow._fields[1:], (row[1:] for row in tour.picks))  # the title names the batch
        size += len(svg) * 4 // 3 + sum(80 + 2 * len(row.sku + row.order) for row in tour.picks) + 400
        if size > _MOST_BYTES:
            break
        cards.append(Section(f"Batch {at + 1}", text, svg=svg, table=picks))
    more = ""
    if len(cards) < len(every):
        more = f" These are the first {len(cards):,} of {len(every):,}; picks.csv has them all."
    return [
        Section(
            "Where the pickers walk",
            f"All tours under {instance.routing} routing. Wider lines are walked more, and larger dots picked more.",
            draw=partial(_traffic, instance, every),
        ),
        Section(
            "Pick lists",
            "The stops of each cart in walking order, from the depot (the square) and back." + more,
            cards=cards,
        ),
    ]


def _from_front(layout: Layout, depth: Any) -> Any:
    return depth if layout.depot_side == "front" else layout.length - depth


def _traffic(instance: Instance, every: Sequence[Tour], axes: Any) -> None:
    from matplotlib.collections import LineCollection

    layout, picks = instance.layout, instance.picks
    along: Counter[tuple[bool, float, float]] = Counter()  # how the traffic changes at each point of each line
    for (aisle, depth), (to_aisle, to_depth) in (step for tour in every for step in pairwise(tour.points)):
        upright = aisle == to_aisle
        line, ends = (aisle, (depth, to_depth)) if upright else (depth, (aisle, to_aisle))
        along[upright, line, min(ends)] += 1
        along[upright, line, max(ends)] -= 1
    stretches, walkers, count = [], [], 0
    for (upright, line, start), (_, _, end) in pairwise(sorted(along)):
        count += along[upright, line, start]
        if count:
            corners = [(line, start), (line, end)] if upright else [(start, line), (end, line)]
            stretches.append([(aisle, _from_front(layout, depth)) for aisle, depth in corners])
            walkers.append(count)

    scale, dense = min(1.0, 14 / layout.aisles), len(stretches) > 3000
    rack = layout.length - 2 * layout.end_gap + layout.cell_pitch
    axes.bar(np.arange(layout.aisles + 1) + 0.5, rack, 0.5, (layout.length - rack) / 2, color="#e8ecf0")
    widths = scale * (0.5 + 11 * np.array(walkers) / max(walkers, default=1))
    axes.add_collection(
        LineCollection(stretches, linewidths=widths, color="#1d6fa5", capstyle="butt", rasterized=dense)
    )
    spots, visits = np.unique(np.column_stack([picks.aisle, picks.cell]), axis=0, return_counts=True)
    aisles, cells = spots.T
    heights = _from_front(layout, layout.depth(cells))
    sizes = scale**2 * (5 + 50 * visits / visits.max())
    axes.scatter(aisles, heights, sizes, color="#f3a738", linewidths=0, zorder=3, rasterized=dense)
    depot = (layout.depot_aisle, _from_front(layout, -0.06 * layout.length))
    axes.annotate("depot", depot, ha="center", va="center", color="white", size=9, bbox={"color": "#1f2933", "pad": 2})
    axes.set(xlabel="aisle", ylabel="distance from the front", xlim=(0.2, layout.aisles + 0.8))
    axes.set_ylim(-0.11 * layout.length - 0.01, 1.11 * layout.length + 0.01)
    axes.locator_params(axis="x", integer=True, nbins=20)
    axes.figure.set_figheight(4.6)


def _drawing(layout: Layout, tour: Tour) -> str:
    """One tour as SVG. It holds numbers only, and is far smaller and quicker than a matplotlib figure."""
    pitch, top, bottom = _WIDTH / (layout.aisles + 1), _MARGIN / 2, _HEIGHT - 1.6 * _MARGIN

    def at(aisle: float, depth: float) -> tuple[float, float]:
        height = (bottom - top) * _from_front(layout, depth) / (layout.length or 1)
        return round(aisle * pitch, 1), round(bottom - height, 1)

    stops = {row.stop: at(row.aisle, layout.depth(row.cell)) for row in tour.picks}
    path = " ".join(f"{x:g},{y:g}" for x, y in (at(*point) for point in tour.points))
    dots = "".join(f"M{x:g} {y:g}h0" for x, y in stops.values())
    ticks = range(1, layout.aisles + 1, -(-layout.aisles // 15))
    labels = "".join(f'<text x="{aisle * pitch:.0f}" y="{_HEIGHT - 4}">{aisle}</text>' for aisle in ticks)
    (depot_x, depot_y), (first_x, first_y) = at(layout.depot_aisle, 0), stops[1]
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {_HEIGHT}" fill="none">'
        f'<path d="M{pitch / 4:.2f} {(top + bottom) / 2:g}H{_WIDTH}" stroke="#e8ecf0" '
        f'stroke-width="{bottom - top - 8:g}" stroke-dasharray="{pitch / 2:.3f}"/>'
        f'<polyline points="{path}" stroke="#1d6fa5" stroke-width="2" stroke-linejoin="round"/>'
        f'<path d="{dots}" stroke="#e08a1e" stroke-width="6" stroke-linecap="round"/>'
        f'<path d="M{depot_x - 4:g} {depot_y - 4:g}h8v8h-8z" fill="#1f2933"/>'
        f'<g fill="#52606d" font-family="sans-serif" font-size="9" text-anchor="middle">{labels}'
        f'<text x="{first_x + 5:g}" y="{first_y + 3:g}" text-anchor="start">1st</text></g></svg>'
    )

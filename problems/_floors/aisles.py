"""The `Floor` of parallel aisles."""

from __future__ import annotations

from collections import defaultdict
from functools import partial
from itertools import pairwise

import numpy as np

from evo_wh import Floats, InputError, Ints
from evo_wh.problems._floors.floor import Floor, Map, check_size
from evo_wh.problems._floors.layout import Layout
from evo_wh.problems._floors.network import Steps, connect
from evo_wh.problems._floors.places import Places
from evo_wh.problems._floors.tours.blocks import Blocks
from evo_wh.problems._floors.tours.frontier import prepare
from evo_wh.problems._floors.tours.one_block import mark_stops
from evo_wh.problems._floors.tours.routing import Tours
from evo_wh.problems._floors.tours.sweep import Sweep


def aisle_floor(layout: Layout, stops: Places, routing: str, aisle_order: tuple[str, ...] = ()) -> Floor:
    """The floor with these distinct stops. `aisle_order` names the aisles in drawings."""
    if layout.cross_aisles:
        check_size(stops)
    depot = (layout.across(layout.depot_aisle), -layout.depot_gap)
    spots = np.vstack([np.column_stack([layout.across(stops.aisle), layout.depth(stops.cell)]), depot, depot])
    spots = spots.astype(np.float64)
    block = layout.block(stops.cell).astype(np.int64)
    if not layout.cross_aisles:
        tours = Tours(one_block=mark_stops(layout, stops, routing))
    elif routing == "optimal":
        sweep = _sweep(layout, spots)
        tours = Tours(distances=_distances(layout, spots, block)) if sweep is None else Tours(sweep=sweep)
    elif routing in ("s-shape", "largest-gap"):
        tours = Tours(blocks=_blocks(layout, spots, block, routing))
    else:
        raise InputError(f"--routing {routing} does not serve here. Choose from: optimal, s-shape, largest-gap.")
    names = dict(enumerate(aisle_order, 1)) | dict(zip(stops.aisle.tolist(), stops.aisle_name, strict=True))
    distances = partial(_distances, layout, spots, block) if tours.distances is None else tours.distances
    return Floor(stops, distances, tours, routing, layout, _map(layout, spots, names))


def _distances(layout: Layout, spots: Floats, block: Ints) -> Floats:
    across, depth = np.ascontiguousarray(spots.T)
    crossings = layout.crossings
    distances = np.empty((len(spots), len(spots)))
    for spot in range(len(spots)):
        aside = np.abs(across - across[spot])
        along = np.abs(depth - depth[spot])
        if spot < len(block):  # to another aisle of the same block, one goes round its front or its back
            front, back = crossings[block[spot]], crossings[block[spot] + 1]
            others = np.flatnonzero((block == block[spot]) & (aside[: len(block)] > 0))
            both = depth[others] + depth[spot]
            along[others] = np.minimum(both - 2 * front, 2 * back - both)
        distances[spot] = aside + along
    return distances


def _sweep(layout: Layout, spots: Floats) -> Sweep | None:
    """Aisles with neither a stop nor the depot never shorten a tour, and are left out."""
    crossings = layout.crossings.tolist()
    depths: dict[float, set[float]] = defaultdict(lambda: set(crossings))
    for across, depth in spots.tolist():
        depths[across].add(depth)
    nodes: dict[tuple[float, float], int] = {}
    steps: Steps = defaultdict(dict)
    for across in sorted(depths):
        for depth in sorted(depths[across]):
            nodes[across, depth] = len(nodes)
        for near, far in pairwise(sorted(depths[across])):
            connect(steps, nodes[across, near], nodes[across, far], far - near)
    for left, right in pairwise(sorted(depths)):
        for depth in crossings:
            connect(steps, nodes[left, depth], nodes[right, depth], right - left)
    network = {node: steps[node] for node in nodes.values()}
    return prepare(network, [nodes[across, depth] for across, depth in spots.tolist()], np.array(list(nodes)))


def _blocks(layout: Layout, spots: Floats, block: Ints, routing: str) -> Blocks:
    across, depth = spots[: len(block)].T
    stop = np.lexsort((depth, across, block))
    return Blocks(
        is_largest_gap=routing == "largest-gap",
        rank=np.argsort(stop),
        stop=stop,
        block=block[stop],
        across=across[stop],
        depth=depth[stop],
        crossings=layout.crossings,
        depot_across=float(layout.across(layout.depot_aisle)),
        depot_gap=float(layout.depot_gap),
    )


def _map(layout: Layout, spots: Floats, names: dict[int, str]) -> Map:
    pitch, clearance = layout.aisle_pitch, max(layout.end_gap - layout.cell_pitch / 2, layout.end_gap / 2)
    racks = [
        ((aisle - 0.75) * pitch, front + clearance, (aisle - 0.25) * pitch, back - clearance)
        for front, back in pairwise(np.sort(layout.from_front(layout.crossings)))
        for aisle in range(layout.aisles + 1)
    ]
    if all(name.isdecimal() and int(name) == aisle for aisle, name in names.items()):
        names = {aisle: str(aisle) for aisle in range(1, layout.aisles + 1)}
    aisle_names = {float(layout.across(aisle)): name for aisle, name in sorted(names.items())}
    shown = np.column_stack([spots[:, 0], layout.from_front(spots[:, 1])])
    no_paths = np.empty((0, 4))
    crossings = layout.from_front(layout.crossings)
    return Map(shown, np.array(racks), no_paths, no_paths, aisle_names, partial(_way, shown, crossings))


def _way(spots: Floats, crossings: Floats, start: int, end: int, length: float) -> Floats:
    (x, y), (to_x, to_y) = spots[start], spots[end]
    if x == to_x:
        return spots[[start, end]]
    crossing = crossings[np.argmin(np.abs(crossings - y) + np.abs(crossings - to_y))]
    return np.array([(x, y), (x, crossing), (to_x, crossing), (to_x, to_y)])

"""What an item costs in a cell, and how full the cells are."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from evo_wh import Floats, Genes, kernel
from evo_wh.operators import SLACK


class Store(NamedTuple):
    """The items and the cells, each in the order of their table. The arrays are read-only.

    Attributes:
        volume: Each item's volume.
        per_distance: What it costs for each unit of distance: its demand times its horizontal cost.
        per_level: What it costs for each level above the ground: its demand times its vertical cost.
        capacity: The volume that each cell holds.
        distance: Its distance from the lift.
        height: Its level less 1.
    """

    volume: Floats
    per_distance: Floats
    per_level: Floats
    capacity: Floats
    distance: Floats
    height: Floats


@kernel
def move_cost(store: Store, item: int, source: int, target: int) -> float:
    """What it adds to the objective to move an item from the cell `source` to the cell `target`."""
    horizontal = store.per_distance[item] * (store.distance[target] - store.distance[source])
    vertical = store.per_level[item] * (store.height[target] - store.height[source])
    return float(horizontal + vertical)


@kernel
def room_left(plan: Genes, store: Store) -> Floats:
    """The volume that each cell can still take, which is negative if it is overloaded. An item at -1 is in no cell."""
    room = store.capacity.copy()
    for item in range(len(plan)):
        if plan[item] >= 0:
            room[plan[item]] -= store.volume[item]
    return room


def excess(plan: Genes, store: Store) -> Floats:
    """The volume by which each cell is overloaded, or 0 if that is no more than rounding."""
    loads = np.bincount(plan + 1, store.volume, len(store.capacity) + 1)[1:]
    return np.where(loads > store.capacity + SLACK, loads - store.capacity, 0.0)


def sensitivity(store: Store) -> Floats:
    """How much each item's cost depends on its cell."""
    return store.per_distance * float(store.distance.std()) + store.per_level * float(store.height.std())


def by_sensitivity(store: Store) -> Genes:
    """The items, first those whose cost for each unit of volume depends most on their cell."""
    return np.argsort(-sensitivity(store) / (store.volume + SLACK), kind="stable")

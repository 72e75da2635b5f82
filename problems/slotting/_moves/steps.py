"""The moves as chains and cycles, each in an order that can be carried out."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from evo_wh import Floats, Ints
from evo_wh.problems.slotting._filling import free_room
from evo_wh.problems.slotting._model import Model

NOWHERE, ASIDE = -1, -2  # in place of a slot: for a SKU that has none today, and for one that is set aside


class Step(NamedTuple):
    sku: int
    origin: int
    destination: int


def independent_groups(model: Model, slots: Ints, worth: Floats) -> list[list[Step]]:
    """The steps from today's places to a plan that fits its slots. No group needs a place that another frees.

    A cycle begins by making room for the SKU whose move has the most `worth`.
    """
    movers = np.flatnonzero(slots != model.home).tolist()
    home, target, free = model.home.tolist(), slots.tolist(), free_room(model, model.home).tolist()
    waits_for = _waits(movers, home, target, free)
    pairs = np.array([(sku, other) for sku in movers for other in waits_for[sku]], dtype=np.int64).reshape(-1, 2)
    graph = coo_array((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), shape=(len(home), len(home)))
    group_of = connected_components(graph, directed=False)[1].tolist()
    members = defaultdict(list)
    for sku in sorted(movers, key=lambda sku: -worth[sku]):
        members[group_of[sku]].append(sku)
    return [_in_sequence(skus, waits_for, home, target) for skus in members.values()]


def _waits(movers: list[int], home: list[int], target: list[int], free: list[int]) -> dict[int, list[int]]:
    """For each SKU that moves, those that must leave its new slot first: one, or none where a place is empty.

    In a slot that has too many SKUs today, the surplus must leave as well.
    """
    arriving, leaving = defaultdict(list), defaultdict(list)
    for sku in movers:
        arriving[target[sku]].append(sku)
        leaving[home[sku]].append(sku)
    waits_for: dict[int, list[int]] = {sku: [] for sku in movers}
    for slot, skus in arriving.items():
        surplus = max(0, -free[slot])
        first_out, others = leaving[slot][:surplus], leaving[slot][surplus:]
        for sku in skus[max(0, free[slot]) :]:
            partner = next((other for other in others if target[other] == home[sku]), others[0])  # a swap is shortest
            others.remove(partner)
            waits_for[sku] = [*first_out, partner]
    return waits_for


def _in_sequence(skus: list[int], waits_for: dict[int, list[int]], home: list[int], target: list[int]) -> list[Step]:
    """Move each SKU once its place is free. When none is, set one of a cycle aside."""
    blockers = {sku: list(waits_for[sku]) for sku in skus}  # of the SKUs that have yet to arrive
    followers = defaultdict(list)
    for sku in skus:
        for other in waits_for[sku]:
            followers[other].append(sku)
    ready = [sku for sku in skus if not blockers[sku]]
    steps, aside = [], set()
    while blockers:
        if ready:
            sku = ready.pop()
            steps.append(Step(sku, ASIDE if sku in aside else home[sku], target[sku]))
            del blockers[sku]
        else:
            sku = _on_a_cycle(blockers)
            steps.append(Step(sku, home[sku], ASIDE))
            aside.add(sku)
        for follower in followers.pop(sku, []):
            blockers[follower].remove(sku)
            if not blockers[follower]:
                ready.append(follower)
    return steps


def _on_a_cycle(blockers: dict[int, list[int]]) -> int:
    """The SKU that is in the first one's way or, if that is on no cycle, one that it waits for in turn."""
    sku, seen = next(iter(blockers.values()))[0], set()
    while sku not in seen:
        seen.add(sku)
        sku = blockers[sku][0]
    return sku

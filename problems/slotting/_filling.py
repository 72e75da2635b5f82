"""Putting SKUs into slots so that the rules of weight and class hold.

A slot's *kind* is its class and its weight limit. Whether some SKUs fit depends only on the room of each kind.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evo_wh import Floats, Ints
from evo_wh.problems.slotting._model import Model, room_of


class Kinds(NamedTuple):
    """The kinds of slot, by rising limit, and those with no class first."""

    max_weight: Floats
    slot_class: Ints
    of_slot: Ints

    @classmethod
    def of(cls, model: Model) -> Kinds:
        kinds, of_slot = np.unique(np.column_stack([model.max_weight, model.slot_class]), axis=0, return_inverse=True)
        return cls(kinds[:, 0], kinds[:, 1].astype(np.int64), of_slot.ravel())

    def taking(self, model: Model, sku: int) -> NDArray[np.bool_]:
        """Whether each kind may hold a SKU that is not pinned."""
        is_strong = self.max_weight >= model.weight[sku]
        return np.asarray(
            is_strong if model.sku_class[sku] < 0 else is_strong & (self.slot_class == model.sku_class[sku])
        )


def only_pinned(model: Model) -> Ints:
    """A plan in which only the pinned SKUs have their slots."""
    return np.where(model.pinned, model.home, -1)


def free_room(model: Model, slots: Ints) -> Ints:
    """The empty places of each slot. Where there are too many SKUs, it is below zero."""
    room = room_of(model)
    return room - np.bincount(slots[slots >= 0], minlength=len(room))


def fill(model: Model, slots: Ints, sku_order: Ints, place_order: Ints) -> Ints | None:
    """Complete a plan, or give None if that cannot be done.

    Each SKU in turn takes the first free place that may hold it, and that the later SKUs can do without.

    Args:
        model: The instance.
        slots: The slot of each SKU, or -1 for those to place.
        sku_order: All SKUs, with the one that chooses first in front.
        place_order: All places, with the best in front.
    """
    kinds, skus = Kinds.of(model), sku_order[slots[sku_order] < 0]
    offered = _free_places(model, slots, place_order)
    spare = np.bincount(kinds.of_slot[offered], minlength=len(kinds.max_weight))
    queue = np.argsort(kinds.of_slot[offered], kind="stable")  # of positions in `offered`, kind by kind
    head = np.cumsum(spare) - spare
    reserved = _reserve(model, kinds, skus[::-1], spare)
    if reserved is None:
        return None
    slots = slots.copy()
    for sku in skus.tolist():
        spare[reserved[sku]] += 1
        open_kinds = np.flatnonzero((spare > 0) & kinds.taking(model, sku))
        kind = open_kinds[queue[head[open_kinds]].argmin()]
        slots[sku] = offered[queue[head[kind]]]
        head[kind] += 1
        spare[kind] -= 1
    return slots


def _free_places(model: Model, slots: Ints, place_order: Ints) -> Ints:
    """The slot of each free place, in this order."""
    slot_of_place = model.slot_of_place
    rank_in_slot = np.arange(len(slot_of_place)) - np.searchsorted(slot_of_place, slot_of_place)
    is_free = rank_in_slot < free_room(model, slots)[slot_of_place]
    return slot_of_place[place_order[is_free[place_order]]]


def _reserve(model: Model, kinds: Kinds, skus: Ints, spare: Ints) -> dict[int, int] | None:
    """Set aside for each SKU the weakest kind that takes it, and count that off `spare`.

    Those that need a class go first. That leaves the strongest slots to the others, so it fails only if all ways do.
    """
    reserved = {}
    for sku in skus[np.argsort(model.sku_class[skus] < 0, kind="stable")].tolist():
        is_open = (spare > 0) & kinds.taking(model, sku)
        if not is_open.any():
            return None
        reserved[sku] = int(is_open.argmax())
        spare[reserved[sku]] -= 1
    return reserved

"""The instance as kernels take it: its rules, and what a plan costs."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evo_wh import Floats, Ints, kernel
from evo_wh.problems._floors import Tours, tour_length

NO_LIMIT = 2**62  # on the moves


class Model(NamedTuple):
    """All that a search may know. It has no held-back order.

    A *slot* holds one SKU in each of its *places*. A SKU has moved if it has a home, and is in another slot.

    Attributes:
        tour_start: Planning tour `t` picks the distinct `tour_skus[tour_start[t] : tour_start[t + 1]]`. The tours
            come in order of arrival.
        picks: For each SKU, the planning orders that have it. Effort is charged on these.
        slot_of_place: In rising order. A slot that is in use today but not on offer has no place.
        stop_of_slot: Its stop on the floor.
        effort: For each slot, the length that a pick there adds.
        weight: For each SKU, or 0.
        sku_class: For each SKU, or -1 if any slot will do.
        max_weight: For each slot, or infinity.
        slot_class: For each slot, or -1.
        pinned: For each SKU, whether it must stay at home.
        home: For each SKU, today's slot, or -1. Today's slots may break the rules.
        max_moves: The most SKUs that may move, or `NO_LIMIT`.
        move_cost: What a move adds, in proportion to the number of planning orders.
    """

    tour_start: Ints
    tour_skus: Ints
    picks: Ints
    slot_of_place: Ints
    stop_of_slot: Ints
    effort: Floats
    weight: Floats
    sku_class: Ints
    max_weight: Floats
    slot_class: Ints
    pinned: NDArray[np.bool_]
    home: Ints
    max_moves: int
    move_cost: float


class Demand(NamedTuple):
    """Some orders as the tours that pick them. The arrays are as in `Model`."""

    tour_start: Ints
    tour_skus: Ints
    picks: Ints
    orders: int

    @property
    def tours(self) -> int:
        return len(self.tour_start) - 1


@kernel
def may_hold(model: Model, slot: int, sku: int) -> bool:
    """Whether the rules of weight, class and pinning allow this SKU in this slot."""
    if model.pinned[sku]:
        return bool(slot == model.home[sku])
    if model.sku_class[sku] >= 0 and model.sku_class[sku] != model.slot_class[slot]:
        return False
    return bool(model.weight[sku] <= model.max_weight[slot])


def allowed(model: Model, slots: Ints, skus: Ints) -> NDArray[np.bool_]:
    """`may_hold` for many pairs at once."""
    has_class = (model.sku_class[skus] < 0) | (model.sku_class[skus] == model.slot_class[slots])
    is_fit = has_class & (model.weight[skus] <= model.max_weight[slots])
    return np.asarray(np.where(model.pinned[skus], slots == model.home[skus], is_fit))


def room_of(model: Model) -> Ints:
    """The number of places in each slot."""
    return np.bincount(model.slot_of_place, minlength=len(model.stop_of_slot))


def has_moved(model: Model, slots: Ints) -> NDArray[np.bool_]:
    """For each SKU, whether it has a home and is in another slot."""
    return np.asarray((model.home >= 0) & (slots >= 0) & (slots != model.home))


def count_moves(model: Model, slots: Ints) -> int:
    return int(np.count_nonzero(has_moved(model, slots)))


def stops_of(model: Model, slots: Ints) -> Ints:
    """The stop of each SKU, or -1 if it has no slot."""
    return np.where(slots >= 0, model.stop_of_slot[slots], -1)


def effort_of(model: Model, demand: Demand, slots: Ints) -> float:
    return float((demand.picks * model.effort[slots])[slots >= 0].sum())


def length_of(model: Model, tours: Tours, demand: Demand, slots: Ints) -> float:
    """The length of all tours, with the SKUs in these slots."""
    every = np.arange(demand.tours)
    return float(tour_lengths(tours, demand.tour_start, demand.tour_skus, stops_of(model, slots), every).sum())


@kernel
def tour_lengths(tours: Tours, tour_start: Ints, tour_skus: Ints, stop_of_sku: Ints, chosen: Ints) -> Floats:
    """The length of each `chosen` tour. A SKU whose stop is -1 is left out."""
    lengths = np.empty(len(chosen))
    stops = np.empty(len(stop_of_sku), np.int64)
    for at, tour in enumerate(chosen):
        count = 0
        for line in range(tour_start[tour], tour_start[tour + 1]):
            stop = stop_of_sku[tour_skus[line]]
            if stop >= 0:
                stops[count] = stop
                count += 1
        lengths[at] = tour_length(tours, stops[:count])
    return lengths

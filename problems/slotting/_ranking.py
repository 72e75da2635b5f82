"""Plans by rank: the SKUs that are picked most get the best slots."""

from __future__ import annotations

import numpy as np

from evo_wh import Floats, Ints
from evo_wh.problems._floors import Floor
from evo_wh.problems._read_only import read_only
from evo_wh.problems.slotting._model import Model, allowed, count_moves, tour_lengths

_SHARE_AT_ONCE = 20  # so many rounds of swaps would use up the moves that are left


def trip_costs(model: Model, floor: Floor) -> Floats:
    """For each slot, the length and effort of a tour that picks there alone."""
    stops, numbers = np.arange(len(floor.stops)), read_only(np.arange(len(floor.stops) + 1))
    return np.asarray(tour_lengths(floor.tours, numbers, numbers, stops, stops)[model.stop_of_slot] + model.effort)


def most_picked_first(model: Model) -> Ints:
    return np.argsort(-model.picks, kind="stable")


def nearest_first(model: Model, trips: Floats) -> Ints:
    """All places, by the cost of a trip to each."""
    return np.argsort(trips[model.slot_of_place].round(9), kind="stable")


def aisle_by_aisle(model: Model, floor: Floor, trips: Floats) -> Ints:
    """All places: the depot's aisle, then the next, and within each by the cost of a trip."""
    assert floor.layout is not None
    aisle = floor.stops.aisle[model.stop_of_slot[model.slot_of_place]]
    return np.lexsort((trips[model.slot_of_place].round(9), aisle, np.abs(aisle - floor.layout.depot_aisle)))


def best_moves(model: Model, start: Ints, target: Ints, trips: Floats) -> Ints:
    """Go from the genes `start` towards the plan `target`, as far as the limit on moves allows.

    Each step swaps a SKU into its target slot. Those go first that save most for each move, if every pick is a trip.
    """
    if count_moves(model, target) <= model.max_moves:
        return target
    count, slot_of = len(target), model.slot_of_place
    genes, skus = start.copy(), np.arange(count)
    picks = np.append(model.picks, np.full(len(genes) - count, -1))  # an empty place is the first to give way
    first_place = np.searchsorted(slot_of, target)
    while True:
        slots = slot_of[genes]
        is_settled = np.append(slots[:count] == target, np.zeros(len(genes) - count, dtype=bool))
        others = np.lexsort((picks, is_settled, slots))[first_place]  # who would make room for each SKU
        is_empty, other_skus = others >= count, np.minimum(others, count - 1)
        here = slots[:count]
        added = _added_moves(model, skus, here, target)
        added += np.where(is_empty, 0, _added_moves(model, other_skus, target, here))
        saving = (model.picks - np.maximum(picks[others], 0)) * (trips[here] - trips[target]) - added * model.move_cost
        left = model.max_moves - count_moves(model, here)
        is_open = (saving > 1e-9) & (added <= left) & (is_empty | allowed(model, here, other_skus))
        if not is_open.any():
            return here
        ranked = skus[is_open][np.argsort(-(saving / np.maximum(added, 0.5))[is_open], kind="stable")]
        swapped: set[int] = set()
        for sku in ranked[: 1 + left // _SHARE_AT_ONCE].tolist():
            pair = [sku, int(others[sku])]
            if swapped.isdisjoint(pair):
                swapped.update(pair)
                genes[pair] = genes[pair[::-1]]


def _added_moves(model: Model, skus: Ints, origins: Ints, destinations: Ints) -> Ints:
    return np.asarray((origins == model.home[skus]).astype(np.int64) - (destinations == model.home[skus]))

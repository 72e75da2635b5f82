"""What some moves save, by costing only the tours that they touch."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array

from evo_wh import Floats, Ints
from evo_wh.problems.slotting._instance import Instance
from evo_wh.problems.slotting._model import Demand, stops_of, tour_lengths


class Gains:
    """Follows the length and effort of some orders as SKUs change their slots, starting from `slots`."""

    def __init__(self, instance: Instance, demand: Demand, slots: Ints) -> None:
        self._model, self._tours, self._demand = instance.model, instance.floor.tours, demand
        self._slots, self._stops = slots.copy(), stops_of(instance.model, slots)
        lines = np.ones(len(demand.tour_skus), dtype=bool), demand.tour_skus, demand.tour_start
        self._by_sku = csr_array(lines, shape=(demand.tours, len(slots))).tocsc()
        self._lengths = self._lengths_of(np.arange(demand.tours))

    def move(self, skus: list[int], slots: Ints, *, undo: bool = False) -> float:
        """Put these SKUs into these slots, and give what that saves. With `undo`, leave them where they were."""
        model, start, before = self._model, self._by_sku.indptr, self._slots[skus]
        touched = np.unique(np.concatenate([self._by_sku.indices[start[sku] : start[sku + 1]] for sku in skus]))
        self._stops[skus] = model.stop_of_slot[slots]
        lengths = self._lengths_of(touched.astype(np.int64))
        effort = self._demand.picks[skus] * (model.effort[before] - model.effort[slots])
        saving = float((self._lengths[touched] - lengths).sum() + effort.sum())
        if undo:
            self._stops[skus] = model.stop_of_slot[before]
        else:
            self._slots[skus], self._lengths[touched] = slots, lengths
        return saving

    def _lengths_of(self, chosen: Ints) -> Floats:
        return tour_lengths(self._tours, self._demand.tour_start, self._demand.tour_skus, self._stops, chosen)

"""An instance as it was read: the model, and the names and orders that a search does not see."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from evo_wh import Floats, Ints
from evo_wh.problems._floors import Floor
from evo_wh.problems.slotting._formats.slots import Slots
from evo_wh.problems.slotting._model import Demand, Model, effort_of, length_of, stops_of, tour_lengths


@dataclass(frozen=True)
class Instance:
    """SKUs are numbered in the order of their names, which tells nothing of the held-back orders.

    Attributes:
        classes: The name of each class in the model.
        judged: The held-back orders or, if there are none, the planning ones.
        judged_picks: For each of `judged.tour_skus`, the orders of that tour that have it.
        move_cost: What a move adds to the objective.
        unit: The name of the unit of length, or an empty text.
        aisle_order: The names of the aisles from one side to the other, if they were given.
    """

    skus: tuple[str, ...]
    slots: Slots
    classes: tuple[str, ...]
    floor: Floor
    model: Model
    planning: Demand
    judged: Demand
    judged_picks: Ints
    move_cost: float
    unit: str
    aisle_order: tuple[str, ...]

    @property
    def holds_back(self) -> bool:
        return self.judged is not self.planning

    @property
    def has_today(self) -> bool:
        """Whether any SKU has a place today."""
        return bool(np.any(self.model.home >= 0))

    def length(self, demand: Demand, slots: Ints) -> float:
        return length_of(self.model, self.floor.tours, demand, slots)

    def walk(self, demand: Demand, slots: Ints) -> float:
        """Length and effort."""
        return self.length(demand, slots) + effort_of(self.model, demand, slots)

    def walk_by_tour(self, slots: Ints) -> Floats:
        """The length and effort of each tour that judges a plan."""
        judged, tours = self.judged, np.arange(self.judged.tours)
        stops = stops_of(self.model, slots)
        lengths = tour_lengths(self.floor.tours, judged.tour_start, judged.tour_skus, stops, tours)
        effort_of_sku = np.where(slots >= 0, self.model.effort[slots], 0)
        tour_of_stop = np.repeat(tours, np.diff(judged.tour_start))
        return lengths + np.bincount(tour_of_stop, self.judged_picks * effort_of_sku[judged.tour_skus], len(tours))

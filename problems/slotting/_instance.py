"""An instance as it was read: the model, and the names and orders that a search does not see."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from evo_wh import Ints
from evo_wh.problems._floors import Floor
from evo_wh.problems.slotting._formats.slots import Slots
from evo_wh.problems.slotting._model import Demand, Model, effort_of, length_of


@dataclass(frozen=True)
class Instance:
    """SKUs are numbered in the order of their names, which tells nothing of the held-back orders.

    Attributes:
        classes: The name of each class in the model.
        judged: The held-back orders or, if there are none, the planning ones.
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

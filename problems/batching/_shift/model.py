"""How fast pickers work, how many there are, and when each order is ready and due."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from evo_wh import Floats, Ints
from evo_wh.problems._read_only import read_only


class Pace(NamedTuple):
    """What a cart's time is made of: its setup, its walk and its picks.

    Attributes:
        speed: Length a second.
        pick_time: Seconds a unit.
        setup_time: Seconds a cart.
        is_objective: Whether the objective is the sum of the carts' times, and not of their lengths.
    """

    speed: float
    pick_time: float
    setup_time: float
    is_objective: bool

    def seconds(self, length: float, carts: int, units: int) -> float:
        """The time that so many carts take together."""
        return carts * self.setup_time + length / self.speed + units * self.pick_time


class Shift(NamedTuple):
    """The pickers and the times, as kernels take them. The arrays have a value for each part, and are read-only.

    Times are seconds from the start of the shift. All parts of an order have the same `ready` and `due`.

    Attributes:
        pickers: How many there are. Each does one cart at a time.
        speed: Length a second.
        setup_time: Seconds a cart.
        pick_seconds: What the part's picks add to its cart's time.
        ready: The part's cart starts no sooner. It is 0 or more.
        due: The part is late if its cart ends later. It is infinite where there is no due time.
        order: The order that the part belongs to, counted from 0. An order is as late as its latest part.
    """

    pickers: int
    speed: float
    setup_time: float
    pick_seconds: Floats
    ready: Floats
    due: Floats
    order: Ints


def of_parts(shift: Shift, parts: Ints) -> Shift:
    """The shift with only these parts. Their orders are counted anew from 0."""
    _, order = np.unique(shift.order[parts], return_inverse=True)
    pick_seconds, ready, due = shift.pick_seconds[parts], shift.ready[parts], shift.due[parts]
    return read_only(shift._replace(pick_seconds=pick_seconds, ready=ready, due=due, order=order))

"""The shelf chromosome, read as a route."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from evo_wh import Genes, Ints
from evo_wh.operators import Shelf
from evo_wh.problems.retrieval._search import unshared_legs


class Route(Shelf):
    """The shelves to visit, in order. `spot` has the floor cell that each shelf faces."""

    def __init__(self, spot: Ints, choices: Sequence[ArrayLike], kinds: ArrayLike) -> None:
        super().__init__(len(spot), choices, kinds)
        self._spot = np.array(spot)

    def distance(self, first: Genes, second: Genes) -> float:
        """The share of the legs, from floor cell to floor cell, that only one of two routes has."""
        return unshared_legs(first, second, self._spot)

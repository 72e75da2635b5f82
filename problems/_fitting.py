"""First fit and best fit for a baseline, which must keep its deadline."""

from __future__ import annotations

import math

import numpy as np

from evo_wh import Genes, Run
from evo_wh.operators import Vector

_SPELL = 200_000_000  # pairs of item and bin between two looks at the clock, at most


def pack_in_time(vector: Vector, items: Genes, run: Run, *, best_fit: bool = False) -> Genes | None:
    """Take the items in this order, each into the first bin with room, or the fullest. None if time runs out."""
    if math.isinf(run.seconds_left):
        return vector.pack(items, best_fit=best_fit)
    genes = np.full(len(vector), -1)
    count = 1 + _SPELL // vector.values
    for first in range(0, len(items), count):
        if first and run.seconds_left <= 0:
            return None
        vector.place(genes, items[first : first + count], best_fit=best_fit)
    return genes

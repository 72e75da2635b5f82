"""A limit on moves for each child, by which a local search on the objective fills a front of moves."""

from __future__ import annotations

import math
from typing import Annotated

from numpy.random import Generator

from evo_wh import Setting

Drift = Annotated[
    float | None,
    Setting("For a front of moves: keep each child to its parent's moves, give or take this share.", min=0, max=10),
]

_ANYWHERE, _THE_SAME = 0.3, 0.2  # the shares of limits that are drawn from the whole range, and that stay


def limit_near(moves: int, least: int, most: int, drift: float, rng: Generator) -> int:
    """A limit from `least` to `most`, mostly near so many `moves`."""
    lot = rng.random()
    if lot < _ANYWHERE:
        limit = least + (most - least + 1) * rng.random() ** 3
    elif lot < _ANYWHERE + _THE_SAME:
        limit = moves
    else:
        limit = moves + rng.normal() * (1.5 + drift * moves) + 0.5
    return min(most, max(least, math.floor(limit)))

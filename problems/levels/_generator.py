"""Random instances. The paper gives no generator, so this one is ours."""

from __future__ import annotations

import math
from typing import Annotated, Any

import numpy as np
from numpy.random import Generator

from evo_wh import Setting, Table
from evo_wh.problems.levels._reader import MOST

_CAPACITY = 40


def generate(
    rng: Generator,
    *,
    items: Annotated[int, Setting("Item types.", min=1, max=MOST)] = 40,
    levels: Annotated[int, Setting("Levels.", min=1, max=100)] = 3,
    fill: Annotated[float, Setting("Share of the capacity that the items take.", min=0.3, max=1)] = 0.85,
) -> dict[str, Table]:
    """Items of volume 2 to 16 with skewed demand, and on each level as many cells, of up to 40, as they need."""
    volume = rng.integers(2, 17, items)
    per_level = math.ceil(volume.sum() / fill / _CAPACITY / levels)
    level, place = np.divmod(np.arange(levels * per_level), per_level)
    item_columns: dict[str, Any] = {
        "item": [f"I{number + 1:03d}" for number in range(items)],
        "demand": np.ceil(rng.lognormal(3.5, 0.9, items)).astype(int),
        "volume": volume,
        "horizontal_cost": rng.integers(1, 6, items),
        "vertical_cost": rng.integers(5, 41, items),
    }
    capacity = max(16, math.ceil(volume.sum() / fill / len(level)))
    names = [f"L{up + 1}-{along + 1:02d}" for up, along in zip(level, place, strict=True)]
    cell_columns: dict[str, Any] = {
        "cell": names,
        "level": level + 1,
        "distance": 2 + 4 * place,
        "capacity": [capacity] * len(names),
    }
    return {"items.csv": Table(item_columns), "cells.csv": Table(cell_columns)}

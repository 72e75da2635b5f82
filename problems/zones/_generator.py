"""Demand tables for the eight scenarios of the paper's Table 1."""

from __future__ import annotations

from typing import Annotated, NamedTuple

from numpy.random import Generator

from evo_wh import Setting, Table


class Scenario(NamedTuple):
    skus: int
    least: int  # units of a SKU in an order
    most: int
    zones: int
    lines: int


SCENARIOS = {
    1: Scenario(50, 5, 10, 5, 2),
    2: Scenario(100, 1, 10, 5, 2),
    3: Scenario(100, 5, 10, 10, 2),
    4: Scenario(150, 1, 15, 5, 3),
    5: Scenario(200, 5, 15, 10, 3),
    6: Scenario(250, 1, 15, 10, 3),
    7: Scenario(300, 1, 15, 5, 4),
    8: Scenario(300, 5, 15, 10, 4),
}


def generate(
    rng: Generator,
    *,
    scenario: Annotated[int, Setting("A scenario of the paper's Table 1.", min=1, max=8)] = 1,
    items: Annotated[int | None, Setting("SKUs, in place of the scenario's.", min=1, max=200_000)] = None,
) -> dict[str, Table]:
    """Each SKU has a chance drawn from 0 to 1, and a quantity drawn from the scenario's range."""
    chosen = SCENARIOS[scenario]
    count = items or chosen.skus
    columns = {
        "sku": [f"S{number + 1:04d}" for number in range(count)],
        "probability": rng.random(count).round(4).tolist(),
        "quantity": rng.integers(chosen.least, chosen.most + 1, count).tolist(),
    }
    return {"demand.csv": Table(columns)}

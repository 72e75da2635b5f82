"""The lines, and plans for them. Zones are numbered through: zone z of line l is `l * zones + z`."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from evo_wh import Encoding, Genes

ZONE, RACKS = 0, 1
MOST_ZONES = 2_000  # in all lines
MOST_RACKS = 2_000_000  # in all zones


class System(NamedTuple):
    lines: int
    zones: int  # in each line
    racks: int  # in each zone
    rack_capacity: int
    pick_time: float
    refill_time: float
    buffer: int

    @property
    def all_zones(self) -> int:
        return self.lines * self.zones


class Racking(Encoding):
    """A row for each SKU, with its `ZONE` and its `RACKS`. This is also the form of a solution."""

    def __init__(self, skus: int, system: System) -> None:
        super().__init__((skus, 2), max(system.all_zones, system.racks + 1))
        self._system = system

    def malformed(self, genes: Genes) -> str | None:
        fault, zones = super().malformed(genes), self._system.all_zones
        return fault or (f"a zone is outside 0 to {zones - 1}" if genes[:, ZONE].max() >= zones else None)

    def faults(self, genes: Genes) -> list[str]:
        rules = {
            "a SKU has no rack": genes[:, RACKS].min() < 1,
            "a zone overflows": np.bincount(genes[:, ZONE], genes[:, RACKS]).max() > self._system.racks,
        }
        return [rule for rule, broken in rules.items() if broken]

"""The racking encoding: each SKU's zone and racks."""

from __future__ import annotations

import numpy as np

from evo_wh import Encoding, Floats, Genes, Ints
from evo_wh.operators import Vector
from evo_wh.problems.zones._model import RACKS, ZONE, System
from evo_wh.problems.zones._racks import with_best_racks


class Racking(Encoding):
    """A row for each SKU, with its `ZONE` and its `RACKS`. This is also the form of a solution."""

    def __init__(self, rackfuls: Floats, system: System) -> None:
        skus = len(rackfuls)
        super().__init__((skus, 2), max(system.all_zones, system.racks + 1))
        self._rackfuls = rackfuls
        self._system = system
        self._one_rack_each = Vector(skus, system.all_zones, capacities=system.racks)

    def from_zones(self, zone_of: Ints) -> Genes:
        """New genes for a zone of each SKU, with the racks shared out to save most refills.

        Where a zone has more SKUs than racks, some of them go to other zones.
        """
        zone_of = np.array(zone_of, dtype=np.int64)
        if zone_of.shape != (len(self),) or zone_of.min() < 0 or zone_of.max() >= self._system.all_zones:
            raise ValueError(f"Give a zone from 0 to {self._system.all_zones - 1} for each of the {len(self)} SKUs.")
        self._one_rack_each.correct(zone_of)
        return with_best_racks(zone_of, self._rackfuls, self._system)

    def malformed(self, genes: Genes) -> str | None:
        fault = super().malformed(genes)
        if not fault and genes[:, ZONE].max() >= self._system.all_zones:
            return f"a zone is outside 0 to {self._system.all_zones - 1}"
        return fault

    def faults(self, genes: Genes) -> list[str]:
        rules = {
            "a SKU has no rack": genes[:, RACKS].min() < 1,
            "a zone overflows": np.bincount(genes[:, ZONE], genes[:, RACKS]).max() > self._system.racks,
        }
        return [rule for rule, broken in rules.items() if broken]

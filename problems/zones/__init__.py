"""Storage in pick-and-pass lines (Pan, Shih, Wu and Lin 2015)."""

from evo_wh.problems.zones import _baselines, _operators  # noqa: F401
from evo_wh.problems.zones._model import RACKS, ZONE
from evo_wh.problems.zones._problem import Zones
from evo_wh.problems.zones._racks import with_best_racks
from evo_wh.problems.zones._simulator import simulate

__all__ = ["RACKS", "ZONE", "Zones", "simulate", "with_best_racks"]

"""Storage in pick-and-pass lines (Pan, Shih, Wu and Lin 2015)."""

from evo_wh.problems.zones import _baselines, _operators  # noqa: F401
from evo_wh.problems.zones._problem import Zones

__all__ = ["Zones"]

"""Slotting: a pick location for each SKU, in a warehouse where people walk."""

from evo_wh.problems.slotting import _baselines, _operators  # noqa: F401
from evo_wh.problems.slotting._model import may_hold
from evo_wh.problems.slotting._problem import Slotting

__all__ = ["Slotting", "may_hold"]

"""Slotting: a pick location for each SKU, in a warehouse where people walk."""

from evo_wh.problems.slotting import _baselines, _operators  # noqa: F401
from evo_wh.problems.slotting._model import may_hold
from evo_wh.problems.slotting._problem import Slotting
from evo_wh.problems.slotting._search import operators as _search_operators  # noqa: F401

__all__ = ["Slotting", "may_hold"]

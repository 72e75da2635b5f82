"""Storage in a multi-level warehouse (Chirici and Wang 2014, section 2)."""

from evo_wh.problems.levels import _baselines, _exact, _operators  # noqa: F401
from evo_wh.problems.levels._model import Store, move_cost, room_left
from evo_wh.problems.levels._problem import Levels

__all__ = ["Levels", "Store", "move_cost", "room_left"]

"""Warehouse location (Chirici and Wang 2014, section 3.3)."""

from evo_wh.problems.sites import _baselines, _exact, _operators, _vector_operators  # noqa: F401
from evo_wh.problems.sites._model import Limits, Network, Ranking, room_left
from evo_wh.problems.sites._problem import Sites
from evo_wh.problems.sites._search.tabu import flip_costs, total_cost

__all__ = ["Limits", "Network", "Ranking", "Sites", "flip_costs", "room_left", "total_cost"]

"""Put-away in a rack warehouse (Yilmaz and Tuncer 2020)."""

from evo_wh.problems.putaway import _baselines, _exact, _operators  # noqa: F401
from evo_wh.problems.putaway._model import Costs, Relaxation, check_plan, placement_cost
from evo_wh.problems.putaway._problem import Putaway

__all__ = ["Costs", "Putaway", "Relaxation", "check_plan", "placement_cost"]

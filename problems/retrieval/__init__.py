"""Retrieval from a rack warehouse (Yilmaz and Tuncer 2020)."""

from evo_wh.problems._racks.routes import Stops
from evo_wh.problems.retrieval import _baselines, _exact, _operators  # noqa: F401
from evo_wh.problems.retrieval._model import Shelved, check_route, distance
from evo_wh.problems.retrieval._problem import Retrieval

__all__ = ["Retrieval", "Shelved", "Stops", "check_route", "distance"]

"""Scattered storage in the pods of a mobile-robot warehouse (Guan and Li 2018)."""

from evo_wh.problems.pods import _baselines, _exact, _operators  # noqa: F401
from evo_wh.problems.pods._model import locate_skus, order_visits
from evo_wh.problems.pods._problem import Pods
from evo_wh.problems.pods._search import tuning as _tuning  # noqa: F401

__all__ = ["Pods", "locate_skus", "order_visits"]

"""Scattered storage in the pods of a mobile-robot warehouse (Guan and Li 2018)."""

from evo_wh.problems.pods import _baselines, _exact, _operators, _tuning  # noqa: F401
from evo_wh.problems.pods._problem import Pods

__all__ = ["Pods"]

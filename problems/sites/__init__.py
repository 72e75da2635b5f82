"""Warehouse location (Chirici and Wang 2014, section 3.3)."""

from evo_wh.problems.sites import _baselines, _exact, _operators, _vector_operators  # noqa: F401
from evo_wh.problems.sites._problem import Sites

__all__ = ["Sites"]

"""Order batching (Chirici and Wang 2014)."""

from evo_wh.problems.batching import _baselines, _exact, _operators, _relaxing  # noqa: F401
from evo_wh.problems.batching._problem import Batching

__all__ = ["Batching"]

"""Order batching (Chirici and Wang 2014).

`tour_length` and `fits` are kernels, for a kernel of your own to call with `problem.kernel_data`.
"""

from evo_wh.problems.batching import _baselines, _operators  # noqa: F401
from evo_wh.problems.batching._costs import fits, tour_length
from evo_wh.problems.batching._partitioning import exact as _exact  # noqa: F401
from evo_wh.problems.batching._partitioning import operators as _partitioning_operators  # noqa: F401
from evo_wh.problems.batching._problem import Batching

__all__ = ["Batching", "fits", "tour_length"]

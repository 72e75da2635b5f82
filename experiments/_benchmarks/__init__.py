"""The measurements behind the figures in the documentation. Each gives a table."""

from collections.abc import Callable

from evo_wh import Table
from evo_wh.experiments._benchmarks import batching, small_problems
from evo_wh.experiments._benchmarks.bench import Bench, hardware

BENCHMARKS: dict[str, Callable[[Bench], Table]] = {
    "batching-paper": batching.paper,
    "batching-small": batching.small,
    "sites": small_problems.sites,
    "levels": small_problems.levels,
}

__all__ = ["BENCHMARKS", "Bench", "hardware"]

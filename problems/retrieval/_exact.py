"""The exact answer where there are few pallets to choose from."""

from __future__ import annotations

from numpy.random import Generator

from evo_wh import Genes, InputError, operator
from evo_wh.problems._racks.routes import MOST_EXACT
from evo_wh.problems.retrieval._problem import Retrieval


@operator("exact", problem="retrieval")
def exact(problem: Retrieval, rng: Generator) -> Genes:
    """Dynamic programming over the sets of pallets."""
    optimum = problem.optimum()
    if optimum is None:
        count = len(problem.candidates)
        raise InputError(f"exact chooses from up to {MOST_EXACT} pallets, and there are {count:,}. Use default.")
    return optimum

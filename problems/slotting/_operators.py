"""What the plain genetic algorithm needs besides the permutation's own operators."""

from __future__ import annotations

from numpy.random import Generator

from evo_wh import Genes, operator
from evo_wh.problems.slotting._problem import Slotting


@operator("repair", problem="slotting")
def keep_rules(genes: Genes, problem: Slotting, rng: Generator) -> Genes:
    """Swap SKUs until weight, class and pinning hold, and undo moves at random until few enough are left."""
    return problem.repair(genes, rng)

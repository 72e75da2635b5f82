"""The exact answer for small instances."""

from __future__ import annotations

from numpy.random import Generator

from evo_wh import Genes, InputError, Run, operator
from evo_wh.problems.sites import _model
from evo_wh.problems.sites._problem import Sites

_MOST_PAIRS = 300_000


@operator("exact", problem="sites")
def exact(problem: Sites, rng: Generator, run: Run) -> Genes | None:
    """The integer model on HiGHS."""
    if problem._network.costs.size > _MOST_PAIRS:
        raise InputError(f"exact takes up to {_MOST_PAIRS:,} pairs of customer and site. Use the default variant.")
    opened, bound = _model.solve(problem._network, integer=True, seconds=run.seconds_left)
    run.prove(bound)
    return None if opened is None else problem.decode(opened)

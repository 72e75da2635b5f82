"""What is checked before the search for a front."""

from __future__ import annotations

from contextlib import suppress

from evo_wh._base.errors import InputError
from evo_wh._model.problem import Problem
from evo_wh._search.front import metric_of
from evo_wh._search.loop import Evolution
from evo_wh._search.run import Run
from evo_wh._search.state import State
from evo_wh._variants.variant import Method, Variant


def check_front(problem: Problem, variant: Variant | Method) -> None:
    """Refuse a metric that the problem does not have. Only a plan can tell, so one is drawn at random."""
    if isinstance(variant, Method) or variant.front is None:
        return
    if "front" in problem.side_tables:
        raise InputError(f"{problem.name} writes a front.csv of its own. Rename that table, or search for no front.")
    state = State(seed=0)
    evolution = Evolution(Run(problem, state.seed, state), state, variant, map)
    genes = None
    with suppress(Exception), evolution.adapters.repeatable(state.seed):  # a fault here shows in the search too
        genes = evolution.toolbox.individual().genes
    if genes is not None:  # if it breaks a rule, the first sound plan of the search will tell
        metric_of(problem, variant.front, genes)

"""The plain methods that every result is compared with."""

from __future__ import annotations

import zlib
from typing import Any

from evo_wh._base.clock import Deadline
from evo_wh._base.settings import checked
from evo_wh._search.calls import Context
from evo_wh._search.run import Run
from evo_wh._search.state import State
from evo_wh._search.streams import global_generators_seeded, stream
from evo_wh._variants import registry
from evo_wh._variants.steps import Use

_SHARE = 0.5  # of the time limit, for all baselines together


def apply(method: Use, run: Run, state: State) -> Any:
    """A method's solution, or None if it gave up. Its random stream depends on its name alone."""
    key = zlib.crc32(method.operator.name.encode())
    with global_generators_seeded(state.seed, key):
        return Context(run.problem, None, stream(state.seed, key), run).call(method)


def solutions(run: Run, state: State, known: dict[str, Any]) -> dict[str, Any]:
    """The solution of each baseline that is not `known` yet, or None for one that the time does not allow.

    Each keeps the deadline itself, through `run.seconds_left`. Once it has passed, only the first is still called.
    One that gives NotImplemented does not apply to this instance, and is left out.
    """
    whole = state.deadline
    state.deadline = Deadline(whole.left * _SHARE)
    found: dict[str, Any] = {}
    for baseline in registry.available("baseline", run.problem.name):
        if baseline.slot == "exact":
            continue
        if baseline.name in known:
            found[baseline.name] = known[baseline.name]
        elif found and state.deadline.passed:
            found[baseline.name] = None
        else:
            method = Use("baseline", f"baseline.{baseline.name}", baseline, checked(baseline.function, {}))
            found[baseline.name] = apply(method, run, state)
    state.deadline = whole
    return {name: solution for name, solution in found.items() if solution is not NotImplemented}

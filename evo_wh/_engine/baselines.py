"""The plain methods that every result is compared with."""

from __future__ import annotations

import zlib
from typing import Any

from evo_wh._engine import registry
from evo_wh._engine.calls import Context
from evo_wh._engine.clock import Deadline
from evo_wh._engine.run import Run, stream
from evo_wh._engine.steps import Use
from evo_wh._settings import checked

_SHARE = 0.5  # of the time limit, for all baselines together


def apply(method: Use, run: Run) -> Any:
    """A method's solution, or None if it gave up. Its random stream depends on its name alone."""
    rng = stream(run._seed, zlib.crc32(method.operator.name.encode()))
    return Context(run.problem, None, rng, run).call(method)


def solutions(run: Run, known: dict[str, Any]) -> dict[str, Any]:
    """The solution of each baseline that is not `known` yet, or None for one that the time does not allow.

    Each keeps the deadline itself, through `run.seconds_left`. Once it has passed, only the first is still called.
    One that gives NotImplemented does not apply to this instance, and is left out.
    """
    whole, run._deadline = run._deadline, Deadline(run._deadline.left * _SHARE)
    found: dict[str, Any] = {}
    for each in registry.available("baseline", run.problem.name):
        if each.slot == "baseline" and each.name in known:
            found[each.name] = known[each.name]
        elif each.slot == "baseline":
            method = Use("baseline", f"baseline.{each.name}", each, checked(each.function, {}))
            found[each.name] = None if found and run._deadline.passed else apply(method, run)
    run._deadline = whole
    return {name: solution for name, solution in found.items() if solution is not NotImplemented}

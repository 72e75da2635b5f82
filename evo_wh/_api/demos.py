"""The examples that `evo-wh demo` solves."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from evo_wh._model.problem import Problem
from evo_wh._variants.plugins import working_problems


class Demo(NamedTuple):
    """A problem, and the settings of its generator."""

    kind: type[Problem]
    settings: Mapping[str, Any]


def demos() -> dict[str, Demo]:
    """Each example by its name, such as `batching` or `batching-shift`."""
    found = {}
    for kind in working_problems():
        if kind.generate is not Problem.generate:
            for name, settings in {"": {}, **kind.further_demos}.items():
                found[f"{kind.name}-{name}" if name else kind.name] = Demo(kind, settings)
    return found

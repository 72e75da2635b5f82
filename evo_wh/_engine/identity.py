"""What a result depends on, so that stored work is never taken for that of other inputs or other code."""

from __future__ import annotations

import hashlib
import sys
from pathlib import Path
from typing import Any

from evo_wh._engine import plugins, registry, steps
from evo_wh._engine.problem import Problem
from evo_wh._engine.variant import Method, Variant
from evo_wh._settings import plain


def identity(problem: Problem, variant: Variant | Method) -> dict[str, Any]:
    """The problem, hashes of its input, its options, the variant, and hashes of outside code. No path is part of it."""
    used = [variant.use] if isinstance(variant, Method) else [u for s in variant.slots.values() for u in steps.uses(s)]
    operators = [*(use.operator for use in used), *registry.available("baseline", problem.name)]
    modules = {type(problem).__module__, *(each.function.__module__ for each in operators)}
    return {
        "problem": problem.name,
        "input": [digest for _, digest in problem._digests],
        "options": plain({**problem.options, **problem._reading}),
        "variant": plain({name: value for name, value in variant.as_data().items() if name != "name"}),
        "code": sorted(_code(module) for module in modules if not module.startswith("evo_wh.")),
    }


def _code(module: str) -> str:
    if module in plugins.sources:
        return hashlib.sha256(plugins.sources[module][1]).hexdigest()
    file = Path(getattr(sys.modules.get(module), "__file__", None) or "")
    if file.is_file():
        return hashlib.sha256(file.read_bytes()).hexdigest()
    own = [each.function.__code__ for each in registry.registered() if each.function.__module__ == module]  # a notebook
    return hashlib.sha256(repr([(code.co_code, code.co_names, code.co_consts) for code in own]).encode()).hexdigest()


def differences(old: dict[str, Any], new: dict[str, Any], problem: Problem) -> list[str]:
    """What is not the same in two identities, in words."""
    found = [] if old["code"] == new["code"] else ["a plug-in has changed"]
    if old["input"] != new["input"]:
        changed = [name for name, digest in problem._digests if digest not in old["input"]]
        found += [f"the input {name} differs" for name in changed] or ["the inputs differ in number or order"]
    before, after = (_flat({key: each[key] for key in each.keys() - {"code", "input"}}) for each in (old, new))
    for key in sorted(before.keys() | after.keys()):
        if before.get(key) != after.get(key):
            found.append(f"{key} was {before.get(key, 'not given')} and is {after.get(key, 'not given')}")
    return found


def _flat(data: dict[str, Any], path: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in data.items():
        if isinstance(value, dict):
            flat |= _flat(value, f"{path}{key}.")
        elif value is not None:
            flat[path + key] = value
    return flat

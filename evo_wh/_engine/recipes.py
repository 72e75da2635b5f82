"""Where a variant's data comes from: a name, a TOML file or a dict, each laid over its base."""

from __future__ import annotations

import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

from evo_wh._engine import registry, steps
from evo_wh._engine.plugins import load_operators
from evo_wh._engine.problem import Problem
from evo_wh._engine.variant import KEYS, PLAIN, Method, Variant, resolve
from evo_wh._errors import InputError, choices
from evo_wh._tables.text import read_text

Recipe: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]
_MOST_BASES = 50


def variant_for(problem: Problem, recipe: Recipe) -> Variant | Method:
    data = gather(problem, recipe)
    return resolve(problem, data, f"Variant {data['name']}")


def gather(problem: Problem | type[Problem], recipe: Recipe, folder: Path = Path(), depth: int = 0) -> dict[str, Any]:
    """A variant's data with its bases merged in. A file's base is looked for beside that file."""
    load_operators()
    if depth > _MOST_BASES:
        raise InputError(f"Variant {recipe} is its own base. Give it another.")
    methods = [each.name for each in registry.available("baseline", problem.name)]
    name: str | None
    if isinstance(recipe, Mapping):
        name, changes = None, recipe
    elif isinstance(recipe, str) and recipe in problem.variants:
        name, changes = recipe, problem.variants[recipe]
    elif recipe in methods:
        name, changes = str(recipe), {"baseline": recipe}
    elif isinstance(recipe, str | os.PathLike) and _is_file(file := folder / recipe):
        name, changes, folder = file.name, read_toml(file), file.parent
    else:
        known = choices(recipe, [*problem.variants, *methods])
        raise InputError(f"{problem.name} has no variant '{recipe}', and there is no such file. {known}")

    from_scratch = "encoding" in changes or "baseline" in changes
    base = changes.get("base", None if from_scratch else "default")
    data = {"name": "custom"} if base is None else gather(problem, base, folder, depth + 1)
    data["name"] = name or data["name"]
    for key, value in changes.items():
        _change(data, str(key), value, f"Variant {data['name']}")
    return data


def _change(data: dict[str, Any], path: str, value: Any, place: str) -> None:
    """Set one key. `mutate.longest` is short for `mutate = { longest = ... }`."""
    key, *inner = path.split(".")
    if key not in KEYS:
        raise InputError(f"{place}: there is no key '{key}'. {choices(key, KEYS)}")
    if key in registry.ARGUMENTS:
        for part in reversed(inner):
            value = {part: value}
        data[key] = steps.overlay(data.get(key, PLAIN.get(key)), value, f"{place}, {key}")
    elif inner:
        raise InputError(f"{place}: {key} has no settings. Write {key}=VALUE.")
    elif key != "base":
        data[key] = value


def _is_file(path: Path) -> bool:
    return path.suffix.lower() == ".toml" or os.path.isfile(path)  # noqa: PTH113  (never raises)


def read_toml(file: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(file))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f'{file} is not valid TOML: {error}. Write lines such as key = "text".') from None

"""A tuned variant as a TOML file that stands by itself."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from evo_wh._model.problem import Problem
from evo_wh._variants import recipes
from evo_wh._variants.recipes import Recipe


def standing_alone(problem: Problem, recipe: Recipe, folder: Path) -> Any:
    """A recipe that needs no other file: each of its bases is a table, down to the named variant."""
    whole: Any = recipes.named_base(problem, recipe, folder)
    for changes in reversed(recipes.own_changes(problem, recipe, folder)):
        own = {key: value for key, value in changes.items() if key != "base"}
        whole = own if whole is None else {"base": whole, **own}
    return whole


def as_toml(comments: Sequence[str], table: Mapping[str, Any]) -> str:
    """A line for each key. Their order matters to a variant, so tables are written inline."""
    lines = [f"# {' '.join(comment.split())}" for comment in comments]
    return "\n".join([*lines, *map(_pair, table.items()), ""])


def _pair(item: tuple[str, Any]) -> str:
    key, value = item
    return f"{key if re.fullmatch(r'[A-Za-z0-9_-]+', key) else _value(key)} = {_value(value)}"


def _value(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(map(_pair, value.items()))} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    if not isinstance(value, str | int | float):
        value = os.fspath(value) if isinstance(value, os.PathLike) else getattr(value, "__name__", "none")
    return json.dumps(value, ensure_ascii=False)

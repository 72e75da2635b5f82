"""The types of a kernel's arguments as JSON values, and back."""

from __future__ import annotations

from collections.abc import Mapping
from importlib import import_module
from typing import Any

import numba
import numpy as np
from numba import types

_SIMPLE = {
    "bool": types.boolean,
    "none": types.none,
    "rng": numba.typeof(np.random.default_rng(0)),
    **{str(each): each for each in types.number_domain},
}
_LOCKED = "read-only"


def path_of(thing: Any) -> str:
    """Where a class or kernel of evo-wh is defined, such as `operators._packing:place`."""
    return f"{thing.__module__.removeprefix('evo_wh.')}:{thing.__name__}"


def at_path(path: str) -> Any:
    module, _, name = path.partition(":")
    return getattr(import_module(f"evo_wh.{module}"), name)


def written(kind: Any, named: dict[str, Any]) -> Any:
    """A type as text, or a plain tuple as a list. A named tuple is entered in `named`, and given by its key there."""
    if isinstance(kind, types.Array):
        return f"{kind.dtype} {kind.ndim}{kind.layout}" + ("" if kind.mutable else f" {_LOCKED}")
    if isinstance(kind, types.BaseNamedTuple):
        return entered(named, path_of(kind.instance_class), [written(field, named) for field in kind])
    if isinstance(kind, types.BaseTuple):
        return [written(member, named) for member in kind]
    return {each: name for name, each in _SIMPLE.items()}[kind]


def entered(table: dict[str, Any], path: str, members: list[Any]) -> str:
    """The key of these members in a table: the path, with a number if that has had other members before."""
    key, number = path, 1
    while table.setdefault(key, members) != members:
        number += 1
        key = f"{path} {number}"
    return key


def read(value: Any, named: Mapping[str, Any]) -> Any:
    """The type that `written` gave this value for."""
    if isinstance(value, list):
        return types.BaseTuple.from_types([read(member, named) for member in value])
    if value in named:
        return types.BaseTuple.from_types([read(field, named) for field in named[value]], at_path(value.split()[0]))
    if value in _SIMPLE:
        return _SIMPLE[value]
    dtype, shape, *marks = value.split()
    return types.Array(_SIMPLE[dtype], int(shape[:-1]), shape[-1], readonly=_LOCKED in marks)

"""A study's grid: lists of values for keys of a variant, all crossed with each other."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping
from typing import Any

from evo_wh._base.errors import InputError
from evo_wh._base.words import figure

Axes = dict[str, list[Any]]


def axes(grid: Mapping[str, Any], place: str, prefix: str = "") -> Axes:
    """The values of each key, checked. `place` names the study in an error."""
    found: Axes = {}
    for key, values in grid.items():
        if isinstance(values, Mapping):  # TOML's reading of mutate.count = [1, 2]
            found |= axes(values, place, f"{prefix}{key}.")
        elif isinstance(values, list) and values and len(set(map(short, values))) == len(values):
            found[prefix + key] = values
        else:
            raise InputError(f"{place}, grid.{prefix}{key}: give a list of different values, as in [0.1, 0.2].")
    return found


def points(grid: Axes) -> Iterator[dict[str, Any]]:
    """Each choice of one value for every key. A grid without keys has one point, which changes nothing."""
    for values in itertools.product(*grid.values()):
        yield dict(zip(grid, values, strict=True))


def label(variant: str, point: Mapping[str, Any]) -> str:
    return " ".join([variant, *(f"{key}={short(value)}" for key, value in point.items())])


def short(value: Any) -> str:
    return figure(value) if isinstance(value, Mapping | list) else str(value)

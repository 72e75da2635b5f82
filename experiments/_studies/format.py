"""A study file, checked key by key."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, TypeAlias

import msgspec
from msgspec import Meta, Struct

from evo_wh._base.errors import InputError
from evo_wh._base.words import choices
from evo_wh._variants.recipes import read_toml

Source: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]
SHIPPED = Path(__file__).parents[1] / "studies"
MOST_RUNS = 100_000
Seed = Annotated[int, Meta(ge=0)]
Count = Annotated[int, Meta(ge=1, le=MOST_RUNS)]


class _Shared(Struct, kw_only=True, forbid_unknown_fields=True):
    """What a study sets for all instances, and an instance may set for itself."""

    problem: str | None = None
    options: dict[str, Any] = {}
    variants: dict[str, Any] | list[str] | None = None
    generations: int | None = None
    time_limit: float | None = None
    stall: int | None = None
    target: float | None = None
    timeout: Annotated[float, Meta(gt=0)] | None = None


class InstanceSpec(_Shared):
    name: str | None = None
    files: list[str] | str | None = None
    generate: dict[str, Any] | None = None
    seed: Seed = 0
    count: Count = 1


class Published(Struct, kw_only=True, forbid_unknown_fields=True):
    """A paper's table, to print beside our figures."""

    title: str
    instances: list[str]
    variants: list[str]
    metrics: list[str] = msgspec.field(default_factory=lambda: ["objective"])
    scale: float = 1.0
    against: str | None = None
    figures: dict[str, list[float]] = {}


class Spec(_Shared):
    instances: Annotated[list[str | list[str] | InstanceSpec], Meta(min_length=1)] | str
    title: str = ""
    plugins: list[str] = []
    seeds: Count | Annotated[list[Seed], Meta(min_length=1)] = 5
    grid: dict[str, Any] = {}
    published: list[Published] = []


def read(source: Source) -> tuple[Spec, Path, str]:
    """A study from a file, a dict, or the name of one that ships; the folder of its paths; and its name in messages."""
    shipped = {file.stem: file for file in sorted(SHIPPED.glob("*.toml"))}
    if isinstance(source, Mapping):
        data, folder, place = _texts(source), Path(), "The study"
    elif os.path.isfile(source) or os.fspath(source) in shipped:  # noqa: PTH113  (never raises)
        file = Path(source) if Path(source).is_file() else shipped[os.fspath(source)]
        data, folder, place = read_toml(file), file.parent, os.fspath(source)
    else:
        raise InputError(f"There is no study file {source}, and no study of that name. {choices(source, shipped)}")
    try:
        spec = msgspec.convert(data, Spec)
    except msgspec.ValidationError as error:
        fault, _, path = str(error).partition(" - at `$.")
        kind = InstanceSpec if path.startswith("instances") else Published if path else Spec
        unknown = re.search(r"unknown field `(.*)`", fault)
        fault = f"there is no key '{unknown[1]}'. {choices(unknown[1], kind.__struct_fields__)}" if unknown else fault
        remedy = "" if unknown else ". See docs/studies.md for the keys."
        raise InputError(f"{place}{', ' + path.rstrip('`') if path else ''}: {fault}{remedy}") from None
    spec.title = spec.title or Path(place).stem
    return spec, folder, place


def _texts(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: each if key == "options" else _texts(each) for key, each in value.items()}
    if isinstance(value, list | tuple | range):
        return [_texts(each) for each in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value

"""A study file, checked key by key."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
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
    evaluations: int | None = None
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
    space: dict[str, Any] = {}
    front: str | None = None
    best_known: str | dict[str, float] | None = None
    within: Annotated[float, Meta(ge=0)] = 1.0
    published: list[Published] = []


@dataclass(frozen=True)
class StudyFile:
    """A study as it was written.

    Attributes:
        folder: Where its paths start.
        place: Its name in messages.
    """

    spec: Spec
    folder: Path
    place: str

    @contextmanager
    def errors_about(self, part: str) -> Iterator[None]:
        """Put the names of the study and of this part of it before any error in the input."""
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.place}, {part}: {error}") from None


def read(source: Source) -> StudyFile:
    """A study from a file, a dict, or the name of one that ships."""
    if isinstance(source, Mapping):
        data, folder, place = _as_toml_has_it(source), Path(), "The study"
    else:
        file = _find(source)
        data, folder, place = read_toml(file), file.parent, os.fspath(source)
    try:
        spec = msgspec.convert(data, Spec, strict=False)  # so that a number may be typed as text
    except msgspec.ValidationError as error:
        raise InputError(_in_words(error, place)) from None
    spec.title = spec.title or Path(place).stem
    return StudyFile(spec, folder, place)


def shipped() -> dict[str, Path]:
    """The studies that ship with the package, by name."""
    return {file.stem: file for file in sorted(SHIPPED.glob("*.toml"))}


def by_label(variants: dict[str, Any] | list[str]) -> dict[str, Any]:
    """In a list of names, each is its own label."""
    return variants if isinstance(variants, dict) else {name: name for name in variants}


def _find(source: str | os.PathLike[str]) -> Path:
    if os.path.isfile(source):  # noqa: PTH113  (never raises)
        return Path(source)
    if os.fspath(source) in shipped():
        return shipped()[os.fspath(source)]
    raise InputError(f"There is no study file {source}, and no study of that name. {choices(source, shipped())}")


def _in_words(error: msgspec.ValidationError, place: str) -> str:
    fault, _, path = str(error).partition(" - at `$.")
    table: type[Struct] = Spec
    if path:
        place = f"{place}, {path.rstrip('`')}"
        table = InstanceSpec if path.startswith("instances") else Published
    unknown = re.search(r"unknown field `(.*)`", fault)
    if unknown:
        return f"{place}: there is no key '{unknown[1]}'. {choices(unknown[1], table.__struct_fields__)}"
    return f"{place}: {fault}. See docs/studies.md for the keys."


def _as_toml_has_it(value: Any) -> Any:
    """Paths as text, and tuples and ranges as lists. Options stay as they are, since one may be a table."""
    if isinstance(value, Mapping):
        return {key: each if key == "options" else _as_toml_has_it(each) for key, each in value.items()}
    if isinstance(value, list | tuple | range):
        return [_as_toml_has_it(each) for each in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value

"""Where a variant's data comes from: a name, a TOML file or a dict, each laid over its base."""

from __future__ import annotations

import os
import tomllib
from collections.abc import Mapping
from itertools import takewhile
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from evo_wh._base.errors import InputError
from evo_wh._base.words import choices
from evo_wh._model.problem import Problem
from evo_wh._tables.files import toml_text
from evo_wh._tables.files.text import read_text
from evo_wh._variants import registry, steps
from evo_wh._variants.plugins import load_operators
from evo_wh._variants.variant import KEYS, PLAIN, Method, Variant, resolve

Recipe: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]
Forms: TypeAlias = Mapping[str, Mapping[str, Any]]  # the data of named variants
_MOST_BASES = 50


class _Layer(NamedTuple):
    """One step of a recipe: `changes` to its `base`, which is looked for in `folder`."""

    name: str | None
    changes: Mapping[str, Any]
    folder: Path
    is_named_variant: bool = False

    @property
    def base(self) -> Recipe | None:
        from_scratch = "encoding" in self.changes or "baseline" in self.changes
        return self.changes.get("base", None if from_scratch else "default")  # type: ignore[no-any-return]


def variant_for(problem: Problem, recipe: Recipe) -> Variant | Method:
    data = gather(problem, recipe)
    return resolve(problem, data, f"Variant {data['name']}")


def gather(
    problem: Problem | type[Problem], recipe: Recipe, folder: Path = Path(), forms: Forms | None = None
) -> dict[str, Any]:
    """A variant's data with its bases merged in. Any `forms` take the place of the problem's named variants."""
    data: dict[str, Any] = {"name": "custom"}
    for layer in reversed(_layers(problem, recipe, folder, forms or {})):
        data["name"] = layer.name or data["name"]
        for key, value in layer.changes.items():
            _change(data, str(key), value, f"Variant {data['name']}")
    return data


def named_base(problem: Problem, recipe: Recipe, folder: Path) -> str | None:
    """The named variant that a recipe rests on, if any."""
    return next((layer.name for layer in _layers(problem, recipe, folder, {}) if layer.is_named_variant), None)


def own_changes(problem: Problem, recipe: Recipe, folder: Path) -> list[Mapping[str, Any]]:
    """What the user has laid over the named variant."""
    layers = _layers(problem, recipe, folder, {})
    return [layer.changes for layer in takewhile(lambda layer: not layer.is_named_variant, layers)]


def evolves(problem: Problem, recipe: Recipe, folder: Path) -> bool:
    """Whether a recipe is for a genetic variant, and not for a baseline or an exact method."""
    return not any("baseline" in layer.changes for layer in _layers(problem, recipe, folder, {}))


def _layers(problem: Problem | type[Problem], recipe: Recipe, folder: Path, forms: Forms) -> list[_Layer]:
    """A recipe, its base, the base of that, and so on."""
    load_operators()
    layers = [_layer(problem, recipe, folder, forms)]
    while (base := layers[-1].base) is not None:
        if len(layers) > _MOST_BASES:
            raise InputError(f"Variant {base} is its own base. Give it another.")
        layers.append(_layer(problem, base, layers[-1].folder, forms))
    return layers


def _layer(problem: Problem | type[Problem], recipe: Recipe, folder: Path, forms: Forms) -> _Layer:
    if isinstance(recipe, Mapping):
        return _Layer(None, recipe, folder)
    if isinstance(recipe, str) and recipe in problem.variants:
        return _Layer(recipe, forms.get(recipe, problem.variants[recipe]), folder, is_named_variant=True)
    methods = [each.name for each in registry.available("baseline", problem.name)]
    if recipe in methods:
        return _Layer(str(recipe), {"baseline": recipe}, folder)
    if isinstance(recipe, str | os.PathLike) and _is_file(folder / recipe):
        file = folder / recipe
        return _Layer(file.name, read_toml(file), file.parent)
    known = choices(recipe, [*problem.variants, *methods])
    raise InputError(f"{problem.name} has no variant '{recipe}', and there is no such file. {known}")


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
    text = toml_text.as_toml(read_text(file, verbatim=True), file.parent)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{file} is not valid TOML: {error}. {toml_text.hint(text, error)}") from None

"""A named variant may get better in a later version. This keeps what was written for its earlier form working.

A *form* is a named variant's data with every setting spelled out, so that it means the same in any later version.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from evo_wh._base.errors import InputError
from evo_wh._base.settings import plain
from evo_wh._model.problem import Problem
from evo_wh._variants import fronts, recipes
from evo_wh._variants.recipes import Forms, Recipe
from evo_wh._variants.variant import Method, Variant, resolve


@dataclass(frozen=True)
class Choice:
    """A recipe, resolved on one form of the named variant that it rests on.

    Attributes:
        data: The recipe with its bases merged in.
        forms: That form under its name, to be stored with the run.
        notice: What to tell the user, if that is not today's form.
    """

    data: dict[str, Any]
    variant: Variant | Method
    forms: Forms
    notice: str | None = None


def choose(problem: Problem, recipe: Recipe, folder: Path = Path(), kept: Forms | None = None) -> Choice:
    """Resolve a recipe on the first form that takes all its keys: the `kept` one, today's, or an earlier version's."""
    name = recipes.named_base(problem, recipe, folder)
    metric = fronts.metric_in(problem, recipe, folder)
    if metric is not None:
        return _for_front(problem, recipe, folder, kept or {}, name, metric)
    if name is not None and kept and name in kept and form(problem, name, kept) != form(problem, name):
        with suppress(InputError):
            notice = f"The variant {name} is kept as it was recorded here. A new --out would get a newer {name}."
            return Choice(*_resolved(problem, recipe, folder, kept), _named(problem, name, kept), notice)
    try:
        return Choice(*_resolved(problem, recipe, folder, None), _named(problem, name, None))
    except InputError as error:
        for version, earlier in _earlier(problem, name):
            with suppress(InputError):
                notice = f"The variant {name} is taken as evo-wh {version} had it, since today's does not fit. {error}"
                return Choice(*_resolved(problem, recipe, folder, earlier), {}, notice)
        raise


def _for_front(problem: Problem, recipe: Recipe, folder: Path, kept: Forms, name: str | None, metric: str) -> Choice:
    """A named variant has another form for each front."""
    forms: Forms = {}
    stored: Forms = {}
    if name is not None:
        title = f"{name} for a front of {metric}"
        forms = {name: kept.get(title) or fronts.suited(problem, name, metric)}
        whole = form(problem, name, forms)
        stored = {} if whole is None else {title: whole}
    data, variant = _resolved(problem, recipe, folder, forms)
    return Choice(data, variant, stored, fronts.notice(problem, name, variant))


def form(problem: Problem, name: str, forms: Forms | None = None) -> dict[str, Any] | None:
    """A named variant with every setting, or None for one that cannot stand by itself."""
    try:
        data, variant = _resolved(problem, name, Path(), forms)
    except InputError:
        return None
    sizes = {key: data[key] for key in ("population", "offspring") if key in data}  # which may be such as "4n"
    return dict(plain(variant.as_data() | sizes))


def _named(problem: Problem, name: str | None, forms: Forms | None) -> Forms:
    found = None if name is None else form(problem, name, forms)
    return {} if name is None or found is None else {name: found}


def _resolved(
    problem: Problem, recipe: Recipe, folder: Path, forms: Forms | None
) -> tuple[dict[str, Any], Variant | Method]:
    data = recipes.gather(problem, recipe, folder, forms)
    return data, resolve(problem, data, f"Variant {data['name']}")


def _earlier(problem: Problem, name: str | None) -> Iterator[tuple[str, Mapping[str, Any]]]:
    """The versions that had this variant, from the latest back."""
    for version, forms in reversed(list(problem.earlier_variants.items())):
        if name in forms:
            yield version, forms

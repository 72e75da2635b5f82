"""What a slot of a variant holds: one operator, a chain of steps, or a weighted mix of them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, TypeAlias

from evo_wh._base.errors import InputError
from evo_wh._base.settings import Parameter, Setting, checked
from evo_wh._base.words import choices
from evo_wh._variants.registry import Operator

#: The slots that work on one offspring at a time, and whose operators can be credited with its success.
BREEDING = ("mate", "mutate", "repair", "improve")
_WEIGHT = Parameter("weight", float, False, 1.0, Setting(above=0))
_ADAPTIVE = Parameter("adaptive", bool, False, False, Setting())


@dataclass(frozen=True)
class _Placed:
    slot: str
    label: str  # unique in its variant, such as mutate.swap

    @cached_property
    def direct(self) -> Callable[..., Any] | None:
        """A function of the slot's arguments, the problem and `rng`, if the step needs no more and no checks."""
        return None


@dataclass(frozen=True)
class Use(_Placed):
    """One operator with its settings."""

    operator: Operator
    settings: dict[str, Any]

    @cached_property
    def direct(self) -> Callable[..., Any] | None:
        operator = self.operator
        if not operator.built_in or operator.extra or operator.parents == 1 or self.slot == "polish":
            return None
        return partial(operator.function, **self.settings) if self.settings else operator.function


@dataclass(frozen=True)
class Chain(_Placed):
    """Steps in a row, each working on what the last gave."""

    steps: tuple[Step, ...]


@dataclass(frozen=True)
class Mix(_Placed):
    """One of the steps at each call, drawn by weight."""

    steps: tuple[Step, ...]
    weights: tuple[float, ...]
    adaptive: bool


Step: TypeAlias = Use | Chain | Mix


def walk(step: Step) -> Iterator[Step]:
    yield step
    if not isinstance(step, Use):
        for inner in step.steps:
            yield from walk(inner)


def uses(step: Step) -> list[Use]:
    return [each for each in walk(step) if isinstance(each, Use)]


def filled(step: Step, values: Mapping[str, Any]) -> Step:
    """The step with these values in place of its settings that are None."""
    if isinstance(step, Use):
        chosen = {name: values.get(name) if value is None else value for name, value in step.settings.items()}
        return replace(step, settings=chosen)
    return replace(step, steps=tuple(filled(each, values) for each in step.steps))


def as_data(step: Step) -> dict[str, Any]:
    """The step as a variant file would give it, with every setting."""
    if isinstance(step, Use):
        return {"name": step.operator.name, **step.settings}
    if isinstance(step, Chain):
        return {"chain": [as_data(each) for each in step.steps]}
    mix = [{**as_data(each), "weight": weight} for each, weight in zip(step.steps, step.weights, strict=True)]
    return {"mix": mix, "adaptive": step.adaptive}


def as_table(data: Any) -> dict[str, Any]:
    """The long form of a step's data, as a copy: a name, a list and a function are short forms."""
    if isinstance(data, list | tuple):
        data = {"chain": data}
    table = dict(data) if isinstance(data, Mapping) else {"name": "none" if data is None else data}
    for key in ("chain", "mix"):
        if isinstance(table.get(key), list | tuple):
            table[key] = [as_table(each) for each in table[key]]
    return table


def overlay(old: Any, change: Any, place: str) -> dict[str, Any]:
    """A step's data after a change. A change that names no operator alters the old step's settings.

    In a chain or a mix, it picks the member by name: `{"anneal": {"moves": 1000}}`.
    """
    new, merged = as_table(change), as_table(old)
    if not {"name", "chain", "mix"}.isdisjoint(new):
        return new
    if merged.get("name") == "none" and new:
        raise InputError(f"{place}: the slot is empty, so it has no settings. Name an operator first.")
    if "name" in merged:
        return merged | new
    for key, value in new.items():
        named = [each for each in _members(merged) if each["name"] == key]
        if key == "adaptive":
            merged[key] = value
        elif named and isinstance(value, Mapping):
            for member in named:
                member.update(value)
        else:
            names = choices(key, (each["name"] for each in _members(merged)))
            raise InputError(f"{place} holds several operators, so write OPERATOR.SETTING after it. {names}")
    return merged


def _members(table: dict[str, Any]) -> Iterator[dict[str, Any]]:
    if "name" in table:
        yield table
    for each in table.get("chain") or table.get("mix") or ():
        if isinstance(each, dict):
            yield from _members(each)


def parse(slot: str, data: Any, find: Callable[[object], Operator], place: str) -> Step | None:
    """Check a slot's data. `none` gives None."""
    labels: list[str] = []

    def label(name: str) -> str:
        labels.append(name)
        return f"{slot}.{name}" + (f"#{labels.count(name)}" if labels.count(name) > 1 else "")

    def step(table: dict[str, Any]) -> Step:
        if "name" in table:
            operator = find(table.pop("name"))
            settings = checked(operator.function, table, lambda key: f"{place}.{key} ({operator.name})")
            return Use(slot, label(operator.name), operator, settings)
        kind = "mix" if "mix" in table else "chain"
        members = table.pop(kind, None)
        adaptive = _ADAPTIVE.check(table.pop("adaptive", False), f"{place}.adaptive") if kind == "mix" else False
        if not members or not isinstance(members, list) or table:
            extra = f" '{next(iter(table))}' has no meaning here." if table else ""
            raise InputError(f"{place}:{extra} Give a name, a list of operators, or mix = [operators].")
        if slot in ("evaluate", "tune", "baseline") or (slot, kind) == ("init", "chain"):
            raise InputError(f"{place} cannot hold a {kind}. Name one operator.")
        if kind == "chain":
            return Chain(slot, label(kind), tuple(map(step, members)))
        if adaptive and slot not in BREEDING:
            raise InputError(f"{place}: only {', '.join(BREEDING)} can adapt. Leave adaptive out.")
        weights = tuple(_WEIGHT.check(each.pop("weight", 1), f"{place}.weight") for each in members)
        return Mix(slot, label(kind), tuple(map(step, members)), weights, adaptive)

    table = as_table(data)
    return None if table == {"name": "none"} else step(table)

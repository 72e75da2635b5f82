"""A study's `[space]`: the keys of a variant that tuning may change, and the values that each may take."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from statistics import fmean
from typing import Any

import msgspec

from evo_wh._base.errors import InputError
from evo_wh._base.settings import parameters
from evo_wh._search.stopping import STOPS
from evo_wh._variants import steps
from evo_wh._variants.steps import Mix
from evo_wh._variants.variant import Numbers, Variant
from evo_wh.experiments._studies import grid

Changes = dict[str, Any]
#: Gives the base with these changes, on one instance.
Resolver = Callable[[Changes], Variant]

_NOT_TUNED = (*STOPS, "base", "name", "front", "baseline")
_SLOT_OF_RATE = {"crossover_rate": "mate", "mutation_rate": "mutate"}


class Range(msgspec.Struct, forbid_unknown_fields=True, frozen=True):
    low: int | float
    high: int | float
    log: bool = False


@dataclass(frozen=True)
class Dimension:
    """One key, with a range or with choices under their labels."""

    key: str
    values: Range | dict[str, Any]

    @property
    def samples(self) -> list[Any]:
        """The choices, or both ends of the range."""
        return [self.values.low, self.values.high] if isinstance(self.values, Range) else list(self.values.values())


@dataclass
class Trial:
    """One point of the space.

    Attributes:
        shown: The `changes`, with labels in place of tables and lists.
        gaps: On each instance that it has run on, in their order: its mean gap less the base's.
        state: `complete`, `dropped` or `invalid`. The `fault` says what is invalid.
    """

    number: int
    changes: Changes = field(default_factory=dict)
    shown: Changes = field(default_factory=dict)
    gaps: list[float] = field(default_factory=list)
    state: str = "running"
    fault: str = ""

    @property
    def gap(self) -> float:
        return fmean(self.gaps)


def dimensions(space: Mapping[str, Any], place: str) -> list[Dimension]:
    """The keys in the order in which they are chosen: a slot's operator comes before its settings and its rate."""
    if not space:
        raise InputError(f"{place} has nothing to tune. Add a table [space], as in population = [50, 100].")
    found = list(_dimensions(space, place, ""))
    return sorted(found, key=lambda each: each.key.count(".") + (each.key in _SLOT_OF_RATE))


def _dimensions(space: Mapping[str, Any], place: str, prefix: str) -> Iterator[Dimension]:
    for name, values in space.items():
        key = prefix + name
        where = f"{place}, space.{key}"
        if key in _NOT_TUNED:
            raise InputError(f"{where} cannot be tuned, as all trials need the same. Give it outside [space].")
        if key == "encoding":
            raise InputError(f"{where} cannot be tuned, as the operators go with it. Tune a base for each encoding.")
        if isinstance(values, Mapping) and values.keys() & {"low", "high"}:
            yield Dimension(key, _range(values, where))
        elif isinstance(values, Mapping) and values:  # TOML's reading of select.size = [2, 4]
            yield from _dimensions(values, place, f"{key}.")
        elif isinstance(values, list) and values and len(set(map(grid.short, values))) == len(values):
            yield Dimension(key, {grid.short(each): each for each in values})
        else:
            raise InputError(f"{where}: give a list of different choices, or a range as in {{ low = 2, high = 8 }}.")


def _range(values: Mapping[str, Any], where: str) -> Range:
    try:
        found = msgspec.convert(values, Range, strict=False)
    except msgspec.ValidationError as error:
        raise InputError(f"{where}: {error}. A range has low, high and, if you like, log = true.") from None
    if not found.low < found.high:
        raise InputError(f"{where}: low is not under high. Mend the range, or give one value as [{found.low}].")
    if found.log and found.low <= 0:
        raise InputError(f"{where}: a range with log needs a low above 0. Raise it, or leave log out.")
    return found


def kind_of(key: str, variant: Callable[[], Variant]) -> Any:
    """The type of a key's values; or None if the variant so far does not take it, or makes no use of it."""
    return next(iter(_places(key, variant).values()), None)


def _places(key: str, variant: Callable[[], Variant]) -> dict[str, Any]:
    """The keys by which a variant takes this one, with their types. It is asked for only where that depends on it.

    A setting reaches its operator with or without that one's name, alone or in a chain or a mix.
    """
    slot, *path = key.split(".")
    if not path:
        number = parameters(Numbers.__init__).get(key)
        is_idle = key in _SLOT_OF_RATE and _SLOT_OF_RATE[key] not in variant().slots
        return {} if is_idle else {key: number.type if number else object}
    step = variant().slots.get(slot)
    if step is None:
        return {}
    if path == ["adaptive"] and isinstance(step, Mix):
        return {key: bool}
    *names, setting = path
    found = {}
    for use in steps.uses(step):
        kinds = {name: each.type for name, each in parameters(use.operator.function).items()}
        if names and any(isinstance(each, Mix) and use in each.steps for each in steps.walk(step)):
            kinds["weight"] = float
        if setting in kinds and names in ([], [use.operator.name]):
            found[f"{slot}.{setting}" if use is step else f"{slot}.{use.operator.name}.{setting}"] = kinds[setting]
    return found


def taken(changes: Changes, resolve: Resolver) -> Changes:
    """A trial's changes as the variant takes them on one instance, where it may have operators of its own."""
    kept: Changes = {}
    for key, value in changes.items():
        kept |= dict.fromkeys(_places(key, partial(resolve, kept)), value)
    return kept


def check(space: list[Dimension], resolvers: list[Resolver], place: str) -> None:
    """Refuse a value that no variant of the space takes, and a key that none does."""
    for dimension in space:
        takers = [
            (resolve, context)
            for resolve in resolvers
            for context in _contexts(dimension, space, resolve)
            if kind_of(dimension.key, partial(resolve, context)) is not None
        ]
        if not takers:
            _try(dimension.key, dimension.samples[0], [(resolvers[0], {})], place)  # whose error names the settings
            raise InputError(f"{place}, space.{dimension.key}: no operator of the base or the space uses it. Drop it.")
        for value in dimension.samples:
            _try(dimension.key, value, takers, place)


def _contexts(dimension: Dimension, space: list[Dimension], resolve: Resolver) -> Iterator[Changes]:
    """The choices of operator under which a key may count."""
    slot = _SLOT_OF_RATE.get(dimension.key) or dimension.key.partition(".")[0]
    operators = [value for other in space if other.key == slot and other is not dimension for value in other.samples]
    for context in [{slot: each} for each in operators] or [{}]:
        with contextlib.suppress(InputError):  # that choice has its own check
            resolve(context)
            yield context


def _try(key: str, value: Any, takers: list[tuple[Resolver, Changes]], place: str) -> None:
    errors = []
    for resolve, context in takers:
        try:
            resolve(context | dict.fromkeys(_places(key, partial(resolve, context)) or [key], value))
            return
        except InputError as error:
            errors.append(error)
    raise InputError(f"{place}, space.{key}: {errors[0]}")

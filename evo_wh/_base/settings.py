"""Settings are keyword-only arguments: of an operator, a problem's reader or a generator."""

from __future__ import annotations

import datetime as dt
import inspect
import math
import os
import re
import typing
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal

import msgspec

from evo_wh._base.errors import InputError
from evo_wh._base.words import choices

REQUIRED = inspect.Parameter.empty
_LARGEST = 2**62  # beyond this a whole number no longer fits the arrays that it ends up in
_KINDS = {int: "a whole number", float: "a number", bool: "true or false", str: "text"}


@dataclass(frozen=True)
class Setting:
    """The help and the range of a setting, which is a keyword-only argument of an operator, problem or generator.

    Write it as `size: Annotated[int, Setting("Entrants.", min=1)] = 3`. A value out of range is then refused before
    the run, whether it comes from a flag, a file or Python.

    Attributes:
        help: The sentence that `--help` and `evo-wh list` show.
        min: The least value that is allowed.
        max: The greatest value that is allowed.
        above: A value that the setting must exceed, such as 0 for a speed.
    """

    help: str = ""
    _: KW_ONLY
    min: float | None = None
    max: float | None = None
    above: float | None = None


@dataclass(frozen=True)
class Parameter:
    """One setting, as read from a signature."""

    name: str
    type: Any
    optional: bool
    default: Any
    note: Setting

    @property
    def flag(self) -> str:
        return flag(self.name)

    @property
    def allowed(self) -> tuple[Any, ...]:
        return typing.get_args(self.type) if typing.get_origin(self.type) is Literal else ()

    @property
    def expected(self) -> str:
        """The valid values, in words."""
        if self.allowed:
            return " | ".join(map(str, self.allowed))
        limits = {"above": self.note.above, "at least": self.note.min, "at most": self.note.max}
        words = " and ".join(f"{word} {limit:,.16g}" for word, limit in limits.items() if limit is not None)
        kind = _KINDS.get(self.type) or inspect.formatannotation(self.type)
        if self.type is Any:
            kind = "a file or table"
        elif {str, list} <= {typing.get_origin(each) or each for each in typing.get_args(self.type)}:
            kind = "a list, with commas between its values"
        return f"{kind}, {words}" if words else kind

    def check(self, value: Any, place: str) -> Any:
        """`value` in this setting's type. Text from a command line is converted."""
        if self.type in (Any, object) or (value is None and self.optional):
            return value
        value = value.tolist() if hasattr(value, "tolist") else value  # NumPy scalars and arrays
        if self.type is float and isinstance(value, str) and re.fullmatch(r"-?\.[0-9]+", value):
            value = value.replace(".", "0.")  # msgspec reads numbers as JSON does
        try:
            as_text = self.type is str and (type(value) in (int, float) or isinstance(value, dt.date | dt.time))
            converted = str(value) if as_text else msgspec.convert(value, self.type, strict=False)
            if self._in_range(converted):
                return converted
        except msgspec.ValidationError:
            if self.allowed:
                raise InputError(f"{place}: {value!r} is not known. {choices(value, self.allowed)}") from None
        raise InputError(f"{place}: {value!r} is not valid. Give {self.expected}.")

    def _in_range(self, value: Any) -> bool:
        if type(value) not in (int, float):
            return True
        note = self.note
        return bool(
            (abs(value) < _LARGEST if type(value) is int else math.isfinite(value))
            and (note.min is None or value >= note.min)
            and (note.max is None or value <= note.max)
            and (note.above is None or value > note.above)
        )


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def summary(thing: object) -> str:
    """The first line of a docstring."""
    return (thing.__doc__ or "").strip().partition("\n")[0]


@cache
def parameters(function: Callable[..., Any]) -> dict[str, Parameter]:
    """The settings of `function`. One without an annotation takes the type of its default.

    Settings that several functions share are declared once, in a TypedDict: `**floor: Unpack[FloorOptions]`.
    Each of those is False by default if it is a bool, and otherwise None.
    """
    found = {}
    for name, argument in inspect.signature(function).parameters.items():
        if argument.kind is argument.KEYWORD_ONLY:
            found[name] = _parameter(name, _annotation(argument, function), argument.default)
        elif argument.kind is argument.VAR_KEYWORD and _is_unpacked(argument.annotation):
            (group,) = typing.get_args(_annotation(argument, function))
            for key, kind in typing.get_type_hints(group, include_extras=True).items():
                found[key] = _parameter(key, kind, False if _parameter(key, kind, None).type is bool else None)
    return found


def _is_unpacked(annotation: Any) -> bool:
    return "Unpack[" in annotation if isinstance(annotation, str) else typing.get_origin(annotation) is typing.Unpack


def _annotation(argument: inspect.Parameter, function: Callable[..., Any]) -> Any:
    """One at a time, since get_type_hints would also need the other arguments' types to resolve."""
    if isinstance(argument.annotation, str):
        return eval(argument.annotation, inspect.unwrap(function).__globals__)
    return argument.annotation


def _parameter(name: str, kind: Any, default: Any) -> Parameter:
    note = Setting()
    if kind is inspect.Parameter.empty:
        kind = type(default) if type(default) in _KINDS else Any
    if typing.get_origin(kind) is Annotated:
        kind, *extras = typing.get_args(kind)
        note = next((extra for extra in extras if isinstance(extra, Setting)), note)
    members = typing.get_args(kind) if typing.get_origin(kind) in (typing.Union, UnionType) else ()
    if len(members) == 2 and NoneType in members:
        (kind,) = set(members) - {NoneType}
    return Parameter(name, kind, default is None or NoneType in members, default, note)


def checked(
    function: Callable[..., Any], given: Mapping[str, Any], place: Callable[[str], str] = flag
) -> dict[str, Any]:
    """Every setting of `function`: the given ones checked, the others at their defaults."""
    known = parameters(function)
    for name in given:
        if name not in known:
            raise InputError(f"{place(name)}: there is no such setting. {choices(name, known)}")
    for name, parameter in known.items():
        if name not in given and parameter.default is REQUIRED:
            raise InputError(f"{place(name)} is missing. Give {parameter.expected}.")
    return {
        name: parameter.check(given[name], place(name)) if name in given else parameter.default
        for name, parameter in known.items()
    }


def is_plain(value: Any) -> bool:
    """Whether `plain` keeps all of a value."""
    if isinstance(value, Mapping):
        return all(map(is_plain, value.values()))
    if isinstance(value, list | tuple):
        return all(map(is_plain, value))
    return value is None or isinstance(value, str | int | float | os.PathLike) or hasattr(value, "tolist")


def plain(value: Any) -> Any:
    """A value as strict JSON holds it."""
    if isinstance(value, Mapping):
        return {str(key): plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value if value is None or isinstance(value, str | int) else f"<{type(value).__name__}>"

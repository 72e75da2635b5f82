"""The operators that variants can name."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Literal, TypeVar

from evo_wh._base import sources
from evo_wh._base.errors import InputError
from evo_wh._base.origins import is_built_in
from evo_wh._base.settings import parameters
from evo_wh._base.words import choices
from evo_wh._model.problem import defined

F = TypeVar("F", bound=Callable[..., Any])

# What an operator of each kind takes before `problem, rng`.
ARGUMENTS = {
    "tune": (),
    "init": (),
    "select": ("population", "count"),
    "mate": ("first", "second"),
    "mutate": ("genes",),
    "repair": ("genes",),
    "improve": ("genes",),
    "evaluate": ("genes",),
    "survive": ("parents", "offspring"),
    "polish": ("population",),
    "baseline": (),
    "exact": (),
}
SLOTS = tuple(kind for kind in ARGUMENTS if kind not in ("baseline", "exact"))
# An improver can polish, member by member, and an exact method can stand where a baseline does.
_STAND_INS = {"polish": "improve", "baseline": "exact"}
RESERVED = ("name", "weight", "mix", "chain", "adaptive", "none")


@dataclass(frozen=True)
class Operator:
    """A registered function, and where it applies. No encodings, or no problem, means any."""

    slot: str
    name: str
    function: Callable[..., Any]
    encodings: tuple[str, ...]
    problem: str | None
    parents: int
    direction: str | None
    extra: str | None  # `run`, `progress` or `seconds_left`, if it takes one after `rng`
    built_in: bool  # the test kit covers these, so runs need not check what they return

    def suits(self, problem: str, encodings: Sequence[str]) -> bool:
        return self.problem in (None, problem) and self.shares(encodings)

    def shares(self, encodings: Sequence[str]) -> bool:
        return not self.encodings or not encodings or not set(self.encodings).isdisjoint(encodings)


_operators: list[Operator] = []


def operator(
    slot: str,
    *,
    encoding: str | Sequence[str] = (),
    problem: str | None = None,
    name: str | None = None,
    parents: Literal[1, 2] = 2,
    direction: Literal["min", "max"] | None = None,
) -> Callable[[F], F]:
    """Register a function, so that variants can name it. The function itself is left as it is.

    Its keyword-only arguments are its settings, and the first line of its docstring is its help.

    Args:
        slot: A slot of a variant, or `baseline` or `exact` for a method that gives a whole solution.
        encoding: The encodings that it suits. By default, all.
        problem: The one problem that it suits. By default, all.
        name: Its name in variants. By default, the function's.
        parents: For `mate`: how many parents it takes, and children it gives.
        direction: For `evaluate`: whether less or more is better, where that differs from the problem.
    """
    if not isinstance(slot, str) or slot not in ARGUMENTS:
        raise InputError(f"evo_wh.operator needs a slot, not {slot!r}. {choices(slot, ARGUMENTS)}")
    if parents not in (1, 2) or direction not in (None, "min", "max"):
        raise InputError("evo_wh.operator: parents is 1 or 2, and direction is 'min' or 'max'.")
    encodings = (encoding,) if isinstance(encoding, str) else tuple(encoding)

    def register(function: F) -> F:
        extra = _check_signature(function, slot, parents)
        title = name or function.__name__
        built_in = function.__module__.startswith("evo_wh.")
        add(Operator(slot, title, function, encodings, problem, parents, direction, extra, built_in))
        sources.remember_importer(function.__module__)
        return function

    return register


def _check_signature(function: Callable[..., Any], slot: str, parents: int) -> str | None:
    """Refuse a function that its slot could not call. Say what it takes after `rng`."""
    wanted = [*(("genes",) if slot == "mate" and parents == 1 else ARGUMENTS[slot]), "problem", "rng"]
    arguments = inspect.signature(function).parameters.values()
    names = [each.name for each in arguments if each.kind <= each.POSITIONAL_OR_KEYWORD]
    if len(names) < len(wanted) or names[len(wanted) :] not in ([], ["run"], ["progress"], ["seconds_left"]):
        raise InputError(
            f"The {slot} operator {function.__name__} takes ({', '.join(names)}). "
            f"Make it take ({', '.join(wanted)}), then optionally run, progress or seconds_left, "
            "then its settings after a *."
        )
    for word in RESERVED:
        if word in parameters(function):
            raise InputError(f"{function.__name__} has a setting '{word}', which variants use. Rename it.")
    return names[-1] if len(names) > len(wanted) else None


def add(new: Operator) -> None:
    if new.name in RESERVED or "." in new.name:
        raise InputError(f"An operator cannot be named '{new.name}'. Choose another name.")
    for old in list(_operators):
        if (old.slot, old.name, old.problem) != (new.slot, new.name, new.problem) or not old.shares(new.encodings):
            continue
        if old.function.__module__ == new.function.__module__:
            _operators.remove(old)  # defined again, as when a notebook's cell is run twice
            break
        if not (_gives_way(old, new) or _gives_way(new, old)):
            raise InputError(
                f"{old.function.__module__} already has a {new.slot} operator named '{new.name}'. "
                "Give yours another name."
            )
    _operators.append(new)


def _gives_way(ours: Operator, theirs: Operator) -> bool:
    """Whether a built-in operator is newer than the first release, so that a plug-in may have had its name first."""
    if not ours.built_in or theirs.built_in or (ours.slot, ours.name) != (theirs.slot, theirs.name):
        return False
    reserved = _reserved().get((ours.slot, ours.name, ours.problem or "-"), [])
    return ours.shares(theirs.encodings) and not any(theirs.shares(encodings) for encodings in reserved)


@cache
def _reserved() -> dict[tuple[str, str, str], list[list[str]]]:
    found: dict[tuple[str, str, str], list[list[str]]] = {}
    for line in Path(__file__).with_name("reserved.txt").read_text().splitlines()[1:]:
        slot, name, problem, *encodings = line.split()
        found.setdefault((slot, name, problem), []).append(encodings)
    return found


def registered() -> list[Operator]:
    return list(_operators)


def restore(operators: Sequence[Operator]) -> None:
    """Go back to an earlier `registered()`."""
    _operators[:] = operators


def available(slot: str, problem: str, encodings: Sequence[str] = ()) -> list[Operator]:
    kinds = (slot, _STAND_INS.get(slot))
    fitting = [each for each in _operators if each.slot in kinds and each.suits(problem, encodings)]
    if problem in defined and not is_built_in(defined[problem].__module__):  # it may share a built-in one's name
        fitting = [each for each in fitting if not (each.built_in and each.problem)]
    outside = [each for each in fitting if not each.built_in]
    return [each for each in fitting if not any(_gives_way(each, theirs) for theirs in outside)]


def find(slot: str, name: object, problem: str, encoding: str | None, place: str) -> Operator:
    """The operator with this name, or this function. A problem's own comes before a general one."""
    if callable(name) and getattr(name, "__module__", "").startswith("deap."):
        name = getattr(name, "__name__", name)
    elif isinstance(name, str):
        name = name.removeprefix("deap.").removeprefix("tools.")
    fitting = available(slot, problem, [encoding] if encoding else [])
    matches = [each for each in fitting if name in (each.name, each.function)]
    if matches:
        return max(matches, key=lambda each: (each.slot == slot, each.problem is not None))
    title = getattr(name, "__name__", name)
    others = [each for each in _operators if name in (each.name, each.function)]
    other = max(others, key=lambda each: (each.slot == slot, each.suits(problem, ())), default=None)
    if other is None:
        why = f"there is no {slot} operator '{title}'"
        if callable(name):
            raise InputError(f"{place}: {why}. Register it with @evo_wh.operator('{slot}').")
    elif other.slot not in (slot, _STAND_INS.get(slot)):
        why = f"'{title}' is made for the slot {other.slot}"
    elif not other.suits(problem, ()):
        why = f"'{title}' is made for the problem {other.problem}"
    else:
        why = f"'{title}' is made for the {' or '.join(other.encodings)} encoding, not for {encoding}"
    raise InputError(f"{place}: {why}. {choices(title, sorted(each.name for each in fitting))}")

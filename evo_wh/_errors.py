"""The ways in which a call can fail, and the wording that their messages share."""

from __future__ import annotations

from collections.abc import Iterable
from difflib import get_close_matches
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from evo_wh._engine.result import Result

#: The level at which the library logs what was read. The command line always shows it.
UNDERSTOOD = 25


class InputError(ValueError):
    """Bad input or usage. The message names the place and the remedy."""


class OperatorError(RuntimeError):
    """An operator raised, or returned something that its slot does not allow."""


class WorkerError(RuntimeError):
    """No worker could be started, or a task could not be done on any."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a run. `result` holds the best plan so far."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result


def some(names: Iterable[object], most: int = 5) -> str:
    """The first few names, and a count of the rest."""
    listed = [str(name) for name in names]
    rest = f" and {len(listed) - most:,} more" if len(listed) > most else ""
    return ", ".join(listed[:most]) + rest


def choices(wrong: object, valid: Iterable[object], most: int = 30) -> str:
    """A remedy for an unknown name: the nearest valid one, then all of them."""
    names = list(dict.fromkeys(map(str, valid)))
    if not names:
        return "There are none to choose from."
    near = get_close_matches(str(wrong), names, n=1)
    guess = f"Did you mean '{near[0]}'? " if near else ""
    return f"{guess}Choose from: {some(names, most)}."


def counted(count: int, noun: str, plural: str = "") -> str:
    """`1 order`, or `1,200 orders`."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"

"""What the checks of operators and of problems share."""

from __future__ import annotations

import pickle
from typing import TypeVar

T = TypeVar("T")


def require(holds: object, message: str) -> None:
    if not holds:
        raise AssertionError(message)


def sent(thing: T, what: str) -> T:
    """The copy that a worker would get."""
    try:
        return pickle.loads(pickle.dumps(thing))  # type: ignore[no-any-return]
    except Exception as error:
        raise AssertionError(
            f"{what} cannot be sent to a worker ({error}). Define it at the top of a module, and hold only data."
        ) from error

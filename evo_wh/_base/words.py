"""Lists, counts and figures, as messages and reports word them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Any


def some(names: Iterable[object], most: int = 5) -> str:
    """List the first few names and count the rest, as in `A, B and 7 more`.

    Args:
        names: What to list. Each is turned into text.
        most: How many to name.
    """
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
    """Put a count before its noun, as in `1 order` or `1,200 orders`.

    Args:
        count: How many there are.
        noun: The singular.
        plural: The plural, where it is not the singular with an `s`.
    """
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def figure(value: Any) -> str:
    """Write a value for a reader: numbers grouped by thousands, and with no more digits than matter.

    Args:
        value: A number, a text, or a list or dict of those. A truth value becomes `yes` or `no`, and None is empty.
    """
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float) and math.isfinite(value):
        return f"{value:,.2f}".rstrip("0").rstrip(".") if abs(value) >= 10 else f"{value + 0:.4g}"
    if isinstance(value, Mapping):
        return ", ".join(f"{key} = {_nested(each)}" for key, each in value.items())
    if isinstance(value, list | tuple):
        return ", ".join(map(_nested, value))
    return "" if value is None else str(value)


def _nested(value: Any) -> str:
    return f"({figure(value)})" if isinstance(value, Mapping | list | tuple) else figure(value)

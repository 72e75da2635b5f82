"""What the texts of one column came to, as numbers or dates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, TypeVar

T = TypeVar("T")


class Objection(NamedTuple):
    """What is wrong with a text, and arguments of `load`, any one of which may mend it."""

    message: str
    mends: Sequence[dict[str, Any]] = ()


@dataclass
class Parsed(Generic[T]):
    """Everything is by the text of the cell.

    Attributes:
        faults: Texts that have no value. Each cell that holds one is at fault.
        doubts: Texts that show the whole column to be ambiguous. The first cell that holds one is named.
        notices: Guesses, each worded to follow the name of the column.
    """

    values: dict[str, T] = field(default_factory=dict)
    faults: dict[str, Objection] = field(default_factory=dict)
    doubts: dict[str, Objection] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)

"""Arrays that operators may read but not change."""

from __future__ import annotations

from dataclasses import is_dataclass
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")


def read_only(value: T) -> T:
    """Lock an array in place, or each array in a tuple or a dataclass, and give the value back.

    Numba compiles a kernel anew for read-only arrays, so an argument should be locked in every call or in none.
    """
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
    elif isinstance(value, tuple):
        for part in value:
            read_only(part)
    elif is_dataclass(value):
        for part in vars(value).values():
            read_only(part)
    return value


class ReadOnlyModel:
    """For a problem whose arrays are read-only. Pickling and copying unlock arrays, so this locks them again."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        for value in state.values():
            read_only(value)

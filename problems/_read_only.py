"""Arrays that operators may read but not change."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

T = TypeVar("T")


def read_only(value: T) -> T:
    """Lock an array in place, or each array in a tuple or a dataclass, and give the value back.

    Numba compiles a kernel anew for read-only arrays, so an argument should be locked in every call or in none.
    """
    for array in _arrays_in(value):
        array.flags.writeable = False
    return value


class ReadOnlyModel:
    """For a problem with read-only arrays. Pickling and copying unlock arrays, so this locks the same ones again."""

    def __getstate__(self) -> dict[str, Any]:
        arrays = _arrays_in(tuple(vars(self).values()))
        return {**vars(self), "_locked": tuple(array for array in arrays if not array.flags.writeable)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        read_only(vars(self).pop("_locked", ()))


def _arrays_in(value: object) -> Iterator[NDArray[Any]]:
    if isinstance(value, np.ndarray):
        yield value
    elif isinstance(value, tuple):
        for part in value:
            yield from _arrays_in(part)
    elif is_dataclass(value):
        for field in fields(value):
            yield from _arrays_in(getattr(value, field.name))

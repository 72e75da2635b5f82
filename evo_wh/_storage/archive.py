"""Nested values as one NumPy archive: JSON, with the arrays beside it. Nothing in it is a pickle."""

from __future__ import annotations

import io
import json
from typing import Any

import numpy as np

_KINDS = {"list": list, "tuple": tuple, "set": set, "dict": dict}


def dumps(header: dict[str, Any], content: Any) -> bytes:
    """`header` is plain JSON. Raises a TypeError for `content` that holds more than arrays, scalars and containers."""
    arrays: dict[str, Any] = {}
    text = json.dumps({**header, "content": _encoded(content, arrays)})
    data = io.BytesIO()
    np.savez(data, json=np.frombuffer(text.encode(), np.uint8), **arrays)
    return data.getvalue()


def loads(data: bytes) -> tuple[dict[str, Any], Any]:
    with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
        header = json.loads(arrays["json"].tobytes())
        return header, _decoded(header.pop("content", None), arrays)


def can_hold(content: Any) -> bool:
    try:
        _encoded(content, {})
    except TypeError:
        return False
    return True


def _encoded(value: Any, arrays: dict[str, Any]) -> Any:
    """A scalar as it is, and anything else as a pair of its kind and its parts."""
    if isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
        name = f"array{len(arrays)}"
        arrays[name] = value
        return ["array" if isinstance(value, np.ndarray) else "scalar", name]
    if type(value) in _KINDS.values():
        return [
            type(value).__name__,
            [_encoded(each, arrays) for each in (value.items() if type(value) is dict else value)],
        ]
    if value is None or isinstance(value, str | int | float):
        return value
    raise TypeError(f"a {type(value).__name__} is neither an array nor a JSON value")


def _decoded(value: Any, arrays: Any) -> Any:
    if not isinstance(value, list):
        return value
    kind, parts = value
    if kind in ("array", "scalar"):
        return arrays[parts] if kind == "array" else arrays[parts][()]
    return _KINDS[kind](_decoded(each, arrays) for each in parts)

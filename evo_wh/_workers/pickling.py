"""Pickles in which a class from `deap.creator` stays one class.

DEAP makes such a class anew whenever it is unpickled, and puts it in `creator` in the old one's place.
"""

from __future__ import annotations

import io
import uuid
from typing import Any
from weakref import WeakKeyDictionary, WeakValueDictionary

import cloudpickle
import numpy as np
from deap import creator

_tokens = WeakKeyDictionary[type, str]()  # the name under which a class travels
_classes = WeakValueDictionary[str, type]()


class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Sends the functions of a script or notebook by value."""

    def reducer_override(self, thing: Any) -> Any:
        if not isinstance(thing, creator.MetaCreator):
            return super().reducer_override(thing)
        token = _tokens.setdefault(thing, uuid.uuid4().hex)
        _classes[token] = thing
        return _created, (token, *thing.reduce_args)


def dumps(thing: Any) -> bytes:
    data = io.BytesIO()
    Pickler(data).dump(thing)
    return data.getvalue()


def created_classes() -> list[type]:
    return [each for each in vars(creator).values() if isinstance(each, creator.MetaCreator)]


def _created(token: str, name: str, base: type, attributes: dict[str, Any]) -> type:
    """The class that came under this token before; or our own of that name, as when both sides imported its module."""
    found: Any = _classes.get(token)
    if found is None:
        found = getattr(creator, name, None)
        if not _is_defined_as(found, base, attributes):
            found = creator.meta_create(name, base, attributes)
        _classes[token] = found
        _tokens.setdefault(found, token)
    return found  # type: ignore[no-any-return]


def _is_defined_as(candidate: Any, base: type, attributes: dict[str, Any]) -> bool:
    if not isinstance(candidate, creator.MetaCreator):
        return False
    _, own_base, own = candidate.reduce_args
    same_names = own_base is base and own.keys() == attributes.keys()
    return same_names and all(_is_alike(own[name], attributes[name]) for name in own)


def _is_alike(one: Any, other: Any) -> bool:
    if hasattr(one, "__code__"):  # a function that travelled by value is a copy
        return bool(one.__code__ == getattr(other, "__code__", None))
    try:
        return bool(one == other)
    except ValueError:
        return np.array_equal(one, other)

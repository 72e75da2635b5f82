"""Whether a task could change something that the calling program can see, such as a list that an operator adds to.

The program's own code is followed through the names that it uses. Whatever is not known to be constant counts.
Plug-in files and installed packages are not followed, since their variables are not the program's.
"""

from __future__ import annotations

import dis
import enum
import inspect
import numbers
import re
import sys
from collections.abc import Callable, Iterator, Mapping
from pathlib import PurePath
from types import BuiltinFunctionType, CodeType, FunctionType, ModuleType, NoneType
from typing import Any

import numpy as np
from numba.extending import is_jitted

from evo_wh._engine import registry, sources
from evo_wh._engine.problem import Problem

_CONSTANT = (NoneType, numbers.Number, str, bytes, range, PurePath, re.Pattern, enum.Enum, np.generic, np.dtype)
# Other libraries may keep threads or connections, which a fork does not have.
_PLAIN_LIBRARIES = {"evo_wh", "deap", "numba", "numpy", "scipy", *sys.stdlib_module_names}
_DECLARED = {"variants", "side_tables", "_abc_impl", "_field_defaults"}  # in a class, and never changed


def possible(function: Callable[[Any], Any], item: Any) -> bool:
    """`item` is data, in which a problem stands for its class, and a text for the operators of that name."""
    parts = list(_parts(item))
    names = {part for part in parts if isinstance(part, str)}
    operators = [each.function for each in registry.registered() if each.name in names]
    problems = [type(part) for part in parts if isinstance(part, Problem)]
    return _Search().finds_variable([function, *operators, *problems, *filter(callable, parts)])


def _parts(data: Any) -> Iterator[Any]:
    if isinstance(data, Mapping):
        data = list(data.items())
    if isinstance(data, list | tuple):
        for each in data:
            yield from _parts(each)
    else:
        yield data


class _Search:
    def __init__(self) -> None:
        self._seen: dict[int, Any] = {}
        self._assigned = set[str]()  # attributes that the code sets
        self._attributes = set[str]()  # of the program's classes and functions

    def finds_variable(self, roots: list[Any]) -> bool:
        code = [root for root in roots if not _is_packaged(root)]
        return any(map(self._is_variable, code)) or bool(self._assigned & self._attributes)

    def _is_variable(self, thing: Any) -> bool:
        if id(thing) in self._seen or isinstance(thing, _CONSTANT) or is_jitted(thing):
            return False
        self._seen[id(thing)] = thing
        if isinstance(thing, tuple | frozenset):
            return any(map(self._is_variable, thing))
        if isinstance(thing, staticmethod | classmethod):
            return self._is_variable(thing.__func__)
        if isinstance(thing, property):
            return self._is_variable((thing.fget, thing.fset))
        if isinstance(thing, BuiltinFunctionType):
            return self._is_variable(thing.__self__)
        if isinstance(thing, ModuleType):
            return not _is_plain(thing.__name__)
        if isinstance(thing, np.ufunc | type(np.sum)) or inspect.isdatadescriptor(thing):
            return False
        if not isinstance(thing, FunctionType | type):
            return True
        if _is_plain(thing.__module__):
            return self._is_variable(getattr(thing, "__wrapped__", None))
        members = {name: each for name, each in vars(thing).items() if _may_matter(name, each)}
        self._attributes.update(members)
        if any(map(self._is_variable, members.values())):
            return True
        return self._is_variable(thing.__bases__) if isinstance(thing, type) else self._uses_variable(thing)

    def _uses_variable(self, function: FunctionType) -> bool:
        used = [function.__defaults__, *(function.__kwdefaults__ or {}).values()]
        try:
            used += [cell.cell_contents for cell in function.__closure__ or ()]
        except ValueError:  # a name of the enclosing function that has no value yet
            return True
        for step in _instructions(function.__code__):
            is_outer_name = step.argval in function.__code__.co_freevars
            if step.opname == "STORE_GLOBAL" or (step.opname == "STORE_DEREF" and is_outer_name):
                return True
            if step.opname == "IMPORT_NAME" and not _is_plain(step.argval):
                return True
            if step.opname == "STORE_ATTR":
                self._assigned.add(step.argval)
            elif step.opname == "LOAD_GLOBAL":
                used.append(function.__globals__.get(step.argval))
        return any(map(self._is_variable, used))


def _may_matter(name: str, member: Any) -> bool:
    return isinstance(member, FunctionType) or not (name.startswith("__") or name in _DECLARED)


def _is_plain(module: str | None) -> bool:
    top = str(module).partition(".")[0]
    return top in _PLAIN_LIBRARIES or top.startswith(sources.PRIVATE)


def _is_packaged(code: Any) -> bool:
    module = sys.modules.get(getattr(code, "__module__", ""))
    folders = PurePath(getattr(module, "__file__", None) or "").parts
    return not {"site-packages", "dist-packages"}.isdisjoint(folders) and "<locals>" not in repr(code)


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)

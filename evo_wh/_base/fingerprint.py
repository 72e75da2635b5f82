"""A hash of code as it is in memory, with all that it can reach: functions, classes, constants and data.

It is the same in any process that holds the same code, and does not depend on where the files lie.
"""

from __future__ import annotations

import copyreg
import dis
import hashlib
import io
import logging
import sys
import threading
import uuid
import weakref
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any, cast

import numpy as np

from evo_wh._base import origins, sources

_PLAIN = (type(None), bool, int, float, complex, str, bytes, range, type(...))
_STATELESS = (logging.Logger, io.IOBase, type(threading.Lock()), type(threading.RLock()), weakref.WeakKeyDictionary)
_BLIND_NAMES = frozenset({"import_module", "environ", "getenv"})
_BLIND_GLOBALS = _BLIND_NAMES | {"eval", "exec", "globals", "__import__"}
_MOST_OBJECTS = 2_000_000


@dataclass(frozen=True)
class Fingerprint:
    """Hashes of the functions' instructions, of the files that they come from, and of the values that they read."""

    code: str
    files: str
    values: str


class Walk:
    """Goes through all that some functions and classes can reach.

    It looks into the user's own code, and into the installed `packages` named. Any other library counts by its name
    and the hashes of its files.

    Attributes:
        modules: The modules that it has looked into.
        libraries: The hashes of the other libraries that it has met.
        unreadable: The classes of objects whose state it could not see, such as a connection.
        blind_spots: What the code uses to reach things that no walk can follow, such as `eval`.
    """

    def __init__(self, packages: Iterable[str]) -> None:
        self.modules: set[str] = set()
        self._packages = set(packages)
        self.libraries: set[str] = set()
        self.unreadable: set[str] = set()
        self.blind_spots: set[str] = set()
        self._code, self._values = hashlib.sha256(), hashlib.sha256()
        self._seen: dict[int, tuple[int, Any]] = {}  # holding a thing keeps its id from being used again

    def fingerprint(self, *things: Any) -> Fingerprint:
        try:
            self.visit(things)
        except RecursionError:  # so deep or so large that we cannot tell, and it must equal no other
            self._note(uuid.uuid4())
        files = hashlib.sha256(" ".join(sorted(self.libraries | self._file_digests())).encode())
        return Fingerprint(self._code.hexdigest(), files.hexdigest(), self._values.hexdigest())

    def visit(self, thing: Any) -> None:
        if type(thing) in _PLAIN:
            self._note(hex(thing) if type(thing) is int else thing)
        elif type(thing) is tuple:
            self._each("tuple", thing)
        elif type(thing) in (set, frozenset):
            self._each("set", sorted(thing, key=self._sort_key))
        elif id(thing) in self._seen:
            self._note(("again", self._seen[id(thing)][0]))
        elif len(self._seen) > _MOST_OBJECTS:
            raise RecursionError
        else:
            self._seen[id(thing)] = len(self._seen), thing
            self._object(thing)

    def visit_kernel(self, kernel: Any) -> None:
        self.visit((kernel.py_func, kernel.targetoptions, kernel.locals))

    def visit_module(self, module: ModuleType) -> None:
        """Code that holds one of the user's modules may read any of its variables."""
        if self._opens(module.__name__) and module.__name__ != "__main__":
            self.visit(sorted((name, value) for name, value in vars(module).items() if not name.startswith("__")))

    def visit_import(self, function: FunctionType, name: str) -> None:
        """A module that a function imports when it runs. The user's own is imported now, so that it always counts."""
        importer = sources.known.get(function.__globals__.get("__name__", ""))
        is_beside = importer is not None and origins.package_of(name) in dict(importer.beside)
        if is_beside or sources.remember(name):
            with suppress(Exception):
                its_import = cast(Any, function).__builtins__["__import__"]
                self.visit(its_import(name, function.__globals__, None, ["__name__"]))
        elif name and not self._is_given(name) and sources.find(origins.package_of(name)):
            self.libraries.add(origins.installed_digest(origins.package_of(name)))

    def _object(self, thing: Any) -> None:
        kind = type(thing)
        if kind is list:
            self._each("list", thing)
        elif kind in (dict, MappingProxyType):
            self._each("dict", list(thing.items()))
        elif isinstance(thing, np.ndarray | np.generic):
            self._note((str(thing.dtype), thing.shape))
            self.visit(thing.tolist() if thing.dtype.hasobject else hashlib.sha256(thing.tobytes()).digest())
        elif isinstance(thing, np.ufunc) and "vectorized" in thing.__name__:  # made by frompyfunc
            self.blind_spots.add("frompyfunc")
        elif isinstance(thing, ModuleType):
            self.visit_module(thing)
        elif isinstance(thing, FunctionType):
            self._function(thing)
        elif isinstance(thing, type):
            self._class(thing)
        elif getattr(kind, "__numba__", None) == "py_func":
            self.visit_kernel(thing)
        elif hasattr(kind, "_reduce_states"):  # numba's intrinsics and ufuncs, which get a new uuid in each process
            states = thing._reduce_states()  # noqa: SLF001
            self.visit({name: part for name, part in states.items() if name != "uuid"})
        elif isinstance(thing, _STATELESS) or origins.package_of(kind.__module__) in ("llvmlite", "ctypes"):
            self._note(kind.__name__)
        elif kind.__module__.startswith("numba.core"):  # such as a cfunc, behind which lies the whole compiler
            self.visit((kind, getattr(thing, "_pyfunc", None), getattr(thing, "name", None)))
        elif isinstance(thing, property):
            self.visit((thing.fget, thing.fset))
        elif isinstance(thing, cached_property):
            self.visit(thing.func)
        elif isinstance(thing, staticmethod | classmethod) or hasattr(kind, "cache_info"):
            self.visit(thing.__wrapped__)
        else:
            self._instance(thing)

    def _function(self, function: FunctionType) -> None:
        self._note(function.__code__.co_name)
        cells = []
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # not yet assigned
                cells.append(cell.cell_contents)
        if not self._opens(function.__globals__.get("__name__") or ""):
            if "__wrapped__" in vars(function):  # a library's decorator holds the user's function and its settings
                self.visit((vars(function), cells))
            return
        self.visit(vars(function))
        uses = _uses(function.__code__)
        self._code.update(uses.digest)
        self.blind_spots.update(_BLIND_GLOBALS.intersection(uses.globals), _BLIND_NAMES.intersection(uses.attributes))
        read = [function.__globals__.get(name) for name in uses.globals]
        self.visit((function.__defaults__, function.__kwdefaults__))
        for value in (*cells, *read):
            self.visit(value)
            self._attributes(value, uses.attributes, ())
        for name in uses.imports:
            self.visit_import(function, name)

    def _attributes(self, module: Any, names: tuple[str, ...], above: tuple[ModuleType, ...]) -> None:
        """What a function reads through a module, as in `helper.LIMIT`."""
        if not isinstance(module, ModuleType) or module in above:
            return
        if self._is_given(module.__name__) and module.__name__ not in ("deap", "deap.creator"):  # the user's classes
            return
        for value in [vars(module)[name] for name in names if name in vars(module)]:
            self.visit(value)
            self._attributes(value, names, (*above, module))

    def _class(self, kind: type) -> None:
        self._note((kind.__name__, getattr(kind, "_fields", None)))
        self.visit(vars(kind).get("reduce_args"))  # what deap.creator made it from
        if not self._opens(kind.__module__):
            return
        self.visit(kind.__bases__)
        for name, value in sorted(vars(kind).items()):
            bookkeeping = name.startswith(("__", "_abc_")) and not isinstance(value, FunctionType)
            if not bookkeeping:
                self.visit((name, value))

    def _instance(self, thing: Any) -> None:
        """An object counts by what pickle would keep of it."""
        self.visit(type(thing))
        try:
            reducer = copyreg.dispatch_table.get(type(thing))
            parts = reducer(thing) if reducer else thing.__reduce_ex__(4)
            state = [list(part) if isinstance(part, Iterator) else part for part in parts[1:]]
        except Exception:
            self.unreadable.add(type(thing).__name__)
            self.visit(getattr(thing, "__dict__", None))
            return
        self.visit(parts if isinstance(parts, str) else tuple(state))

    def _opens(self, module: str) -> bool:
        """Whether to look into a module's code. A library is noted as a whole."""
        package, file = origins.package_of(module), _file_of(module)
        if self._is_given(module):
            self._note(package)
            return False
        if package not in self._packages and file and origins.is_installed(file):
            self.libraries.add(origins.installed_digest(package))
            return False
        self.modules.add(module)
        return True

    def _is_given(self, module: str) -> bool:
        """Whether a module is known by the versions that a result names."""
        if origins.is_built_in(module):
            return "evo_wh" not in self._packages
        return origins.is_foundation(module, _file_of(module))

    def _file_digests(self) -> set[str]:
        """A file that has been edited since its import counts in both forms, and so equals neither alone."""
        files = sources.with_imports([name for name in self.modules if sources.remember(name)])
        digests = {source.digest for source in files.values()}
        imported = [source for name, source in files.items() if not name.startswith(sources.PRIVATE)]
        return digests | {source.on_disk().digest for source in imported}

    def _sort_key(self, member: Any) -> str:
        if type(member) in _PLAIN:
            return repr(member)
        if isinstance(member, type | FunctionType):
            return member.__qualname__
        return Walk(self._packages).fingerprint(member).values

    def _each(self, kind: str, members: Any) -> None:
        self._note((kind, len(members)))
        for member in members:
            self.visit(member)

    def _note(self, value: object) -> None:
        self._values.update(ascii(value).encode() + b"\0")


def _file_of(module: str) -> str | None:
    return getattr(sys.modules.get(module), "__file__", None)


@dataclass(frozen=True)
class _Uses:
    """A hash of a function's instructions, and the names that it and the functions inside it use."""

    digest: bytes
    globals: tuple[str, ...]
    attributes: tuple[str, ...]
    imports: tuple[str, ...]


@lru_cache(maxsize=4096)
def _uses(code: CodeType) -> _Uses:
    inner = [_uses(each) for each in code.co_consts if isinstance(each, CodeType)]
    constants = Walk(()).fingerprint(*(each for each in code.co_consts if not isinstance(each, CodeType)))
    parts = (code.co_code, code.co_exceptiontable, code.co_names, code.co_varnames, constants.values)
    digest = hashlib.sha256(repr((parts, [each.digest for each in inner])).encode()).digest()
    instructions = list(dis.get_instructions(code))

    def names(kind: str, *operations: str) -> tuple[str, ...]:
        own = {each.argval for each in instructions if each.opname in operations}
        return tuple(sorted(own.union(*(getattr(each, kind) for each in inner))))

    return _Uses(
        digest,
        names("globals", "LOAD_GLOBAL", "LOAD_NAME"),
        names("attributes", "LOAD_ATTR", "LOAD_METHOD"),
        names("imports", "IMPORT_NAME"),
    )

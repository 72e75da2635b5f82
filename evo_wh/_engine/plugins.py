"""Finding problems and operators: in installed packages' entry points, and in plug-in files."""

from __future__ import annotations

import hashlib
import inspect
import logging
import os
import sys
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType

from evo_wh._engine import registry
from evo_wh._engine.problem import Problem, defined
from evo_wh._errors import InputError, choices

_log = logging.getLogger("evo_wh")
#: The file and text of each plug-in that is loaded, by the name of its module.
sources: dict[str, tuple[str, bytes]] = {}


@cache
def load_operators() -> None:
    """Import every installed package of operators, once. A broken one is named and left out."""
    points = entry_points(group="evo_wh.operators")
    for point in sorted(points, key=lambda point: not point.module.startswith("evo_wh.")):  # built-ins first
        try:
            with _all_or_nothing(_describe(point), point.module):
                point.load()
        except InputError as error:
            _log.warning("%s", error)


def load_plugin(path: str | os.PathLike[str]) -> None:
    """Run a Python file that registers operators or problems."""
    load_operators()
    file = Path(path)
    try:
        source = file.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read the plug-in {file}: {error.strerror}. Check the path.") from None
    name = f"evo_wh_plugin_{hashlib.sha256(os.fsencode(file.resolve())).hexdigest()[:8]}_{file.stem}"
    run_source(name.replace(".", "_"), str(file.resolve()), source)


def run_source(name: str, file: str, source: bytes) -> None:
    """Run a plug-in as the module `name`, in place of an earlier version. On a worker, the file need not exist."""
    module = sys.modules[name] = ModuleType(name)  # where pickle looks for the plug-in's functions
    module.__file__ = file
    _forget(name)
    with _all_or_nothing(f"The plug-in {file}", name):
        exec(compile(decode_source(source), file, "exec", dont_inherit=True), vars(module))
    sources[name] = file, source


def _forget(module: str) -> None:
    sources.pop(module, None)
    registry.restore([each for each in registry.registered() if each.function.__module__ != module])
    for name in [name for name, problem in defined.items() if problem.__module__ == module]:
        del defined[name]


def load_each(paths: Iterable[str | os.PathLike[str]]) -> int:
    """Load the plug-in files that work. Name the others, and give their count."""
    load_operators()
    broken = 0
    for path in paths:
        try:
            load_plugin(path)
        except InputError as error:
            _log.warning("%s", error)
            broken += 1
    return broken


def working_problems() -> list[type[Problem]]:
    """Every problem that loads. The others are named."""
    found = []
    for name in problem_names():
        try:
            found.append(problem_class(name))
        except InputError as error:
            _log.warning("%s", error)
    return found


def problem_names() -> list[str]:
    return sorted({*entry_points(group="evo_wh.problems").names, *defined})


def problem_class(name: str) -> type[Problem]:
    """The problem of this name, imported if need be."""
    load_operators()
    if name not in defined:
        for point in entry_points(group="evo_wh.problems", name=name):
            with _all_or_nothing(_describe(point), point.module):
                point.load()
                if name not in defined:
                    raise InputError(f"it defines no subclass of evo_wh.Problem with name = '{name}'")
    if name not in defined:
        raise InputError(f"There is no problem '{name}'. {choices(name, problem_names())}")
    found = defined[name]
    missing = sorted(found.__abstractmethods__) if inspect.isabstract(found) else []
    if "default" not in getattr(found, "variants", ()):
        missing.append("variants with a 'default'")
    if missing:
        raise InputError(f"The problem '{name}' is incomplete. Give {found.__name__}: {', '.join(missing)}.")
    return found


def _describe(point: EntryPoint) -> str:
    package = f" of the package {point.dist.name}" if point.dist else ""
    return f"The plug-in '{point.name}'{package}"


@contextmanager
def _all_or_nothing(plugin: str, module: str) -> Iterator[None]:
    """Name a plug-in that fails to load, and take back what it had registered."""
    try:
        yield
    except (Exception, SystemExit) as error:
        _forget(module)
        walk = traceback.walk_tb(error.__traceback__)
        lines = [line for frame, line in walk if frame.f_globals.get("__name__") == module]
        place = f" at line {lines[-1]}" if lines else ""
        cause = error if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        raise InputError(f"{plugin} failed{place}: {str(cause).rstrip('.')}. Mend or remove it.") from error

"""Finding problems and operators: in installed packages' entry points, and in plug-in files."""

from __future__ import annotations

import inspect
import logging
import os
import sys
import traceback
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from importlib import import_module, invalidate_caches
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path

from evo_wh._base import sources
from evo_wh._base.errors import InputError
from evo_wh._base.words import choices
from evo_wh._model.problem import Problem, defined
from evo_wh._variants import importer, registry

_log = logging.getLogger("evo_wh")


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
    """Run a Python file that registers operators or problems, as `--plugin` does.

    Args:
        path: The file. It can import the modules that lie beside it.

    Raises:
        InputError: The file cannot be read, or fails as it runs.
    """
    load_operators()
    file = Path(path)
    try:
        source = file.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read the plug-in {file}: {error.strerror}. Check the path.") from None
    file = file.resolve()
    invalidate_caches()  # Python's list of the files in that folder may be out of date
    importer.install()
    for other in _forget_edited(file.parent):
        if other != file and other.is_file():
            load_plugin(other)
    name = sources.remember_plugin(file, source)
    _run(name)
    sources.remember_plugin(file, source)  # for the modules that it has put within Python's reach


def _forget_edited(folder: Path) -> list[Path]:
    """Once a file that plug-ins import has been edited, forget all of that folder. Gives the plug-ins among them."""
    loaded = {
        name: source for name, source in sources.known.items() if name.startswith(sources.private_name(folder, ""))
    }
    imported = {name for source in loaded.values() for name in source.imports}
    helpers = [source for name, source in loaded.items() if name in imported or not source.is_plugin]
    if all(source == source.on_disk() for source in helpers):
        return []
    for name in loaded:
        _forget(name)
        del sources.known[name]
    return [Path(source.file) for source in loaded.values() if source.is_plugin]


def adopt(sent: Mapping[str, sources.Source]) -> bool:
    """On a worker, take the run's text of the user's modules, and run its plug-ins. Says whether anything changed."""
    sent = {name: source for name, source in sent.items() if name != "__main__"}  # whose functions travel by value
    for name in importer.sent - sent.keys():
        _forget(name)
    importer.sent.clear()
    importer.sent.update(sent)
    importer.is_worker = True
    importer.install()
    edited = any(name in sys.modules and sources.known.get(name) != source for name, source in sent.items())
    if edited:
        for name in sent:
            _forget(name)
    sources.known.update(sent)
    due = [name for name, source in sent.items() if source.is_plugin and name not in sys.modules]
    for name in due:
        if name not in sys.modules:  # else an earlier plug-in has imported it
            _run(name)
    return edited or bool(due)


def _run(name: str) -> None:
    """Run a plug-in from its remembered text, in place of an earlier version."""
    _forget(name)
    try:
        with _all_or_nothing(f"The plug-in {sources.known[name].file}", name):
            import_module(name)
    except InputError:
        del sources.known[name]
        raise


def _forget(module: str) -> None:
    sys.modules.pop(module, None)
    _unregister(module)


def _unregister(module: str) -> None:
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
    points = entry_points(group="evo_wh.problems", name=name) if name not in defined else []
    for point in sorted(points, key=lambda point: point.module.startswith("evo_wh.")):  # a plug-in's comes first
        with _all_or_nothing(_describe(point), point.module):
            loaded = point.load()
            if getattr(loaded, "name", None) == name and issubclass(loaded, Problem):
                defined.setdefault(name, loaded)  # it may have given way to a plug-in that is gone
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
        _unregister(module)
        walk = traceback.walk_tb(error.__traceback__)
        lines = [line for frame, line in walk if frame.f_globals.get("__name__") == module]
        place = f" at line {lines[-1]}" if lines else ""
        cause = error if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        raise InputError(f"{plugin} failed{place}: {str(cause).rstrip('.')}. Mend or remove it.") from error

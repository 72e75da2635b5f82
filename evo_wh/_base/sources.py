"""The text of the user's own modules: plug-in files, modules that register something, and what those import.

The text is what workers run, whatever their own disks hold, and it is part of what identifies a run.
"""

from __future__ import annotations

import ast
import hashlib
import logging
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec, resolve_name
from pathlib import Path
from types import FunctionType, ModuleType

from evo_wh._base.origins import is_built_in, is_installed, package_of

PRIVATE = "evo_wh_plugin_"  # starts the name of each module in a plug-in's folder


@dataclass(frozen=True)
class Source:
    """A module as it was when we first saw it.

    Attributes:
        file: Where it lay; for a package without `__init__.py`, where that file would lie.
        imports: The user's own modules that it imports, at the top or inside functions.
        beside: For each name that it imports from a plug-in's folder, the module that this stands for.
        is_plugin: Whether it was loaded as a plug-in file.
    """

    file: str
    text: bytes
    imports: tuple[str, ...] = ()
    beside: tuple[tuple[str, str], ...] = ()
    is_plugin: bool = False

    @property
    def is_package(self) -> bool:
        return Path(self.file).name == "__init__.py"

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.text).hexdigest()

    def on_disk(self) -> Source:
        """The same with the file's present text. A file that is gone has not been edited."""
        try:
            return replace(self, text=Path(self.file).read_bytes())
        except OSError:
            return self


class FromText:
    """Marks the loader of modules that run from their remembered text."""


known: dict[str, Source] = {}


def private_name(folder: Path, name: str) -> str:
    """A module's name that no other folder shares, so that two plug-ins can each have a `helper.py`."""
    return f"{PRIVATE}{hashlib.sha256(os.fsencode(folder)).hexdigest()[:8]}_{name}"


def remember_plugin(file: Path, text: bytes) -> str:
    """Note a plug-in file and all that it imports. Gives the name of its module."""
    name = private_name(file.parent, file.name.removesuffix(".py").replace(".", "_"))
    _remember(name, Source(str(file), text, is_plugin=True), file.parent)
    return name


def remember_importer(name: str) -> None:
    """Note a module that is registering an operator or a problem just now, and all that it imports."""
    module = sys.modules.get(name)
    if module is None or is_built_in(name) or isinstance(getattr(module, "__loader__", None), FromText):
        return
    file = getattr(module, "__file__", None) or ""
    if file.endswith(".py") and Path(file).is_file():
        text = Path(file).read_bytes()
        if name not in known or (known[name].file, known[name].text) != (file, text):
            _remember(name, Source(file, text), None)
        return
    for value in list(vars(module).values()):  # a notebook has no text that would tell its imports
        if isinstance(value, ModuleType):
            remember(value.__name__)
        elif isinstance(value, FunctionType | type):
            remember(value.__module__ or "")


def remember(name: str, folder: Path | None = None, importer: str = "") -> bool:
    """Note a module if it is the user's own, and say whether it is.

    An installed module counts only if it is of the same package as its `importer`.
    """
    if name in known:
        return True
    spec = None if is_built_in(name) else find(name, folder)
    if spec is None:
        return False
    if spec.origin is None and spec.submodule_search_locations:
        source = Source(str(Path(next(iter(spec.submodule_search_locations)), "__init__.py")), b"")
    elif spec.origin and spec.origin.endswith(".py"):
        source = Source(spec.origin, b"")
    else:
        return False
    if is_installed(source.file) and package_of(name) != package_of(importer):
        return False
    _remember(name, source.on_disk(), folder if name.startswith(PRIVATE) else None)
    return True


def with_imports(names: Iterable[str]) -> dict[str, Source]:
    """Those of these modules that are known, and all that they import."""
    found: dict[str, Source] = {}
    waiting = list(names)
    while waiting:
        name = waiting.pop()
        if name in known and name not in found:
            found[name] = known[name]
            waiting += known[name].imports
    return found


def _remember(name: str, source: Source, folder: Path | None) -> None:
    known.setdefault(name, source)  # first, since modules may import each other
    package = name if source.is_package else name.rpartition(".")[0]
    imports, beside = [], {}
    for imported in dict.fromkeys([package, *_imported_names(source.text, package)]):
        top, *inner = imported.split(".")
        if folder is not None and top and _lies_beside(top, folder, source):
            beside[top] = private_name(folder, top)
        parts = [beside.get(top, top), *inner]
        for length in range(1, len(parts) + 1):
            module = ".".join(parts[:length])
            if not remember(module, folder, name):
                break
            imports.append(module)
    known[name] = replace(source, imports=tuple(dict.fromkeys(imports)), beside=tuple(beside.items()))


def _imported_names(text: bytes, package: str) -> Iterator[str]:
    """Every name that an import statement could take for a module."""
    try:
        tree = ast.parse(text)
    except (SyntaxError, ValueError):  # which running it will tell
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            with suppress(ImportError):
                module = resolve_name("." * node.level + (node.module or ""), package)
                yield from (f"{module}.{alias.name}" for alias in node.names)


def _lies_beside(name: str, folder: Path, importer: Source) -> bool:
    """Whether an import means a file in the plug-in's folder. What Python finds by itself comes first."""
    if name.startswith(PRIVATE):
        return False
    if private_name(folder, name) in sys.modules and name not in sys.modules:
        return True  # as it has been taken before, even if the folder has come onto Python's path since
    neighbour, usual = find(private_name(folder, name), folder), find(name)
    if neighbour is None or usual is None:
        return neighbour is not None
    if neighbour.origin not in (None, usual.origin, importer.file):
        _warn_once(f"{importer.file} imports {usual.origin}, and not {neighbour.origin}. Rename that file to use it.")
    return False


@cache
def _warn_once(message: str) -> None:
    logging.getLogger("evo_wh").warning("%s", message)


def find(name: str, folder: Path | None = None) -> ModuleSpec | None:
    """Where a module lies, without running it or its packages."""
    package, _, last = name.rpartition(".")
    if package:
        parent = find(package, folder)
        places = parent.submodule_search_locations if parent else None
        return PathFinder.find_spec(last, list(places)) if places else None
    if name.startswith(PRIVATE):
        return PathFinder.find_spec(name.removeprefix(private_name(folder, "")), [str(folder)]) if folder else None
    try:
        return find_spec(name)
    except (ImportError, ValueError):
        return None

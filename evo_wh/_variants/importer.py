"""Importing modules from their remembered text: plug-ins and the files beside them, and on a worker all the user's."""

from __future__ import annotations

import builtins
import sys
from collections.abc import Mapping, Sequence
from functools import partial
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType
from typing import Any

from evo_wh._base import sources

#: The modules that a worker takes from the run, and not from its own disk.
sent: set[str] = set()
is_worker = False


class _Importer(MetaPathFinder, Loader, sources.FromText):
    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name not in sources.known or not (name.startswith(sources.PRIVATE) or name in sent):
            return None
        source = sources.known[name]
        spec = ModuleSpec(name, self, origin=source.file)
        spec.has_location = True
        if source.is_package:
            spec.submodule_search_locations = [str(Path(source.file).parent)]
        return spec

    def exec_module(self, module: ModuleType) -> None:
        source = sources.known[module.__name__]
        if source.beside:
            vars(module)["__builtins__"] = {**vars(builtins), "__import__": partial(_import, dict(source.beside))}
        exec(compile(decode_source(source.text), source.file, "exec", dont_inherit=True), vars(module))


def _import(
    beside: Mapping[str, str],
    name: str,
    globals: Any = None,
    locals: Any = None,
    fromlist: Sequence[str] = (),
    level: int = 0,
) -> ModuleType:
    """Python's `__import__`, with each name that lies `beside` the plug-in turned into its private one."""
    top, dot, inner = name.partition(".")
    if level == 0 and top in beside and (is_worker or not _is_on_the_path(top, beside[top])):
        name = beside[top] + dot + inner
    return builtins.__import__(name, globals, locals, fromlist, level)


def _is_on_the_path(name: str, private: str) -> bool:
    """Whether the plug-in has put its own folder on Python's path, to share the module with the rest of the program."""
    return private not in sys.modules and sources.find(name) is not None


_importer = _Importer()


def install() -> None:
    if _importer not in sys.meta_path:
        sys.meta_path.insert(0, _importer)

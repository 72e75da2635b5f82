"""The cache of compiled kernels. An entry is named by all that went into it, so none can be stale.

numba's own cache watches the kernel's file alone, and raises when its files are damaged or cannot be written.
This one keeps numba's folders and file format, and leans on `numba.core.caching`.
"""

from __future__ import annotations

import glob
import hashlib
import logging
import pickle
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from types import ModuleType
from typing import Any

import numba
import numpy as np
from numba.core import caching, serialize

from evo_wh._base import origins
from evo_wh._base.fingerprint import Walk

_KEPT_FILES = 24  # of one kernel, for its signatures and its latest versions
_log = logging.getLogger("evo_wh")


class KernelCache(caching.NullCache):  # type: ignore[misc]
    """numba asks `load_overload` before each compilation. A kernel that is not `stored` only notes its version."""

    def __init__(self, kernel: Any, stored: bool) -> None:
        self._kernel, self._stored = kernel, stored
        self.version: str | None = None

    @property
    def cache_path(self) -> str | None:
        return self._numba.locator.get_cache_path() if self._numba else None

    def load_overload(self, signature: Any, context: Any) -> Any:
        self._fix_version()
        if not self._stored or self._numba is None:
            return None
        context.refresh()
        try:
            entry = self._entry(signature, context.codegen()).load(self.version)
            if entry is None:
                return None
            checksum, data = entry
            return self._numba.rebuild(context, pickle.loads(data)) if _digest(data) == checksum else None
        except Exception as error:
            _log.debug("Compiling %s again, since its cache is damaged: %r", self._kernel.__name__, error)
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if not self._stored or self._numba is None or not self._numba.check_cachable(compiled):
            return
        if not _is_up_to_date(self._kernel):
            return
        try:
            self._numba.locator.ensure_cache_path()
            data = serialize.dumps(self._numba.reduce(compiled))
            entry = self._entry(signature, compiled.codegen)
            entry.flush()  # which mends a damaged index
            entry.save(self.version, (_digest(data), data))
            self._prune()
        except Exception as error:
            _log.debug("Cannot cache %s: %r", self._kernel.__name__, error)

    @cached_property
    def _numba(self) -> Any:
        """numba's choice of a folder, and its way to store compiled code; or None if no folder can be written."""
        try:
            return caching.CompileResultCacheImpl(self._kernel.py_func)
        except (RuntimeError, OSError):
            return None

    def _fix_version(self) -> None:
        """numba takes the values of constants as it compiles, so the version is of that moment."""
        if self.version is None:
            self.version = _version(self._kernel)
            # The linker knows code by this name. Two versions in one process must not share it.
            self._kernel.py_func.__qualname__ = f"{self._kernel.__qualname__}_{self.version[:12]}"

    @property
    def _stem(self) -> str:
        file = Path(self._kernel.py_func.__code__.co_filename)
        return f"{file.stem}.{self._kernel.__name__.strip('<>')}-"

    def _entry(self, signature: Any, codegen: Any) -> Any:
        """Each entry has files of its own, so processes that compile at the same time cannot mix theirs up."""
        machine = (numba.__version__, np.__version__, numba.config.BOUNDSCHECK, codegen.magic_tuple())
        arguments = _KernelWalk(self._kernel).fingerprint(str(signature), *_classes_in(signature))
        inputs = (self._kernel.__module__, self.version, arguments, machine)
        name = self._stem + _digest(repr(inputs).encode())[:32]
        return caching.IndexDataCacheFile(self.cache_path, name, self.version)

    def _prune(self) -> None:
        files = Path(str(self.cache_path)).glob(f"{glob.escape(self._stem)}*.nb[ic]")
        for file in sorted(files, key=lambda file: file.stat().st_mtime)[:-_KEPT_FILES]:
            with suppress(OSError):
                file.unlink()


class _KernelWalk(Walk):
    """Looks into evo-wh's own kernels too, and lists the `kernels` that it meets."""

    def __init__(self, root: Any) -> None:
        super().__init__({"evo_wh", origins.package_of(root.__module__ or "")})
        self.kernels: list[Any] = []

    def visit_kernel(self, kernel: Any) -> None:
        self.kernels.append(kernel)
        super().visit_kernel(kernel)

    def visit_module(self, module: ModuleType) -> None:
        """A kernel can read only those names of a module that stand in its code."""
        self._opens(module.__name__)


def _version(kernel: Any) -> str:
    return _digest(repr(_KernelWalk(kernel).fingerprint(kernel)).encode())


def _is_up_to_date(root: Any) -> bool:
    """False once a constant has changed that this kernel, or one that it calls, was compiled with."""
    walk = _KernelWalk(root)
    walk.fingerprint(root)
    return not any(map(outdated_version, walk.kernels))


def outdated_version(kernel: Any) -> str | None:
    """The version that a kernel was compiled as, if its code or constants in memory have changed since."""
    compiled = getattr(kernel._cache, "version", None)  # noqa: SLF001
    return None if compiled is None or compiled == _version(kernel) else str(compiled)


def _classes_in(kind: Any) -> Iterator[type]:
    """The named tuples and enums in a signature, whose text does not tell their fields."""
    if isinstance(kind, type):
        yield kind
    elif isinstance(kind, tuple | list):
        for member in kind:
            yield from _classes_in(member)
    elif isinstance(kind, numba.types.Type):
        yield from _classes_in(kind.key)


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()

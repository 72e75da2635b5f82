"""The cache of compiled kernels. An entry is named by all that went into it, so none can be stale.

numba's own cache watches the kernel's file alone, raises when its files are damaged or cannot be written, and lets
several processes compile the same kernel at once. This one keeps numba's folders and file format, and leans on
`numba.core.caching`.
"""

from __future__ import annotations

import glob
import hashlib
import logging
import os
import pickle
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property
from pathlib import Path
from types import ModuleType
from typing import Any

import numba
import numpy as np
from numba.core import caching, serialize
from numba.core.compiler import CompileResult

from evo_wh._base import origins
from evo_wh._base.fingerprint import Walk
from evo_wh._base.locks import try_lock

_KEPT_FILES = 24  # of one kernel, for its signatures and its latest versions
_PATIENCE = 120  # seconds of waiting for a process that compiles the same kernel, and may have been suspended
_POLL = 0.02  # seconds
_log = logging.getLogger("evo_wh")
_errand: Callable[[], bool] | None = None


class KernelCache(caching.NullCache):  # type: ignore[misc]
    """numba asks `load_overload` before each compilation, and calls `save_overload` after it."""

    def __init__(self, kernel: Any) -> None:
        self._kernel = kernel
        self._names: dict[Any, str] = {}  # of the entries, by signature
        self.version: str | None = None

    @property
    def cache_path(self) -> str | None:
        return self._numba.locator.get_cache_path() if self._numba else None

    def has(self, signature: Any) -> bool:
        """Whether the kernel is stored for these types of arguments."""
        return self._folder_with(signature) is not None

    def is_being_compiled(self, signature: Any) -> bool:
        """Whether another process has its `turn`."""
        with suppress(OSError), self._lock_file(signature).open("rb") as file:
            return not try_lock(file.fileno())
        return False

    @contextmanager
    def turn(self, signature: Any) -> Iterator[None]:
        """Wait for any process that compiles this entry, and keep others from doing so during the block.

        Where that fails, the block runs all the same: compiling twice costs time and does no harm.
        """
        errand = _errand
        with ExitStack() as undo:
            undo.enter_context(while_waiting(None))  # within a turn, an errand could wait for that very turn
            if self._numba is not None and not self.has(signature):
                with suppress(OSError):
                    self._numba.locator.ensure_cache_path()
                    _lock(self._lock_file(signature), undo, errand)
            yield

    def load_overload(self, signature: Any, context: Any) -> Any:
        folder = self._folder_with(signature)
        if folder is None:
            return None
        context.refresh()
        try:
            entry = self._entry(folder, signature).load(self.version)
            if entry is None:
                return None
            checksum, data = entry
            if _digest(data) != checksum:
                return None
            return CompileResult._rebuild(context, *pickle.loads(data))  # noqa: SLF001
        except Exception as error:
            _log.debug("Compiling %s again, since its cache is damaged: %r", self._kernel.__name__, error)
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if self._numba is None or not self._numba.check_cachable(compiled):
            return
        if not _is_up_to_date(self._kernel):
            return
        try:
            self._numba.locator.ensure_cache_path()
            data = serialize.dumps(self._numba.reduce(compiled))
            entry = self._entry(str(self.cache_path), signature)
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

    def _entry(self, folder: str, signature: Any) -> Any:
        """Each entry has files of its own, so processes that compile at the same time cannot mix theirs up."""
        return caching.IndexDataCacheFile(folder, self._name(signature), self.version)

    def _folder_with(self, signature: Any) -> str | None:
        """Where an entry is. In an image, that can be a folder which is read-only by now, and which numba passes by."""
        source = self._kernel.py_func.__code__.co_filename
        first_choice = str(Path(source).parent / "__pycache__")
        if numba.config.CACHE_DIR:
            below = caching._CacheLocator.get_suitable_cache_subpath(source)  # noqa: SLF001
            first_choice = str(Path(numba.config.CACHE_DIR, below))
        name = f"{self._name(signature)}.1.nbc"  # the file that numba writes last
        folders = filter(None, (self.cache_path, first_choice))
        return next((folder for folder in folders if os.access(Path(folder, name), os.R_OK)), None)

    def _lock_file(self, signature: Any) -> Path:
        return Path(str(self.cache_path), f"{self._name(signature)}.lock")

    def _name(self, signature: Any) -> str:
        if signature not in self._names:
            self._names[signature] = self._new_name(signature)
        return self._names[signature]

    def _new_name(self, signature: Any) -> str:
        self._fix_version()
        processor = self._kernel.targetctx.codegen().magic_tuple()
        machine = (numba.__version__, np.__version__, numba.config.BOUNDSCHECK, processor)
        arguments = _KernelWalk(self._kernel).fingerprint(str(signature), *_classes_in(signature))
        inputs = (self._kernel.__module__, self.version, arguments, machine)
        return self._stem + _digest(repr(inputs).encode())[:32]

    def _prune(self) -> None:
        files = Path(str(self.cache_path)).glob(f"{glob.escape(self._stem)}*.nb[ic]")
        for file in sorted(files, key=lambda file: file.stat().st_mtime)[:-_KEPT_FILES]:
            _remove(file)


def cache_of(kernel: Any) -> KernelCache:
    cache: KernelCache = kernel._cache  # noqa: SLF001
    return cache


@contextmanager
def while_waiting(errand: Callable[[], bool] | None) -> Iterator[None]:
    """During the block, call `errand` in place of waiting for a turn. It says whether it had anything left to do."""
    global _errand
    usual, _errand = _errand, errand
    try:
        yield
    finally:
        _errand = usual


def _lock(file: Path, undo: ExitStack, errand: Callable[[], bool] | None) -> None:
    """Lock a file, unless that takes too long. `undo` removes and frees it."""
    opened = undo.enter_context(file.open("ab"))
    undo.callback(_remove, file)
    end = time.monotonic() + _PATIENCE
    while not try_lock(opened.fileno()) and time.monotonic() < end:
        if errand is None or not errand():
            time.sleep(_POLL)


def _remove(file: Path) -> None:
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
    compiled = getattr(cache_of(kernel), "version", None)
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

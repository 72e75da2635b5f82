"""Compiled functions."""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar, overload

import numba
from numba.core.compiler_lock import global_compiler_lock

from evo_wh._base import sources
from evo_wh._base.kernel_cache import KernelCache

F = TypeVar("F", bound=Callable[..., Any])
_NEW_OBJECTS = 100_000  # between two collections while numba compiles, which makes millions


@overload
def kernel(function: F, /) -> F: ...
@overload
def kernel(*, inner: bool, inline: bool = False) -> Callable[[F], F]: ...
def kernel(function: Any = None, /, *, inner: bool = False, inline: bool = False) -> Any:
    """Compile with numba, and cache the result wherever a folder can be written.

    The kernel is compiled again when it changes, or any kernel or constant that it uses, in whichever file.

    An `inner` kernel is called from other kernels only and allocates nothing. It is compiled without
    reference counting, which otherwise costs more than the work of a small function. `inline` also saves
    the call, which is dear when arguments hold many arrays, but takes longer to compile.
    """
    if function is None:
        return partial(kernel, inner=inner, inline=inline)
    sources.remember_importer(function.__module__)
    # Without the GIL, the threads that watch over workers keep running. Unless `_nrt` is stated, it is the caller's.
    options = {"nogil": True, "_nrt": True}
    if inner:
        options = {"_nrt": False, "no_cpython_wrapper": True, "forceinline": inline}
    compiled = numba.njit(function, error_model="numpy", no_cfunc_wrapper=True, **options)
    if numba.config.DISABLE_JIT:
        return compiled
    compiled._cache = cache = KernelCache(compiled)  # noqa: SLF001  (numba has no other way in)
    _compile_in_turn(compiled, cache)
    return _without_literals(compiled)


def _compile_in_turn(dispatcher: Any, cache: KernelCache) -> None:
    """Have a kernel wait for another process that is compiling it, and then load what that has stored."""
    compile_now = dispatcher.compile

    def compile_in_turn(signature: Any) -> Any:
        if signature in dispatcher.overloads:
            return compile_now(signature)
        with global_compiler_lock, cache.turn(signature), _rare_collections():  # the lock also stops the run's clock
            return compile_now(signature)

    dispatcher.compile = compile_in_turn


@contextmanager
def _rare_collections() -> Iterator[None]:
    usual = gc.get_threshold()
    gc.set_threshold(usual[0] and max(usual[0], _NEW_OBJECTS))
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def _without_literals(dispatcher: Any) -> Any:
    """Keep numba from compiling a function anew for each constant that another kernel passes to it."""
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: template(tuple(map(numba.types.unliteral, args)), kws)
    return dispatcher

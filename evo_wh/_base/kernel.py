"""Compiled functions."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, overload

import numba

from evo_wh._base import sources
from evo_wh._base.kernel_cache import KernelCache

F = TypeVar("F", bound=Callable[..., Any])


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
    compiled._cache = KernelCache(compiled, stored=not inner)  # noqa: SLF001  (numba has no other way in)
    return _without_literals(compiled)


def _without_literals(dispatcher: Any) -> Any:
    """Keep numba from compiling a function anew for each constant that another kernel passes to it."""
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: template(tuple(map(numba.types.unliteral, args)), kws)
    return dispatcher

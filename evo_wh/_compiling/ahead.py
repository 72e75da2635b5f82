"""Other cores compile the kernels that this process is going to call. They meet it in the cache."""

from __future__ import annotations

import logging
import os
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from functools import partial
from typing import Any

import numba
from numba.core import event

from evo_wh._base.cores import usable_cores
from evo_wh._base.kernel_cache import cache_of, while_waiting
from evo_wh._base.origins import is_built_in
from evo_wh._compiling import catalogue
from evo_wh._compiling.helper import compile_if_free
from evo_wh._model.problem import Problem
from evo_wh._variants.steps import Use

_MOST_HELPERS = 3  # for one run. Each takes 300 MiB, and more would wait for the kernels that all others call
_HELPER = "import sys; sys.path[:] = {path!r}; from evo_wh._compiling.helper import main; main(sys.argv[1:])"
_log = logging.getLogger("evo_wh")
_is_helped = False


def forgo() -> None:
    """For a worker, whose neighbours need the other cores."""
    global _is_helped
    _is_helped = True


@contextmanager
def helpers(keys: Sequence[str], count: int) -> Iterator[None]:
    """During the block, so many processes compile these kernels in this order. None takes one that another has."""
    command = [sys.executable, "-c", _HELPER.format(path=[str(each) for each in sys.path]), *keys]
    variables = {**os.environ, "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    if numba.config.CACHE_DIR:
        variables["NUMBA_CACHE_DIR"] = numba.config.CACHE_DIR
    silent: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    with ExitStack() as undo:
        try:
            for _ in range(min(count, len(keys))):
                process = subprocess.Popen(command, env=variables, **silent)
                undo.callback(process.wait)
                undo.callback(process.kill)
        except OSError as error:
            _log.debug("Cannot start a process to help with compiling: %r", error)
        yield


def for_run(problem: Problem, uses: Sequence[Use]) -> AbstractContextManager[None]:
    """The run compiles its kernels from the first on, so the helpers begin with the last."""
    if not is_built_in(type(problem).__module__):
        return nullcontext()
    operators = [use.operator.name for use in uses if use.operator.built_in]
    return if_needed(lambda: catalogue.for_run(problem, operators)[::-1])


@contextmanager
def if_needed(keys: Callable[[], Sequence[str]]) -> Iterator[None]:
    """Start helpers on these kernels as soon as the block has to compile one of evo-wh's own.

    Whenever the block would wait for a helper, it compiles from the other end of their list.
    With a full cache, this does nothing. Nor does it within another such block.
    """
    global _is_helped
    if _is_helped:
        yield
        return
    with ExitStack() as undo:
        left: list[str] = []

        def start_helpers() -> None:
            left.extend(keys())
            undo.enter_context(helpers(left, min(usable_cores() - 1, _MOST_HELPERS)))

        undo.enter_context(event.install_listener("numba:compile", _FirstMiss(start_helpers)))
        undo.enter_context(while_waiting(partial(_compile_last, left)))
        _is_helped = True
        try:
            yield
        finally:
            _is_helped = False


def _compile_last(keys: list[str]) -> bool:
    """Take the last kernel off the list and compile it. False if there is none."""
    if not keys:
        return False
    compile_if_free(keys.pop())
    return True


class _FirstMiss(event.Listener):  # type: ignore[misc]
    """Calls `action` at the first compilation of a built-in kernel that can be stored."""

    def __init__(self, action: Callable[[], None]) -> None:
        self._action, self._has_begun = action, False

    def on_start(self, compilation: Any) -> None:
        kernel = compilation.data["dispatcher"]
        if not self._has_begun and is_built_in(kernel.__module__) and cache_of(kernel).cache_path:
            self._has_begun = True
            self._action()

    def on_end(self, _: object) -> None:
        pass

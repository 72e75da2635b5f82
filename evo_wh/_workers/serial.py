"""Tasks with a limit, for a pool that has no workers.

Only killing a process ends compiled code, so such tasks go to a fork of this one. A task runs here if there is no safe
fork, or once the fork has shown that it changes the program's variables. It is then ended as soon as it runs Python.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from functools import partial
from typing import Any, NamedTuple

import numba

from evo_wh._base.errors import WorkerError
from evo_wh._workers import alarm
from evo_wh._workers.fork import Crashed, Fork
from evo_wh._workers.side_effects import OwnCode


class _Watched(NamedTuple):
    result: Any
    changed_variables: bool


def each(
    function: Callable[[Any], Any], items: Sequence[Any], limits: Sequence[float | None], keep_side_effects: bool
) -> Iterator[tuple[int, Any]]:
    forks: dict[tuple[int, ...], bool] = {}  # whether tasks with this code go to the fork
    with closing(Fork(partial(_watch, function, keep_side_effects), items)) as fork:
        for at, (item, limit) in enumerate(zip(items, limits, strict=True)):
            if limit is None:
                yield at, function(item)
                continue
            code = OwnCode(function, item)
            if code.key not in forks:
                forks[code.key] = code.survives_a_fork(keep_side_effects)
            if forks[code.key] and _can_fork():
                outcome = fork.call(at, limit)
                if not _must_be_done_here(outcome):
                    yield at, outcome if isinstance(outcome, WorkerError) else outcome.result
                    continue
                forks[code.key] = False
            fork.close()  # whose copy of the variables is about to be out of date
            yield at, alarm.call(function, item, limit)


def _watch(function: Callable[[Any], Any], keep_side_effects: bool, item: Any) -> _Watched:
    if not keep_side_effects:
        return _Watched(function(item), changed_variables=False)
    code = OwnCode(function, item)
    before = code.variables()
    result = function(item)
    return _Watched(result, code.variables() != before)


def _must_be_done_here(outcome: _Watched | WorkerError) -> bool:
    if isinstance(outcome, WorkerError):
        return isinstance(outcome, Crashed) and sys.platform == "darwin"  # some of its libraries refuse a fork
    return outcome.changed_variables


def _can_fork() -> bool:
    try:
        uses_openmp = numba.threading_layer() == "omp"  # which aborts in a fork, once it has been used
    except ValueError:  # no parallel kernel has run
        uses_openmp = False
    return hasattr(os, "fork") and not uses_openmp

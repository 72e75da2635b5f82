"""Tasks with a limit, for a pool that has no workers.

Only killing a process ends compiled code, so such tasks go to a fork of this one. A task stays here if the program
could see that it had run elsewhere, or if there is no safe fork. It is then ended as soon as it runs Python code.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from typing import Any

import numba

from evo_wh._workers import alarm, side_effects
from evo_wh._workers.fork import Crashed, Fork


def each(
    function: Callable[[Any], Any], items: Sequence[Any], limits: Sequence[float | None], keep_side_effects: bool
) -> Iterator[tuple[int, Any]]:
    with closing(Fork(function, items)) as fork:
        for at, (item, limit) in enumerate(zip(items, limits, strict=True)):
            if limit is None:
                result = function(item)
            elif not _can_fork() or (keep_side_effects and side_effects.possible(function, item)):
                result = alarm.call(function, item, limit)
            else:
                result = fork.call(at, limit)
                if isinstance(result, Crashed) and sys.platform == "darwin":  # some of its libraries refuse a fork
                    result = alarm.call(function, item, limit)
            yield at, result


def _can_fork() -> bool:
    try:
        uses_openmp = numba.threading_layer() == "omp"  # which aborts in a fork, once it has been used
    except ValueError:  # no parallel kernel has run
        uses_openmp = False
    return hasattr(os, "fork") and not uses_openmp

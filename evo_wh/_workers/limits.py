"""A limit on the seconds that a task may take, kept by a watcher outside the task."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from evo_wh._base.errors import WorkerError

TICK = 0.25  # seconds between two looks of a watcher


@dataclass
class Stopwatch:
    """Counts the watcher's ticks, not the time of day, so a job that is suspended as a whole loses nothing."""

    limit: float
    running: bool = True
    spent: float = 0.0

    def tick(self) -> None:
        if self.running:
            self.spent += TICK

    @property
    def is_over(self) -> bool:
        return self.spent >= self.limit + TICK  # the first tick may have come at once


def overstayed(limit: float) -> WorkerError:
    remedy = "Look for an operator that does not return, or raise the study's timeout."
    return WorkerError(f"The run overstayed its limit of {limit:g} s, and was ended. {remedy}")


@contextmanager
def counted(set_running: Callable[[bool], object]) -> Iterator[None]:
    """In the task's process: tell a stopwatch to run during the block, except while numba compiles."""
    from evo_wh._base import clock

    with clock.observed(set_running):
        set_running(True)
        try:
            yield
        finally:
            set_running(False)

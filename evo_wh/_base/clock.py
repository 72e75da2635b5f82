"""A clock that stands still while numba compiles or loads a kernel, so that time limits cover search only."""

from __future__ import annotations

import logging
import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event

_log = logging.getLogger("evo_wh")
_observers: list[Callable[[bool], object]] = []


class _Pauses(event.Listener):  # type: ignore[misc]
    """Adds up the time for which numba's re-entrant compiler lock is held."""

    depth = 0
    since = 0.0
    seconds = 0.0

    def on_start(self, _: object) -> None:
        if self.depth == 0:
            self.since = time.perf_counter()
            _tell_observers(running=False)
        self.depth += 1

    def on_end(self, _: object) -> None:
        self.depth -= 1
        if self.depth == 0:
            self.seconds += time.perf_counter() - self.since
            _tell_observers(running=True)


def _tell_observers(running: bool) -> None:
    for observer in _observers:
        observer(running)


class _Announcer(event.Listener):  # type: ignore[misc]
    said = False

    def on_start(self, _: object) -> None:
        if not self.said:
            _log.info("Compiling the search. This happens once, and is not counted in the time limit.")
        self.said = True

    def on_end(self, _: object) -> None:
        pass


_pauses = _Pauses()
event.register("numba:compiler_lock", _pauses)
event.register("numba:compile", _Announcer())


lag = 0.0  # on a worker: seconds to add to the run's times of day


def paused() -> float:
    return _pauses.seconds


def pause(seconds: float) -> None:
    """Take time that a worker spent compiling off the clock."""
    _pauses.seconds += seconds


@contextmanager
def observed(observer: Callable[[bool], object]) -> Iterator[None]:
    """During the block, call `observer` with False when the clock stops and with True when it goes on."""
    _observers.append(observer)
    try:
        yield
    finally:
        _observers.remove(observer)


def now() -> float:
    return time.perf_counter() - _pauses.seconds


class Deadline:
    """A moment some seconds from now. It travels to another process as a time of day."""

    def __init__(self, seconds: float = math.inf) -> None:
        self._end = now() + seconds

    @property
    def left(self) -> float:
        return max(0.0, self._end - now())

    @property
    def passed(self) -> bool:
        return now() >= self._end

    def __getstate__(self) -> dict[str, Any]:
        return {"at": time.time() + self.left}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._end = now() + state["at"] + lag - time.time()

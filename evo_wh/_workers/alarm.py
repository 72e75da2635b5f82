"""Ending a call in this very process, by raising an exception in it. Compiled code must return first."""

from __future__ import annotations

import _thread
import ctypes
import logging
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

from numba.extending import is_jitted

from evo_wh._base.interrupts import under_numba
from evo_wh._workers import limits

_log = logging.getLogger("evo_wh")
_SIGNAL = getattr(signal, "SIGVTALRM", signal.SIGTERM)  # one that operators are unlikely to use; Windows has few
_GRACE = 5.0  # seconds


class _Overstay(BaseException):
    """Not an Exception, which the engine and operators would catch."""


def call(function: Callable[[Any], Any], item: Any, limit: float) -> Any:
    """The function's result, or a WorkerError if it overstays."""
    alarm = _Alarm(limit)
    with alarm.watching():
        try:
            with limits.counted(alarm.set_running):
                result = function(item)
        except _Overstay:
            return limits.overstayed(limit)
        finally:
            alarm.armed = False
    return limits.overstayed(limit) if alarm.stopwatch.is_over else result


class _Alarm:
    def __init__(self, limit: float) -> None:
        self.stopwatch = limits.Stopwatch(limit, running=False)
        self.armed = True
        self._done = threading.Event()
        self._thread = threading.get_ident()
        self._in_main_thread = threading.current_thread() is threading.main_thread()

    def set_running(self, running: bool) -> None:
        self.stopwatch.running = running

    @contextmanager
    def watching(self) -> Iterator[None]:
        watcher = threading.Thread(target=self._watch, daemon=True)
        handler = signal.signal(_SIGNAL, self._on_signal) if self._in_main_thread else None
        watcher.start()
        try:
            yield
        finally:
            self._done.set()
            watcher.join()
            if self._in_main_thread:
                signal.signal(_SIGNAL, handler or signal.SIG_DFL)
            if sys.getprofile() == self._raise_when_safe:
                sys.setprofile(None)

    def _watch(self) -> None:
        warned = False
        while not self._done.wait(limits.TICK):
            self.stopwatch.tick()
            if self.stopwatch.is_over and self.stopwatch.running:
                self._ring()
            if self.stopwatch.spent > self.stopwatch.limit + _GRACE and not warned:
                warned = True
                _log.warning("A run has overstayed in code that cannot be ended in this process. Workers can end it.")

    def _ring(self) -> None:
        if not self._in_main_thread:  # no signal handler runs there
            frame = sys._current_frames()[self._thread]  # noqa: SLF001  (documented, in spite of its name)
            if self.armed and not _may_be_in_kernel(frame):
                ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(self._thread), ctypes.py_object(_Overstay))
        elif hasattr(signal, "pthread_kill"):  # which also ends a sleep or a wait
            signal.pthread_kill(self._thread, _SIGNAL)
        else:
            _thread.interrupt_main(_SIGNAL)

    def _on_signal(self, _: int, frame: FrameType | None) -> None:
        if not (self.armed and self.stopwatch.is_over):
            return
        if not under_numba(frame):
            raise _Overstay
        sys.setprofile(self._raise_when_safe)  # an exception while a kernel hands back its result is a crash

    def _raise_when_safe(self, frame: FrameType, *_: object) -> None:
        if self.armed and frame.f_globals is not globals() and not under_numba(frame):
            sys.setprofile(None)
            raise _Overstay


def _may_be_in_kernel(frame: FrameType) -> bool:
    named = [frame.f_globals.get(name) for name in frame.f_code.co_names]
    return under_numba(frame) or any(map(is_jitted, [*named, *frame.f_locals.values()]))

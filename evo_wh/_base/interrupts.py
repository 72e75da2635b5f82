"""Ctrl-C that waits for compiled code to return.

numba runs a little Python as it hands a kernel's result back, and an exception there crashes the process.
"""

from __future__ import annotations

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType


@contextmanager
def careful() -> Iterator[None]:
    """Stand in for Python's own handler wherever that raises KeyboardInterrupt."""
    signals = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    taken = [each for each in signals if signal.getsignal(each) is signal.default_int_handler]
    try:
        for each in taken:
            signal.signal(each, _handle)
        yield
    finally:
        for each in taken:
            signal.signal(each, signal.default_int_handler)


def _handle(_: int, frame: FrameType | None) -> None:
    if not under_numba(frame):
        raise KeyboardInterrupt
    sys.setprofile(_raise_when_safe)


def _raise_when_safe(frame: FrameType, *_: object) -> None:
    if _module(frame).startswith("evo_wh.") and _module(frame) != __name__ and not under_numba(frame):
        sys.setprofile(None)
        raise KeyboardInterrupt


def under_numba(frame: FrameType | None) -> bool:
    """Whether numba has called this frame, directly or not, so that an exception in it is unsafe."""
    while frame and not _module(frame).startswith(("numba.", "llvmlite.", "namedtuple_", "ctypes")):
        frame = frame.f_back
    return frame is not None


def _module(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__"))

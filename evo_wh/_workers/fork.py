"""A fork of this process, which does tasks one by one and can be killed in any of them.

It inherits the tasks, so nothing but results is pickled. What it prints, logs or warns is passed to this process.
"""

from __future__ import annotations

import contextlib
import gc
import io
import logging
import os
import pickle
import random
import signal
import subprocess
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Sequence
from multiprocessing.connection import Connection, Pipe
from typing import Any, NoReturn

from evo_wh._base.errors import WorkerError
from evo_wh._workers import limits, pickling
from evo_wh._workers.answers import Answer

# It waits for the end of its input, which comes however this process ends, and then kills the fork's process group.
_GUARD = ("/bin/sh", "-c", 'read line; kill -s KILL -- "-$0"')
_SECONDS_TO_LEAVE = 2.0


class Crashed(WorkerError):
    """The fork died in a task."""


class Fork:
    """It starts with the first task, and again after one that ended it. In between, it keeps its compiled kernels."""

    def __init__(self, function: Callable[[Any], Any], items: Sequence[Any]) -> None:
        self._function, self._items = function, items
        self._pid = 0
        self._guard: subprocess.Popen[bytes] | None = None
        self._busy = False

    def call(self, at: int, limit: float) -> Any:
        """The result for the item at this place, or a WorkerError if it overstays or crashes."""
        if not self._pid:
            self._start()
        self._busy = True
        try:
            answer = self._answer(at, limit)
        except _Gone:
            cause = "It may crash Python, or need more memory than there is."
            return Crashed(f"The run's process ended with status {self._kill()}. {cause}")
        if answer is None:
            self._kill()
            return limits.overstayed(limit)
        self._busy = False
        return answer.opened("In the run's process")

    def close(self) -> None:
        try:
            if self._pid and not self._busy:
                with contextlib.suppress(OSError):
                    self._line.send(None)
                    self._line.poll(_SECONDS_TO_LEAVE)
        finally:
            if self._pid:
                self._kill()

    def _start(self) -> None:
        _flush_files()  # or both processes would write what is in their buffers
        self._line, far_end = Pipe()
        random_state = random.getstate()  # which Python would seed anew in a fork
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # of threads, which it never uses
            self._pid = os.fork()
        if not self._pid:
            self._line.close()
            random.setstate(random_state)
            _Child(far_end).serve(self._function, self._items)
        far_end.close()
        os.setpgid(self._pid, self._pid)  # Ctrl-C is for this process, and what an operator starts ends with the fork
        self._guard = subprocess.Popen(
            [*_GUARD, str(self._pid)], stdin=subprocess.PIPE, stderr=subprocess.DEVNULL, start_new_session=True
        )

    def _answer(self, at: int, limit: float) -> Answer | None:
        stopwatch = limits.Stopwatch(limit, running=False)
        with contextlib.suppress(OSError):  # reading will show that it is gone
            self._line.send(at)
        next_tick = time.monotonic() + limits.TICK
        while not stopwatch.is_over:
            if self._line.poll(max(0.0, next_tick - time.monotonic())):
                kind, content = self._receive()
                if kind == "answer":
                    return content  # type: ignore[no-any-return]
                if kind == "running":
                    stopwatch.running = content
                else:
                    _SHOW[kind](*content)
            if time.monotonic() >= next_tick:
                stopwatch.tick()
                next_tick = time.monotonic() + limits.TICK
        return None

    def _receive(self) -> Any:
        try:
            return self._line.recv()
        except (EOFError, OSError):
            raise _Gone from None

    def _kill(self) -> int:
        pid, self._pid = self._pid, 0
        with contextlib.suppress(OSError):
            os.kill(pid, signal.SIGKILL)
        self._line.close()
        if self._guard is not None:
            with contextlib.suppress(OSError):
                os.killpg(pid, signal.SIGKILL)
            self._guard.kill()
            self._guard.communicate()
            self._guard = None
        try:
            return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
        except ChildProcessError:  # the program ignores SIGCHLD
            return -signal.SIGKILL


class _Gone(Exception):
    pass


_SHOW: dict[str, Callable[..., object]] = {
    "write": lambda stream, text: getattr(sys, stream).write(text),
    "flush": lambda stream: getattr(sys, stream).flush(),
    "log": lambda fields: logging.getLogger(fields["name"]).handle(logging.makeLogRecord(fields)),
    "warning": lambda text, category, *place: warnings.showwarning(text, pickle.loads(category), *place),
}


class _Child:
    """The fork's side."""

    def __init__(self, line: Connection) -> None:
        self._line, self._lock = line, threading.RLock()

    def serve(self, function: Callable[[Any], Any], items: Sequence[Any]) -> NoReturn:
        try:
            gc.freeze()  # the finalizers of the parent's objects are the parent's to run
            signal.set_wakeup_fd(-1)
            self._pass_output_on()
            while (at := self._line.recv()) is not None:
                self.send("answer", self._perform(function, items[at]))
            gc.disable()
            gc.unfreeze()
            _flush_files()
        finally:
            os._exit(0)

    def send(self, kind: str, content: Any) -> None:
        with self._lock:
            self._line.send((kind, content))

    def _perform(self, function: Callable[[Any], Any], item: Any) -> Answer:
        try:
            with limits.counted(lambda running: self.send("running", running)):
                result = function(item)
            return Answer(pickling.dumps(result))
        except BaseException as error:
            return Answer.of_error(error)

    def _pass_output_on(self) -> None:
        def log(_: logging.Logger, record: logging.LogRecord) -> None:
            fields = {name: each for name, each in vars(record).items() if isinstance(each, str | int | float)}
            trace = "".join(traceback.format_exception(record.exc_info[1])) if record.exc_info else None
            self.send("log", [{**fields, "msg": record.getMessage(), "args": (), "exc_text": trace}])

        def warn(message: Any, category: type[Warning], filename: str, lineno: int, *_: Any) -> None:
            self.send("warning", [str(message), pickling.dumps(category), filename, lineno])

        logging.Logger.handle = log  # type: ignore[method-assign, assignment]
        warnings.showwarning = warn  # type: ignore[assignment]
        sys.stdout, sys.stderr = _Stream(self, "stdout"), _Stream(self, "stderr")


class _Stream:
    """Stands for a stream that may be a notebook's cell or lie under a progress bar."""

    def __init__(self, child: _Child, name: str) -> None:
        self._child, self._name, self._original = child, name, getattr(sys, name)

    def write(self, text: str) -> int:
        if self._original is not None:
            self._child.send("write", [self._name, text])
        return len(text)

    def flush(self) -> None:
        if self._original is not None:
            self._child.send("flush", [self._name])

    def __getattr__(self, name: str) -> Any:
        return getattr(self._original, name)


def _flush_files() -> None:
    """A plug-in may keep a file of its own open, and a fork ends without Python's usual tidying."""
    for each in gc.get_objects():
        if type(each) in (io.TextIOWrapper, io.BufferedWriter, io.BufferedRandom):
            with contextlib.suppress(OSError, ValueError):
                if each.writable() and each.seekable():
                    each.flush()

"""The run's hold on one host: its agent, started here or through ssh."""

from __future__ import annotations

import contextlib
import json
import logging
import os
import shlex
import signal
import subprocess
import sys
import threading
import time
import uuid

from evo_wh._workers import agent
from evo_wh._workers.hosts import is_here

_log = logging.getLogger("evo_wh")
# No prompt can be answered, and a silent host is given up. All else is left to the user's ssh settings.
_SSH = (
    "BatchMode=yes",
    "ExitOnForwardFailure=yes",
    "ConnectTimeout=10",
    "ServerAliveInterval=2",
    "ServerAliveCountMax=4",
)
_MOST_FALSE_STARTS = 3  # of each worker


class Link:
    """`fault` says why the host is out. Until then, `ready` and `lost` name its workers."""

    def __init__(self, host: str, workers: int, socket: str, ssh: str, python: str | None) -> None:
        self.host, self.workers, self.name = host, workers, uuid.uuid4().hex[:12]
        self.ready, self.lost = set[str](), set[str]()
        self.fault: str | None = None
        self._last_words, self._ordered, self._ended = "", False, threading.Event()
        module = ["-P", "-m", agent.__name__]
        command = [sys.executable, *module, socket, "here"]
        if not is_here(host):
            there = f"/tmp/evo-wh-{uuid.uuid4().hex}"
            options = [word for option in _SSH for word in ("-o", option)]
            remote = "exec " + shlex.join([python or sys.executable, *module, there, "remote"])
            command = [ssh, "-T", *options, "-R", f"{there}:{socket}", host, remote]
        self._process: subprocess.Popen[bytes] | None = None
        try:  # in a session of its own, so that Ctrl-C reaches the run alone
            pipe = subprocess.PIPE
            self._process = subprocess.Popen(
                command, stdin=pipe, stdout=pipe, stderr=subprocess.STDOUT, start_new_session=True
            )
        except OSError as error:
            self.fault = f"cannot run {command[0]} ({error.strerror})"
            return
        for target in (self._listen, self._beat):
            threading.Thread(target=target, daemon=True).start()

    @property
    def joined(self) -> bool:
        return self.fault is None and 0 < self.workers <= len(self.ready)

    def end(self, fault: str) -> None:
        """Close the agent's input, on which it ends its workers and itself."""
        self.fault = self.fault or fault
        self._ended.set()
        if self._process is not None and self._process.stdin is not None:
            with contextlib.suppress(OSError):
                self._process.stdin.close()

    def wait(self, until: float) -> None:
        if self._process is not None:
            try:
                self._process.wait(max(0.0, until - time.monotonic()))
            except subprocess.TimeoutExpired:
                os.killpg(self._process.pid, signal.SIGKILL)
                self._process.wait()

    def _say(self, line: str) -> None:
        assert self._process is not None and self._process.stdin is not None
        with contextlib.suppress(OSError, ValueError):
            self._process.stdin.write(f"{line}\n".encode())
            self._process.stdin.flush()

    def _beat(self) -> None:
        while not self._ended.wait(1):
            if self._ordered:
                self._say("")

    def _listen(self) -> None:
        assert self._process is not None and self._process.stdout is not None
        with self._process.stdout as lines:
            for line in (each.decode(errors="replace").rstrip() for each in lines):
                if line.startswith(agent.MARK):
                    self._hear(**json.loads(line.removeprefix(agent.MARK)))
                elif line and self.joined:
                    print(line, file=sys.stderr)
                elif line:
                    self._last_words = line
        self.end("the connection ended" if self.joined else self._last_words.rstrip(".") or "it gave no answer")

    def _hear(
        self, versions: dict[str, str] | None = None, cores: int = 1, ready: str = "", lost: str = "", status: int = 0
    ) -> None:
        if versions is not None:
            for name, ours in agent.versions().items():
                if versions.get(name) != ours:
                    return self.end(f"it has {name} {versions.get(name)}, not {ours}")
            self.workers = self.workers or cores
            path = [os.path.abspath(each) for each in sys.path]  # noqa: PTH100
            self._say(json.dumps({"name": self.name, "workers": self.workers, "time": time.time(), "path": path}))
            self._ordered = True
        elif ready:
            self.ready.add(ready)
        else:
            self.lost.add(lost)
            if lost in self.ready:
                _log.warning("A worker on %s ended with status %s. Another takes over its work.", self.host, status)
            elif len(self.lost - self.ready) >= _MOST_FALSE_STARTS * self.workers:
                self.end(f"its workers do not start ({self._last_words})")
        return None

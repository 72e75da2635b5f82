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
from typing import Any, NamedTuple

from evo_wh._workers import agent, limits
from evo_wh._workers.hosts import is_here

_log = logging.getLogger("evo_wh")
# No prompt can be answered, and a silent host is given up. All else is left to the user's ssh settings.
_SSH = (
    "BatchMode=yes",
    "ExitOnForwardFailure=no",  # the user's own forwards may fail; the agent checks ours
    "ConnectTimeout=10",
    "ServerAliveInterval=2",
    "ServerAliveCountMax=4",
)
_MOST_FALSE_STARTS = 3  # of each worker
_PATIENCE = 15.0  # seconds, for a silent host, a frozen worker, and a silent run
_FIRST_PATIENCE = 25.0  # for a host's first words, which wait for the login


class _TimedTask(NamedTuple):
    number: int
    stopwatch: limits.Stopwatch


class Link:
    """`fault` says why the host is out. Until then, `ready` and `lost` name its workers.

    `overstayed` has the numbers of the tasks for which it had a worker killed.
    """

    def __init__(self, host: str, workers: int, socket: str, ssh: str, python: str | None) -> None:
        self.host, self.workers, self.name = host, workers, uuid.uuid4().hex[:12]
        self.ready, self.lost = set[str](), set[str]()
        self.fault: str | None = None
        self.overstayed = set[int]()
        self._timed: dict[str, _TimedTask] = {}  # each worker's latest task that had a limit
        self._killed = set[str]()
        self._silence = limits.Stopwatch(_FIRST_PATIENCE)
        self._last_words, self._ended = "", threading.Event()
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
        for target in (self._listen, self._watch):
            threading.Thread(target=target, daemon=True).start()

    @property
    def joined(self) -> bool:
        return self.fault is None and 0 < self.workers <= len(self.ready)

    def end(self, fault: str) -> None:
        """Tell the agent to end its workers and itself."""
        self.fault = self.fault or fault
        self._ended.set()
        if self._process is not None and self._process.stdin is not None:
            self._say("end")
            with contextlib.suppress(OSError):
                self._process.stdin.close()
            self._process.send_signal(signal.SIGCONT)  # in case it is frozen

    def wait(self, until: float) -> None:
        if self._process is not None:
            try:
                self._process.wait(max(0.0, until - time.monotonic()))
            except subprocess.TimeoutExpired:
                os.killpg(self._process.pid, signal.SIGKILL)
                self._process.wait()

    def _say(self, kind: str, *details: object) -> None:
        assert self._process is not None and self._process.stdin is not None
        with contextlib.suppress(OSError, ValueError):
            self._process.stdin.write(f"{json.dumps([kind, *details])}\n".encode())
            self._process.stdin.flush()

    def _watch(self) -> None:
        """Give up a silent host. While a kernel here holds the GIL nothing is heard, but nothing is counted either."""
        assert self._process is not None
        while not self._ended.wait(limits.TICK):
            self._silence.tick()
            if self._silence.is_over:
                self.end(f"it was silent for {self._silence.limit:g} s")
                if not is_here(self.host):
                    self._process.terminate()  # ssh would wait for it

    def _listen(self) -> None:
        assert self._process is not None and self._process.stdout is not None
        with self._process.stdout as lines:
            for line in (each.decode(errors="replace").rstrip() for each in lines):
                self._silence.running = False  # printing may block, as under a pager
                if line.startswith(agent.MARK):
                    self._silence = limits.Stopwatch(_PATIENCE, running=False)
                    self._hear(json.loads(line.removeprefix(agent.MARK)))
                elif line and self.joined:
                    print(line, file=sys.stderr)
                elif line:
                    self._last_words = line
                self._silence.running = True
        self.end("the connection ended" if self.joined else self._last_words.rstrip(".") or "it gave no answer")

    def _hear(self, message: Any) -> None:
        match message:
            case ["hello", versions, cores] | {"versions": versions, "cores": cores}:  # the latter from evo-wh 0.1
                self._greet(versions, cores)
            case ["ready", worker]:
                self.ready.add(worker)
            case ["timing", worker, task, limit, running]:
                if worker not in self._timed or self._timed[worker].number != task:
                    self._timed[worker] = _TimedTask(task, limits.Stopwatch(limit))
                self._timed[worker].stopwatch.running = running
            case ["beat"]:
                self._end_overstays()
            case ["lost", worker, how]:
                self._lose(worker, how)

    def _greet(self, versions: dict[str, str], cores: int) -> None:
        differences = {
            name: f"{name} {versions[name]}, not {ours}" if name in versions else f"no {name}"
            for name, ours in agent.versions().items()
            if versions.get(name) != ours
        }
        essential = [differences[name] for name in agent.ESSENTIAL if name in differences]
        if essential:
            self.end(f"it has {'; '.join(essential)}")
            return
        if differences:
            remedy = "Its results may differ from this host's. Install the same versions."
            _log.warning("The host %s has %s. %s", self.host, "; ".join(differences.values()), remedy)
        self.workers = self.workers or cores
        path = [os.path.abspath(each) for each in sys.path]  # noqa: PTH100
        orders = {"name": self.name, "workers": self.workers, "path": path, "patience": _PATIENCE}
        self._say("start", {**orders, "time": time.time()})

    def _end_overstays(self) -> None:
        """The host's own beats are the ticks, so the task of a frozen host is done again and not blamed."""
        for worker, (task, stopwatch) in list(self._timed.items()):
            stopwatch.tick()
            if stopwatch.is_over:
                del self._timed[worker]
                self.overstayed.add(task)
                self._killed.add(worker)
                self._say("kill", worker)

    def _lose(self, worker: str, how: str) -> None:
        self._timed.pop(worker, None)
        self.lost.add(worker)
        if worker in self.ready - self._killed:
            _log.warning("A worker on %s %s. Another takes over its work.", self.host, how)
        elif len(self.lost - self.ready) >= _MOST_FALSE_STARTS * self.workers:
            self.end(f"its workers do not start ({self._last_words})")

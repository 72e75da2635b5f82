"""The process that keeps one host's workers alive, and takes them along when the run ends in any way.

It talks to the run in lines of JSON. It ends when its input does or, on another host, when the broker falls silent.
"""

from __future__ import annotations

import contextlib
import itertools
import json
import os
import select
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

import zmq

from evo_wh._base.cores import usable_cores
from evo_wh._workers.limits import TICK

MARK = "evo-wh-agent "  # before each message, which parts it from what a shell or an operator prints
#: These must be the same on all hosts, for pickles to load and random streams to agree.
ESSENTIAL = ("Python", "evo-wh", "numpy", "scoop")
_LIBRARIES = ("evo-wh", "numpy", "scoop", "deap", "numba", "scipy", "highspy", "cloudpickle")
_SECONDS_FOR_ORDERS = 20.0
_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def versions() -> dict[str, str]:
    found = {"Python": f"{sys.version_info.major}.{sys.version_info.minor}"}
    for name in _LIBRARIES:
        with contextlib.suppress(PackageNotFoundError):
            found[name] = version(name)
    return found


def tell(kind: str, *details: Any) -> None:
    os.write(1, f"\n{MARK}{json.dumps([kind, *details])}\n".encode())


def main(socket: Path, remote: bool) -> None:
    for ending in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(ending, lambda *_: sys.exit())
    with contextlib.ExitStack() as stack:
        if remote:  # sshd has made the socket for our user alone; the folder makes sure of it
            if not socket.exists():
                sys.exit("ssh could not forward the broker's socket; see AllowStreamLocalForwarding in sshd_config")
            folder = Path(tempfile.mkdtemp(prefix="evo-wh-", dir=socket.parent))
            stack.callback(shutil.rmtree, folder, ignore_errors=True)
            socket = socket.rename(folder / "broker")
        try:
            tell("hello", versions(), usable_cores())
            match _hear(_SECONDS_FOR_ORDERS):
                case ["start", orders]:
                    workers = _Workers(socket, orders, remote)
                    stack.callback(workers.end)
                    workers.keep_alive()
        except (EOFError, BrokenPipeError):
            if not remote:  # the run was killed, and cannot do it
                shutil.rmtree(socket.parent, ignore_errors=True)


def _hear(seconds: float) -> Any:
    """The run's next message, if one comes in time. It is read unbuffered, so that `select` sees the one after it."""
    if not select.select([0], [], [], seconds)[0]:
        return None
    line = bytearray()
    while not line.endswith(b"\n"):
        byte = os.read(0, 1)
        if not byte:
            raise EOFError
        line += byte
    return json.loads(line)


class _Workers:
    """The workers of this host."""

    def __init__(self, socket: Path, orders: dict[str, Any], remote: bool) -> None:
        self._socket, self._count, self._patience = socket, orders["workers"], orders["patience"]
        self._skew = time.time() - orders["time"]
        self._names = (f"{orders['name']}/{number}" for number in itertools.count(1))
        self._workers: dict[str, subprocess.Popen[bytes]] = {}
        self._stopped: dict[str, float] = {}  # for how many seconds
        self._environment = {**os.environ, **dict.fromkeys(_THREADS, "1"), "PYTHONUNBUFFERED": "1"}
        self._broker = _Broker(socket, self._patience) if remote else None
        if not remote:
            self._environment["PYTHONPATH"] = os.pathsep.join(orders["path"])

    def keep_alive(self) -> None:
        """Replace the workers that end, and send a beat at each tick, until the run is over."""
        next_tick = time.monotonic()
        while not (self._broker and self._broker.is_gone()):
            if time.monotonic() >= next_tick:
                for name in list(self._workers):
                    self._check(name)
                while len(self._workers) < self._count:
                    self._start(next(self._names))
                    if time.monotonic() >= next_tick + TICK:  # many workers take long, and the beat must go on
                        break
                tell("beat")
                next_tick = time.monotonic() + TICK
            match _hear(max(0.0, next_tick - time.monotonic())):
                case ["kill", name]:
                    self._kill(name)
                case ["end"]:
                    return

    def end(self) -> None:
        for name in self._workers:
            self._kill(name)
        for worker in self._workers.values():
            worker.wait()

    def _start(self, name: str) -> None:
        arguments = map(str, (self._socket, name, self._skew, os.getpid()))
        command = [sys.executable, "-P", "-m", "evo_wh._workers.worker", *arguments]
        worker = subprocess.Popen(command, stdin=subprocess.DEVNULL, env=self._environment, process_group=0)
        self._workers[name] = worker

    def _check(self, name: str) -> None:
        """Report a worker that has ended, and kill one that stays frozen."""
        worker = self._workers[name]
        changed, status = os.waitpid(worker.pid, os.WNOHANG | os.WUNTRACED | os.WCONTINUED)
        if not changed:
            if name in self._stopped:
                self._stopped[name] += TICK
        elif os.WIFSTOPPED(status):
            self._stopped[name] = 0.0
        elif os.WIFCONTINUED(status):
            self._stopped.pop(name, None)
        else:
            worker.returncode = os.waitstatus_to_exitcode(status)
            was_frozen = self._stopped.pop(name, None) is not None
            del self._workers[name]
            tell("lost", name, "was frozen" if was_frozen else f"ended with status {worker.returncode}")
        if self._stopped.get(name, 0.0) > self._patience:
            self._kill(name)

    def _kill(self, name: str) -> None:
        if name in self._workers:
            with contextlib.suppress(OSError):
                os.killpg(self._workers[name].pid, signal.SIGKILL)


class _Broker:
    """Pings the run's broker. ZeroMQ answers from a thread that needs no GIL, so a long kernel there is no silence."""

    def __init__(self, socket: Path, patience: float) -> None:
        self._line: zmq.Socket[bytes] = zmq.Context.instance().socket(zmq.DEALER)
        self._line.setsockopt(zmq.LINGER, 0)
        self._line.setsockopt(zmq.HEARTBEAT_IVL, 1000)  # milliseconds
        self._line.setsockopt(zmq.HEARTBEAT_TIMEOUT, int(1000 * patience))
        self._line.setsockopt(zmq.HANDSHAKE_IVL, int(1000 * patience))
        ends = zmq.EVENT_DISCONNECTED | zmq.EVENT_CONNECT_RETRIED
        self._events: zmq.Socket[bytes] = self._line.get_monitor_socket(ends)
        self._line.connect(f"ipc://{socket}")

    def is_gone(self) -> bool:
        return bool(self._events.poll(0))


if __name__ == "__main__":
    main(Path(sys.argv[1]), remote=sys.argv[2] == "remote")

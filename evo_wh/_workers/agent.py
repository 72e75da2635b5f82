"""The process that keeps one host's workers alive, and takes them along when the run ends in any way.

It talks to the run in lines of JSON. It ends when its input does or, on another host, falls silent.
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
from importlib.metadata import version
from pathlib import Path
from typing import Any

MARK = "evo-wh-agent "  # before each message, which parts it from what a shell or an operator prints
_PATIENCE = 20.0  # seconds
_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def versions() -> dict[str, str]:
    """What must be the same on all hosts, for pickles to load and random streams to agree."""
    python = f"{sys.version_info.major}.{sys.version_info.minor}"
    return {"Python": python, **{name: version(name) for name in ("evo-wh", "numpy", "scoop")}}


def tell(**message: Any) -> None:
    os.write(1, f"\n{MARK}{json.dumps(message)}\n".encode())


def main(socket: Path, remote: bool) -> None:
    folder, workers = socket.parent, dict[str, subprocess.Popen[bytes]]()
    for ending in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(ending, lambda *_: sys.exit())
    try:
        if remote:  # sshd has made the socket for our user alone; the folder makes sure of it
            folder = Path(tempfile.mkdtemp(prefix="evo-wh-", dir=socket.parent))
            socket = socket.rename(folder / "broker")
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        tell(versions=versions(), cores=cores)
        if select.select([0], [], [], _PATIENCE)[0] and (line := sys.stdin.buffer.readline()):
            orders = json.loads(line)
            _keep(workers, {**orders, "socket": str(socket), "skew": time.time() - orders["time"]}, remote)
        if not remote:
            shutil.rmtree(folder, ignore_errors=True)  # a run that was killed cannot do it
    finally:
        for worker in workers.values():
            with contextlib.suppress(OSError):
                os.killpg(worker.pid, signal.SIGKILL)
            worker.wait()
        if remote and folder.name.startswith("evo-wh-"):
            shutil.rmtree(folder, ignore_errors=True)


def _keep(workers: dict[str, subprocess.Popen[bytes]], orders: dict[str, Any], remote: bool) -> None:
    names, heard = (f"{orders['name']}/{number}" for number in itertools.count(1)), time.monotonic()
    environment = {**os.environ, **dict.fromkeys(_THREADS, "1"), "PYTHONUNBUFFERED": "1"}
    if not remote:
        environment["PYTHONPATH"] = os.pathsep.join(orders["path"])
    while not remote or time.monotonic() < heard + _PATIENCE:
        for name in [name for name, worker in workers.items() if worker.poll() is not None]:
            tell(lost=name, status=workers.pop(name).returncode)
        while len(workers) < orders["workers"]:
            name = next(names)
            arguments = map(str, (orders["socket"], name, orders["skew"], os.getpid()))
            command = [sys.executable, "-P", "-m", "evo_wh._workers.worker", *arguments]
            workers[name] = subprocess.Popen(command, stdin=subprocess.DEVNULL, env=environment, process_group=0)
        if select.select([0], [], [], 0.1)[0]:
            if not os.read(0, 4096):
                return
            heard = time.monotonic()


if __name__ == "__main__":
    main(Path(sys.argv[1]), remote=sys.argv[2] == "remote")

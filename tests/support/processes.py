"""Runs in processes of their own, and a plug-in that tells where it ran."""

import contextlib
import ctypes
import os
import signal
import subprocess
import sys
import time
import uuid
from pathlib import Path

WITNESS = '''
import os, time
import evo_wh

@evo_wh.operator("improve")
def witness(genes, problem, rng, *, log: str, nap: float = 0.0):
    """Note the process, its network and its threads."""
    with open(log, "a") as file:
        print(os.getpid(), os.readlink("/proc/self/ns/net"), os.environ.get("OMP_NUM_THREADS"), file=file)
    time.sleep(nap)
    return genes
'''


def run_to_end(command, folder, **variables):
    """Run a command that must succeed, with this Python's programs on the path."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        command, cwd=folder, env={**os.environ, "PATH": path, **variables}, capture_output=True, text=True, timeout=600
    )
    assert done.returncode == 0, done.stderr
    return done


def hold_gil(seconds):
    """As a compiled kernel does: no other thread and no signal handler of this process runs meanwhile."""
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        ctypes.PyDLL(None).usleep(int(1e6 * max(0, end - time.monotonic())))


def is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def witnessed(log):
    return [line.split() for line in Path(log).read_text().splitlines()] if Path(log).exists() else []


def wait_for(condition, seconds=120):
    limit = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < limit, "it never happened"
        time.sleep(0.02)


def _heed_ctrl_c():
    """A shell's background job, which the tests may be, ignores it."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


class Started(subprocess.Popen):
    """`evo-wh` with a mark in its environment, by which its descendants are found."""

    def __init__(self, *arguments, before=(), program=("-m", "evo_wh")):
        self.mark = uuid.uuid4().hex
        command = [*before, sys.executable, *program, *map(str, arguments)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        super().__init__(command, env={**os.environ, "TEST_MARK": self.mark}, preexec_fn=_heed_ctrl_c, **pipes)

    def family(self):
        found = []
        for process in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(OSError):
                found += [int(process.name)] * (self.mark.encode() in (process / "environ").read_bytes())
        return found

    def __exit__(self, *error):
        self.kill()
        super().__exit__(*error)

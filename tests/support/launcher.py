"""Start the manual's commands quickly.

Most of a short run of evo-wh goes into imports. So one process imports everything, and forks for each command. A
command still has a process of its own, and sees nothing of an earlier one but its files.
"""

from __future__ import annotations

import gc
import importlib
import json
import os
import signal
import subprocess
import sys
import tempfile
import types
from pathlib import Path
from typing import NoReturn

PATIENCE = 600  # seconds for one command, which may have to compile
IMPORTS = [
    "evo_wh._cli.solve",
    "evo_wh._report.page",
    "evo_wh.experiments",
    "matplotlib.backends.backend_svg",
    "matplotlib.figure",
    "scipy.optimize",
    "scipy.stats",
    "xlsxwriter",
]


class Launcher:
    """The warm process, as a context manager."""

    def __enter__(self) -> Launcher:
        path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
        one_thread = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}  # as the command sets them
        self._server = subprocess.Popen(
            [sys.executable, "-P", __file__],
            env={**os.environ, **one_thread, "PATH": path, "PYTHONUNBUFFERED": "1", "COLUMNS": "120"},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        return self

    def __exit__(self, *error: object) -> None:
        self._server.kill()
        self._server.communicate()

    def run(self, command: list[str], folder: Path) -> tuple[int, str]:
        """The exit status of a command in that folder, and all that it printed."""
        assert self._server.stdin and self._server.stdout
        with tempfile.NamedTemporaryFile() as output:
            print(json.dumps([command, str(folder), output.name]), file=self._server.stdin, flush=True)
            status = self._server.stdout.readline()
            assert status, "The launcher has ended."
            return int(status), output.read().decode(errors="replace")


def _serve() -> None:
    _warm_up()
    for request in sys.stdin:
        child = os.fork()
        if child == 0:
            _become(*json.loads(request))
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))


def _warm_up() -> None:
    from numba.core.registry import cpu_target

    from evo_wh._variants import plugins

    for module in IMPORTS:
        importlib.import_module(module)
    plugins.working_problems()
    cpu_target.target_context.refresh()  # what numba does before it loads its first kernel
    gc.freeze()


def _become(command: list[str], folder: str, output: str) -> NoReturn:
    os.chdir(folder)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(os.open(output, os.O_WRONLY | os.O_APPEND), 1)
    os.dup2(1, 2)
    signal.alarm(PATIENCE)
    if command[0] == "evo-wh":
        sys.argv = command
        sys.exit(importlib.import_module("evo_wh._cli.main").main())
    if command[:2] == ["python", "-c"]:
        sys.argv = ["-c"]
        sys.path.insert(0, "")
        sys.modules["__main__"] = script = types.ModuleType("__main__")
        exec(compile(command[2], "<string>", "exec", dont_inherit=True), vars(script))
        sys.exit(0)
    os.execvp(command[0], command)


if __name__ == "__main__":
    _serve()

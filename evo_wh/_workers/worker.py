"""A worker's process."""

from __future__ import annotations

import ctypes
import gc
import os
import signal
import sys

from evo_wh._workers.agent import tell

_SET_PARENT_DEATH_SIGNAL = 1
_NEW_OBJECTS = 50_000  # between two collections; at Python's usual 700, they take a sixth of a worker's start


def main(socket: str, name: str, skew: float, agent: int) -> None:
    if sys.platform == "linux":  # in case the agent itself is killed
        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
    if os.getppid() != agent:
        return
    gc.set_threshold(_NEW_OBJECTS)
    from evo_wh._compiling import ahead
    from evo_wh._search import loop  # noqa: F401  (before the run's clock starts)
    from evo_wh._variants import plugins
    from evo_wh._workers import scooping, tasks

    ahead.forgo()
    plugins.load_operators()
    line = scooping.Line(socket, name)
    tasks.become_worker(name, line.shared, skew)
    tell("ready", name)
    scooping.serve(line)


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], float(sys.argv[3]), int(sys.argv[4]))

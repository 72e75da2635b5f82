"""How long a user waits: for a command to start, and for a first run, which compiles its search."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import Any

from evo_wh import InputError, Table
from evo_wh._api.demos import demos
from evo_wh.experiments._benchmarks.bench import Bench

_OURS = (sys.executable, "-m", "evo_wh")
_FIRST_PROBLEMS = ("batching", "levels", "pods", "putaway", "retrieval", "sites", "zones")  # all of version 0.1.0
_BATCHING = ("solve", "batching", "orders.csv", "--capacity", "45", "--time-limit", "2", "--out", "out")


def each_example(bench: Bench) -> Table:
    """Seconds for evo-wh --help beside a bare Python, and for the first and the second run of each demo."""
    rows: list[tuple[Any, ...]] = []
    for name, command in {"python -c pass": [sys.executable, "-c", "pass"], "--help": [*_OURS, "--help"]}.items():
        rows.append((name, None, median(_in_new_folder([command] * 9))))
    for name in [] if bench.quick else demos():
        rows.append((f"demo {name}", *_in_new_folder([[*_OURS, "demo", name]] * 2)))
    return Table.from_rows(("command", "first", "later"), rows)


def first_run(bench: Bench) -> Table:
    """Seconds for a first batching plan and a first demo of seven problems, in turn with an --earlier version."""
    earlier = [_command_at(bench.earlier)] if bench.earlier else []
    jobs = {"batching plan": (_BATCHING, _BATCHING), "demo": (("demo", *_FIRST_PROBLEMS), ("demo",))}
    if bench.quick:
        jobs = {"--help": (("--help",), ("--help",))}
    rows = []
    for name, (our_words, their_words) in jobs.items():
        for run in bench.runs():
            ours = _first_time([*_OURS, *our_words])
            theirs = _first_time([*earlier, *their_words]) if earlier else None
            rows.append((name, run + 1, ours, theirs, ours / theirs if theirs else None))
    return Table.from_rows(("job", "run", "seconds", "earlier", "ratio"), rows)


def _command_at(path: str) -> str:
    if not Path(path).is_file():
        raise InputError(f"--earlier: there is no file {path}. Give the evo-wh in that version's environment.")
    return str(Path(path).absolute())


def _first_time(command: Sequence[str]) -> float:
    return _in_new_folder([[*_OURS, "generate", "batching", "--out", "."], command])[1]  # which compiles nothing


def _in_new_folder(commands: Sequence[Sequence[str]]) -> list[float]:
    """The seconds of each command. They share a folder and a cache of kernels, which both start empty."""
    seconds = []
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as cache:
        variables = {**os.environ, "NUMBA_CACHE_DIR": cache}
        for command in commands:
            started = time.perf_counter()
            subprocess.run(command, cwd=folder, env=variables, check=True, capture_output=True)
            seconds.append(time.perf_counter() - started)
    return seconds

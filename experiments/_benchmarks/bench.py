"""What all benchmarks share: their settings, their data and the machine's description."""

from __future__ import annotations

import math
import multiprocessing
import os
import platform
import re
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, TypeVar

from evo_wh import InputError, Setting

T = TypeVar("T")


@dataclass(frozen=True, kw_only=True)
class Bench:
    """The settings of all benchmarks. Its methods give the seeds, time and cases to use, cut short if `quick`."""

    data: Annotated[str | None, Setting("The folder of public data (default: $EVO_WH_DATA).")] = None
    seeds: Annotated[int, Setting("Runs of each case.", min=1)] = 3
    earlier: Annotated[str | None, Setting("For first-run: the evo-wh command of version 0.1.0.")] = None
    quick: Annotated[bool, Setting("A token run, to see that it works. Its figures mean nothing.")] = False

    def path(self, relative: str) -> Path:
        folder = self.data or os.environ.get("EVO_WH_DATA")
        if not folder or not Path(folder, relative).exists():
            raise InputError(f"This benchmark needs {relative} in the data folder. Give that folder with --data.")
        return Path(folder, relative)

    def runs(self) -> range:
        return range(1 if self.quick else self.seeds)

    def seconds(self, seconds: float) -> float:
        return 0.2 if self.quick else seconds

    def cases(self, cases: Sequence[T]) -> Sequence[T]:
        return cases[:1] if self.quick else cases


def alone(function: Callable[..., T], *arguments: Any) -> tuple[T, float]:
    """What a function gives in a new process, and the most memory that the process held, in MiB."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(_with_peak, function, *arguments).result()


def _with_peak(function: Callable[..., T], *arguments: Any) -> tuple[T, float]:
    return function(*arguments), mebibytes("VmHWM")  # getrusage would count the parent's peak too


def mebibytes(field: str) -> float:
    """A memory figure of this process, as Linux names it; NaN elsewhere."""
    status = Path("/proc/self/status")
    found = re.search(rf"{field}:\s*(\d+)", status.read_text()) if status.exists() else None
    return int(found[1]) / 1024 if found else math.nan


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*:(.*)", info.read_text()) if info.exists() else None
    processor = model[1].strip() if model else platform.processor() or platform.machine()
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}"

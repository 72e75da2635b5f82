"""Which hosts to use, and how many workers on each."""

from __future__ import annotations

import os
import re
import subprocess
from pathlib import Path

from evo_wh._base.errors import InputError
from evo_wh._tables.files.text import read_text

HERE = "localhost"
MOST_WORKERS = 4096
_HOST = r"(?P<name>\w[\w.@:%-]*|::1)"
_COUNT = r"(?:\w+=)?(?P<workers>\d{1,4})"
_SGE_QUEUE = r"\S+@\S+(?:\s+\S+)?|\S+\s+(?:UNDEFINED|<NULL>|\d+,[\d,:]+)"  # and the cores that it is bound to
_LINE = re.compile(rf"{_HOST}(?:\s+{_COUNT}(?:\s+(?:{_SGE_QUEUE}|max[_-]slots=\d+))?)?", re.ASCII)


def choose(count: int | None, hostfile: str | os.PathLike[str] | None, slurm: bool) -> dict[str, int]:
    """The workers of each host; 0 is one for each core. A `count` is dealt out to the hosts' places in turn."""
    if hostfile is not None and slurm:
        raise InputError("--hostfile and --slurm both name the hosts. Give one of them.")
    listed = _slurm(os.environ.get("SLURM_NODELIST"), "--slurm") if slurm else [(HERE, 0)]
    hosts: dict[str, int] = {}
    for name, workers in listed if hostfile is None else _read(Path(hostfile)):
        hosts[name] = hosts.get(name, 0) + workers
    if count is not None:
        rounds = range(max(hosts.values()) or 1)
        places = [name for turn in rounds for name, workers in hosts.items() if turn < workers or not workers]
        dealt = [places[at % len(places)] for at in range(count)]
        hosts = {name: dealt.count(name) for name in hosts if name in dealt}
    if sum(hosts.values()) > MOST_WORKERS:
        raise InputError(f"The hosts have {sum(hosts.values()):,} workers. Give at most {MOST_WORKERS:,}.")
    return hosts


def is_here(name: str) -> bool:
    return name in (HERE, "127.0.0.1", "::1", os.uname().nodename, os.uname().nodename.partition(".")[0])


def _read(file: Path) -> list[tuple[str, int]]:
    """On each line a host, and optionally a number of workers, as SCOOP, PBS and SGE write them."""
    hosts: list[tuple[str, int | None]] = []
    for row, line in enumerate(read_text(file).splitlines(), 1):
        text, place = line.partition("#")[0].strip(), f"{file}, row {row}"
        if match := _LINE.fullmatch(text):
            hosts.append((match["name"], int(match["workers"]) if match["workers"] else None))
        elif re.fullmatch(r"\w[\w.,-]*\[[\w.,\[\]-]+", text):
            hosts += _slurm(text, place)
        elif text:
            raise InputError(f"{place}: '{text[:60]}' is no host. Write a name and a number of workers: node1 8.")
    if not hosts:
        raise InputError(f"{file} names no host. Write a name and a number of workers on each line: node1 8.")
    bare = [name for name, workers in hosts if workers is None]
    a_line_for_each_worker = len(set(bare)) < len(bare) or _is_from_pbs(file)
    usual = 1 if a_line_for_each_worker else 0
    return [(name, usual if workers is None else workers) for name, workers in hosts]


def _is_from_pbs(file: Path) -> bool:
    return "PBS_NODEFILE" in os.environ and file.resolve() == Path(os.environ["PBS_NODEFILE"]).resolve()


def _slurm(nodes: str | None, place: str) -> list[tuple[str, int]]:
    from scoop.utils import parseSLURM

    if not nodes or "SLURM_TASKS_PER_NODE" not in os.environ:
        raise InputError(f"{place}: there is no SLURM allocation. Run under salloc or sbatch, or list the hosts.")
    try:
        cores = int(os.environ.get("SLURM_CPUS_PER_TASK") or 1)  # a worker has one thread, so each core gets its own
        return [(name, tasks * cores) for name, tasks in parseSLURM(nodes)]
    except (OSError, ValueError, subprocess.SubprocessError, AssertionError) as error:
        raise InputError(f"{place}: cannot list the hosts {nodes} ({error}). Name them in a --hostfile.") from None

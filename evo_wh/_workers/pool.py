"""A pool of SCOOP workers that outlasts the loss of any of them."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Any

from evo_wh._base.errors import InputError
from evo_wh._base.settings import Parameter, Setting
from evo_wh._workers import hosts
from evo_wh._workers.thrift import ThriftyMap

if TYPE_CHECKING:
    from evo_wh._workers.scheduler import Scheduler

_COUNT = Parameter("workers", int, True, None, Setting(min=1, max=hosts.MOST_WORKERS))


@contextmanager
def workers(
    count: int | None = None,
    *,
    hostfile: Annotated[Any, Setting("Hosts to reach by ssh: a name and a number of workers on each line.")] = None,
    slurm: Annotated[bool, Setting("Use the hosts of the SLURM allocation.")] = False,
    ssh_executable: Annotated[str, Setting("The program that reaches other hosts.")] = "ssh",
    python_interpreter: Annotated[str | None, Setting("Python's path on other hosts, if it differs.")] = None,
) -> Iterator[Pool]:
    """Start SCOOP workers for the length of a `with` block.

    Pass the pool's `map` to `solve` or `toolbox`, or the pool itself to `run`, `ablate` or `tune`.

    Args:
        count: The workers in all. By default, one for each core, or as many as the hosts have places.
        hostfile: A file with a host's name and its number of workers on each line. The hosts are reached by ssh.
        slurm: Use the hosts of the SLURM allocation that this process runs in.
        ssh_executable: The program that reaches other hosts.
        python_interpreter: Python's path on the other hosts, where it differs from this one's.

    Yields:
        The pool.

    Raises:
        WorkerError: No host could join.
    """
    places = hosts.choose(_COUNT.check(count, "--workers"), hostfile, slurm)
    if places == {hosts.HERE: 1}:
        yield Pool()
        return
    if os.name != "posix":
        raise InputError("Workers need Linux, macOS or WSL. Leave --workers and --hostfile out.")
    from evo_wh._workers.scheduler import started

    with started(places, ssh_executable, python_interpreter) as scheduler:
        yield _ScoopPool(scheduler)


class Pool:
    """What `workers` gives. One worker needs no SCOOP, so this plain form does the work itself.

    Attributes:
        tasks: How many tasks each host that joined has done.
    """

    def __init__(self) -> None:
        self.tasks = Counter[str]()

    def map(self, function: Callable[..., Any], *iterables: Iterable[Any]) -> list[Any]:
        """As the built-in `map`, but a list. A problem's instance in the function or the items is sent only once."""
        return list(map(function, *iterables))


class _ScoopPool(Pool):
    def __init__(self, scheduler: Scheduler) -> None:
        self.scheduler = scheduler
        self.tasks = scheduler.done

    def map(self, function: Callable[..., Any], *iterables: Iterable[Any]) -> list[Any]:
        return self.scheduler.map(function, *iterables)


class _CommandPool(Pool):
    """No workers, and no program of the user's to see what a task does to its variables."""


def worker_count(map_: Callable[..., Any]) -> int:
    """The workers behind a `map`, if it is a pool's, and else 1."""
    pool = getattr(map_, "__self__", None)
    return pool.scheduler.workers if isinstance(pool, _ScoopPool) else 1


def for_search(map_: Callable[..., Any]) -> Callable[..., Any]:
    """A pool's `map` keeps a search's work at home if that is too small to send. Any other `map` is used as it is."""
    return ThriftyMap(map_) if isinstance(getattr(map_, "__self__", None), _ScoopPool) else map_


def for_command(pool: Pool) -> Pool:
    """The pool for the command line, where a task with a limit may go to a fork whatever variables it changes."""
    return pool if isinstance(pool, _ScoopPool) else _CommandPool()


def each(
    pool: Pool, function: Callable[[Any], Any], items: Sequence[Any], limits: Sequence[float | None] | None = None
) -> Iterator[tuple[int, Any]]:
    """Each item's place and result as it comes.

    The result is a WorkerError if the item kills its workers, or overstays its limit in seconds. Compiling,
    starting and waiting for a worker do not count.
    """
    if isinstance(pool, _ScoopPool):
        return pool.scheduler.each(function, items, limits)
    if limits is None or all(limit is None for limit in limits):
        return enumerate(map(function, items))
    from evo_wh._workers import serial

    return serial.each(function, items, limits, keep_side_effects=not isinstance(pool, _CommandPool))

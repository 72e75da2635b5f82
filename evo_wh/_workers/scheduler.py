"""Sending tasks to SCOOP workers, and sending again those whose worker is lost."""

from __future__ import annotations

import itertools
import math
import shutil
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

from evo_wh._base import clock
from evo_wh._base.errors import WorkerError
from evo_wh._workers import tasks
from evo_wh._workers.answers import Answer
from evo_wh._workers.cluster import Cluster
from evo_wh._workers.limits import overstayed
from evo_wh._workers.packing import Packer
from evo_wh._workers.scooping import Origin

_TASKS_PER_WORKER = 4
_MOST_LOSSES = 4  # of workers that held one task
_LONGEST_FOLDER = 60  # characters; a socket's path must be short


@contextmanager
def started(places: dict[str, int], ssh: str, python: str | None) -> Iterator[Scheduler]:
    """A broker, and so many workers on each host, for the length of the context."""
    usual = tempfile.gettempdir()
    suits_a_socket = len(usual) < _LONGEST_FOLDER and ":" not in usual  # ssh takes a colon for the path's end
    with ExitStack() as stack:
        folder = tempfile.mkdtemp(prefix="evo-wh-", dir=usual if suits_a_socket else "/tmp")
        stack.callback(shutil.rmtree, folder, ignore_errors=True)
        socket = f"{folder}/broker"
        origin = Origin(socket)
        stack.callback(origin.close)
        cluster = Cluster(socket, ssh, python)
        stack.callback(cluster.close)
        cluster.join(places)
        scheduler = Scheduler(origin, cluster)
        stack.callback(scheduler.close)
        yield scheduler


@dataclass
class _Task:
    number: int  # in the life of the pool
    place: int  # in its call
    packed: tasks.Packed
    limit: float | None
    losses: int = 0


class Scheduler:
    """Does the work of a pool that has workers.

    Attributes:
        done: How many tasks each host that joined has done.
    """

    def __init__(self, origin: Origin, cluster: Cluster) -> None:
        self.done = Counter(dict.fromkeys(cluster.joined, 0))
        self._origin, self._cluster = origin, cluster
        self._packer = Packer()
        self._numbers = itertools.count()
        self._paused = 0.0  # the most seconds that a worker has spent compiling
        self._is_closed = False

    @property
    def workers(self) -> int:
        return self._cluster.workers

    def close(self) -> None:
        self._is_closed = True

    def map(self, function: Callable[..., Any], *iterables: Iterable[Any]) -> list[Any]:
        calls = list(zip(*iterables, strict=False))
        size = math.ceil(len(calls) / (_TASKS_PER_WORKER * self._cluster.workers)) or 1
        chunks = [calls[at : at + size] for at in range(0, len(calls), size)]
        done = {}
        for at, results in self._run(function, chunks):
            if isinstance(results, WorkerError):
                raise results
            done[at] = results
        return [result for at in sorted(done) for result in done[at]]

    def each(
        self, function: Callable[[Any], Any], items: Sequence[Any], limits: Sequence[float | None] | None = None
    ) -> Iterator[tuple[int, Any]]:
        for at, results in self._run(function, [[(item,)] for item in items], limits):
            yield at, results if isinstance(results, WorkerError) else results[0]

    def _run(
        self,
        function: Callable[..., Any],
        chunks: list[list[tuple[Any, ...]]],
        limits: Sequence[float | None] | None = None,
    ) -> Iterator[tuple[int, Any]]:
        """Make a task of each chunk of calls. Gives each chunk's place, and its results or a WorkerError."""
        if self._is_closed:
            raise WorkerError("The pool is closed. Use it inside its with block.")
        self._packer.begin()
        waiting = {}
        for at, chunk in enumerate(chunks):
            task = _Task(next(self._numbers), at, self._packer.pack(function, chunk), limits[at] if limits else None)
            waiting[task.number] = task
        self._origin.share(self._packer.shared)
        self._origin.withdraw()  # what an earlier call left behind when it raised
        for task in waiting.values():
            self._submit(task)
        while waiting:
            for number, worker, answer in self._origin.answers(0.1):
                if number not in waiting:  # it was done twice, or belongs to an earlier call
                    continue
                if answer.lack and self._cluster.leave_out_for(answer.lack, worker):
                    self._submit(waiting[number])
                else:
                    yield waiting.pop(number).place, self._opened(worker, answer)
            self._cluster.watch()
            for number in (each for each in self._origin.orphans(self._cluster.is_lost) if each in waiting):
                failure = self._failure(waiting[number])
                if failure is None:
                    self._submit(waiting[number])
                else:
                    yield waiting.pop(number).place, failure

    def _submit(self, task: _Task) -> None:
        self._origin.submit(task.number, tasks.perform, task.number, task.packed, task.limit, self._paused)

    def _failure(self, task: _Task) -> WorkerError | None:
        """Why a task whose worker is lost is not sent again."""
        if task.limit is not None and self._cluster.has_overstayed(task.number):
            return overstayed(task.limit)
        task.losses += 1
        if task.losses < _MOST_LOSSES + self._cluster.workers_given_up:
            return None
        cause = "It may crash Python, or need more memory than there is."
        return WorkerError(f"{task.losses} workers died on one task. {cause}")

    def _opened(self, worker: str, answer: Answer) -> Any:
        host = self._cluster.host_of(worker)
        self.done[host] += 1
        clock.pause(max(0.0, answer.paused - self._paused))
        self._paused = max(self._paused, answer.paused)
        return answer.opened(f"On {host}")

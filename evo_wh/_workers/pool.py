"""A pool of SCOOP workers that outlasts the loss of any of them."""

from __future__ import annotations

import itertools
import logging
import os
import shutil
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from typing import TYPE_CHECKING, Annotated, Any

from evo_wh._base import clock
from evo_wh._base.errors import InputError, WorkerError
from evo_wh._base.settings import Parameter, Setting
from evo_wh._workers import hosts
from evo_wh._workers.limits import overstayed

if TYPE_CHECKING:
    from evo_wh._workers.parcels import Answer

_log = logging.getLogger("evo_wh")
_COUNT = Parameter("workers", int, True, None, Setting(min=1, max=hosts.MOST_WORKERS))
_TASKS_PER_WORKER = 4
_MOST_LOSSES = 4  # of workers that held one task
_JOIN_SECONDS = 120


@contextmanager
def workers(
    count: int | None = None,
    *,
    hostfile: Annotated[Any, Setting("Hosts to reach by ssh: a name and a number of workers on each line.")] = None,
    slurm: Annotated[bool, Setting("Use the hosts of the SLURM allocation.")] = False,
    ssh_executable: Annotated[str, Setting("The program that reaches other hosts.")] = "ssh",
    python_interpreter: Annotated[str | None, Setting("Python's path on other hosts, if it differs.")] = None,
) -> Iterator[Pool]:
    """Start SCOOP workers for the length of a `with` block: `count` of them, or by default one for each core or place.

    Raises:
        WorkerError: No host could join.
    """
    places = hosts.choose(_COUNT.check(count, "--workers"), hostfile, slurm)
    if places == {hosts.HERE: 1}:
        yield Pool()
        return
    if os.name != "posix":
        raise InputError("Workers need Linux, macOS or WSL. Leave --workers and --hostfile out.")
    with ExitStack() as stack:
        yield _Supervised(stack, places, ssh_executable, python_interpreter)


class Pool:
    """What `workers` gives. One worker needs no SCOOP, so this plain form does the work itself.

    Attributes:
        tasks: How many tasks each host that joined has done.
    """

    def __init__(self) -> None:
        self.tasks = Counter[str]()
        self._keep_side_effects = True  # of tasks on the variables of the calling program

    def map(self, function: Callable[..., Any], *iterables: Iterable[Any]) -> list[Any]:
        """As the built-in `map`, but a list. A problem's instance in the function or the items is sent only once."""
        return list(map(function, *iterables))

    def _each(
        self, function: Callable[[Any], Any], items: Sequence[Any], limits: Sequence[float | None] | None = None
    ) -> Iterator[tuple[int, Any]]:
        """Each item's place and result as it comes.

        The result is a WorkerError if the item kills its workers, or overstays its limit in seconds. Compiling,
        starting and waiting for a worker do not count.
        """
        if limits is None or all(limit is None for limit in limits):
            return enumerate(map(function, items))
        from evo_wh._workers import serial

        return serial.each(function, items, limits, self._keep_side_effects)


@dataclass
class _Task:
    number: int  # in the life of the pool
    place: int  # in its call
    parcel: tuple[str, bytes]
    limit: float | None
    losses: int = 0


class _Supervised(Pool):
    def __init__(self, stack: ExitStack, places: dict[str, int], ssh: str, python: str | None) -> None:
        from evo_wh._workers import link, parcels, scooping

        super().__init__()
        usual = tempfile.gettempdir()  # a socket's path must be short, and ssh takes a colon for its end
        folder = tempfile.mkdtemp(prefix="evo-wh-", dir=usual if len(usual) < 60 and ":" not in usual else "/tmp")
        stack.callback(shutil.rmtree, folder, ignore_errors=True)
        self._origin, self._packer = scooping.Origin(f"{folder}/broker"), parcels.Packer()
        stack.callback(self._origin.close)
        self._start = partial(link.Link, socket=f"{folder}/broker", ssh=ssh, python=python)
        self._links: list[link.Link] = []
        self._named: list[link.Link] = []  # whose loss has been told
        self._lacking = set[tuple[str, str]]()  # hosts and modules, likewise
        self._numbers, self._paused = itertools.count(), 0.0
        stack.callback(self._close)
        self._join(places)

    def map(self, function: Callable[..., Any], *iterables: Iterable[Any]) -> list[Any]:
        calls = list(zip(*iterables, strict=False))
        size = -(-len(calls) // (_TASKS_PER_WORKER * sum(each.workers or 1 for each in self._links))) or 1
        done = {}
        for at, results in self._run(function, [calls[at : at + size] for at in range(0, len(calls), size)]):
            if isinstance(results, WorkerError):
                raise results
            done[at] = results
        return [result for at in sorted(done) for result in done[at]]

    def _each(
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
                if self._blames_host(worker, answer):
                    self._submit(waiting[number])
                else:
                    yield waiting.pop(number).place, self._opened(worker, answer)
            self._watch()
            for number in (each for each in self._origin.orphans(self._is_lost) if each in waiting):
                failure = self._failure(waiting[number])
                if failure is None:
                    self._submit(waiting[number])
                else:
                    yield waiting.pop(number).place, failure

    def _submit(self, task: _Task) -> None:
        from evo_wh._workers.parcels import perform

        self._origin.submit(task.number, perform, task.number, *task.parcel, task.limit, self._paused)

    def _failure(self, task: _Task) -> WorkerError | None:
        """Why a task whose worker is lost is not sent again."""
        if task.limit is not None and any(task.number in each.overstayed for each in self._links):
            return overstayed(task.limit)
        task.losses += 1
        if task.losses < _MOST_LOSSES + sum(each.workers for each in self._named):
            return None
        cause = "It may crash Python, or need more memory than there is."
        return WorkerError(f"{task.losses} workers died on one task. {cause}")

    def _blames_host(self, worker: str, answer: Answer) -> bool:
        """Leave out another host if the task failed for want of something that this one has."""
        link, lack = self._link(worker), answer.lack
        if lack is None or hosts.is_here(link.host):
            return False
        if lack.module is not None and not _can_import(lack.module):
            if (link.host, lack.module) not in self._lacking:
                _log.warning("The host %s lacks the module %s, as this one does.", link.host, lack.module)
                self._lacking.add((link.host, lack.module))
            return False
        link.end(lack.reason)
        if link not in self._named:
            _log.warning("The host %s is left out: %s. Its work is done again elsewhere.", link.host, link.fault)
            self._named.append(link)
        return True

    def _opened(self, worker: str, answer: Answer) -> Any:
        host = self._link(worker).host
        self.tasks[host] += 1
        clock.pause(max(0.0, answer.paused - self._paused))
        self._paused = max(self._paused, answer.paused)
        return answer.opened(f"On {host}")

    def _link(self, worker: str) -> Any:
        return next(each for each in self._links if worker.startswith(each.name))

    def _is_lost(self, worker: str) -> bool:
        link = self._link(worker)
        return link.fault is not None or worker in link.lost

    def _join(self, places: dict[str, int]) -> None:
        first, limit = len(self._links), time.monotonic() + _JOIN_SECONDS
        self._links.extend(self._start(host, count) for host, count in places.items())
        links = self._links[first:]
        while any(not (each.joined or each.fault) for each in links) and time.monotonic() < limit:
            time.sleep(0.01)
        self.tasks.update({each.host: 0 for each in links if each.joined})
        absent = [each for each in links if not each.joined]
        for each in absent:
            each.end(f"it did not start within {_JOIN_SECONDS} s")
        faults = [f"The host {each.host} could not join: {each.fault}." for each in absent]
        if len(absent) == len(links):
            raise WorkerError(f"{' '.join(faults)} Check that ssh logs in with no prompt, and finds the same evo-wh.")
        for fault in faults:
            _log.warning("%s The run goes on without it.", fault)
        self._named += absent

    def _watch(self) -> None:
        """Name each host that is lost. When none is left, go on here."""
        for each in self._links:
            if each.fault and each not in self._named:
                _log.warning("The host %s is lost: %s. Its work is done again elsewhere.", each.host, each.fault)
                self._named.append(each)
        if len(self._named) == len(self._links):
            self._join({hosts.HERE: max(each.workers * hosts.is_here(each.host) for each in self._links) or 1})

    def _close(self) -> None:
        for each in self._links:
            each.end("the pool is closed")
        until = time.monotonic() + 3
        for each in self._links:
            each.wait(until)
        self._run = _closed  # type: ignore[method-assign, assignment]


def _can_import(module: str) -> bool:
    try:
        return module in sys.modules or find_spec(module) is not None
    except (ImportError, ValueError):
        return False


def _closed(*_: object) -> None:
    raise WorkerError("The pool is closed. Use it inside its with block.")

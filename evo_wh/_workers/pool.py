"""A pool of SCOOP workers that outlasts the loss of any of them."""

from __future__ import annotations

import itertools
import logging
import os
import pickle
import shutil
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Annotated, Any

from evo_wh._engine import clock
from evo_wh._errors import InputError, WorkerError
from evo_wh._settings import Parameter, Setting
from evo_wh._workers import hosts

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

    def map(self, function: Callable[..., Any], *iterables: Iterable[Any]) -> list[Any]:
        """As the built-in `map`, but a list. A problem's instance in the function or the items is sent only once."""
        return list(map(function, *iterables))

    def _each(
        self, function: Callable[[Any], Any], items: Sequence[Any], limits: Sequence[float | None] | None = None
    ) -> Iterator[tuple[int, Any]]:
        """Each item's place and result as it comes. The result is a WorkerError if the item kills its workers."""
        return enumerate(map(function, items))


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
        for at, results in self._run(function, [[(item,)] for item in items]):
            yield at, results if isinstance(results, WorkerError) else results[0]

    def _run(self, function: Callable[..., Any], chunks: list[list[tuple[Any, ...]]]) -> Iterator[tuple[int, Any]]:
        from evo_wh._workers.parcels import perform

        self._packer.begin()
        waiting = {next(self._numbers): (at, self._packer.pack(function, each)) for at, each in enumerate(chunks)}
        self._origin.share(self._packer.shared)
        self._origin.withdraw()  # what an earlier call left behind when it raised
        losses = Counter[int]()
        for number, (_, parcel) in waiting.items():
            self._origin.submit(number, perform, *parcel, self._paused)
        while waiting:
            for number, worker, answer in self._origin.answers(0.1):
                if number in waiting:  # else it was done twice, or belongs to an earlier call
                    yield waiting.pop(number)[0], self._opened(worker, *answer)
            self._watch()
            for number in (each for each in self._origin.orphans(self._is_lost) if each in waiting):
                losses[number] += 1
                if losses[number] < _MOST_LOSSES + sum(each.workers for each in self._named):
                    self._origin.submit(number, perform, *waiting[number][1], self._paused)
                else:
                    cause = "It may crash Python, or need more memory than there is."
                    yield waiting.pop(number)[0], WorkerError(f"{losses[number]} workers died on one task. {cause}")

    def _opened(self, worker: str, data: bytes, trace: str | None, paused: float) -> Any:
        host = self._link(worker).host
        self.tasks[host] += 1
        clock.pause(max(0.0, paused - self._paused))
        self._paused = max(self._paused, paused)
        if trace is None:
            return pickle.loads(data)
        raise pickle.loads(data) from WorkerError(f"On {host}:\n{trace}")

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


def _closed(*_: object) -> None:
    raise WorkerError("The pool is closed. Use it inside its with block.")

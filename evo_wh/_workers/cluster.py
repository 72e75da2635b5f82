"""The hosts of a pool: joining them, and going on without those that are lost."""

from __future__ import annotations

import logging
import sys
import time
from functools import partial
from importlib.util import find_spec

from evo_wh._base.errors import WorkerError
from evo_wh._workers import hosts
from evo_wh._workers.answers import Lack
from evo_wh._workers.link import Link

_log = logging.getLogger("evo_wh")
_JOIN_SECONDS = 120
_SECONDS_TO_LEAVE = 3


class Cluster:
    """A link to each host, whose workers reach the broker at `socket`.

    Attributes:
        joined: The hosts that have joined, even if they were lost since.
    """

    def __init__(self, socket: str, ssh: str, python: str | None) -> None:
        self.joined: list[str] = []
        self._start = partial(Link, socket=socket, ssh=ssh, python=python)
        self._links: list[Link] = []
        self._given_up: list[Link] = []  # whose loss has been told
        self._lacking = set[tuple[str, str]]()  # the hosts and modules whose lack has been told

    @property
    def workers(self) -> int:
        return sum(link.workers or 1 for link in self._links)

    @property
    def workers_given_up(self) -> int:
        """How many workers went with their hosts."""
        return sum(link.workers for link in self._given_up)

    def host_of(self, worker: str) -> str:
        return self._link(worker).host

    def is_lost(self, worker: str) -> bool:
        link = self._link(worker)
        return link.fault is not None or worker in link.lost

    def has_overstayed(self, task: int) -> bool:
        return any(task in link.overstayed for link in self._links)

    def leave_out_for(self, lack: Lack, worker: str) -> bool:
        """Leave out the worker's host if this one has what it lacks. Gives whether it was left out."""
        link = self._link(worker)
        if hosts.is_here(link.host):
            return False
        if lack.module is not None and not _can_import(lack.module):
            if (link.host, lack.module) not in self._lacking:
                _log.warning("The host %s lacks the module %s, as this one does.", link.host, lack.module)
                self._lacking.add((link.host, lack.module))
            return False
        link.end(lack.reason)
        if link not in self._given_up:
            _log.warning("The host %s is left out: %s. Its work is done again elsewhere.", link.host, link.fault)
            self._given_up.append(link)
        return True

    def join(self, places: dict[str, int]) -> None:
        """Start so many workers on each host, and wait for them."""
        first, limit = len(self._links), time.monotonic() + _JOIN_SECONDS
        self._links.extend(self._start(host, count) for host, count in places.items())
        links = self._links[first:]
        while any(not (each.joined or each.fault) for each in links) and time.monotonic() < limit:
            time.sleep(0.01)
        self.joined += [each.host for each in links if each.joined]
        absent = [each for each in links if not each.joined]
        for each in absent:
            each.end(f"it did not start within {_JOIN_SECONDS} s")
        faults = [f"The host {each.host} could not join: {each.fault}." for each in absent]
        if len(absent) == len(links):
            raise WorkerError(f"{' '.join(faults)} Check that ssh logs in with no prompt, and finds the same evo-wh.")
        for fault in faults:
            _log.warning("%s The run goes on without it.", fault)
        self._given_up += absent

    def watch(self) -> None:
        """Name each host that is lost. When none is left, go on here."""
        for each in self._links:
            if each.fault and each not in self._given_up:
                _log.warning("The host %s is lost: %s. Its work is done again elsewhere.", each.host, each.fault)
                self._given_up.append(each)
        if len(self._given_up) == len(self._links):
            earlier = [each.workers for each in self._links if hosts.is_here(each.host)]
            self.join({hosts.HERE: max([1, *earlier])})

    def close(self) -> None:
        for each in self._links:
            each.end("the pool is closed")
        until = time.monotonic() + _SECONDS_TO_LEAVE
        for each in self._links:
            each.wait(until)

    def _link(self, worker: str) -> Link:
        return next(each for each in self._links if worker.startswith(each.name))


def _can_import(module: str) -> bool:
    try:
        return module in sys.modules or find_spec(module) is not None
    except (ImportError, ValueError):
        return False

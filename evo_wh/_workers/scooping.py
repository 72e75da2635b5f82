"""SCOOP's broker, communicator and worker loop, on one socket in a private folder.

This leans on the internals of SCOOP 0.7.2.0. As it comes, it listens on every interface, dies with any of its
workers, and writes status reports to a socket from a second thread.
"""

from __future__ import annotations

import logging
import pickle
import threading
from collections.abc import Callable, Iterator
from typing import Any
from unittest import mock

import scoop
import zmq
from scoop import _control, _types, futures
from scoop._comm import scoopzmq
from scoop.broker import brokerzmq

ORIGIN = b"origin"
_QUIET = logging.Logger("scoop", logging.ERROR)
_QUIET.addHandler(logging.NullHandler())


class Line(scoopzmq.ZMQCommunicator):  # type: ignore[misc]
    """SCOOP's communicator, with every message going through the broker."""

    def __init__(self, socket: str, name: str) -> None:
        self.name = name.encode()
        self.ZMQcontext, self.poller, self.broker_set = zmq.Context(), zmq.Poller(), {socket}
        self.socket, self.direct_socket, self.infoSocket = map(self.createZMQSocket, (zmq.DEALER, zmq.ROUTER, zmq.SUB))
        self.socket.setsockopt(zmq.IDENTITY, self.name)
        self.socket.connect(f"ipc://{socket}")
        self.poller.register(self.socket, zmq.POLLIN)

    def shared(self) -> dict[str, bytes]:
        """The broker's shared variables. A worker asks while it has a task, so no other message is on its way."""
        self.socket.send_multipart([scoopzmq.INIT, pickle.dumps({})])
        _, variables, _ = (self.socket.recv() for _ in range(3))
        return pickle.loads(variables)  # type: ignore[no-any-return]

    def addPeer(self, peer: bytes) -> None:
        pass

    def sendStatusRequest(self, future: Any) -> None:
        pass

    def _sendReply(self, destination: bytes, task: bytes, *parts: bytes) -> None:
        self.socket.send_multipart([scoopzmq.REPLY, *parts, destination])
        self.socket.send_multipart([scoopzmq.STATUS_DONE, task])

    def shutdown(self) -> None:
        """Leave the broker and the other workers running."""


def serve(line: Line) -> None:
    """Run SCOOP's worker loop until the process is killed."""
    vars(scoop).update(worker=line.name, IS_RUNNING=True, IS_ORIGIN=False, SIZE=2, MAIN_MODULE=__file__, logger=_QUIET)
    _types.Communicator = lambda: line
    futures._startup(None)  # noqa: SLF001  (SCOOP has no public way in)


class Origin:
    """The broker, in a thread, and the run's own line to it. It leaves SCOOP's global state alone."""

    def __init__(self, socket: str) -> None:
        with mock.patch.object(brokerzmq.utils, "initLogging", return_value=_QUIET):  # which would mute all loggers
            self._broker = brokerzmq.Broker(f"ipc://{socket}", "inproc://unused")
        self._broker.task_socket.setsockopt(zmq.ROUTER_MANDATORY, 0)  # a task for a dead worker is lost, not fatal
        self._thread = threading.Thread(target=self._broker.run, name="SCOOP broker", daemon=True)
        self._thread.start()
        self._line = Line(socket, ORIGIN.decode())
        with mock.patch.object(scoop, "worker", ORIGIN, create=True):
            self._future = _types.Future((ORIGIN, -1), None)  # filled in anew for each task
        del _control.futureDict[self._future.id]

    def share(self, variables: dict[str, bytes]) -> None:
        self._broker.shared_variables = variables

    def submit(self, number: int, function: Callable[..., Any], *arguments: Any) -> None:
        future = self._future
        future.id, future.callable, future.args = (ORIGIN, number), function, arguments
        parts = (pickle.dumps(each, pickle.HIGHEST_PROTOCOL) for each in (future.id, future))
        self._line.socket.send_multipart([scoopzmq.TASK, *parts])

    def answers(self, seconds: float) -> Iterator[tuple[int, str, Any]]:
        """The number, worker and result of each task that has ended, after a wait for the first."""
        self._line._poll(1000 * seconds)  # noqa: SLF001  (SCOOP's own wait)
        for future in self._line.recvFuture():
            if future.exceptionValue is not None:
                raise future.exceptionValue
            yield future.id[1], future.executor[0].decode(), future.resultValue

    def orphans(self, is_lost: Callable[[str], bool]) -> Iterator[int]:
        """The tasks that the broker has given to lost workers, each once."""
        for worker, tasks in list(self._broker.assigned_tasks.items()):
            while tasks and is_lost(worker.decode()):
                try:
                    yield pickle.loads(tasks.pop())[1]
                except KeyError:  # its result came in just now
                    break

    def withdraw(self) -> None:
        """Drop the tasks that no worker has yet."""
        self._broker.unassigned_tasks.clear()

    def close(self) -> None:
        self._line.socket.send(scoopzmq.SHUTDOWN)
        self._thread.join(5)
        self._line.ZMQcontext.destroy(0)

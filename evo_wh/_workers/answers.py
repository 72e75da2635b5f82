"""What comes back from a task that another process did."""

from __future__ import annotations

import pickle
import traceback
from dataclasses import dataclass
from typing import Any

from evo_wh._base.errors import WorkerError
from evo_wh._workers import pickling


@dataclass
class Lack:
    """Why a task's failure may be its host's. With a `module`, that is so only if the run's own host has it."""

    reason: str
    module: str | None = None


@dataclass
class Answer:
    """A task's pickled results or, if there is a `trace`, its exception."""

    data: bytes
    trace: str | None = None
    paused: float = 0.0  # all the time that the worker has spent compiling
    lack: Lack | None = None

    @classmethod
    def of_error(cls, error: BaseException) -> Answer:
        try:
            data = pickling.dumps(error)
            pickle.loads(data)
        except Exception:
            data = b""
        if not data or not isinstance(error, Exception):
            data = pickle.dumps(WorkerError(f"A task raised {type(error).__name__}: {error}"))
        return cls(data, "".join(traceback.format_exception(error)))

    def opened(self, place: str) -> Any:
        """The results. The task's exception is raised here, with its traceback from `place`."""
        if self.trace is None:
            return pickle.loads(self.data)
        raise pickle.loads(self.data) from WorkerError(f"{place}:\n{self.trace}")

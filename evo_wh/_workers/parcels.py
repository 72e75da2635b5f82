"""What travels to a worker and back. Instances and plug-ins travel once, and tasks name them by their hash."""

from __future__ import annotations

import contextlib
import hashlib
import io
import pickle
import sys
import traceback
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache
from types import ModuleType
from typing import Any

import cloudpickle

from evo_wh._base import clock, sources
from evo_wh._base.errors import InputError, WorkerError
from evo_wh._model.problem import Problem
from evo_wh._variants import plugins, registry
from evo_wh._workers import agent, limits, pickling

_by_value: list[ModuleType] = []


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
        if self.trace is None:
            return pickle.loads(self.data)
        raise pickle.loads(self.data) from WorkerError(f"{place}:\n{self.trace}")


class Packer:
    """The run's side. `shared` has what the tasks since the last `begin` may ask for."""

    def __init__(self) -> None:
        self.shared: dict[str, bytes] = {}
        self._known: dict[Any, tuple[Any, str, bytes]] = {}
        self._setting = ""

    def begin(self) -> None:
        self._known = {key: each for key, each in self._known.items() if each[1] in self.shared}
        self.shared = {}
        _send_edited_modules_by_value()
        outside = [each for each in registry.registered() if not each.built_in]
        classes = pickling.created_classes()
        key = (*map(id, outside), *classes, *sources.known.values())

        def pickled() -> bytes:
            operators = _sendable((each.name, each) for each in outside)
            return pickle.dumps((sources.known, _sendable((each.__name__, each) for each in classes) + operators))

        self._setting = self._share(key, outside, pickled)

    def pack(self, function: Callable[..., Any], calls: Iterable[tuple[Any, ...]]) -> tuple[str, bytes]:
        data = io.BytesIO()
        try:
            _Pickler(data, self).dump((function, list(calls)))
        except (pickle.PicklingError, TypeError) as error:
            raise WorkerError(f"A task cannot be sent to a worker: {error}. Keep to what pickle takes.") from error
        return self._setting, data.getvalue()

    def _share(self, key: Any, thing: object, pickled: Callable[[], bytes]) -> str:
        if key not in self._known:
            data = pickled()
            self._known[key] = thing, hashlib.sha256(data).hexdigest(), data
        _, name, self.shared[self._known[key][1]] = self._known[key]
        return name


class _Pickler(pickling.Pickler):
    """Sends an instance by name."""

    def __init__(self, file: io.BytesIO, packer: Packer) -> None:
        super().__init__(file)
        self._packer = packer

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, Problem):
            return _instance, (self._packer._share(id(thing), thing, lambda: pickling.dumps(thing)),)
        return super().reducer_override(thing)


def _send_edited_modules_by_value() -> None:
    """Once a file differs from the module that Python made of it, only memory tells what this process runs."""
    imported = {name: source for name, source in sources.known.items() if not name.startswith(sources.PRIVATE)}
    imported.pop("__main__", None)
    while _by_value:
        with contextlib.suppress(ValueError):
            cloudpickle.unregister_pickle_by_value(_by_value.pop())
    if any(source != source.on_disk() for source in imported.values()):
        for name in sources.known.keys() & sys.modules.keys() - cloudpickle.list_registry_pickle_by_value():
            cloudpickle.register_pickle_by_value(sys.modules[name])
            _by_value.append(sys.modules[name])


def _sendable(things: Iterable[tuple[str, Any]]) -> list[tuple[str, bytes]]:
    """One that cannot travel matters only if a task uses it, and that task then says so."""
    pickles = []
    for name, thing in things:
        with contextlib.suppress(Exception):
            pickles.append((name, pickling.dumps(thing)))
    return pickles


class _Worker:
    """The worker's side."""

    name = ""
    fetch: Callable[[], dict[str, bytes]]
    skew = 0.0
    held: dict[str, bytes] = {}  # noqa: RUF012
    unloaded: dict[str, ImportError] = {}  # noqa: RUF012  (by the operator's name)
    lack: Lack | None = None  # in the present task


def settle(name: str, fetch: Callable[[], dict[str, bytes]], skew: float) -> None:
    """Make this process a worker, whose time of day is `skew` ahead of the run's."""
    _Worker.name, _Worker.fetch, _Worker.skew = name, fetch, skew


def perform(number: int, setting: str, parcel: bytes, limit: float | None, paused: float) -> Answer:
    """Do a task. The run's clock has stood still for `paused` seconds of its workers' compiling."""
    clock.lag = _Worker.skew + max(0.0, clock.paused() - paused)
    _Worker.lack = None
    try:
        function, calls = _unpack(setting, parcel)
        with _timed(number, limit):
            results = [function(*arguments) for arguments in calls]
        answer = Answer(pickling.dumps(results))
    except BaseException as error:
        note_failure(error)
        answer = Answer.of_error(error)
    answer.paused, answer.lack = clock.paused(), _Worker.lack
    return answer


def note_failure(error: BaseException) -> None:
    """A task that catches its own failure calls this, so that another host gets it if this one lacks an import."""
    causes = [error]
    while causes[-1].__cause__ is not None and causes[-1].__cause__ not in causes:
        causes.append(causes[-1].__cause__)
    for cause in causes:
        if isinstance(cause, ModuleNotFoundError) and cause.name:
            _Worker.lack = _Worker.lack or Lack(f"it lacks the module {cause.name}", cause.name)
    for name, failure in _Worker.unloaded.items():
        if isinstance(error, InputError) and f"'{name}'" in str(error):
            _Worker.lack = _Worker.lack or Lack(f"it cannot load the operator {name} ({failure})")


def _unpack(setting: str, parcel: bytes) -> Any:
    try:
        _adopt(setting)
        return pickle.loads(parcel)
    except InputError as error:
        _Worker.lack = Lack(f"it cannot load a plug-in ({str(error).removesuffix('. Mend or remove it.')})")
        raise
    except ImportError as error:
        _Worker.lack = Lack(f"it lacks an import ({error})")
        raise


def _timed(number: int, limit: float | None) -> contextlib.AbstractContextManager[None]:
    if limit is None:
        return contextlib.nullcontext()
    return limits.counted(lambda running: agent.tell("timing", _Worker.name, number, limit, running))


def _bytes(name: str) -> bytes:
    if name not in _Worker.held:
        _Worker.held = _Worker.fetch()
    return _Worker.held[name]


@lru_cache(maxsize=4)
def _instance(name: str) -> Any:
    return pickle.loads(_bytes(name))


@lru_cache(maxsize=1)
def _adopt(setting: str) -> None:
    own_modules, definitions = pickle.loads(_bytes(setting))
    if plugins.adopt(own_modules):
        _instance.cache_clear()
    _Worker.unloaded = {}
    for name, data in definitions:
        try:
            thing = pickle.loads(data)  # which is all that a class from deap.creator needs
            if isinstance(thing, registry.Operator):
                registry.add(thing)
        except ImportError as error:
            _Worker.unloaded[name] = error
        except Exception:  # as in `_sendable`
            continue

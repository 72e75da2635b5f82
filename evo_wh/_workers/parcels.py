"""What travels to a worker and back. Instances and plug-ins travel once, and tasks name them by their hash."""

from __future__ import annotations

import contextlib
import hashlib
import io
import pickle
import traceback
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any

import cloudpickle

from evo_wh._engine import clock, plugins, registry
from evo_wh._engine.problem import Problem
from evo_wh._errors import WorkerError


class Packer:
    """The run's side. `shared` has what the tasks since the last `begin` may ask for."""

    def __init__(self) -> None:
        self.shared: dict[str, bytes] = {}
        self._known: dict[Any, tuple[Any, str, bytes]] = {}
        self._setting = ""

    def begin(self) -> None:
        self._known = {key: each for key, each in self._known.items() if each[1] in self.shared}
        self.shared = {}
        outside = [each for each in registry.registered() if not each.built_in]
        key = (*map(id, outside), *plugins.sources.values())
        self._setting = self._share(key, outside, lambda: pickle.dumps((plugins.sources, _sendable(outside))))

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


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Sends the functions of a script or notebook by value, and an instance by name."""

    def __init__(self, file: io.BytesIO, packer: Packer) -> None:
        super().__init__(file)
        self._packer = packer

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, Problem):
            return _instance, (self._packer._share(id(thing), thing, lambda: cloudpickle.dumps(thing)),)
        return super().reducer_override(thing)


def _sendable(operators: Iterable[registry.Operator]) -> list[bytes]:
    """One that cannot travel matters only if a task uses it, and that task then says so."""
    pickles = []
    for each in operators:
        with contextlib.suppress(Exception):
            pickles.append(cloudpickle.dumps(each))
    return pickles


class _Worker:
    """The worker's side."""

    fetch: Callable[[], dict[str, bytes]]
    skew = 0.0
    held: dict[str, bytes] = {}  # noqa: RUF012


def settle(fetch: Callable[[], dict[str, bytes]], skew: float) -> None:
    """Make this process a worker, whose time of day is `skew` ahead of the run's."""
    _Worker.fetch, _Worker.skew = fetch, skew


def perform(setting: str, parcel: bytes, paused: float) -> tuple[bytes, str | None, float]:
    """Do a task. Gives its results, or its exception and traceback; and this worker's time spent compiling.

    The run's clock has stood still for `paused` seconds of its workers' compiling.
    """
    clock.lag = _Worker.skew + max(0.0, clock.paused() - paused)
    try:
        _adopt(setting)
        function, calls = pickle.loads(parcel)
        return cloudpickle.dumps([function(*arguments) for arguments in calls]), None, clock.paused()
    except BaseException as error:
        try:
            pickle.loads(data := cloudpickle.dumps(error))
        except Exception:
            data = b""
        if not data or not isinstance(error, Exception):
            data = pickle.dumps(WorkerError(f"A task raised {type(error).__name__}: {error}"))
        return data, traceback.format_exc(), clock.paused()


def _bytes(name: str) -> bytes:
    if name not in _Worker.held:
        _Worker.held = _Worker.fetch()
    return _Worker.held[name]


@lru_cache(maxsize=4)
def _instance(name: str) -> Any:
    return pickle.loads(_bytes(name))


@lru_cache(maxsize=1)
def _adopt(setting: str) -> None:
    sources, operators = pickle.loads(_bytes(setting))
    for module, (file, source) in sources.items():
        if plugins.sources.get(module) != (file, source):
            plugins.run_source(module, file, source)
            _instance.cache_clear()
    for each in operators:
        with contextlib.suppress(Exception):  # as in `_sendable`
            registry.add(pickle.loads(each))

"""Tasks, pickled for a worker. Instances and plug-ins travel once, and tasks name them by their hash."""

from __future__ import annotations

import contextlib
import hashlib
import io
import pickle
import sys
from collections.abc import Callable, Iterable
from types import ModuleType
from typing import Any, NamedTuple

import cloudpickle

from evo_wh._base import sources
from evo_wh._base.errors import WorkerError
from evo_wh._model.problem import Problem
from evo_wh._variants import registry
from evo_wh._workers import pickling, tasks

_by_value: list[ModuleType] = []


class _Shared(NamedTuple):
    thing: object  # kept alive, since its id is in the key
    digest: str
    data: bytes


class Packer:
    """The run's side. `shared` has what the tasks since the last `begin` may ask for."""

    def __init__(self) -> None:
        self.shared: dict[str, bytes] = {}
        self._known: dict[Any, _Shared] = {}
        self._definitions = ""

    def begin(self) -> None:
        """Start a new set of tasks, with the plug-ins, operators and classes that this process has now."""
        self._known = {key: each for key, each in self._known.items() if each.digest in self.shared}
        self.shared = {}
        _send_edited_modules_by_value()
        outside = [each for each in registry.registered() if not each.built_in]
        classes = pickling.created_classes()
        key = (*map(id, outside), *classes, *sources.known.values())

        def pickled() -> bytes:
            operators = _sendable((each.name, each) for each in outside)
            return pickle.dumps((sources.known, _sendable((each.__name__, each) for each in classes) + operators))

        self._definitions = self._share(key, outside, pickled)

    def pack(self, function: Callable[..., Any], calls: Iterable[tuple[Any, ...]]) -> tasks.Packed:
        """A task that calls `function` with each of these tuples of arguments."""
        data = io.BytesIO()
        try:
            _Pickler(data, self._share_instance).dump((function, list(calls)))
        except (pickle.PicklingError, TypeError) as error:
            raise WorkerError(f"A task cannot be sent to a worker: {error}. Keep to what pickle takes.") from error
        return tasks.Packed(self._definitions, data.getvalue())

    def _share_instance(self, problem: Problem) -> str:
        return self._share(id(problem), problem, lambda: pickling.dumps(problem))

    def _share(self, key: Any, thing: object, pickled: Callable[[], bytes]) -> str:
        if key not in self._known:
            data = pickled()
            self._known[key] = _Shared(thing, hashlib.sha256(data).hexdigest(), data)
        known = self._known[key]
        self.shared[known.digest] = known.data
        return known.digest


class _Pickler(pickling.Pickler):
    """Sends an instance by name."""

    def __init__(self, file: io.BytesIO, share: Callable[[Problem], str]) -> None:
        super().__init__(file)
        self._share = share

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, Problem):
            return tasks.instance, (self._share(thing),)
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

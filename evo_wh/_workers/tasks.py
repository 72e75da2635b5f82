"""A task in a worker: unpacking it, doing it, and telling whether its failure is the host's."""

from __future__ import annotations

import contextlib
import pickle
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

from evo_wh._base import clock
from evo_wh._base.errors import InputError
from evo_wh._variants import plugins, registry
from evo_wh._workers import agent, limits, pickling
from evo_wh._workers.answers import Answer, Lack


class Packed(NamedTuple):
    """A task as it travels."""

    definitions: str  # the hash of the plug-ins, operators and classes that it may need
    calls: bytes  # a function, and the arguments of each call


class _Worker:
    """What this process knows as a worker."""

    name = ""
    fetch: Callable[[], dict[str, bytes]]
    skew = 0.0
    held: dict[str, bytes] = {}  # noqa: RUF012
    unloaded: dict[str, ImportError] = {}  # noqa: RUF012  (by the operator's name)
    lack: Lack | None = None  # in the present task


def become_worker(name: str, fetch: Callable[[], dict[str, bytes]], skew: float) -> None:
    """Make this process a worker, whose time of day is `skew` ahead of the run's."""
    _Worker.name, _Worker.fetch, _Worker.skew = name, fetch, skew


def perform(number: int, task: Packed, limit: float | None, paused: float) -> Answer:
    """Do a task. The run's clock has stood still for `paused` seconds of its workers' compiling."""
    clock.lag = _Worker.skew + max(0.0, clock.paused() - paused)
    _Worker.lack = None
    try:
        function, calls = _unpack(task)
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


def _unpack(task: Packed) -> Any:
    try:
        _adopt(task.definitions)
        return pickle.loads(task.calls)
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
def instance(name: str) -> Any:
    """The problem that was shared under this hash."""
    return pickle.loads(_bytes(name))


@lru_cache(maxsize=1)
def _adopt(digest: str) -> None:
    """Load the run's plug-ins, operators and classes."""
    own_modules, definitions = pickle.loads(_bytes(digest))
    if plugins.adopt(own_modules):
        instance.cache_clear()
    _Worker.unloaded = {}
    for name, data in definitions:
        try:
            thing = pickle.loads(data)  # which is all that a class from deap.creator needs
            if isinstance(thing, registry.Operator):
                registry.add(thing)
        except ImportError as error:
            _Worker.unloaded[name] = error
        except Exception:  # it matters only if a task uses it, and that task then says so
            continue

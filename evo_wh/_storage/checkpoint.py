"""A run between two generations, on disk."""

from __future__ import annotations

import logging
import math
import os
import time
from pathlib import Path
from typing import Any, NamedTuple

from evo_wh._base.errors import InputError
from evo_wh._base.version import version
from evo_wh._base.words import some
from evo_wh._model.problem import Problem
from evo_wh._search.snapshot import Snapshot
from evo_wh._search.stopping import STOPS
from evo_wh._storage import archive
from evo_wh._storage.identity import Identity, differences, doubt
from evo_wh._tables.output import replace
from evo_wh._variants.recipes import Forms

FILE = "checkpoint.npz"
FORMAT = 1
_SECONDS = 2.0  # between two, unless writing would take over a twentieth of the time
_log = logging.getLogger("evo_wh")


class Stored(NamedTuple):
    """What a checkpoint's file holds. `forms` has the named variant that the run rests on."""

    version: str
    identity: dict[str, Any]
    forms: dict[str, Any] | None
    content: dict[str, Any] | None


def read(folder: Path) -> Stored | None:
    """The checkpoint in a folder, if there is one. A file of that name that is none is refused, and so kept."""
    file = folder / FILE
    if not os.path.lexists(file):
        return None
    try:
        header, content = archive.loads(file.read_bytes())
        if header["format"] <= FORMAT:
            identity = {"input": header["identity"]["input"], "code": header["identity"]["code"], **header["identity"]}
            return Stored(header["version"], identity, header.get("forms"), content)
    except Exception:
        raise InputError(f"{file} is damaged, or is no checkpoint. Move it away, or choose another --out.") from None
    raise InputError(f"{file} is from a later version of evo-wh. Upgrade, or choose another --out.")


def obstacles(stored: Stored, identity: Identity, problem: Problem) -> list[str]:
    """What keeps a run from going on from a checkpoint, in words. A larger budget does not."""
    old, new = stored.identity, identity.settings
    was, is_now = (each["variant"].get("front", "not given") for each in (old, new))
    if was != is_now:  # which changes much of the variant
        return [f"the front was {was} and is {is_now}"]
    if _is_larger(new["budget"], old["budget"], stored.content, problem):
        usual_stops = {key: new["variant"][key] for key in STOPS}  # which count only through the budget
        old = {**old, "budget": new["budget"], "variant": {**old["variant"], **usual_stops}}
    return differences(old, identity, problem)


def _is_larger(new: dict[str, Any], old: dict[str, Any], content: dict[str, Any] | None, problem: Problem) -> bool:
    """Whether a limit is raised or dropped, none is lowered, and the run has not yet passed any that is new."""
    sign = dict.fromkeys(STOPS, 1) | {"target": 1 if problem.direction == "max" else -1}
    limits = {key: sign[key] * limit for key, limit in new.items() if limit is not None}
    earlier = {key: sign[key] * limit for key, limit in old.items() if limit is not None}
    spent: dict[str, float] = {}
    if content is not None:
        spent = {"generations": content["generation"], "evaluations": content["log"]["evaluations"][-1]}
        spent["time_limit"] = content["seconds"]
    is_raised = any(limits.get(key, math.inf) > limit for key, limit in earlier.items())
    least = spent | earlier
    return is_raised and all(limit >= least.get(key, -math.inf) for key, limit in limits.items())


def check_resume(folder: Path, stored: Stored, identity: Identity, problem: Problem) -> None:
    """Refuse to go on from another run's checkpoint, and say what may have changed since this one's."""
    file = folder / FILE
    if found := obstacles(stored, identity, problem):
        remedy = "Give what that run had, or leave --resume out. Only the budget may be larger."
        raise InputError(f"{file} is from another run: {some(found, 8)}. {remedy}")
    if stored.version != version():
        versions = f"was written by evo-wh {stored.version}, and the run goes on under {version()}"
        _log.warning("%s %s. So it mixes versions, and may end in a plan that neither gives alone.", file, versions)
    if reason := doubt(stored.identity, identity):
        _log.warning("The run goes on from %s. %s. If that matters, leave --resume out.", file, reason)


class Checkpoint:
    """Takes a snapshot of the run after each generation, and writes the latest every few seconds.

    Attributes:
        resumed: The content that an earlier run left, if this one goes on from it.
    """

    def __init__(self, folder: Path, identity: Identity, forms: Forms, resumed: dict[str, Any] | None) -> None:
        self.resumed = resumed
        self._file = folder / FILE
        self._header = {"format": FORMAT, "version": version(), "identity": identity.settings, "forms": forms}
        self._prepared: dict[str, Any] = {}
        self._snapshot: Snapshot | None = None
        self._due, self._warned = time.monotonic() + _SECONDS, False

    def keep_preparations(self, baselines: dict[str, Any], tuned: dict[str, Any]) -> None:
        """Keep what came before the first generation. A problem's own kind of solution is worked out again."""
        self._prepared = {"baselines": baselines if archive.can_hold(baselines) else {}, "tuned": tuned}

    def keep(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        if time.monotonic() >= self._due:
            self.write()

    def write(self) -> None:
        """A checkpoint that cannot be written is a warning, since the run itself may still end well."""
        started = time.monotonic()
        try:
            content = self.resumed if self._snapshot is None else self._snapshot.content() | self._prepared
            data = archive.dumps(self._header, content)
            self._file.parent.mkdir(parents=True, exist_ok=True)
            replace(self._file.parent, {FILE: data})
        except (OSError, TypeError) as error:
            if not self._warned:
                _log.warning("Cannot write %s: %s. The run goes on.", self._file, getattr(error, "strerror", error))
            self._warned = True
        self._due = time.monotonic() + max(_SECONDS, 20 * (time.monotonic() - started))

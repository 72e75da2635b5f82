"""A run between two generations, on disk. Random streams follow from the seed and the generation, so none is stored."""

from __future__ import annotations

import copy
import logging
import os
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import evo_wh
from evo_wh._engine import archive
from evo_wh._engine.identity import Identity, differences, doubt
from evo_wh._engine.ledger import Account
from evo_wh._engine.loop import LOG_COLUMNS, Evolution
from evo_wh._engine.problem import Problem
from evo_wh._engine.recipes import Forms
from evo_wh._engine.run import Run
from evo_wh._errors import InputError, some
from evo_wh._tables.folder import replace

FILE = "checkpoint.npz"
FORMAT = 1
_SECONDS = 2.0  # between two, unless writing would take over a twentieth of the time
_GROUPS = ("population", "hall_of_fame", "_broken")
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


def check_resume(folder: Path, stored: Stored, identity: Identity, problem: Problem) -> None:
    """Refuse to go on from another run's checkpoint, and say what may have changed since this one's."""
    file = folder / FILE
    if found := differences(stored.identity, identity, problem):
        raise InputError(
            f"{file} is from another run: {some(found, 8)}. Give what that run had, or leave --resume out."
        )
    if stored.version != evo_wh.__version__:
        versions = f"was written by evo-wh {stored.version}, and the run goes on under {evo_wh.__version__}"
        _log.warning("%s %s. So it mixes versions, and may end in a plan that neither gives alone.", file, versions)
    if reason := doubt(stored.identity, identity):
        _log.warning("The run goes on from %s. %s. If that matters, leave --resume out.", file, reason)


class Checkpoint:
    """A callback that notes the run after each generation, and writes the latest note every few seconds.

    Attributes:
        saved: What an earlier run left, if this one resumes it.
        prepared: What came before the first generation: `baselines` and `tuned` settings.
    """

    def __init__(self, folder: Path, run: Run, identity: Identity, forms: Forms, saved: dict[str, Any] | None) -> None:
        self._file, self._run = folder / FILE, run
        self._header = {"format": FORMAT, "version": evo_wh.__version__, "identity": identity.settings, "forms": forms}
        self._note: dict[str, Any] | None = None
        self._due, self._warned = time.monotonic() + _SECONDS, False
        self.prepared: dict[str, Any] = {}
        self.saved = saved

    def __call__(self, run: Run) -> None:
        self._note = {
            **{name: list(getattr(run, name)) for name in _GROUPS},  # evaluated individuals never change
            **{name: getattr(run, name) for name in ("generation", "bound", "seconds", "_prepared", "_last_gain")},
            "state": copy.deepcopy(run.state),
            "success": dict(run._success),
            "accounts": {label: dict(vars(account)) for label, account in run._ledger.accounts.items()},
            "last_row": run.logbook[-1],
        }
        if time.monotonic() >= self._due:
            self.write()

    def write(self) -> None:
        """A checkpoint that cannot be written is a warning, since the run itself may still end well."""
        started = time.monotonic()
        try:
            data = archive.dumps(self._header, self._content() if self._note else self.saved)
            self._file.parent.mkdir(parents=True, exist_ok=True)
            replace(self._file.parent, {FILE: data})
        except (OSError, TypeError) as error:
            if not self._warned:
                _log.warning("Cannot write %s: %s. The run goes on.", self._file, getattr(error, "strerror", error))
            self._warned = True
        self._due = time.monotonic() + max(_SECONDS, 20 * (time.monotonic() - started))

    def restore(self, evolution: Evolution) -> None:
        saved, run = self.saved, self._run
        assert saved is not None
        run.population, fame, broken = (
            [evolution.adapters.wrap(each.copy(), (merit,)) for each, merit in zip(genes, merits.tolist(), strict=True)]
            for genes, merits in (saved[name.lstrip("_")] for name in _GROUPS)
        )
        run.hall_of_fame.update(fame)
        run._broken.update(broken)
        run.generation, run._prepared, run._last_gain = saved["generation"], saved["prepared"], saved["last_gain"]
        run.prove(saved["bound"])
        run.state.update(saved["state"])
        run._success.update(saved["success"])
        run._ledger.accounts.update({label: Account(**account) for label, account in saved["accounts"].items()})
        for row in zip(*(saved["log"][name].tolist() for name in LOG_COLUMNS), strict=True):
            run.logbook.record(**dict(zip(LOG_COLUMNS, row, strict=True)))

    def _content(self) -> dict[str, Any]:
        assert self._note is not None
        note, prepared = dict(self._note), dict(self.prepared)
        rows = [*list(self._run.logbook)[: note["generation"]], note.pop("last_row")]
        note["log"] = {name: np.array([row[name] for row in rows]) for name in LOG_COLUMNS}
        for name in _GROUPS:
            note[name] = np.array([each.genes for each in note[name]]), np.array([each.merit for each in note[name]])
        try:
            archive.encoded(prepared["baselines"], {})
        except TypeError:  # a problem's own kind of solution, to be worked out again
            prepared["baselines"] = {}
        return {name.lstrip("_"): value for name, value in (note | prepared).items()}

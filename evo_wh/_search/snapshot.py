"""A run between two generations, as plain data. Random streams follow from the seed, so none is part of it."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from typing import Any

import numpy as np

from evo_wh._base.clock import now
from evo_wh._model.individual import Individual
from evo_wh._search.history import LOG_COLUMNS
from evo_wh._search.ledger import Account
from evo_wh._search.loop import Evolution


class Snapshot:
    """Cheap to take after every generation. The arrays are made only when `content` is asked for."""

    def __init__(self, evolution: Evolution) -> None:
        run, state = evolution.run, evolution.state
        self._logbook, self._last_row = run.logbook, run.logbook[-1]
        self._groups = {  # evaluated individuals never change
            "population": list(run.population),
            "hall_of_fame": list(run.hall_of_fame),
            "broken": list(state.fittest_broken),
        }
        self._figures: dict[str, Any] = {
            "generation": run.generation,
            "bound": run.bound,
            "seconds": run.seconds,
            "prepared": state.prepared,
            "last_gain": state.last_gain,
            "state": copy.deepcopy(run.state),
            "success": dict(state.success),
            "accounts": {label: dict(vars(account)) for label, account in state.ledger.accounts.items()},
        }

    def content(self) -> dict[str, Any]:
        rows = [*list(self._logbook)[: self._figures["generation"]], self._last_row]
        log = {name: np.array([row[name] for row in rows]) for name in LOG_COLUMNS}
        groups = {
            name: (np.array([each.genes for each in group]), np.array([each.merit for each in group]))
            for name, group in self._groups.items()
        }
        return {**groups, **self._figures, "log": log}


def restore(evolution: Evolution, content: Mapping[str, Any]) -> None:
    """Bring a new evolution to where the snapshot with this content was taken."""
    run, state = evolution.run, evolution.state

    def group(name: str) -> list[Individual]:
        all_genes, merits = content[name]
        pairs = zip(all_genes, merits.tolist(), strict=True)
        return [evolution.adapters.wrap(genes.copy(), (merit,)) for genes, merit in pairs]

    run.population, run.generation = group("population"), content["generation"]
    run.hall_of_fame.update(group("hall_of_fame"))
    run.prove(content["bound"])
    run.state.update(content["state"])
    for row in zip(*(content["log"][name].tolist() for name in LOG_COLUMNS), strict=True):
        run.logbook.record(**dict(zip(LOG_COLUMNS, row, strict=True)))

    state.fittest_broken.update(group("broken"))
    state.started, state.prepared = now() - content["seconds"], content["prepared"]
    state.last_gain = content["last_gain"]
    state.success.update(content["success"])
    state.ledger.accounts.update({label: Account(**account) for label, account in content["accounts"].items()})

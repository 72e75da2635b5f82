"""A run between two generations, as plain data. Random streams follow from the seed, so none is part of it."""

from __future__ import annotations

import copy
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from evo_wh._base.clock import now
from evo_wh._model.individual import Individual, with_fitness
from evo_wh._search.ledger import Ledger
from evo_wh._search.loop import Evolution


class Snapshot:
    """Cheap to take after every generation. The arrays are made only when `content` is asked for."""

    def __init__(self, evolution: Evolution) -> None:
        run, state = evolution.run, evolution.state
        self._logbook, self._rows, self._last_row = run.logbook, len(run.logbook), run.logbook[-1]
        self._groups = {  # evaluated individuals never change
            "population": list(run.population),
            "hall_of_fame": list(run.hall_of_fame),
            "broken": list(state.fittest_broken),
        }
        if run.front is not None:
            self._groups["front"] = list(run.front)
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
        if evolution.islands:
            self._figures["islands"] = evolution.islands

    def content(self) -> dict[str, Any]:
        rows = [*list(self._logbook)[: self._rows - 1], self._last_row]
        log = {name: np.array([row[name] for row in rows]) for name in self._logbook.header}
        groups = {name: packed(group) for name, group in self._groups.items()}
        return {**groups, **self._figures, "log": log}


def packed(group: Sequence[Individual]) -> tuple[Any, Any]:
    """The genes and the merits, as two arrays. On a front, each merit is a row of both weighted values."""
    merits = np.array([each.fitness.wvalues for each in group])
    return np.array([each.genes for each in group]), merits.ravel() if merits.size == len(group) else merits


def individuals(evolution: Evolution, group: tuple[Any, Any]) -> list[Individual]:
    """Those that were `packed`."""
    all_genes, merits = group
    rows = merits[:, np.newaxis] if merits.ndim == 1 else merits
    pairs = zip(all_genes, map(tuple, rows.tolist()), strict=True)
    assert evolution.run.encoding is not None
    kind, dtype = evolution.adapters.fitness, evolution.run.encoding.dtype
    return [with_fitness(genes.astype(dtype), kind, weighted) for genes, weighted in pairs]


def restore(evolution: Evolution, content: Mapping[str, Any]) -> None:
    """Bring a new evolution to where the snapshot with this content was taken."""
    run, state, log = evolution.run, evolution.state, content["log"]
    run.population, run.generation = individuals(evolution, content["population"]), content["generation"]
    run.hall_of_fame.update(individuals(evolution, content["hall_of_fame"]))
    if "front" in content:
        run.front = individuals(evolution, content["front"])
    run.prove(content["bound"])
    run.state.update(copy.deepcopy(content["state"]))
    for row in zip(*(column.tolist() for column in log.values()), strict=True):
        run.logbook.record(**dict(zip(log, row, strict=True)))

    state.fittest_broken.update(individuals(evolution, content["broken"]))
    state.started, state.prepared = now() - content["seconds"], content["prepared"]
    state.last_gain = content["last_gain"]
    state.success.update(content["success"])
    state.ledger.accounts.update(Ledger.of(content["accounts"]).accounts)
    evolution.islands = content.get("islands", [])

"""One island between two migrations, evolved here or on a worker."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from evo_wh._base.arrays import Genes
from evo_wh._base.clock import Deadline, now
from evo_wh._model.problem import Problem
from evo_wh._search.loop import Evolution
from evo_wh._search.run import Run
from evo_wh._search.snapshot import Snapshot, restore
from evo_wh._search.state import State
from evo_wh._search.stopping import Budget, Stop
from evo_wh._variants.variant import Variant

#: An island at rest: the content of its snapshot.
Island = dict[str, Any]


@dataclass
class Epoch:
    """Work for one call of `evolve_island`.

    Attributes:
        budget: The run's, with this island's share of its evaluations.
        island: None for one that is yet to be founded, from the `starts`.
        until: The generation at which it is to stop, or None if it is to be polished instead.
        seconds: Those that the run has taken so far, and `prepared` those before its first generation.
    """

    problem: Problem
    variant: Variant
    seed: int
    budget: Budget
    deadline: Deadline
    island: Island | None
    starts: Sequence[Genes]
    until: int | None
    bound: float | None
    seconds: float
    prepared: float


def evolve_island(epoch: Epoch) -> Island:
    """The island after the epoch. Its log starts with the last row of the epoch before."""
    state = State(epoch.seed, epoch.budget.generations, epoch.deadline, epoch.budget.evaluations)
    run = Run(epoch.problem, epoch.seed, state)
    evolution = Evolution(run, state, epoch.variant, map)
    if epoch.island is not None:
        restore(evolution, epoch.island)
        evolution.history.consider(run.population)  # migrants have come
    state.started, state.prepared = now() - epoch.seconds, epoch.prepared
    run.prove(epoch.bound)

    if epoch.until is None:
        evolution.polish(epoch.deadline)
    else:  # only the whole run can tell whether it has stalled
        budget = replace(epoch.budget, generations=epoch.until, evaluations=None, stall=None)
        evolution.advance(epoch.starts, Stop(budget, [partial(_has_spent, epoch.budget.evaluations)]))
    island = Snapshot(evolution).content()
    all_genes, merits = island["population"]
    return island | {"population": (_narrowed(all_genes), merits)}


def _narrowed(genes: Genes) -> Genes:
    """Whole numbers in the smallest type that holds them, which is quicker to send."""
    if genes.dtype.kind != "i" or genes.min(initial=0) < 0:
        return genes
    kind = np.min_scalar_type(genes.max(initial=0))
    return genes.astype(kind) if kind.itemsize < genes.itemsize else genes


def _has_spent(evaluations: int | None, run: Run) -> bool:
    return evaluations is not None and run.evaluations >= evaluations

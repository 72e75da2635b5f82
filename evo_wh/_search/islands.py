"""The island model: whole populations that evolve apart, and now and then send their best round a ring."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np
from deap import tools

from evo_wh._base.arrays import Genes
from evo_wh._base.clock import Deadline
from evo_wh._model.individual import Individual
from evo_wh._search.history import LOG_COLUMNS, island_column
from evo_wh._search.island import Epoch, Island, evolve_island
from evo_wh._search.ledger import Ledger
from evo_wh._search.loop import Evolution
from evo_wh._search.run import Run
from evo_wh._search.snapshot import individuals
from evo_wh._search.state import State
from evo_wh._search.stopping import Budget, Stop
from evo_wh._search.streams import island_seed
from evo_wh._variants.variant import Variant

Row = dict[str, Any]


class _Member(NamedTuple):
    """An individual at rest: how good it is, and its row among the genes of all islands."""

    merit: float
    row: int


class IslandEvolution(Evolution):
    """Each call of the toolbox's `map` evolves all islands up to the next migration.

    The run's own population is that of all islands together, and its log sums theirs up.
    """

    def __init__(
        self, run: Run, state: State, variant: Variant, map_: Callable[..., Any], count: int, budget: Budget
    ) -> None:
        super().__init__(run, state, variant, map_)
        share = None if budget.evaluations is None else math.ceil(budget.evaluations / count)
        self._count, self._budget = count, replace(budget, evaluations=share)
        run.logbook.header = [*LOG_COLUMNS, *map(island_column, range(count))]

    def advance(self, starts: Sequence[Genes], stop: Stop) -> None:
        if not self.islands:  # else they were restored from a checkpoint
            self.state.prepared = self.run.seconds
            self._evolve_all([None] * self._count, 0, starts)
        while not stop(self.run):
            is_due = self.run.generation > 0 and self.run.generation % self.variant.numbers.island_interval == 0
            self._evolve_all(self._after_migration() if is_due else self.islands, self._next_migration())

    def polish(self, deadline: Deadline) -> None:
        self.state.deadline = deadline
        del self.run.logbook[-1]  # the polished population stands for the last generation
        self._evolve_all(self.islands, None)

    def _next_migration(self) -> int:
        interval = self.variant.numbers.island_interval
        generation = (self.run.generation // interval + 1) * interval
        return generation if self._budget.generations is None else min(generation, self._budget.generations)

    def _after_migration(self) -> list[Island]:
        """The best of each island take the places of the next one's worst. At least half of each stays.

        On a front, those count as best that survival has put first.
        """
        all_genes = np.concatenate([island["population"][0] for island in self.islands])
        merits = np.concatenate([island["population"][1] for island in self.islands])
        worth = merits.tolist() if self.run.front is None else range(0, -len(merits), -1)
        members = map(_Member, worth, range(len(merits)))
        demes = [list(islice(members, len(island["population"][1]))) for island in self.islands]
        migrants = min(self.variant.numbers.island_migrants, min(map(len, demes)) // 2)
        best, worst = (partial(each, fit_attr="merit") for each in (tools.selBest, tools.selWorst))
        tools.migRing(demes, migrants, selection=best, replacement=worst)
        rows = ([member.row for member in deme] for deme in demes)
        return [
            island | {"population": (all_genes[own], merits[own])}
            for island, own in zip(self.islands, rows, strict=True)
        ]

    def _evolve_all(self, islands: Sequence[Island | None], until: int | None, starts: Sequence[Genes] = ()) -> None:
        run, state = self.run, self.state
        epochs = [
            Epoch(
                problem=run.problem,
                variant=self.variant,
                seed=island_seed(state.seed, number),
                budget=self._budget,
                deadline=state.deadline,
                island=island,
                starts=starts,
                until=until,
                bound=run.bound,
                seconds=run.seconds,
                prepared=state.prepared,
            )
            for number, island in enumerate(islands)
        ]
        evolved = list(self.toolbox.map(evolve_island, epochs))
        self._gather(evolved)
        self._log(evolved)
        self.islands = [_with_last_row(island) for island in evolved]

    def _gather(self, evolved: list[Island]) -> None:
        """Take over the islands' individuals, bounds and accounts."""
        run, state = self.run, self.state
        run.generation = max(island["generation"] for island in evolved)
        run.population = [each for island in evolved for each in individuals(self, island["population"])]
        for island in sorted(evolved, key=lambda island: island["last_gain"]):
            before = (run.best, *(run.front or ()))
            self.history.consider(_bests(self, island))
            if list(map(id, before)) != list(map(id, (run.best, *(run.front or ())))):
                state.last_gain = island["last_gain"]
            run.prove(island["bound"])
        for island in evolved:
            state.ledger.add(Ledger.of(island["accounts"]).accounts)
        for island in self.islands:  # an island's accounts go on from epoch to epoch
            state.ledger.add(Ledger.of(island["accounts"]).accounts, times=-1)

    def _log(self, evolved: list[Island]) -> None:
        """A row for each new generation. An island that has stopped sooner counts with its last."""
        logbook, best = self.run.logbook, max if self.adapters.fitness.weights[0] > 0 else min
        for generation in range(len(logbook), self.run.generation + 1):
            rows = [_row(island["log"], generation) for island in evolved]
            logbook.record(
                generation=generation,
                evaluations=sum(row["evaluations"] for row in rows),
                seconds=max(row["seconds"] for row in [*rows, *logbook[-1:]]),
                best=best(row["best"] for row in rows),
                mean=fmean(row["mean"] for row in rows),
                min=min(row["min"] for row in rows),
                max=max(row["max"] for row in rows),
                **{island_column(number): row["best"] for number, row in enumerate(rows)},
            )


def _bests(evolution: Evolution, island: Island) -> list[Individual]:
    groups = (island[name] for name in ("hall_of_fame", "broken", "front") if name in island)
    return [each for group in groups for each in individuals(evolution, group)]


def _row(log: dict[str, Any], generation: int) -> Row:
    at = min(generation - log["generation"][0], len(log["generation"]) - 1)
    return {name: column[at].item() for name, column in log.items()}


def _with_last_row(island: Island) -> Island:
    return island | {"log": {name: column[-1:] for name, column in island["log"].items()}}

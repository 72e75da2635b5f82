"""The one loop that every variant of every problem runs."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from itertools import cycle, islice
from typing import Any

from evo_wh._base.arrays import Genes
from evo_wh._base.clock import Deadline
from evo_wh._model.individual import Individual
from evo_wh._search.breeding import Breeder
from evo_wh._search.calls import Context
from evo_wh._search.history import History
from evo_wh._search.run import Run
from evo_wh._search.state import State
from evo_wh._search.stopping import Stop
from evo_wh._search.streams import stream
from evo_wh._search.toolboxes import Adapters, build
from evo_wh._variants.variant import Variant

_POLISH_SHARE = 0.07  # of the time that is left when the search starts


class Evolution:
    """A variant at work on a run. `islands` holds those of an `IslandEvolution`, as snapshots keep them."""

    def __init__(
        self, run: Run, state: State, variant: Variant, map_: Callable[..., Any], adapters: type[Adapters] = Adapters
    ) -> None:
        self.run, self.state, self.variant = run, state, variant
        run.encoding = encoding = getattr(run.problem, variant.encoding)
        run.front = None if variant.front is None else []
        self.context = Context(run.problem, encoding, stream(state.seed), run, state.success, state.ledger)
        self.adapters = adapters(variant, self.context)
        self.toolbox = build(self.adapters, map_)
        self.history = History(run, state, self.adapters.fitness.weights[0])
        self._breeder = Breeder(run, state, self.adapters, self.toolbox.map, self.history)
        self.islands: list[dict[str, Any]] = []
        state.evaluated = self.adapters.evaluated

    def evolve(self, starts: Sequence[Genes], stop: Stop) -> None:
        """Evolve until told to stop, then polish."""
        end_of_polish = self._keep_time_for_polish()
        self.advance(starts, stop)
        if "polish" in self.variant.slots and stop.reason != "optimal":
            self.polish(end_of_polish)

    def advance(self, starts: Sequence[Genes], stop: Stop) -> None:
        run, toolbox, history = self.run, self.toolbox, self.history
        if not run.population:  # else it was restored
            history.record(self._first_population(starts))
        while not stop(run):
            with self._next_generation():
                parents = self._select(run.population)
                offspring = self._breeder.breed(parents)
                population = toolbox.survive(run.population, offspring) if offspring else run.population
                history.record(population)

    def polish(self, deadline: Deadline) -> None:
        self.state.deadline = deadline
        with self._random_numbers_of(self.run.generation + 1):
            self.history.revise(self.toolbox.polish(self.run.population))

    def _first_population(self, starts: Sequence[Genes]) -> list[Individual]:
        """Copies of the fittest start or of those on the front, and new individuals."""
        numbers = self.variant.numbers
        self.state.prepared = self.run.seconds
        founders: list[Individual | None] = [None] * numbers.population
        with self.adapters.repeatable(self.state.seed):
            candidates = [self.run.individual(genes) for genes in starts]
            self.history.consider(candidates)
            if candidates:
                chosen = self.run.front or [max(candidates, key=lambda each: each.merit)]
                repaired = [self.toolbox.repair(each.clone())[0] for each in chosen]
                copies = min(max(len(chosen), round(numbers.start_share * numbers.population)), numbers.population)
                founders[:copies] = islice(cycle(repaired), copies)
        return self._breeder.breed(founders)

    def _select(self, population: list[Individual]) -> list[Individual]:
        """As many parents as there are to be children. An operator that gives too few has them repeated."""
        count = self.variant.numbers.offspring or self.variant.numbers.population
        return list(islice(cycle(self.toolbox.select(population, count)), count))

    def _keep_time_for_polish(self) -> Deadline:
        """End the search early enough, and give the run's own deadline."""
        whole = self.state.deadline
        if "polish" in self.variant.slots:
            self.state.deadline = Deadline(whole.left * (1 - _POLISH_SHARE))
        return whole

    def _next_generation(self) -> AbstractContextManager[None]:
        self.run.generation += 1
        return self._random_numbers_of(self.run.generation)

    def _random_numbers_of(self, generation: int) -> AbstractContextManager[None]:
        """Stream 0 of a generation serves this process, and the others its blocks."""
        self.context.rng = stream(self.state.seed, generation, 0)
        return self.adapters.repeatable(self.state.seed, generation, 0)

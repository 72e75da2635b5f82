"""The one loop that every variant of every problem runs."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import cycle, islice
from statistics import fmean
from typing import Any

import numpy as np
from deap import tools

from evo_wh._engine import steps
from evo_wh._engine.breeding import Block, Packed, block_size, breed
from evo_wh._engine.calls import Context
from evo_wh._engine.clock import Deadline
from evo_wh._engine.encoding import Genes
from evo_wh._engine.individual import Individual
from evo_wh._engine.ledger import Ledger, adapt
from evo_wh._engine.run import Run, stream
from evo_wh._engine.stopping import Rule
from evo_wh._engine.toolboxes import Adapters, build
from evo_wh._engine.variant import Variant

_POLISH_SHARE = 0.07  # of the time that is left when the search starts
LOG_COLUMNS = ("generation", "evaluations", "seconds", "best", "mean", "min", "max")


class Evolution:
    """A variant at work on a run."""

    def __init__(
        self, run: Run, variant: Variant, map_: Callable[..., Any], adapters: type[Adapters] = Adapters
    ) -> None:
        self.run, self.variant = run, variant
        encoding = getattr(run.problem, variant.encoding)
        self.context = Context(run.problem, encoding, stream(run._seed), run, run._success, run._ledger)
        self.adapters = adapters(variant, self.context)
        self.toolbox = build(self.adapters, map_)
        run._evaluated = self.adapters.evaluated
        self.statistics = tools.Statistics(
            lambda each, sign=self.adapters.fitness.weights[0]: each.fitness.wvalues[0] * sign
        )
        for name, function in {"mean": _finite_mean, "min": min, "max": max}.items():
            self.statistics.register(name, function)
        run.logbook.header = list(LOG_COLUMNS)

    def evolve(self, starts: Sequence[Genes], stops: dict[str, Rule], callbacks: Sequence[Rule]) -> str:
        """Evolve until a rule or a callback says to stop, then polish. Gives the reason for stopping."""
        run, toolbox, numbers = self.run, self.toolbox, self.variant.numbers
        final = run._deadline
        if "polish" in self.variant.slots:
            run._deadline = Deadline(final.left * (1 - _POLISH_SHARE))

        if not run.population:  # else it was restored from a checkpoint
            run._prepared = run.seconds
            self._advance(self._breed(self._founders(starts)))
        while not (reason := self._reason(stops, callbacks)):
            run.generation += 1
            self.context.rng = stream(run._seed, run.generation, 0)
            count = numbers.offspring or numbers.population
            parents = islice(cycle(toolbox.select(run.population, count)), count)
            offspring = self._breed([(parent.genes, parent.fitness.wvalues) for parent in parents])
            self._advance(toolbox.survive(run.population, offspring) if offspring else run.population)

        if "polish" in self.variant.slots and reason != "optimal":
            run._deadline = final
            self.context.rng = stream(run._seed, run.generation + 1, 0)
            self._advance(toolbox.polish(run.population))
            del run.logbook[-2]  # the polished population stands for the last generation
        return reason

    def _founders(self, starts: Sequence[Genes]) -> list[Packed | None]:
        """What the first population is made from: copies of the fittest start, and new individuals."""
        numbers = self.variant.numbers
        candidates = [self.run.individual(genes) for genes in starts]
        self.run._see(candidates)
        founders: list[Packed | None] = [None] * numbers.population
        if candidates:
            fittest = self.toolbox.repair(max(candidates, key=lambda each: each.merit))[0]
            copies = max(1, round(numbers.start_share * numbers.population))
            founders[:copies] = [(fittest.genes, fittest.fitness.wvalues)] * copies
        return founders

    def _breed(self, parents: list[Packed | None]) -> list[Individual]:
        run, size = self.run, block_size(self.variant, len(parents))
        at_home = self._needs_run()
        self.context.progress = run.progress
        shared = (run._success, run.progress, run._deadline, run if at_home else None)
        blocks = [
            Block(run.problem, self.variant, run._seed, run.generation, index, parents[at : at + size], *shared)
            for index, at in enumerate(range(0, len(parents), size))
        ]
        offspring, ledger = [], Ledger()
        for brood in (map if at_home else self.toolbox.map)(breed, blocks):
            ledger.add(brood.accounts)
            offspring += [self.adapters.wrap(*child) for child in brood.children]
        run._ledger.add(ledger.accounts)
        if run.generation:
            adapt(self.variant.slots.values(), ledger, run._success)
        run._see(offspring)
        return offspring

    def _needs_run(self) -> bool:
        """An operator that reads the run must stay in the process that holds it."""
        newcomers = self.run.generation == 0 or self.variant.numbers.migration_rate > 0
        slots = [*steps.BREEDING, "evaluate", *["init"] * newcomers]
        used = (use for slot in slots if slot in self.variant.slots for use in steps.uses(self.variant.slots[slot]))
        return any(use.operator.extra == "run" for use in used)

    def _advance(self, population: list[Individual]) -> None:
        run = self.run
        run.population = population
        run._see(population)
        assert run.best is not None
        run.logbook.record(
            generation=run.generation,
            evaluations=run.evaluations,
            seconds=round(run.seconds, 4),
            best=run.best.fitness.values[0],
            **self.statistics.compile(population),
        )

    def _reason(self, stops: dict[str, Rule], callbacks: Sequence[Rule]) -> str | None:
        asked = [_is_true(callback(self.run)) for callback in callbacks]  # a list, so that all are called
        return next((name for name, rule in stops.items() if rule(self.run)), "callback" if any(asked) else None)


def _is_true(answer: object) -> bool:
    """A callback that happens to give a number or a list does not mean to stop the run."""
    return isinstance(answer, bool | np.bool_) and bool(answer)


def _finite_mean(values: Sequence[float]) -> float:
    return fmean([value for value in values if math.isfinite(value)] or values[:1])

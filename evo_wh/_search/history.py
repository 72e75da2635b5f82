"""What a run remembers of its generations: the best individual, and a row of the logbook for each."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from statistics import fmean

from deap import tools

from evo_wh._model.individual import Individual
from evo_wh._search import front
from evo_wh._search.run import Run
from evo_wh._search.state import State

LOG_COLUMNS = ("generation", "evaluations", "seconds", "best", "mean", "min", "max")


def island_column(number: int) -> str:
    """The log's further column for the best fitness on an island. Islands count from 0 here, and from 1 there."""
    return f"island_{number + 1}"


class History:
    """Keeps a run's population, hall of fame and logbook up to date. `weight` is that of the fitness: 1 or -1."""

    def __init__(self, run: Run, state: State, weight: float) -> None:
        self._run, self._state = run, state
        self._statistics = tools.Statistics(lambda each: each.fitness.wvalues[0] * weight)
        self._statistics.register("mean", _finite_mean)
        self._statistics.register("min", min)
        self._statistics.register("max", max)
        run.logbook.header = list(LOG_COLUMNS)

    def record(self, population: list[Individual]) -> None:
        """End a generation with this population."""
        run = self._run
        run.population = population
        self.consider(population)
        assert run.best is not None
        run.logbook.record(
            generation=run.generation,
            evaluations=run.evaluations,
            seconds=round(run.seconds, 4),
            best=run.best.fitness.values[0],
            **self._statistics.compile(population),
        )

    def revise(self, population: list[Individual]) -> None:
        """Let this population stand for the last generation."""
        self.record(population)
        del self._run.logbook[-2]

    def consider(self, individuals: Sequence[Individual]) -> None:
        """Keep what is worth keeping of these individuals."""
        self._keep_best(individuals)
        run = self._run
        if run.front is not None:
            before, run.front = run.front, front.updated(run.front, individuals)
            if list(map(id, before)) != list(map(id, run.front)):
                self._state.last_gain = run.generation

    def _keep_best(self, individuals: Iterable[Individual]) -> None:
        """Keep the fittest that breaks no rule. Rules are checked only where the answer matters."""
        run, state, problem = self._run, self._state, self._run.problem
        record = run.hall_of_fame[0].merit if run.hall_of_fame else None
        rivals = [each for each in individuals if record is None or each.fitness.wvalues[0] > record]
        for rival in sorted(rivals, key=lambda each: -each.merit):
            solution = problem.decode(rival.genes)
            misses_a_goal = bool(problem.missed_goal(solution))
            if not misses_a_goal and not problem.violations(solution):
                run.hall_of_fame.update([rival])
                state.last_gain = run.generation
                return
            is_fittest_broken = not state.fittest_broken or rival.merit > state.fittest_broken[0].merit
            if record is None and is_fittest_broken:
                state.fittest_broken.update([rival])
                state.last_gain = run.generation
            if misses_a_goal:  # and so none that is less fit keeps every rule
                return


def _finite_mean(values: Sequence[float]) -> float:
    return fmean([value for value in values if math.isfinite(value)] or values[:1])

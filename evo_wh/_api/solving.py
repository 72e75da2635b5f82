"""A whole run: the baselines, the search, and its checkpoint."""

from __future__ import annotations

import builtins
import logging
import math
import os
import zlib
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from evo_wh._api.fronts import check_front
from evo_wh._api.loading import SEED
from evo_wh._api.result import Interrupted, Result
from evo_wh._api.scoring import only_misses_a_goal, read_plan
from evo_wh._base.arrays import Genes
from evo_wh._base.clock import Deadline
from evo_wh._base.errors import UNDERSTOOD, InputError
from evo_wh._base.interrupts import careful
from evo_wh._base.settings import checked
from evo_wh._base.words import some
from evo_wh._compiling import ahead
from evo_wh._model.problem import Problem
from evo_wh._report import notebook_progress
from evo_wh._search import baselines
from evo_wh._search.islands import IslandEvolution
from evo_wh._search.loop import Evolution
from evo_wh._search.record import conclude
from evo_wh._search.run import Run
from evo_wh._search.snapshot import Snapshot, restore
from evo_wh._search.state import State
from evo_wh._search.stopping import Budget, Rule, Stop
from evo_wh._search.tuning import tuned_settings
from evo_wh._storage import checkpoint as checkpoints
from evo_wh._storage.checkpoint import Checkpoint
from evo_wh._storage.identity import Identity, identity
from evo_wh._tables.output import Folder, held
from evo_wh._tables.understanding import in_words
from evo_wh._variants import completion, editions
from evo_wh._variants.editions import Choice
from evo_wh._variants.recipes import Recipe
from evo_wh._variants.variant import MOST_ISLANDS, Method, Variant
from evo_wh._workers.pool import for_search, worker_count

_log = logging.getLogger("evo_wh")


def solve(
    problem: Problem,
    variant: Recipe = "default",
    *,
    seed: int = 0,
    generations: int | None = None,
    evaluations: int | None = None,
    time_limit: float | None = None,
    stall: int | None = None,
    target: float | None = None,
    front: str | None = None,
    start: Any = None,
    callbacks: Sequence[Callable[[Run], object]] = (),
    map: Callable[..., Any] = builtins.map,
    checkpoint: str | os.PathLike[str] | None = None,
    resume: bool = False,
) -> Result:
    """Run the baselines, then a variant. In a notebook, a bar shows the progress.

    Args:
        problem: An instance from `load`.
        variant: A name, a TOML file, or a dict with the keys of such a file.
        seed: With a budget in generations or evaluations, the same seed gives the same plan, whatever the `map`.
        generations: Stop after so many generations.
        evaluations: Stop after the generation in which the search has made so many.
        time_limit: Seconds for the baselines and the search.
        stall: Stop after so many generations without gain.
        target: Stop at a plan with this objective, or a better one.
        front: One of the problem's metrics, to trade the objective against. The result then has a `front`.
        start: A plan to start from: a file or a table.
        callbacks: Each is called with the `Run` after every generation, and ends it by returning True. With
            islands, that is after every migration.
        map: Takes blocks of offspring to be made and evaluated, or else islands, and gives the results in order.
        checkpoint: A folder in which to keep `checkpoint.npz` up to date.
        resume: Go on from that checkpoint. All else but `map` and `callbacks` must be as it was, except that the
            budget may be larger.

    Returns:
        The best plan that was found, with its figures and those of the baselines.

    Raises:
        InputError: Before the run, for a variant, budget or starting plan that is not valid.
        OperatorError: An operator failed.
        Interrupted: Ctrl-C was pressed. The exception holds the best result so far.
    """
    if resume and checkpoint is None:
        raise InputError("resume needs a checkpoint. Give its folder.")
    limits = {"generations": generations, "evaluations": evaluations, "time_limit": time_limit, "stall": stall}
    budget = Budget(**checked(Budget.__init__, {**limits, "target": target}))
    seed = SEED.check(seed, "--seed")
    if front is not None:
        variant = {"base": variant, "front": front}
    choice = editions.choose(problem, variant)
    if isinstance(choice.variant, Method):
        if start is not None:
            name = choice.variant.name
            raise InputError(f"{name} does not evolve, so it cannot start from a plan. Leave --start out.")
        with ahead.for_run(problem, choice.variant.uses), notebook_progress.bar(problem.name):
            return _apply(problem, choice.variant, seed, budget)

    check_front(problem, choice.variant)
    starts = [] if start is None else [_starting_solution(problem, start)]
    request = _Request(problem, variant, choice, seed, budget, starts)
    with ahead.for_run(problem, choice.variant.uses), notebook_progress.bar(problem.name) as update:
        if update is not None:
            callbacks = [*callbacks, notebook_progress.following(update)]
        if checkpoint is None:
            return _search(request, callbacks, map, None)
        return _search_with_checkpoint(request, callbacks, map, Path(checkpoint), resume)


@dataclass(frozen=True)
class _Request:
    """A search that `solve` was asked for. `choice` is the `recipe`, resolved."""

    problem: Problem
    recipe: Recipe
    choice: Choice
    seed: int
    limits: Budget
    starts: list[Any]

    @property
    def variant(self) -> Variant:
        assert isinstance(self.choice.variant, Variant)
        return self.choice.variant

    @property
    def budget(self) -> Budget:
        return self.limits.or_usual(self.variant.numbers)

    def identity(self) -> Identity:
        start = None
        if self.starts:
            start = zlib.crc32(self.problem.encode(self.starts[0], self.variant.encoding).tobytes())
        return identity(self.problem, self.variant) | {"seed": self.seed, "budget": asdict(self.budget), "start": start}

    def warnings(self) -> list[str]:
        idle = completion.idle_rates(self.problem, self.recipe, Path(), self.variant)
        return [self.choice.notice, *idle] if self.choice.notice else idle


def _search_with_checkpoint(
    request: _Request, callbacks: Sequence[Rule], map_: Callable[..., Any], folder: Path, resume: bool
) -> Result:
    Folder(folder, "result").check([])
    with held(folder):
        request, resumed = _as_recorded(request, folder, resume)
        return _search(request, callbacks, map_, Checkpoint(folder, request.identity(), request.choice.forms, resumed))


def _as_recorded(request: _Request, folder: Path, resume: bool) -> tuple[_Request, dict[str, Any] | None]:
    """For a resume: the request with its named variant in the checkpoint's form, and the checkpoint's content."""
    problem, stored = request.problem, checkpoints.read(folder)
    if not resume:
        return request, None
    if stored is None:
        _log.warning("%s has no checkpoint, so the run starts from the beginning.", folder)
        return request, None
    if checkpoints.obstacles(stored, request.identity(), problem):
        recorded = problem.earlier_variants.get(stored.version) if stored.forms is None else stored.forms
        request = replace(request, choice=editions.choose(problem, request.recipe, kept=recorded))
    checkpoints.check_resume(folder, stored, request.identity(), problem)
    is_extended = any(limit != stored.identity["budget"].get(key) for key, limit in asdict(request.budget).items())
    if is_extended:
        _log.log(UNDERSTOOD, "%s", _on_extension(request.variant))
    return request, stored.content


def _on_extension(variant: Variant) -> str:
    said = "The run goes on under the larger budget."
    if any(use.operator.extra in ("progress", "run") for use in variant.uses):
        return f"{said} If its operators cool as the budget is spent, a new run with that one would end otherwise."
    return said


def _begin(problem: Problem, seed: int, budget: Budget) -> tuple[Run, State]:
    state = State(seed, budget.generations, Deadline(budget.time_limit or math.inf), budget.evaluations)
    run = Run(problem, seed, state)
    run.prove(problem.bound())
    return run, state


def _apply(problem: Problem, method: Method, seed: int, budget: Budget) -> Result:
    run, state = _begin(problem, seed, budget)
    is_exact = method.use.operator.slot == "exact"  # it may take all the time, so the baselines go first
    others = baselines.solutions(run, state, {}) if is_exact else None
    solution = baselines.apply(method.use, run, state)
    if solution is NotImplemented:
        raise InputError(f"{method.name} does not apply with these options. See evo-wh list {problem.name}.")
    if solution is None:
        raise InputError(f"{method.name} found no plan in the time. Raise --time-limit, or use default.")
    if others is None:
        others = baselines.solutions(run, state, {method.use.operator.name: solution})
    return conclude(Result, run, state, method.as_data(), solution, others, "done")


@careful()
def _search(
    request: _Request, callbacks: Sequence[Rule], map_: Callable[..., Any], checkpoint: Checkpoint | None
) -> Result:
    problem, variant, budget = request.problem, request.variant, request.budget
    for warning in request.warnings():
        _log.warning("%s", warning)
    run, state = _begin(problem, request.seed, budget)
    resumed = checkpoint.resumed if checkpoint else None
    others = baselines.solutions(run, state, resumed["baselines"] if resumed else {})
    try:
        tuned = resumed["tuned"] if resumed else tuned_settings(variant, run, state)
        variant = variant.tuned(tuned)
        islands = _island_count(variant, map_, resumed)
        if islands == 1:
            evolution = Evolution(run, state, variant, for_search(map_))
        else:
            evolution = IslandEvolution(run, state, variant, for_search(map_), islands, budget)
        if resumed:
            restore(evolution, resumed)
            state.deadline = Deadline((budget.time_limit or math.inf) - resumed["seconds"])
        if checkpoint:
            checkpoint.keep_preparations(others, tuned)
            callbacks = [lambda _: checkpoint.keep(Snapshot(evolution)), *callbacks]
        stop = Stop(budget, callbacks)
        evolution.evolve(_starting_genes(request, others), stop)
    except KeyboardInterrupt:
        solution = _best_so_far(run, others, variant.encoding)
        if solution is None:
            raise
        raise Interrupted(conclude(Result, run, state, variant.as_data(), solution, others, "interrupted")) from None
    finally:
        if checkpoint:
            checkpoint.write()
    solution = _best_so_far(run, others, variant.encoding)
    return conclude(Result, run, state, variant.as_data(), solution, others, stop.reason)


def _island_count(variant: Variant, map_: Callable[..., Any], resumed: dict[str, Any] | None) -> int:
    """Under `auto`, a run keeps the islands that it began with."""
    if resumed:
        return len(resumed.get("islands", ())) or 1
    return variant.numbers.islands or min(worker_count(map_), MOST_ISLANDS)


def _starting_genes(request: _Request, baseline_solutions: dict[str, Any]) -> list[Genes]:
    solutions = list(request.starts)
    if request.variant.numbers.start_from_baselines:
        solutions += [solution for solution in baseline_solutions.values() if solution is not None]
    return [request.problem.encode(solution, request.variant.encoding) for solution in solutions]


def _best_so_far(run: Run, baseline_solutions: dict[str, Any], encoding: str) -> Any:
    """The search's best plan or, before it has one, the best baseline's. None if there is neither."""
    problem = run.problem
    if run.best is not None:
        return problem.decode(run.best.genes)
    found = [each for each in baseline_solutions.values() if each is not None]
    sound = [each for each in found if not problem.violations(each)]
    best = min if problem.direction == "min" else max
    if sound:
        return best(sound, key=problem.objective)
    usable = [each for each in found if problem.missed_goal(each)]
    return best(usable, key=lambda each: problem.fitness(problem.encode(each, encoding)), default=None)


def _starting_solution(problem: Problem, plan: Any) -> Any:
    solution, score = read_plan(problem, plan)
    for line in (*in_words(score.read), *(f"Notice: {notice}" for notice in score.notices)):
        _log.log(UNDERSTOOD, "%s", line)
    if not score.feasible and not only_misses_a_goal(problem, solution, score):
        raise InputError(f"The starting plan breaks a rule. Mend it first: {some(score.violations, 1)}")
    return solution

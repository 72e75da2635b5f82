"""The two ways into the engine: run it whole, or take its toolbox."""

from __future__ import annotations

import builtins
import logging
import math
import os
import zlib
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from evo_wh._engine import baselines, editions
from evo_wh._engine import checkpoint as checkpoints
from evo_wh._engine.calls import Context
from evo_wh._engine.checkpoint import Checkpoint
from evo_wh._engine.clock import Deadline, now
from evo_wh._engine.editions import Choice
from evo_wh._engine.identity import Identity, differences, identity
from evo_wh._engine.interrupts import careful
from evo_wh._engine.loading import SEED
from evo_wh._engine.loop import Evolution
from evo_wh._engine.problem import Problem
from evo_wh._engine.recipes import Recipe
from evo_wh._engine.result import Result, conclude
from evo_wh._engine.run import Run, stream
from evo_wh._engine.scoring import read_plan
from evo_wh._engine.stopping import Budget
from evo_wh._engine.toolboxes import GuardedAdapters
from evo_wh._engine.variant import Method, Variant
from evo_wh._errors import UNDERSTOOD, InputError, Interrupted, some
from evo_wh._settings import checked
from evo_wh._tables.folder import Folder
from evo_wh._tables.lock import held
from evo_wh._tables.understanding import in_words

_log = logging.getLogger("evo_wh")


def solve(
    problem: Problem,
    variant: Recipe = "default",
    *,
    seed: int = 0,
    generations: int | None = None,
    time_limit: float | None = None,
    stall: int | None = None,
    target: float | None = None,
    start: Any = None,
    callbacks: Sequence[Callable[[Run], object]] = (),
    map: Callable[..., Any] = builtins.map,
    checkpoint: str | os.PathLike[str] | None = None,
    resume: bool = False,
) -> Result:
    """Run the baselines, then a variant.

    Args:
        problem: An instance from `load`.
        variant: A name, a TOML file, or a dict with the keys of such a file.
        seed: With a budget in generations, the same seed gives the same plan, whatever the `map`.
        generations: Stop after so many generations.
        time_limit: Seconds for the baselines and the search.
        stall: Stop after so many generations without gain.
        target: Stop at a plan with this objective, or a better one.
        start: A plan to start from: a file or a table.
        callbacks: Each is called with the `Run` after every generation, and ends it by returning True.
        map: Takes blocks of offspring to be made and evaluated, and gives the results in order.
        checkpoint: A folder in which to keep `checkpoint.npz` up to date.
        resume: Go on from that checkpoint. All else but `map` and `callbacks` must be as it was.

    Raises:
        InputError: Before the run, for a variant, budget or starting plan that is not valid.
        OperatorError: An operator failed.
        Interrupted: Ctrl-C was pressed. The exception holds the best result so far.
    """
    if resume and checkpoint is None:
        raise InputError("resume needs a checkpoint. Give its folder.")
    limits = {"generations": generations, "time_limit": time_limit, "stall": stall, "target": target}
    budget = Budget(**checked(Budget.__init__, limits))
    seed = SEED.check(seed, "--seed")
    choice = editions.choose(problem, variant)
    if isinstance(choice.variant, Method):
        if start is not None:
            name = choice.variant.name
            raise InputError(f"{name} does not evolve, so it cannot start from a plan. Leave --start out.")
        return _apply(_new_run(problem, seed, budget), choice.variant)

    starts = [] if start is None else [_starting_solution(problem, start)]
    request = _Request(problem, seed, budget, starts)
    if checkpoint is None:
        return _search(request.new_run(choice), choice, request, callbacks, map, None)

    folder = Path(checkpoint)
    Folder(folder, "result").check([])
    with held(folder):
        stored, saved = checkpoints.read(folder), None
        if resume and stored is None:
            _log.warning("%s has no checkpoint, so the run starts from the beginning.", folder)
        elif resume and stored is not None:
            if differences(stored.identity, request.identity(choice), problem):
                recorded = problem.earlier_variants.get(stored.version) if stored.forms is None else stored.forms
                choice = editions.choose(problem, variant, kept=recorded)
            checkpoints.check_resume(folder, stored, request.identity(choice), problem)
            saved = stored.content
        identified = request.identity(choice)
        run = request.new_run(choice)
        return _search(run, choice, request, callbacks, map, Checkpoint(folder, run, identified, choice.forms, saved))


@dataclass(frozen=True)
class _Request:
    """What `solve` was asked for, apart from the variant."""

    problem: Problem
    seed: int
    limits: Budget
    starts: list[Any]

    def budget(self, choice: Choice) -> Budget:
        return self.limits.or_usual(_evolving(choice).numbers)

    def new_run(self, choice: Choice) -> Run:
        return _new_run(self.problem, self.seed, self.budget(choice))

    def identity(self, choice: Choice) -> Identity:
        encoding = _evolving(choice).encoding
        start = zlib.crc32(self.problem.encode(self.starts[0], encoding).tobytes()) if self.starts else None
        more = {"seed": self.seed, "budget": asdict(self.budget(choice)), "start": start}
        return identity(self.problem, choice.variant) | more


def _evolving(choice: Choice) -> Variant:
    if isinstance(choice.variant, Method):
        raise InputError(f"{choice.variant.name} does not evolve, so it has no toolbox. Name a genetic variant.")
    return choice.variant


def _announced(choice: Choice) -> Variant:
    if choice.notice:
        _log.warning("%s", choice.notice)
    return _evolving(choice)


def _new_run(problem: Problem, seed: int, budget: Budget) -> Run:
    run = Run(problem, seed)
    run._deadline, run._generations = Deadline(budget.time_limit or math.inf), budget.generations
    run.prove(problem.bound())
    return run


def _apply(run: Run, method: Method) -> Result:
    solution = baselines.apply(method.use, run)
    if solution is NotImplemented:
        raise InputError(f"{method.name} does not apply with these options. See evo-wh list {run.problem.name}.")
    if solution is None:
        raise InputError(f"{method.name} found no plan in the time. Raise --time-limit, or use default.")
    plain = baselines.solutions(run, {method.use.operator.name: solution})
    return conclude(run, method.as_data(), solution, plain, "done")


@careful()
def _search(
    run: Run,
    choice: Choice,
    request: _Request,
    callbacks: Sequence[Callable[[Run], object]],
    map_: Callable[..., Any],
    keeper: Checkpoint | None,
) -> Result:
    variant, budget, starts = _announced(choice), request.budget(choice), list(request.starts)
    problem, saved = run.problem, keeper.saved if keeper else None
    plain = baselines.solutions(run, saved["baselines"] if saved else {})
    try:
        if variant.numbers.start_from_baselines:
            starts += [solution for solution in plain.values() if solution is not None]
        tuned = saved["tuned"] if saved else _tune(variant, run)
        variant = variant.tuned(tuned)
        evolution = Evolution(run, variant, map_)
        if keeper:
            keeper.prepared, callbacks = {"baselines": plain, "tuned": tuned}, [keeper, *callbacks]
        if keeper and saved:
            keeper.restore(evolution)
            run._started = now() - saved["seconds"]
            run._deadline = Deadline((budget.time_limit or math.inf) - saved["seconds"])
        reason = evolution.evolve(
            [problem.encode(each, variant.encoding) for each in starts], budget.rules(), callbacks
        )
    except KeyboardInterrupt:
        sound = [each for each in plain.values() if each is not None and not problem.violations(each)]
        if run.best is None and not sound:
            raise
        reason = "interrupted"
    finally:
        if keeper:
            keeper.write()
    choose = min if problem.direction == "min" else max
    solution = choose(sound, key=problem.objective) if run.best is None else problem.decode(run.best.genes)
    result = conclude(run, variant.as_data(), solution, plain, reason)
    if reason == "interrupted":
        raise Interrupted(result)
    return result


def _tune(variant: Variant, run: Run) -> dict[str, Any]:
    context = Context(run.problem, None, stream(run._seed, 0), run, ledger=run._ledger)
    return dict(context.call(variant.slots["tune"])) if "tune" in variant.slots else {}


def _starting_solution(problem: Problem, plan: Any) -> Any:
    solution, score = read_plan(problem, plan)
    for line in (*in_words(score.read), *(f"Notice: {notice}" for notice in score.notices)):
        _log.log(UNDERSTOOD, "%s", line)
    if not score.feasible:
        raise InputError(f"The starting plan breaks a rule. Mend it first: {some(score.violations, 1)}")
    return solution


def toolbox(
    problem: Problem, variant: Recipe = "default", *, seed: int = 0, map: Callable[..., Any] = builtins.map
) -> Any:
    """A `deap.base.Toolbox` for a variant, to drive with DEAP's algorithms or a loop of your own.

    Its operators draw from one stream of the seed. DEAP's algorithms also draw from the `random` module,
    which is yours to seed.
    """
    chosen = _announced(editions.choose(problem, variant))
    run = Run(problem, SEED.check(seed, "--seed"))
    return Evolution(run, chosen.tuned(_tune(chosen, run)), map, GuardedAdapters).toolbox

"""The two ways into the engine: run it whole, or take its toolbox."""

from __future__ import annotations

import builtins
import math
import os
import zlib
from collections.abc import Callable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from evo_wh._engine import baselines
from evo_wh._engine.calls import Context
from evo_wh._engine.checkpoint import Checkpoint
from evo_wh._engine.clock import Deadline, now
from evo_wh._engine.identity import identity
from evo_wh._engine.interrupts import careful
from evo_wh._engine.loading import SEED
from evo_wh._engine.loop import Evolution
from evo_wh._engine.problem import Problem
from evo_wh._engine.recipes import Recipe, variant_for
from evo_wh._engine.result import Result, conclude
from evo_wh._engine.run import Run, stream
from evo_wh._engine.scoring import read_plan
from evo_wh._engine.stopping import Budget
from evo_wh._engine.toolboxes import GuardedAdapters
from evo_wh._engine.variant import Method, Variant
from evo_wh._errors import InputError, Interrupted, some
from evo_wh._settings import checked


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
    chosen = variant_for(problem, variant)
    limits = {"generations": generations, "time_limit": time_limit, "stall": stall, "target": target}
    budget = Budget(**checked(Budget.__init__, limits))
    budget = budget if isinstance(chosen, Method) else budget.or_usual(chosen.numbers)
    if start is not None and isinstance(chosen, Method):
        raise InputError(f"{chosen.name} does not evolve, so it cannot start from a plan. Leave --start out.")
    if resume and checkpoint is None:
        raise InputError("resume needs a checkpoint. Give its folder.")
    starts = [] if start is None else [_starting_solution(problem, start)]
    run = Run(problem, SEED.check(seed, "--seed"))
    run._deadline, run._generations = Deadline(budget.time_limit or math.inf), budget.generations
    run.prove(problem.bound())

    if isinstance(chosen, Method):
        solution = baselines.apply(chosen.use, run)
        if solution is NotImplemented:
            raise InputError(f"{chosen.name} does not apply with these options. See evo-wh list {problem.name}.")
        if solution is None:
            raise InputError(f"{chosen.name} found no plan in the time. Raise --time-limit, or use default.")
        plain = baselines.solutions(run, {chosen.use.operator.name: solution})
        return conclude(run, chosen.as_data(), solution, plain, "done")

    keeper = None
    if checkpoint is not None:
        begun = [problem.encode(each, chosen.encoding).tobytes() for each in starts]
        extra = {"seed": run._seed, "budget": asdict(budget), "start": zlib.crc32(begun[0]) if begun else None}
        keeper = Checkpoint(Path(checkpoint), run, identity(problem, chosen) | extra, resume)
    return _search(run, chosen, budget, starts, callbacks, map, keeper)


@careful()
def _search(
    run: Run,
    variant: Variant,
    budget: Budget,
    starts: list[Any],
    callbacks: Sequence[Callable[[Run], object]],
    map_: Callable[..., Any],
    keeper: Checkpoint | None,
) -> Result:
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
    chosen = variant_for(problem, variant)
    if isinstance(chosen, Method):
        raise InputError(f"{chosen.name} does not evolve, so it has no toolbox. Name a genetic variant.")
    run = Run(problem, SEED.check(seed, "--seed"))
    return Evolution(run, chosen.tuned(_tune(chosen, run)), map, GuardedAdapters).toolbox

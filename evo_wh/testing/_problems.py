"""Checking a problem on one instance."""

from __future__ import annotations

import math
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from evo_wh._api import loading
from evo_wh._api.result import Result
from evo_wh._api.scoring import read_plan
from evo_wh._api.solving import solve
from evo_wh._base.arrays import Genes
from evo_wh._model.encoding import Encoding
from evo_wh._model.problem import Problem, encodings_of
from evo_wh._search.stopping import reaches
from evo_wh.testing._basics import require, sent


def example(problem: str, /, *, seed: int = 0, options: Mapping[str, Any] | None = None, **settings: Any) -> Problem:
    """Generate an instance and load it, for a test or a first experiment.

    Args:
        problem: The problem's name.
        seed: The generator's seed.
        options: Options for the problem, over those that it suggests for a generated instance.
        settings: Settings for the generator, such as `orders=20` for batching.

    Returns:
        The instance, as `evo_wh.load` gives one.
    """
    return loading.load_generated(problem, seed, settings, options or {})


def check_problem(problem: Problem) -> None:
    """Check an instance, best a small one, with a short run of each of its variants.

    A run must give the same plan here and on a worker, and no better one than a proven bound. Its saved plan
    must read back with the same cost, and serve as a start. `fitness` must put broken plans last.

    Args:
        problem: The instance, such as one from `example`.

    Raises:
        AssertionError: A check failed. The message says which.
    """
    results = []
    for name in problem.variants:
        variant, title = {"base": name, "population": 6, "offspring": None}, f"The variant {name} of {problem.name}"
        result = solve(problem, variant, generations=2)
        again = solve(sent(problem, f"The problem {problem.name}"), variant, generations=2, map=_as_workers)
        require(again.plan == result.plan, f"{title} gave another plan on a worker. Draw only from rng.")
        if result.feasible and result.bound is not None:
            passed = not reaches(result.bound, result.objective, problem.direction)
            require(not passed, f"{title} found {result.objective}, better than the bound {result.bound}.")
        _check_saved(result, report=name == "default")
        results.append(result)
    _check_broken_plans(problem, [each for each in results if each.feasible])


def _as_workers(function: Callable[[Any], Any], blocks: Iterable[Any]) -> Iterator[Any]:
    for block in blocks:
        yield sent(function(sent(block, "An operator")), "What an operator made")


def _check_saved(result: Result, report: bool) -> None:
    problem = result.problem
    require(result.tables, "There is no plan.")  # saving would only warn of a table or a report that fails
    if report:
        from evo_wh._report.page import page

        page(result)
    with tempfile.TemporaryDirectory() as folder:
        result.save(folder, report=False)
        for name in ("plan.csv", "plan.xlsx"):
            solution, score = read_plan(problem, Path(folder, name))
            same = math.isclose(score.objective, result.objective) and score.feasible == result.feasible
            require(
                same,
                f"{name} reads back with objective {score.objective}, not {result.objective}. {score.violations[:1]}",
            )
    if result.feasible:
        encoding = result.variant["encoding"]
        genes = np.asarray(problem.encode(solution, encoding))
        fault = getattr(problem, encoding).malformed(genes)
        require(not fault, f"encode gives malformed {encoding} genes: {fault}.")
        require(
            not problem.violations(problem.decode(genes)),
            "A plan that keeps the rules breaks them after encode and decode.",
        )


def _check_broken_plans(problem: Problem, sound: list[Result]) -> None:
    rng, sign = np.random.default_rng(0), 1 if problem.direction == "min" else -1
    for name, encoding in encodings_of(problem).items():
        good = [sign * problem.fitness(np.asarray(problem.encode(each.solution, name))) for each in sound]
        bad: list[float] = []
        for trial in range(40):  # few values at first, which tends to overload something
            genes = _any_genes(encoding, trial, rng)
            if not encoding.malformed(genes):
                scores = bad if problem.violations(problem.decode(genes)) else good
                scores.append(sign * problem.fitness(genes))
        last = min(bad, default=math.inf) > max(good, default=-math.inf)
        require(last, f"fitness scores {name} genes that break a rule as well as genes that do not. Add a penalty.")


def _any_genes(encoding: Encoding, trial: int, rng: np.random.Generator) -> Genes:
    if np.issubdtype(encoding.dtype, np.floating):
        return rng.uniform(getattr(encoding, "low", 0), getattr(encoding, "high", encoding.values), encoding.shape)
    return rng.integers(min(encoding.values, 1 + trial**3), size=encoding.shape, dtype=encoding.dtype)

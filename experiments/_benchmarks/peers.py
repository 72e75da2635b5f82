"""`default` against a pymoo GA and HiGHS, at equal time."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from statistics import fmean
from typing import Any

import numpy as np

import evo_wh
from evo_wh import Floats, Genes, InputError, Problem, Table, testing
from evo_wh.experiments._benchmarks.bench import Bench

#: The problem, the plain variant whose encoding and operators pymoo gets, whether HiGHS has a model, and the instance.
_CASES: list[tuple[str, str, bool, dict[str, Any]]] = [
    ("sites", "paper", True, {"sites": 100, "customers": 100, "costs": "random"}),
    ("batching", "gga", True, {"orders": 100}),
    ("levels", "ga", True, {"items": 40, "fill": 0.98}),
    ("levels", "ga", True, {"items": 150}),
    ("pods", "paper", False, {"items": 100}),
    ("pods", "paper", True, {"items": 20, "options": {"objective": "similarity", "test_share": 0}}),
    ("putaway", "paper", True, {"occupancy": 0.25}),
    ("retrieval", "paper", False, {}),
    ("zones", "paper", False, {"scenario": 2}),
]


def at_equal_time(bench: Bench) -> Table:
    """Mean objective after 3 s, on a generated instance for each seed. A blank means that a run had no sound plan."""
    rows, seconds = [], bench.seconds(3)
    for name, plain, modelled, settings in bench.cases(_CASES):
        found: list[list[float]] = []
        for seed in bench.runs():
            problem = testing.example(name, seed=seed, **settings)
            evo_wh.solve(problem, plain, generations=1)  # to compile
            ours = _ours(problem, "default", seed, seconds)
            highs = _ours(problem, "exact", seed, seconds) if modelled else np.nan
            found.append([ours, _pymoo(problem, plain, seed, seconds), highs])
        means = [None if np.isnan(each).any() else fmean(each) for each in zip(*found, strict=True)]
        rows.append((name, f"{problem.direction} {problem.measure}", *means))
    return Table.from_rows(("problem", "objective", "default", "pymoo", "HiGHS"), rows)


def _ours(problem: Problem, variant: str, seed: int, seconds: float) -> float:
    try:
        result = evo_wh.solve(problem, variant, seed=seed, time_limit=seconds)
    except InputError:  # no plan in the time
        return np.nan
    return result.objective if result.feasible else np.nan


def _pymoo(problem: Problem, variant: str, seed: int, seconds: float) -> float:
    toolbox, sign = evo_wh.toolbox(problem, variant, seed=seed), 1 if problem.direction == "min" else -1
    (best, *_), _ = _evolve(toolbox, [], lambda genes: [sign * problem.fitness(genes)], seed, seconds)
    solution = problem.decode(best)
    return np.nan if problem.violations(solution) else problem.objective(solution)


def pymoo_front(problem: Problem, variant: str, metric: str, seed: int, seconds: float) -> Floats:
    """The objective and metric of the plans on NSGA-II's front. It starts from the baselines, as ours does."""
    toolbox = evo_wh.toolbox(problem, variant, seed=seed)
    first = evo_wh.solve(problem, variant, seed=seed, generations=0)
    starts = [problem.encode(each, first.variant["encoding"]) for each in first.baseline_solutions.values()]

    def costs(genes: Genes) -> list[float]:
        return [problem.fitness(genes), problem.planning_metric(problem.decode(genes), metric)]

    plans, values = _evolve(toolbox, starts, costs, seed, seconds)
    return values[[not problem.violations(problem.decode(genes)) for genes in plans]]


def _evolve(
    toolbox: Any, starts: Sequence[Genes], costs: Callable[[Genes], list[float]], seed: int, seconds: float
) -> tuple[list[Genes], Floats]:
    """The best genes of pymoo's GA or, with two costs, of its NSGA-II. Our operators keep the rules for it."""
    try:
        from pymoo.algorithms.moo.nsga2 import NSGA2
        from pymoo.algorithms.soo.nonconvex.ga import GA
        from pymoo.core import crossover, mutation
        from pymoo.core.problem import ElementwiseProblem
        from pymoo.optimize import minimize
        from pymoo.termination.max_time import TimeBasedTermination
    except ImportError:
        raise InputError("This benchmark needs pymoo. Install it with: pip install pymoo") from None
    first_population = toolbox.population(n=100 - len(starts))

    def individual(flat: Any) -> Any:
        made = toolbox.clone(first_population[0])
        made.genes.flat = flat
        return made

    class Task(ElementwiseProblem):  # type: ignore[misc]
        def _evaluate(self, flat: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
            out["F"] = costs(individual(flat).genes)

    class Mate(crossover.Crossover):  # type: ignore[misc]
        def _do(self, _: Any, parents: Any, *__: Any, **___: Any) -> Any:
            pairs = [toolbox.mate(*map(individual, pair)) for pair in parents.swapaxes(0, 1)]
            return np.array([[child.genes.ravel() for child in pair] for pair in pairs]).swapaxes(0, 1)

    class Mutate(mutation.Mutation):  # type: ignore[misc]
        def _do(self, _: Any, children: Any, *__: Any, **___: Any) -> Any:
            return np.array([toolbox.mutate(individual(flat))[0].genes.ravel() for flat in children])

    first = np.array([genes.ravel() for genes in (*starts, *(each.genes for each in first_population))])
    task = Task(n_var=first.shape[1], n_obj=len(costs(first_population[0].genes)))
    breeding = {"crossover": Mate(2, 2), "mutation": Mutate(prob=0.5), "eliminate_duplicates": False}
    algorithm = (GA if task.n_obj == 1 else NSGA2)(len(first), first, **breeding)
    best = minimize(task, algorithm, TimeBasedTermination(seconds), seed=seed).opt
    return [individual(each.X).genes for each in best], best.get("F")

"""The exact answer for small instances."""

from __future__ import annotations

import math

import numpy as np
from numpy.random import Generator

from evo_wh import Deadline, Genes, InputError, Run, operator
from evo_wh.problems._highs import Model
from evo_wh.problems.batching._partitioning import listed
from evo_wh.problems.batching._partitioning.columns import Columns
from evo_wh.problems.batching._partitioning.models import MOST_PARTS, SetCovering, suits
from evo_wh.problems.batching._plans import Batches
from evo_wh.problems.batching._problem import Batching
from evo_wh.problems.batching._shift.exact import MOST_TRIED, best_of_every_plan

_STEPS = 2**24
_KEEPS = (10, 100, 2000)  # batches for each part that HiGHS chooses from, try by try
_MOST_LISTED = 300_000  # batches, where they cannot be priced


@operator("exact", problem="batching")
def exact(problem: Batching, rng: Generator, run: Run) -> Batches | None:
    """The paper's 0-1 model (Eq. 2-4) on HiGHS, over every batch that can be part of an optimal plan."""
    if problem.shift is not None and len(problem.grouping) <= MOST_TRIED:
        genes, proven = best_of_every_plan(problem, Deadline(run.seconds_left))
        run.prove(proven)
        return problem.decode(genes)
    if not problem.has_marks:
        return _from_all_batches(problem, run)
    parts = np.arange(len(problem.grouping))
    if not suits(problem.mark_data, len(parts)):
        raise InputError(f"exact takes up to {MOST_PARTS} orders, in small carts. Use the default variant.")
    model = SetCovering(problem.mark_data, parts, _STEPS)
    plan = model.columns(_first_plan(problem))
    relaxation = model.relax(plan, Deadline(run.seconds_left))
    if relaxation is None and run.seconds_left > 0:
        raise RuntimeError("HiGHS could not solve the relaxation. Use the default variant.")
    if relaxation is None:
        return None
    run.prove(model.rounded_up(relaxation.value) if relaxation.proven else None)
    for keep in _KEEPS:  # each shorter plan leaves fewer batches that could beat it
        candidates, complete = model.candidates(relaxation, plan.lengths.sum(), keep)
        plan, bound = _solve(model, plan, candidates, run.seconds_left)
        if complete and math.isfinite(bound):
            run.prove(model.rounded_up(bound))
        if complete or run.seconds_left <= 0:
            break
    return problem.decode(plan.carts())


def _from_all_batches(problem: Batching, run: Run) -> Batches:
    batches = listed.all_batches(problem.route_data, _MOST_LISTED)
    if batches is None:
        raise InputError(
            f"With this floor and these limits on a cart, exact must list every batch. It takes up to {MOST_PARTS} "
            f"orders that can fill a cart in up to {_MOST_LISTED:,} ways. Use the default variant."
        )
    genes, bound = listed.best_of_all(problem, batches, _first_plan(problem), _KEEPS, Deadline(run.seconds_left))
    run.prove(bound)
    plan = problem.decode(genes)
    if problem.violations(plan):
        raise InputError(
            f"exact heeds due times for up to {MOST_TRIED} orders, and its plan without them is late. "
            "Use the default variant."
        )
    return plan


def _first_plan(problem: Batching) -> Genes:
    return problem.grouping.pack(np.argsort(-problem.grouping.sizes, kind="stable"))


def _solve(model: SetCovering, plan: Columns, candidates: Columns, seconds: float) -> tuple[Columns, float]:
    columns = plan + candidates
    highs = Model(model.needs, np.inf).add(columns.lengths, columns.matrix())
    answer = highs.solve(seconds, start=np.arange(len(columns)) < len(plan))
    if answer.values is not None:
        plan = model.columns(columns[answer.values > 0.5].carts())
    return plan, answer.bound

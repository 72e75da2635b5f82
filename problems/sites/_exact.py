"""The exact answer for small instances."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from evo_wh import Genes, InputError, Run, operator
from evo_wh.problems._grains import MOST_ROUNDS, extended_cover
from evo_wh.problems.sites._model import Limits, Network, room_left
from evo_wh.problems.sites._problem import Sites
from evo_wh.problems.sites._search import integer_model

_MOST_PAIRS = 300_000


@operator("exact", problem="sites")
def exact(problem: Sites, rng: Generator, run: Run) -> Genes | None:
    """The integer model on HiGHS."""
    network = problem.network
    if network.costs.size > _MOST_PAIRS:
        raise InputError(f"exact takes up to {_MOST_PAIRS:,} pairs of customer and site. Use the default variant.")
    if problem.limits is not None:
        return _within_capacities(network, problem.limits, run)
    answer = integer_model.solve(network, None, integer=True, seconds=run.seconds_left)
    run.prove(answer.bound)
    if answer.values is None:
        return None
    return problem.decode((answer.values[: len(network.sites)] > 0.5).astype(np.int64))


def _within_capacities(network: Network, limits: Limits, run: Run) -> Genes | None:
    covers: list[integer_model.Cover] = []
    for _ in range(MOST_ROUNDS):
        answer = integer_model.solve(network, limits, integer=True, seconds=run.seconds_left, covers=covers)
        if answer.values is None and answer.proven:
            raise InputError(
                "The customers cannot each have one site within these capacities. Raise one, or split a customer."
            )
        run.prove(answer.bound)
        if answer.values is None:
            return None
        plan = integer_model.plan_in(answer.values, network, limits)
        overloaded = np.flatnonzero(room_left(plan, limits) < 0)
        if not len(overloaded):
            return plan
        if run.seconds_left <= 0:
            return None
        for site in overloaded:
            customers, most = extended_cover(limits.demand, plan == site, limits.capacity[site])
            no_larger = np.flatnonzero(limits.capacity <= limits.capacity[site])
            covers += [integer_model.Cover(each, customers, most) for each in no_larger.tolist()]
    raise InputError(
        "Too many sets of customers overload a site by less than HiGHS can tell. Round the demands, or use default."
    )

"""Plain ways to fill the slots. Each keeps every rule, and the limit on moves."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.random import Generator

from evo_wh import Ints, operator
from evo_wh.problems.slotting._filling import fill, only_pinned
from evo_wh.problems.slotting._problem import Slotting
from evo_wh.problems.slotting._ranking import aisle_by_aisle, best_moves, most_picked_first, nearest_first

_CLASS_SHARES = (0.8, 0.95)  # of all picks, that A makes up, and A and B together


@operator("baseline", problem="slotting")
def current(problem: Slotting, rng: Generator) -> Any:
    """Today's places, if there are any."""
    return NotImplemented if problem.current is None else problem.current


@operator("baseline", problem="slotting")
def random(problem: Slotting, rng: Generator) -> Ints:
    """Each SKU in a random slot."""
    slots = _filled(problem, rng.permutation(len(problem.skus)), rng.permutation(len(problem.permutation)))
    return problem.decode(problem.repair(problem.encode(slots), rng))


@operator("baseline", problem="slotting")
def popularity(problem: Slotting, rng: Generator) -> Ints:
    """The most picked SKUs in the nearest slots, or aisle by aisle if that walks less on the planning orders."""
    model = problem.model
    rankings = [nearest_first(model, problem.trips)]
    if problem.floor.layout is not None:
        rankings.append(aisle_by_aisle(model, problem.floor, problem.trips))
    plans = [_within_moves(problem, _filled(problem, most_picked_first(model), places)) for places in rankings]
    return plans[0] if len(plans) == 1 else min(plans, key=lambda slots: problem.fitness(problem.encode(slots)))


@operator("baseline", problem="slotting")
def abc(problem: Slotting, rng: Generator) -> Ints:
    """The SKUs with 80%, 15% and 5% of the picks in three zones from the depot outwards, at random inside each."""
    model = problem.model
    skus = most_picked_first(model)
    share_before = (np.cumsum(model.picks[skus]) - model.picks[skus]) / model.picks.sum()
    classes = np.searchsorted(_CLASS_SHARES, share_before, side="right")
    shuffled = skus[np.lexsort((rng.random(len(skus)), classes))]
    return _within_moves(problem, _filled(problem, shuffled, nearest_first(model, problem.trips)))


def _filled(problem: Slotting, skus: Ints, places: Ints) -> Ints:
    slots = fill(problem.model, only_pinned(problem.model), skus, places)
    assert slots is not None
    return slots


def _within_moves(problem: Slotting, target: Ints) -> Ints:
    return best_moves(problem.model, problem.encode(problem.fallback), target, problem.trips)

"""The exact answer for small orders."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array, vstack

from evo_wh import Floats, Genes, InputError, Run, operator
from evo_wh.problems._highs import ROUNDING, Model
from evo_wh.problems._racks.model import Flags
from evo_wh.problems.putaway._problem import Putaway

_MOST_PAIRS = 200_000


@operator("exact", problem="putaway")
def exact(problem: Putaway, rng: Generator, run: Run) -> Genes | None:
    """The assignment model on HiGHS, with a row for each two neighbours and two classes that clash."""
    costs = problem._costs
    pallet, rank = np.nonzero(costs.options >= 0)
    if len(pallet) > _MOST_PAIRS:
        raise InputError(f"exact takes up to {_MOST_PAIRS:,} pairs of pallet and shelf. Use the default variant.")
    shelf, plan = costs.options[pallet, rank], np.full(len(costs.kind), -1)
    if not len(pallet):
        return plan

    def rows(of: Genes, count: int, where: Genes | float = 1.0) -> csr_array:
        return csr_array((np.full(len(of), where, np.float64), (of, np.arange(len(of)))), shape=(count, len(of)))

    shelves, kinds = len(costs.beside), np.unique(costs.kind)
    one, side = np.nonzero((costs.beside >= 0) & np.isin(costs.beside, shelf) & np.isin(range(shelves), shelf)[:, None])
    blocks = [rows(pallet, len(plan)), rows(shelf, shelves)]
    for kind in kinds[costs.clash[np.ix_(kinds, kinds)].any(axis=1)]:
        own, opposed = (
            rows(shelf, shelves, each) for each in (costs.kind[pallet] == kind, costs.clash[kind, costs.kind[pallet]])
        )
        blocks.append(own[one] + opposed[costs.beside[one, side]])
    matrix = vstack(blocks).tocsr()
    matrix.eliminate_zeros()
    if problem._can_relax(run.seconds_left):
        run.prove(problem._least_cost())
    prices = costs.cost[costs.product[pallet], shelf]
    answer = Model(np.zeros(matrix.shape[0]), 1).add(prices - costs.dearest, matrix).solve(run.seconds_left)
    if answer.values is None:
        return None
    chosen = answer.values > 0.5
    rewards = costs.dearest * len(plan)
    bound = answer.bound + rewards * (1 - 1e-9)  # less what the model may be out by
    if answer.proven and not _reaches(float(prices[chosen].sum()), run.bound):
        chosen, closer = _cheapest(prices, matrix, chosen, len(plan), run.seconds_left)
        bound = max(bound, closer)
    plan[pallet[chosen]] = shelf[chosen]
    if plan.min() >= 0:
        run.prove(bound)
    return plan


def _reaches(cost: float, bound: float | None) -> bool:
    return bound is not None and math.isclose(cost, bound)


def _cheapest(prices: Floats, matrix: Any, chosen: Flags, pallets: int, seconds: float) -> tuple[Flags, float]:
    """The cheapest pairs that place as many pallets as the chosen ones, and a bound on their cost.

    The first model rewards each pallet that it places by more than any plan costs, which can drown small costs.
    """
    lower = np.zeros(matrix.shape[0] + 1)
    lower[:pallets] = chosen.sum() == pallets
    lower[-1] = chosen.sum()
    model = Model(lower, np.append(np.ones(matrix.shape[0]), np.inf))
    answer = model.add(prices, vstack([matrix, csr_array(np.ones((1, len(prices))))])).solve(seconds, start=chosen)
    if answer.values is None:
        return chosen, -math.inf
    found = answer.values > 0.5
    cheaper = prices[found].sum() < prices[chosen].sum() * (1 - ROUNDING)
    return found if cheaper else chosen, answer.bound

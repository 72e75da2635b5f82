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
from evo_wh.problems.putaway._model import Costs
from evo_wh.problems.putaway._problem import Putaway

_MOST_PAIRS = 200_000


@operator("exact", problem="putaway")
def exact(problem: Putaway, rng: Generator, run: Run) -> Genes | None:
    """The assignment model on HiGHS, with a row for each two neighbours and two classes that clash."""
    costs = problem.costs
    pallet, rank = np.nonzero(costs.options >= 0)
    if len(pallet) > _MOST_PAIRS:
        raise InputError(f"exact takes up to {_MOST_PAIRS:,} pairs of pallet and shelf. Use the default variant.")
    shelf = costs.options[pallet, rank]
    plan = np.full(len(costs.kind), -1)
    if not len(pallet):
        return plan
    matrix = _rules(costs, pallet, shelf)
    relaxation = problem.relaxation(run.seconds_left)
    if relaxation is not None:
        run.prove(relaxation.bound)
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


def _rules(costs: Costs, pallet: Genes, shelf: Genes) -> Any:
    """Rows that may each add up to 1 at most, with a column for each pair of `pallet` and `shelf`."""
    shelves = len(costs.beside)
    is_offered = np.isin(np.arange(shelves), shelf)
    one, side = np.nonzero(is_offered[:, None] & np.isin(costs.beside, shelf))
    neighbour = costs.beside[one, side]
    blocks = [_sums(pallet, len(costs.kind)), _sums(shelf, shelves)]
    kinds = np.unique(costs.kind)
    for kind in kinds[costs.clash[np.ix_(kinds, kinds)].any(axis=1)]:
        own = _sums(shelf, shelves, costs.kind[pallet] == kind)
        opposed = _sums(shelf, shelves, costs.clash[kind, costs.kind[pallet]])
        blocks.append(own[one] + opposed[neighbour])
    matrix = vstack(blocks).tocsr()
    matrix.eliminate_zeros()
    return matrix


def _sums(row_of: Genes, rows: int, counted: Flags | bool = True) -> csr_array:
    """Rows that add up the `counted` columns, each in the row that `row_of` gives it."""
    columns = np.arange(len(row_of))
    weights = np.full(len(columns), counted, np.float64)
    return csr_array((weights, (row_of, columns)), shape=(rows, len(columns)))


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

"""The 0-1 model over batches that are listed beforehand, which serves any floor and any limits."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

from evo_wh import Deadline, Floats, Genes, Ints, kernel
from evo_wh.problems._floors import tour_length
from evo_wh.problems._highs import TOLERANCE, Model, scale_for
from evo_wh.problems.batching._instance import RouteData
from evo_wh.problems.batching._partitioning.columns import Columns
from evo_wh.problems.batching._partitioning.models import MOST_PARTS, PRIMAL
from evo_wh.problems.batching._problem import Batching

_SPELL = 200  # batches that are costed between two looks at the clock


def columns_of(problem: Batching, parts: Ints, carts: Ints) -> Columns:
    """The batches of a plan for these parts, with the lengths of their written tours and the cost of a cart."""
    held = carts == np.unique(carts)[:, None]
    return Columns(held, np.array([problem.tour_length(parts[row]) for row in held]) + problem.cart_cost)


def all_batches(data: RouteData, most: int) -> NDArray[np.bool_] | None:
    """A row of truth values for each batch that fits a cart, or None if there are over `most`, or too many parts."""
    if len(data.wave) > MOST_PARTS:
        return None
    held = np.zeros((most + 1, len(data.wave)), np.bool_)
    count = _list_batches(data.sizes, data.limits, data.wave, held)
    return held[:count] if count <= most else None


def best_of_all(
    problem: Batching, held: NDArray[np.bool_], genes: Genes, keeps: tuple[int, ...], deadline: Deadline
) -> tuple[Genes, float | None]:
    """The best plan that the time allows, and a bound on every plan, if one is proven for exact tours.

    Args:
        problem: The instance.
        held: All batches that fit a cart.
        genes: A plan that keeps the limits.
        keeps: For each try, how many batches HiGHS chooses from, for each part.
        deadline: When to give up.
    """
    data, parts = problem.route_data, np.arange(len(genes))
    lengths, most_stops = np.zeros(len(held)), 0
    for first in range(0, len(held), _SPELL):
        if deadline.passed:
            return genes, None
        most_stops = max(most_stops, _cost(data, held[first : first + _SPELL], lengths[first : first + _SPELL]))

    plan, fewest = columns_of(problem, parts, genes), _fewest_carts(data)
    columns = plan + Columns(held, lengths)
    matrix = columns.matrix()
    prices = prices_of(matrix, columns.lengths, len(plan), (fewest, math.inf), deadline)
    if prices is None:
        return genes, None
    prices[-1] = max(prices[-1], 0.0)
    reduced = columns.lengths - matrix.T @ prices
    # Any plan is as long as this, plus the reduced costs of its batches, or longer.
    relaxed = float(prices[:-1].sum() + fewest * prices[-1] + len(parts) * min(reduced.min(), 0.0))

    order, bound = np.argsort(reduced, kind="stable"), relaxed
    for keep in keeps:  # each shorter plan leaves fewer batches that could beat it
        hopeful = order[relaxed + reduced[order] < plan.lengths.sum()]
        chosen, others = hopeful[: keep * len(parts)], hopeful[keep * len(parts) :]
        plan, least = _solve(plan, columns[chosen], fewest, deadline)
        bound = max(bound, min(least, relaxed + reduced[others].min(initial=math.inf)))
        if not len(others) or deadline.passed:
            break
    return plan.carts(), problem.objective_of(bound) if most_stops <= data.exact_stops else None


def prices_of(
    matrix: csc_array, lengths: Floats, first: int, carts: tuple[float, float], deadline: Deadline
) -> Floats | None:
    """The dual values of the linear relaxation, or None if time runs out.

    It starts from the `first` columns, which hold a plan, and adds those that pay. `carts` are the fewest and the most.
    """
    scale, rows = scale_for(lengths), matrix.shape[0]
    model = Model(*_row_limits(rows - 1, *carts), scale=scale, presolve="off", simplex_strategy=PRIMAL)
    waiting, new = np.ones(len(lengths), np.bool_), np.arange(first)
    while not deadline.passed:
        waiting[new] = False
        answer = model.add(lengths[new], matrix[:, new], most=np.inf, integer=False).solve(deadline.left)
        if not answer.proven or answer.values is None:
            break
        reduced = lengths - matrix.T @ answer.duals
        new = np.flatnonzero(waiting & (reduced < -TOLERANCE / scale))
        if not len(new):
            return answer.duals
        if len(new) > 2 * rows:
            new = np.sort(new[np.argpartition(reduced[new], 2 * rows)[: 2 * rows]])
    return None


def _row_limits(parts: int, fewest_carts: float, most_carts: float) -> tuple[Floats, Floats]:
    """Each part is in just one batch: under a routing rule, taking a part out may lengthen a tour."""
    return np.append(np.ones(parts), fewest_carts), np.append(np.ones(parts), most_carts)


def _fewest_carts(data: RouteData) -> int:
    """The carts that the fullest limit asks for, wave by wave."""
    needs = [np.bincount(data.wave, sizes) / limit for sizes, limit in zip(data.sizes.T, data.limits, strict=True)]
    return int(np.ceil(np.max(needs, axis=0) - TOLERANCE).sum())


def _solve(plan: Columns, candidates: Columns, fewest_carts: int, deadline: Deadline) -> tuple[Columns, float]:
    """The best plan from these batches, and a bound on such plans."""
    columns = plan + candidates
    model = Model(*_row_limits(plan.held.shape[1], fewest_carts, math.inf)).add(columns.lengths, columns.matrix())
    answer = model.solve(deadline.left, start=np.arange(len(columns)) < len(plan))
    return plan if answer.values is None else columns[answer.values > 0.5], answer.bound


@kernel
def _list_batches(sizes: Floats, limits: Floats, wave: Ints, held: NDArray[np.bool_]) -> int:
    """Fill the rows of `held`, by adding a later part to a batch that is listed. Gives the number of rows filled."""
    parts, load = len(wave), np.zeros(len(limits))
    count, row = parts, 0
    for part in range(min(parts, len(held))):
        held[part, part] = True
    while row < count < len(held):
        last = 0
        for limit in range(len(limits)):
            load[limit] = 0.0
            for part in range(parts):
                if held[row, part]:
                    load[limit] += sizes[part, limit]
                    last = part
        for part in range(last + 1, parts):
            fits = wave[part] == wave[last] and count < len(held)
            for limit in range(len(limits)):
                fits = fits and load[limit] + sizes[part, limit] <= limits[limit]
            if fits:
                for each in range(parts):
                    held[count, each] = held[row, each] or each == part
                count += 1
        row += 1
    return count


@kernel
def _cost(data: RouteData, held: NDArray[np.bool_], lengths: Floats) -> int:
    """Write what each batch costs, and give the most stops that one has."""
    stops, listed_for = np.zeros(len(data.stops), np.int64), np.full(len(data.distance), -1)
    most = 0
    for row in range(len(held)):
        count = 0
        for part in range(held.shape[1]):
            for entry in range(data.start[part], data.start[part + 1] if held[row, part] else 0):
                stop = data.stops[entry]
                if listed_for[stop] != row:
                    stops[count], listed_for[stop] = stop, row
                    count += 1
        lengths[row] = tour_length(data.router, stops[:count]) + data.cart_cost
        most = max(most, count)
    return most

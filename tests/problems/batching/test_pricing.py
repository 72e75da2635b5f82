"""The two ways to find cheap batches by local search, against the list of all batches."""

from itertools import combinations

import numpy as np
import pytest
from samples import batching
from scipy.optimize import LinearConstraint, linprog, milp

import evo_wh
from evo_wh import Deadline
from evo_wh.problems.batching._partitioning import softened
from evo_wh.problems.batching._partitioning.models import SetCovering


def all_batches(problem, most):
    """The 0-1 matrix of every batch of up to so many orders that fits, and the lengths."""
    count = len(problem.grouping)
    sets = [each for size in range(1, most + 1) for each in combinations(range(count), size) if problem.fits(each)]
    held = np.zeros((count, len(sets)))
    for column, parts in enumerate(sets):
        held[list(parts), column] = 1
    return held, np.array([problem.tour_length(each) for each in sets])


def in_waves(orders, **options):
    lines = evo_wh.generate("batching", orders=orders, min_lines=8)["orders.csv"].columns
    table = evo_wh.Table({**lines, "truck": [f"T{int(name[1:]) % 2}" for name in lines["order"]]})
    return evo_wh.load("batching", table, wave="truck", **options)


@pytest.mark.parametrize("seed", range(2))
def test_a_relaxation_with_searched_batches_equals_the_one_over_all(seed):
    problem, parts = batching(12, seed=seed, capacity=75, routing="largest-gap"), np.arange(12)
    held, lengths = all_batches(problem, 12)
    model = SetCovering(problem.mark_data, parts, 10**6, breadth=2)
    expected = linprog(lengths, A_ub=-np.vstack([held, np.ones(len(lengths))]), b_ub=-model.needs).fun
    relaxation = model.relax(model.columns(problem.grouping.pack(parts)))
    assert model.known is not None
    assert (relaxation.value, relaxation.proven) == (pytest.approx(expected), True)


def test_searched_batches_are_sound_distinct_and_rightly_costed():
    problem, parts = in_waves(80, capacity=75, routing="optimal"), np.arange(80)
    model = SetCovering(problem.mark_data, parts, 10**6, breadth=2)
    prices = np.append(problem.grouping.sizes * 7, 0)
    model.known.add(model.columns(problem.grouping.pack(parts)))
    found = model.known.cheapest(prices, below=-10, keep=5, breadth=2)
    assert 100 < len(found) == len(np.unique(found.held, axis=0)) <= 5 * 80
    for held, length in zip(found.held, found.lengths, strict=True):
        assert problem.fits(np.flatnonzero(held))
        assert problem.tour_length(np.flatnonzero(held)) == length < prices[:-1] @ held - 10


def test_a_plan_from_prices_is_near_the_optimum_and_keeps_the_waves():
    problem = in_waves(44, capacity=35)
    held, lengths = all_batches(problem, 4)
    optimum = milp(lengths, constraints=LinearConstraint(held, 1, 1), integrality=np.ones(len(lengths))).fun
    first_fit, cooling = problem.grouping.pack(np.arange(44)), softened.Cooling(60, 0.05, 0.01)
    genes = softened.solved_anew(problem.mark_data, first_fit, cooling, Deadline(), np.random.default_rng(0))
    assert problem.grouping.faults(genes) == []
    assert optimum <= problem.cost(genes) < 1.03 * optimum < problem.cost(first_fit)
    assert softened.solved_anew(problem.mark_data, first_fit, cooling, Deadline(0), np.random.default_rng(0)) is None


def test_a_large_default_starts_below_savings_even_with_one_cart_of_very_many_orders():
    lines = evo_wh.generate("batching", orders=510)["orders.csv"].columns
    small = {"order": [f"tiny{at}" for at in range(40)], "sku": ["S"] * 40, "quantity": [1] * 40}
    small |= {"aisle": [1] * 40, "cell": [1] * 40}
    problem = evo_wh.load("batching", evo_wh.Table({key: [*lines[key], *small[key]] for key in lines}), capacity=45)
    result = evo_wh.solve(problem, {"improve": "none"}, generations=1)
    assert result.feasible
    assert result.objective < result.baselines["savings"]

"""Slotting's search, against brute force and against the floor's own tour lengths."""

import math
from functools import cache
from itertools import permutations

import numpy as np
import pytest

import evo_wh
from evo_wh import testing
from evo_wh.operators._permutation import cycle
from evo_wh.problems.slotting._search import annealing, operators

SPOTS = [(1, 1), (1, 2), (1, 6), (2, 3), (2, 4), (3, 1), (3, 5), (4, 2)]
NAMES = [f"{aisle}-{cell}" for aisle, cell in SPOTS]
AISLES = {"location_format": "{aisle}-{cell}", "cells": 6}
POINTS = {
    "point": ["depot", "out", *NAMES],
    "x": [0, 20, *(4 * a for a, _ in SPOTS)],
    "y": [0, 0, *(c for _, c in SPOTS)],
}
RACKS = {"x1": [5, 9], "y1": [0.5, 2], "x2": [7, 11], "y2": [5, 7]}
FLOORS = [
    AISLES,
    {**AISLES, "routing": "optimal", "paired_cells": True},
    {**AISLES, "cross_aisles": 3},
    {**AISLES, "cross_aisles": 3, "routing": "largest-gap"},
    {"floor": {"points": POINTS, "obstacles": RACKS}, "drop_off": "out"},
]


def case(seed, skus, **options):
    """Seeded orders, and slots of which one holds two SKUs. Odd seeds add effort, weights and today's places."""
    rng = np.random.default_rng(seed)
    orders = [rng.choice(skus, rng.integers(1, 5), replace=False).tolist() for _ in range(14)] + [list(range(skus))]
    lines = {"order": [at for at, order in enumerate(orders) for _ in order]}
    lines["sku"] = [f"S{sku}" for order in orders for sku in order]
    slots = {"location": NAMES[:7], "skus": [1, 1, 1, 2, 1, 1, 1]}
    if seed % 2:
        slots |= {"effort": rng.integers(4, size=7), "max_weight": [5, 5, 20, 20, 20, 20, 20]}
        options["products"] = {"sku": [f"S{sku}" for sku in range(skus)], "weight": [1] * (skus - 1) + [10]}
        options["current"] = {"sku": [f"S{sku}" for sku in range(skus)], "location": [*NAMES[:7], NAMES[3]][:skus]}
        options |= {"max_moves": 3} if seed % 4 == 1 else {"move_cost": 4}
    return evo_wh.load("slotting", lines, slots=slots, test_share=0, **FLOORS[seed % 5], **options), orders


def brute_force(problem, orders):
    model, count = problem.model, len(problem.skus)
    stop, effort, home = model.stop_of_slot.tolist(), model.effort.tolist(), model.home.tolist()
    length, best = cache(problem.floor.length), math.inf
    for slots in set(permutations(model.slot_of_place.tolist(), count)):
        moves = sum(0 <= at_home != slot for at_home, slot in zip(home, slots, strict=True))
        if moves <= model.max_moves and model.weight[-1] <= model.max_weight[slots[-1]]:
            walk = sum(length(frozenset(stop[slots[sku]] for sku in order)) for order in orders)
            walk += sum(effort[slots[sku]] for order in orders for sku in order)
            best = min(best, walk + moves * model.move_cost)
    return best


@pytest.mark.parametrize("seed", range(10))
def test_default_equals_brute_force(seed):
    problem, orders = case(seed, 8 if seed in (0, 4) else 6)
    assert evo_wh.solve(problem, generations=3).objective == pytest.approx(brute_force(problem, orders))


@pytest.mark.parametrize("seed", [0, 1, 3, 5, 8])
def test_the_search_keeps_count_of_the_real_cost(seed):
    problem, _ = case(seed, 7)
    rng, genes = np.random.default_rng(seed), problem.encode(problem.fallback)
    search = operators._open(problem, problem.model, genes.copy(), 0, rng)
    annealing.anneal(search, 5000, 30.0, rng)
    assert search.figures[annealing.LEAST_COST] == pytest.approx(problem.fitness(search.best) - problem.fitness(genes))


def test_a_large_instance_is_cooled_repeatably_and_beats_the_baselines_on_later_orders():
    rng = np.random.default_rng(0)
    families = rng.permutation(120).reshape(12, 10)
    orders = [rng.choice(families[rng.integers(12)], 4, replace=False) for _ in range(400)]
    lines = {"order": np.repeat(np.arange(400), 4), "sku": [f"S{sku}" for order in orders for sku in order]}
    problem = evo_wh.load("slotting", lines, aisles=12, cells=10)
    result = evo_wh.solve(problem, generations=12)
    assert "improve.cool" in result.operators
    assert result.objective < 0.8 * min(result.baselines.values())
    assert list(evo_wh.solve(problem, generations=12).plan) == list(result.plan)


def test_cycle_crossover_on_the_textbook_parents():
    first, second = np.arange(8), np.array([7, 4, 1, 0, 2, 5, 3, 6])  # cycles: 0 7 6 3; 1 4 2; 5
    children = {tuple(cycle(first, second, None, np.random.default_rng(seed))[0]) for seed in range(30)}
    assert children == {tuple(first), tuple(second), (0, 4, 1, 3, 2, 5, 6, 7), (7, 1, 2, 0, 4, 5, 3, 6)}
    testing.check_operator(cycle, case(0, 6)[0])

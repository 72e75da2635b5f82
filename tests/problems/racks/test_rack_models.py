"""What put-away and retrieval offer to an outsider's operators."""

from itertools import pairwise

import numpy as np
import pytest

import evo_wh
from evo_wh import testing
from evo_wh.problems.putaway import Putaway, _problem, check_plan, placement_cost
from evo_wh.problems.retrieval import Retrieval, check_route, distance

from .rack_house import distances


@evo_wh.kernel
def cost_both_ways(costs, plan):
    total = 0.0
    for pallet in range(len(plan)):
        total += placement_cost(costs, pallet, plan[pallet])
    checked, faults, _ = check_plan(costs, plan)
    return total, checked, faults


@evo_wh.kernel
def walk_and_cost(shelved, steps, route):
    walk = 0.0
    for at in range(1, len(route)):
        walk += distance(shelved, steps, route[at - 1], route[at])
    cost, faults, _ = check_route(shelved, steps, route)
    return walk, cost, faults


def test_a_kernel_of_ones_own_costs_a_put_away():
    problem = testing.example("putaway")
    result = evo_wh.solve(problem, "nearest")
    plan = np.array(result.solution)
    total, checked, faults = cost_both_ways(problem.costs, plan)
    assert total == checked == result.objective
    assert not faults.any()
    for no_shelf in (-1, problem.shelf.nowhere):
        plan[0] = no_shelf
        total, checked, faults = cost_both_ways(problem.costs, plan)
        assert total == pytest.approx(checked + problem.costs.dearest)
        assert faults[0] == 1 << problem.shelf.RULES.index("left_out")


def test_a_kernel_of_ones_own_costs_a_retrieval():
    files = Retrieval.generate(np.random.default_rng(1), areas=20, levels=3, pallets=6)
    problem = evo_wh.load("retrieval", files, files["order.csv"], level_cost=0.5, rotation="fifo")
    result = evo_wh.solve(problem, "oldest")
    between, shelves = distances(files, 0.5), [row["shelf"] for row in result.plan]
    walk, cost, faults = walk_and_cost(problem.shelved, problem.steps, result.solution)
    assert walk == sum(between(one, other) for one, other in pairwise(shelves))
    assert cost == walk + between(shelves[-1], None) == result.objective
    assert (faults == -1).all()
    assert set(result.solution) <= set(problem.candidates)
    assert problem.objective(problem.optimum()) <= cost


def test_the_assignment_is_worked_out_and_costed_once(monkeypatch):
    problem, assigned, costed = testing.example("putaway"), [], []
    assign, objective = _problem.assign, Putaway.objective
    monkeypatch.setattr(_problem, "assign", lambda costs: assigned.append(1) or assign(costs))
    monkeypatch.setattr(Putaway, "objective", lambda *given: costed.append(1) or objective(*given))
    toolbox = evo_wh.toolbox(problem)
    for individual in toolbox.population(5):
        toolbox.improve(individual)
    assert (len(assigned), len(costed)) == (1, 1)
    assert problem.relaxation().bound == problem.bound() <= evo_wh.solve(problem, "exact").objective

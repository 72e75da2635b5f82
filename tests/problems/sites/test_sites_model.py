"""What sites offers to an outsider's operators."""

import numpy as np

import evo_wh
from evo_wh import testing
from evo_wh.problems.sites import flip_costs, room_left, total_cost


@evo_wh.kernel
def cost_after_each_flip(genes, ranking):
    return total_cost(genes, ranking) + flip_costs(genes, ranking)


@evo_wh.kernel
def overloaded(plan, limits):
    return room_left(plan, limits) < 0


def test_a_kernel_of_ones_own_costs_every_flip():
    problem, genes = testing.example("sites", sites=7, customers=15), np.array([1, 0, 0, 1, 0, 1, 0])
    network = problem.network
    flipped = (genes ^ np.eye(7, dtype=int)).astype(bool)
    expected = [network.fixed[opened].sum() + network.costs[:, opened].min(axis=1).sum() for opened in flipped]
    assert cost_after_each_flip(genes, problem.ranking).tolist() == expected


def test_a_kernel_of_ones_own_finds_the_overloaded_sites():
    problem = testing.example("sites", sites=6, customers=30, capacity_ratio=1.1)
    network, plan = problem.network, np.arange(30) % 6
    expected = [network.demand[plan == site].sum() > network.capacity[site] for site in range(6)]
    assert set(expected) == {True, False}
    assert overloaded(plan, problem.limits).tolist() == expected

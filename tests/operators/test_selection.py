from collections import Counter

import numpy as np
import pytest

from evo_wh import Individual
from evo_wh._model.individual import Maximised, Minimised
from evo_wh.operators._selection import linear_ranking, roulette, tournament
from evo_wh.operators._survival import best_distinct, best_share, elitism


def population(values, direction="min"):
    fitness = Minimised if direction == "min" else Maximised
    return [Individual(np.array([at]), fitness((value,))) for at, value in enumerate(values)]


def shares(select, values, direction, **settings):
    chosen = select(population(values, direction), 40_000, None, np.random.default_rng(0), **settings)
    counts = Counter(each[0] for each in chosen)
    return pytest.approx([counts[at] / 40_000 for at in range(len(values))], abs=0.01)


def values(individuals):
    return sorted(each.fitness.values[0] for each in individuals)


def test_chances_worked_on_paper():
    assert shares(roulette, [1, 3], "max", scaling="proportional") == [1 / 4, 3 / 4]
    assert shares(roulette, [1, 3], "min", scaling="proportional") == [3 / 4, 1 / 4]
    assert shares(roulette, [10, 13, 16], "min") == [8 / 15, 5 / 15, 2 / 15]
    assert shares(linear_ranking, [5, 900, 1], "min") == [2 / 6, 1 / 6, 3 / 6]
    assert shares(tournament, [5, 900, 1], "max") == [3 / 9, 5 / 9, 1 / 9]


@pytest.mark.parametrize("scaling", ["window", "proportional"])
def test_roulette_copes_with_zero_negative_equal_and_infinite_fitness(scaling):
    assert shares(roulette, [0, 0], "max", scaling=scaling) == [0.5, 0.5]
    assert shares(roulette, [-4, -2], "max", scaling=scaling) == [0.25, 0.75]
    assert shares(roulette, [np.inf, 7], "min", scaling=scaling) == [0, 1]
    assert shares(roulette, [np.inf, np.inf], "min", scaling=scaling) == [0.5, 0.5]


def test_survivals():
    parents, offspring = population([1, 2, 3, 4]), population([2, 6, 7, 8])
    assert values(elitism(parents, offspring, None, None)) == [1, 2, 6, 7]
    assert values(elitism(parents, offspring, None, None, count=0)) == [2, 6, 7, 8]
    assert values(elitism(parents, offspring[1:2], None, None)) == [1, 2, 3, 6]
    assert values(best_share(parents, offspring, None, None, share=0.5)) == [1, 2, 2, 6]
    assert values(best_distinct(parents, offspring, None, None)) == [1, 2, 3, 4]

"""Distances, survival by diversity, crossovers that keep structure, and the cache, on cases worked on paper."""

from types import SimpleNamespace

import numpy as np
import pytest
from samples import batching

import evo_wh
from evo_wh._model.individual import Individual, Minimised
from evo_wh.operators import Grouping, Matrix, Permutation, Real, Vector
from evo_wh.operators._evaluation import cached
from evo_wh.operators._grouping import greedy_partition
from evo_wh.operators._matrix import whole_rows
from evo_wh.operators._survival import diverse


@pytest.mark.parametrize(
    ("encoding", "first", "second", "distance"),
    [
        (Permutation(4), [0, 1, 2, 3], [1, 0, 2, 3], 0.5),
        (Real(2, 0, [1, 10]), [0.5, 1], [0, 2], 0.3),
        (Grouping([1] * 4, 4), [0, 0, 1, 1], [1, 1, 0, 0], 0),
        (Grouping([1] * 4, 4), [0, 0, 1, 1], [0, 0, 0, 1], 0.75),  # 01 in both; 23, 02 and 12 in one
        (Matrix(2, 3, [1] * 5), [[0, 1, 2], [3, 4, 5]], [[5, 4, 3], [2, 0, 1]], 0),
        (Matrix(2, 3, [1] * 5), [[0, 1, 2], [3, 4, 5]], [[0, 1, 5], [3, 4, 2]], 4 / 6),  # 01 and 34 in both
    ],
)
def test_distances(encoding, first, second, distance):
    assert encoding.distance(np.array(first), np.array(second)) == pytest.approx(distance)


def test_a_copy_goes_first_and_then_a_near_copy_before_a_worse_stranger():
    plans = {"aaaa": 1, "aaab": 2, "aaac": 3, "bbbb": 4, "aaaa ": 1, "cdcd": 5}
    rivals = [Individual(np.array(list(plan.strip())), Minimised((cost,))) for plan, cost in plans.items()]
    run = SimpleNamespace(encoding=Vector(4, 4))
    kept = diverse(rivals[:4], rivals[4:], None, None, run, elite=1, neighbours=1)
    assert ["".join(each.genes) for each in kept] == ["aaaa", "aaab", "bbbb", "cdcd"]


def test_greedy_partition_on_galinier_and_haos_example():
    """ABC, DEFG, HIJ and CDEG, AFI, BHJ give DEFG, BHJ and AC. I is left, and joins the only group with room."""
    first, second = np.array([0, 0, 0, 1, 1, 1, 1, 2, 2, 2]), np.array([1, 2, 0, 0, 0, 1, 0, 2, 1, 2])
    problem = SimpleNamespace(grouping=Grouping([1, 1.1, 1, 1, 1, 1, 1, 1.1, 1, 1], 4))
    child, _ = greedy_partition(first, second, problem, np.random.default_rng(0))
    assert child.tolist() == [2, 1, 2, 0, 0, 0, 0, 1, 2, 1]


@pytest.mark.parametrize("seed", range(5))
def test_whole_rows_keeps_the_counts_and_the_rows_that_both_parents_have(seed):
    matrix, rng = Matrix(8, 3, [1] * 24), np.random.default_rng(seed)
    first = matrix.random(rng)
    same = rng.permutation(first)
    for child in whole_rows(first, same, None, rng):
        assert matrix.distance(child, first) == 0
    crowded = Matrix(8, 3, [1, 2, 3, 4, 5, 6])
    for child in whole_rows(crowded.random(rng), crowded.random(rng), None, rng):
        assert np.bincount(child.ravel()).tolist() == crowded.counts.tolist()


def test_the_cache_skips_repeats_and_forgets_the_least_recently_used(monkeypatch):
    problem, asked = batching(), []
    plain = evo_wh.solve(problem, {"base": "iga", "polish": "none"}, generations=5)
    remembered = evo_wh.solve(problem, {"base": "iga", "polish": "none", "evaluate": "cached"}, generations=5)
    assert remembered.logbook.select("mean") == plain.logbook.select("mean")
    monkeypatch.setattr(problem, "fitness", lambda genes: asked.append(genes[0]) or float(genes[0]))
    assert [cached(np.array([gene]), problem, None, size=2) for gene in (0, 1, 0, 2, 0, 1)] == [0, 1, 0, 2, 0, 1]
    assert asked == [0, 1, 2, 1]

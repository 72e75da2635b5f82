from types import SimpleNamespace

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from evo_wh.operators import Matrix, _matrix

EQ_7 = [[2, 3, 1, 2, 4], [4, 2, 5, 1, 3], [3, 5, 4, 5, 1], [2, 3, 3, 4, 5]]


def test_the_papers_worked_crossover():
    problem = SimpleNamespace(matrix=Matrix(4, 5, [0, 3, 4, 5, 4, 4]))
    children = {
        str(_matrix.swap_duplicates(np.array(EQ_7), problem, np.random.default_rng(seed)).tolist())
        for seed in range(40)
    }
    assert str([[5, 3, 1, 2, 4], [4, 2, 5, 1, 3], [3, 2, 4, 5, 1], [2, 3, 3, 4, 5]]) in children
    assert len(children) == 3  # one for each pair of the three pods with a duplicate


def test_without_duplicates_the_crossover_mutates_and_vacant_bins_are_none():
    problem, genes = SimpleNamespace(matrix=Matrix(2, 3, [1, 1])), np.array([[0, 2, 2], [1, 2, 2]])
    children = [_matrix.swap_duplicates(genes.copy(), problem, np.random.default_rng(seed)) for seed in range(40)]
    assert [[1, 2, 2], [0, 2, 2]] in [child.tolist() for child in children]


@given(st.lists(st.integers(1, 4), min_size=1, max_size=9), st.integers(1, 5), st.integers(0, 99))
def test_bin_counts_are_kept(counts, columns, seed):
    problem, rng = (
        SimpleNamespace(matrix=Matrix(-(-sum(counts) // columns), columns, counts)),
        np.random.default_rng(seed),
    )
    genes = _matrix.random_matrix(problem, rng)
    for operator in (_matrix.swap_duplicates, _matrix.swap_bins) * 3:
        genes = operator(genes, problem, rng)
        assert np.bincount(genes.ravel())[: len(counts)].tolist() == counts

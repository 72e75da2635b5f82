from types import SimpleNamespace

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from evo_wh import kernel
from evo_wh.operators import Grouping, Vector, _grouping, _vector, renumber

ITEMS = st.lists(st.tuples(st.integers(1, 10), st.integers(0, 2)), min_size=1, max_size=25)
SEEDS = st.integers(0, 1000)


def keeps_limits(genes, items):
    bins = [[item for item, gene in zip(items, genes, strict=True) if gene == each] for each in set(genes)]
    return all(sum(size for size, _ in each) <= 10 and len({kind for _, kind in each}) == 1 for each in bins)


@given(ITEMS, st.booleans())
def test_pack_equals_plain_first_and_best_fit(items, best_fit):
    bins, expected = [], []
    for size, kind in items:
        fitting = [at for at, (load, own) in enumerate(bins) if own == kind and load + size <= 10]
        at = (max(fitting, key=lambda at: bins[at][0]) if best_fit else fitting[0]) if fitting else len(bins)
        bins[at : at + 1] = [(size + (bins[at][0] if fitting else 0), kind)]
        expected.append(at)
    sizes, kinds = zip(*items, strict=True)
    assert Grouping(sizes, 10, kinds=kinds).pack(range(len(items)), best_fit=best_fit).tolist() == expected


@given(ITEMS, SEEDS)
def test_grouping_operators_keep_every_rule(items, seed):
    sizes, kinds = zip(*items, strict=True)
    problem, rng = SimpleNamespace(grouping=Grouping(sizes, 10, kinds=kinds)), np.random.default_rng(seed)
    parents = [_grouping.random_groups(problem, rng) for _ in range(2)]
    made = [
        *parents,
        *_grouping.group_two_point(*parents, problem, rng),
        _grouping.dissolve(parents[0].copy(), problem, rng),
    ]
    made.append(_grouping.regroup(rng.integers(len(items), size=len(items)), problem, rng))
    for genes in made:
        assert keeps_limits(genes.tolist(), items)
        assert sorted(set(genes.tolist())) == list(range(genes.max() + 1))
        assert not problem.grouping.faults(genes)


def test_group_crossover_worked_on_paper():
    grouping = Grouping([1] * 6, 2)
    host, donor = np.array([0, 0, 1, 1, 2, 2]), np.array([1, 0, 0, 2, 1, 2])
    # The donor's group {1, 2} goes in first. The host's {0, 1} and {2, 3} dissolve, and 0 and 3 are reinserted.
    assert grouping.insert(host, donor, at=0, start=0, end=1).tolist() == [2, 0, 0, 2, 1, 1]


@given(ITEMS, SEEDS)
def test_vector_repair_mends_any_genes_and_leaves_sound_ones(items, seed):
    sizes, kinds = zip(*items, strict=True)
    problem = SimpleNamespace(vector=Vector(len(items), len(items), sizes=sizes, capacities=10, kinds=kinds))
    rng = np.random.default_rng(seed)
    genes = _vector.best_fit(_vector.random_vector(problem, rng), problem, rng)
    assert keeps_limits(genes.tolist(), items)
    assert (_vector.best_fit(genes.copy(), problem, rng) == genes).all()


@given(st.integers(1, 12), SEEDS)
def test_two_point_exchanges_one_run_between_both_children(length, seed):
    first, second = _vector.two_point(np.zeros(length, int), np.ones(length, int), None, np.random.default_rng(seed))
    assert (first + second == 1).all()
    assert "".join(map(str, first)).strip("0") == "1" * first.sum() != ""


def test_the_correction_moves_the_smallest_and_then_exchanges_the_largest():
    """Bin 0 holds 14 + 11 + 2 of 24. The 2 goes to the roomiest bin; the 11 fits nowhere, so 14 and 12 swap."""
    vector = Vector(6, 3, sizes=[14, 11, 2, 12, 6, 17], capacities=24)
    genes = np.array([0, 0, 0, 1, 1, 2])
    assert vector.correct(genes)
    assert genes.tolist() == [1, 0, 2, 0, 1, 2]


@given(st.lists(st.integers(1, 10), min_size=1, max_size=7), st.integers(1, 3), SEEDS)
def test_the_correction_ends_and_tells_the_truth(sizes, bins, seed):
    vector = Vector(len(sizes), bins, sizes=sizes, capacities=12)
    genes = np.random.default_rng(seed).integers(bins, size=len(sizes))
    assert vector.correct(genes) == (vector.loads(genes).max() <= 12)


def test_the_correction_says_when_no_repair_exists(caplog):
    problem = SimpleNamespace(vector=Vector(3, 2, sizes=7, capacities=12))
    _vector.correction(np.array([0, 0, 1]), problem, None)
    assert "no way to fit" in caplog.text


def test_place_and_refit_worked_on_paper():
    vector = Vector(4, 3, sizes=[5, 7, 3, 6], capacities=10)
    first, fullest = np.array([0, 1, -1, -1]), np.array([0, 1, -1, -1])
    assert vector.place(first, [2]) and vector.place(fullest, [2], best_fit=True)
    assert (first.tolist(), fullest.tolist()) == ([0, 1, 0, -1], [0, 1, 1, -1])
    by_size, in_order = np.array([0, 0, 1, 2]), np.array([0, 0, 1, 2])
    assert vector.refit(by_size) and vector.refit(in_order, np.arange(4))
    assert (by_size.tolist(), in_order.tolist()) == ([1, 0, 1, 2], [0, 1, 1, 2])


@kernel
def count_groups(genes):
    return renumber(genes)


def test_a_kernel_can_renumber():
    genes = np.array([7, -1, 2, 7, 4])
    assert count_groups(genes) == 3
    assert genes.tolist() == [2, -1, 0, 2, 1]


@given(st.lists(st.tuples(*[st.integers(0, 10)] * 3), min_size=2, max_size=25), SEEDS)
def test_further_limits_hold_in_every_operator(items, seed):
    sizes, rng = np.array(items), np.random.default_rng(seed)
    limits = [(sizes[:, 1], 12), (sizes[:, 2], 15)]
    grouping = Grouping(sizes[:, 0], 10, further_limits=limits)
    vector = Vector(len(items), len(items), sizes=sizes[:, 0], capacities=10, further_limits=limits)
    problem = SimpleNamespace(grouping=grouping, vector=vector)

    def fits(genes):
        return all((sizes[genes == group].sum(axis=0) <= [10, 12, 15]).all() for group in set(genes))

    parents = [_grouping.random_groups(problem, rng) for _ in range(2)]
    crowded = rng.integers(2, size=len(items))
    assert fits(crowded) != vector.overflowing(crowded).any()
    plans = [*parents, *_grouping.group_two_point(*parents, problem, rng)]
    plans.append(_grouping.dissolve(parents[0].copy(), problem, rng))
    plans += [repair(crowded.copy(), problem, rng) for repair in (_vector.best_fit, _vector.correction)]
    assert all(map(fits, plans))

import pickle

import numpy as np
import pytest
import routing_twin
from samples import batching

import evo_wh
from evo_wh.problems._floors import ROUTINGS
from evo_wh.problems.batching import fits, tour_length


@evo_wh.kernel
def length_if_allowed(data, parts):
    return tour_length(data, parts) if fits(data, parts) else np.inf


def two_days(**options):
    """B is cut into parts of 10 and 2 units, so the parts are A, B, B, C and D. Only D is of the second day."""
    rows = [("A", 4, 1, "mon"), ("B", 12, 2, "mon"), ("C", 6, 3, "mon"), ("D", 1, 1, "tue")]
    lines = [
        {"order": order, "sku": "x", "quantity": units, "aisle": aisle, "cell": 1, "shift": day}
        for order, units, aisle, day in rows
    ]
    return evo_wh.load("batching", lines, wave="shift", **{"capacity": 10, **options})


@pytest.mark.parametrize("routing", ROUTINGS)
def test_tour_length_equals_the_plain_twin_in_python_and_in_a_kernel(routing):
    rng = np.random.default_rng(0)
    picks = rng.integers(1, [6, 20], (8, 2, 2)).tolist()
    lines = [{"order": f"O{9 - at}", "sku": "x", "aisle": a, "cell": c} for at in range(8) for a, c in picks[at]]
    problem = evo_wh.load("batching", lines, capacity=4, routing=routing)
    for size in (1, 2, 2, 3, 3):
        parts = rng.permutation(8)[:size]
        expected = routing_twin.tour(problem.options, routing, [pick for part in parts for pick in picks[part]])
        assert problem.tour_length(parts.tolist()) == pytest.approx(expected)
        assert length_if_allowed(problem.kernel_data, parts) == pytest.approx(expected if size <= 2 else np.inf)


def test_the_lengths_of_a_plans_batches_add_up_to_its_objective():
    problem = batching(25)
    genes = problem.grouping.pack(np.arange(25))
    lengths = [problem.tour_length(np.flatnonzero(genes == batch)) for batch in range(25)]
    assert problem.batch_lengths(genes).tolist() == lengths
    assert sum(lengths) == problem.objective(problem.decode(genes))


def test_fits_worked_on_paper():
    problem = two_days()
    cases = [[], [1], [0, 3], [0, 2, 3], [1, 2], [0, 4]]
    assert [problem.fits(parts) for parts in cases] == [True, True, True, False, False, False]
    by_orders = two_days(capacity=2, capacity_in="orders")
    assert by_orders.fits({0, 1}) and not by_orders.fits(range(3))


def test_waves_are_read_only_on_a_worker_too():
    for problem in (two_days(), pickle.loads(pickle.dumps(two_days()))):
        assert problem.waves.tolist() == [0, 0, 0, 0, 1]
        with pytest.raises(ValueError, match="read-only"):
            problem.waves[0] = 1


def test_what_is_no_position_is_refused():
    problem = two_days()
    for method in (problem.tour_length, problem.fits):
        for outside in ([5], [0, -1]):
            with pytest.raises(IndexError, match="outside the genes"):
                method(outside)
        for other in (np.ones(5, bool), [0.5], ["A"], [[0, 1]]):
            with pytest.raises(TypeError, match="whole numbers"):
                method(other)
    for genes in ([0, 0], [0, 0, 0, 0, 5]):
        with pytest.raises(ValueError, match="Give 5 genes"):
            problem.batch_lengths(genes)

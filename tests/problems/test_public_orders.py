"""What pods and zones show to operators: the planning orders, read-only, and nothing of the held-back ones."""

import copy
import pickle
import random

import numpy as np
import pytest
from deap import algorithms, tools

import evo_wh
from evo_wh import testing

pytestmark = pytest.mark.parametrize("name", ["pods", "zones"])
PLANNING = [{"a": 2, "b": 1}, {"c": 4}, {"a": 1, "c": 3, "d": 5}, {"b": 7}]


def load(name, held_back, **options):
    days = ["2024-01-04", "2024-01-01", "2024-01-03", "2024-01-02", "2024-02-01"]
    rows = [
        {"order": number, "sku": sku, "quantity": units, "date": day}
        for number, (order, day) in enumerate(zip([*PLANNING, held_back], days, strict=True))
        for sku, units in order.items()
    ]
    return evo_wh.load(name, rows, **options)


def public_values(thing, path="problem"):
    """Each array, number and text that public attributes lead to, by its path."""
    if isinstance(thing, tuple) and hasattr(thing, "_fields"):
        parts = thing._asdict()
    elif hasattr(thing, "__dict__"):
        parts = {name: part for name, part in vars(thing).items() if not name.startswith("_")}
    else:
        return {path: thing}
    return {key: value for name, part in parts.items() for key, value in public_values(part, f"{path}.{name}").items()}


def test_an_order_is_an_array_of_positions_in_skus(name):
    problem = load(name, {"e": 1, "a": 9})
    orders = problem.orders
    assert problem.skus == tuple("abcde")
    assert [[problem.skus[sku] for sku in order] for order in orders] == [list(order) for order in PLANNING]
    assert (len(orders), orders[-1].tolist(), [each.tolist() for each in orders[1:3]]) == (4, [1], [[2], [0, 2, 3]])
    assert orders.packed.quantity.tolist() == [2, 1, 4, 1, 3, 5, 7]
    assert orders.by_age.tolist() == [1, 3, 2, 0]
    of_sku = np.split(orders.by_sku.order, orders.by_sku.start[1:-1])
    assert [each.tolist() for each in of_sku] == [[0, 2], [0, 3], [1, 2], [2], []]
    assert np.shares_memory(orders[2], orders.packed.sku)


def test_other_held_back_orders_change_nothing_public_but_the_skus(name):
    one, other = (public_values(load(name, order)) for order in ({"e": 1, "a": 9}, {"f": 30, "b": 2, "c": 1}))
    assert "problem.orders.packed.sku" in one
    assert [path for path in one if not np.array_equal(one[path], other[path])] == ["problem.skus"]


def test_the_arrays_are_read_only_also_in_a_copy(name):
    today = evo_wh.solve(load(name, {"a": 1}), "greedy").plan
    problem = load(name, {"a": 1}, current=today)
    for each in (problem, pickle.loads(pickle.dumps(problem, 4)), copy.deepcopy(problem)):
        arrays = {path: value for path, value in public_values(each).items() if isinstance(value, np.ndarray)}
        assert "problem.current" in arrays
        writable = [path for path, array in arrays.items() if array.flags.writeable]
        assert all(path.startswith(("problem.matrix.", "problem.vector.")) for path in writable)  # the encodings' own
        with pytest.raises(ValueError, match="read-only"):
            each.orders[0][0] = 1


@pytest.mark.parametrize("case", ["known orders", "current", "max_moves"])
@pytest.mark.parametrize("sizes", [(), (20, 20)], ids=["eaSimple", "eaMuPlusLambda"])
def test_deaps_algorithms_improve_and_keep_the_rules_under_other_options(name, case, sizes, caplog):
    today = evo_wh.solve(testing.example(name), "random" if name == "pods" else "rg").plan
    options = {
        "known orders": {"test_share": 0},
        "current": {"current": today},
        "max_moves": {"current": today, "max_moves": 9},
    }
    problem = testing.example(name, options=options[case])
    toolbox, best = evo_wh.toolbox(problem, seed=1), tools.HallOfFame(1)
    random.seed(1)
    first = toolbox.population(20)
    before = min(toolbox.evaluate(each)[0] for each in first)
    algorithm = algorithms.eaMuPlusLambda if sizes else algorithms.eaSimple
    last, _ = algorithm(first, toolbox, *sizes, 0.6, 0.3, 30, halloffame=best, verbose=False)
    assert not caplog.records
    assert best[0].fitness.values[0] < before
    assert not [fault for each in last for fault in problem.violations(problem.decode(each.genes))]

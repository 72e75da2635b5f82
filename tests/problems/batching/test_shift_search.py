"""Plans under due times, against brute force over every batching and every picker's sequence."""

import math
from itertools import permutations, product

import numpy as np
import pytest

import evo_wh
from evo_wh import InputError, testing
from evo_wh.experiments._benchmarks.bench import Bench
from evo_wh.experiments._benchmarks.floors import cases
from evo_wh.experiments._benchmarks.shifts import day

SPEED, PICK_TIME, SETUP_TIME = 2, 3, 20
FLOORS = [{}, {"cross_aisles": "5", "max_orders": 3}, {"wave": "wave", "objective": "time"}]


def tight_case(seed, orders):
    """With a large order now and then, which is cut."""
    rng = np.random.default_rng(seed)
    rows = []
    for order in range(orders):
        ready, wave = int(rng.integers(100)) * int(rng.integers(2)), int(rng.integers(2))
        due = ready + int(rng.integers(50, 200))
        for line in range(rng.integers(1, 3)):
            quantity = 7 if (seed % 4, order, line) == (0, 0, 0) else int(rng.integers(1, 3))
            rows.append((order, "x", quantity, rng.integers(1, 6), rng.integers(1, 11), ready, due, wave))
    table = evo_wh.Table.from_rows(("order", "sku", "quantity", "aisle", "cell", "ready", "due", "wave"), rows)
    pace = {"speed": SPEED, "pick_time": PICK_TIME, "setup_time": SETUP_TIME}
    return evo_wh.load("batching", table, capacity=6, cells=10, pickers=1 + seed // 3 % 3, **pace, **FLOORS[seed % 3])


def partitions(items):
    if not items:
        yield []
        return
    for rest in partitions(items[1:]):
        yield [[items[0]], *rest]
        for at in range(len(rest)):
            yield [*rest[:at], [items[0], *rest[at]], *rest[at + 1 :]]


def brute_force(problem):
    """The least lateness, objective and makespan. Each order of the carts is cut among the pickers in every way."""
    shift, best = problem.shift, (math.inf,)
    order, ready, due = shift.order.tolist(), shift.ready.tolist(), shift.due.tolist()
    for carts in partitions(list(range(len(order)))):
        if not all(map(problem.fits, carts)):
            continue
        lengths = [problem.tour_length(cart) for cart in carts]
        seconds = [
            SETUP_TIME + length / SPEED + float(shift.pick_seconds[cart].sum())
            for cart, length in zip(carts, lengths, strict=True)
        ]
        objective = sum(seconds if problem.pace.is_objective else lengths)
        cuts = [each for each in product(range(len(carts)), repeat=shift.pickers - 1) if list(each) == sorted(each)]
        for turns, fresh_picker_at in product(permutations(range(len(carts))), cuts):
            late, end, makespan = {}, 0, 0
            for turn, cart in enumerate(turns):
                free = 0 if turn in fresh_picker_at else end
                end = max(free, *(ready[part] for part in carts[cart])) + seconds[cart]
                makespan = max(makespan, end)
                for part in carts[cart]:
                    late[order[part]] = max(late.get(order[part], 0), end - due[part])
            best = min(best, (sum(late.values()), objective, makespan))
    return best


@pytest.mark.parametrize("seed", range(12))
def test_lateness_then_the_objective_then_the_end_are_least(seed):
    problem = tight_case(seed, orders=7 if seed == 1 else 5)
    expected = brute_force(problem)
    for variant in ("default", "exact"):
        result = evo_wh.solve(problem, variant, generations=1)
        assert (result.metrics["lateness"], result.objective, result.metrics["makespan"]) == pytest.approx(expected)
        assert result.optimal == (expected[0] == 0)
    annealed = evo_wh.solve(problem, {"base": "default", "survive": "best_distinct"}, generations=5)
    assert (annealed.metrics["lateness"], annealed.objective) == pytest.approx(expected[:2])


def test_due_date_on_paper():
    """C and B fill a cart, which waits for B until 5 and walks 2 * (5 + 1.5). The other picker takes A and D."""
    lines = {"order": list("ABCDE"), "sku": ["x"] * 5, "aisle": [1, 2, 1, 1, 1], "cell": [1] * 5}
    lines |= {"due": [30, 20, 10, 40, 50], "ready": [0, 5, 0, 0, 0]}
    problem = evo_wh.load("batching", lines, max_orders=2, pickers=2, speed=1, routing="return")
    result = evo_wh.solve(problem, "due-date")
    turns = {row["order"]: (row["picker"], row["sequence"]) for row in result.plan}
    assert turns == {"B": (1, 1), "C": (1, 1), "A": (2, 1), "D": (2, 1), "E": (2, 2)}
    assert (result.metrics["makespan"], result.metrics["lateness"]) == (21, 12)


def test_a_day_that_one_plan_just_manages_is_planned_on_time_and_repeatably():
    problem = day(0, 60, 3, 3, {}, "savings")
    result = evo_wh.solve(problem, generations=4)
    assert evo_wh.solve(problem, "due-date").metrics["late_orders"] > 0
    assert result.feasible and result.objective < result.baselines["due-date"]
    assert evo_wh.score(problem, result.plan).objective == result.objective
    assert list(evo_wh.solve(problem, generations=4).plan) == list(result.plan)


@pytest.mark.parametrize("variant", ["iga", "gga"])
def test_the_papers_variants_heed_due_times(variant):
    problem = tight_case(5, orders=5)
    result = evo_wh.solve(problem, variant, generations=20)
    assert (result.metrics["lateness"], result.objective) == pytest.approx(brute_force(problem)[:2])


def test_exact_refuses_to_give_a_late_plan_that_ignores_the_due_times():
    with pytest.raises(InputError, match="exact heeds due times for up to 8 orders"):
        evo_wh.solve(tight_case(1, orders=10), "exact")


def test_a_dear_setup_is_worth_a_longer_walk():
    """Near orders have 2 and 2 units, and far ones 1 and 1. Carts of 3 walk far twice, or need a third cart."""
    lines = {"order": list("ABCD"), "sku": ["x"] * 4, "quantity": [2, 2, 1, 1], "aisle": [1, 1, 9, 9], "cell": [1] * 4}
    for setup_time, carts in ((10, 3), (1e6, 2)):
        problem = evo_wh.load("batching", lines, capacity=3, speed=1, setup_time=setup_time, objective="time")
        result = evo_wh.solve(problem, generations=2)
        assert (result.metrics["batches"], result.optimal) == (carts, True)
        assert result.bound == pytest.approx(result.objective)
        testing.check_problem(problem)


def test_small_published_instances_reach_their_optimum(data):
    for case in [case for case in cases(Bench(data=str(data)), "kris") if case.name.startswith("small")][:4]:
        result = evo_wh.solve(case.load(), generations=2)
        assert (result.objective, result.feasible) == (case.best_known, True)

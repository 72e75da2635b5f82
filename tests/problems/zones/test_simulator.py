import numpy as np
import pytest
import simpy
from hypothesis import given
from hypothesis import strategies as st

import evo_wh
from evo_wh import testing
from evo_wh.problems.zones._search import futures

ORDERS = st.lists(st.dictionaries(st.sampled_from("abcdef"), st.integers(1, 9), min_size=1), min_size=1, max_size=14)


def load(orders, **options):
    rows = [
        {"order": at, "sku": sku, "quantity": units} for at, each in enumerate(orders) for sku, units in each.items()
    ]
    return evo_wh.load("zones", rows, test_share=0, **options)


def by_events(orders, plan, lines, zones, rack_capacity, pick_time, refill_time, buffer):
    """A process for each picker, who picks unit by unit. A tote needs a place at the next zone or in its buffer."""
    clock, blocked, stockouts = simpy.Environment(), {}, {}
    left = {row["sku"]: row["racks"] * rack_capacity for row in plan}
    full, home = dict(left), {row["sku"]: (row["line"], row["zone"]) for row in plan}
    places = {
        (line + 1, zone + 1): simpy.Container(clock, buffer + 1) for line in range(lines) for zone in range(zones)
    }
    totes = {zone: simpy.Store(clock) for zone in places}

    def picker(zone):
        blocked[zone], stockouts[zone], onward = 0, 0, (zone[0], zone[1] + 1)
        for order in orders:
            if zone[1] > 1:
                yield totes[zone].get()
            for sku in (sku for sku, units in order.items() if home[sku] == zone for _ in range(units)):
                if not left[sku]:
                    yield clock.timeout(refill_time)
                    left[sku], stockouts[zone] = full[sku], stockouts[zone] + 1
                left[sku] -= 1
                yield clock.timeout(pick_time)
            done = clock.now
            if onward in places:
                yield places[onward].put(1)
                yield totes[onward].put(order)
            blocked[zone] += clock.now - done
            if zone[1] > 1:
                yield places[zone].get(1)

    for zone in places:
        clock.process(picker(zone))
    clock.run()
    return clock.now, list(blocked.values()), list(stockouts.values())


@given(ORDERS, st.integers(1, 2), st.integers(1, 4), st.integers(0, 3), st.integers(1, 4), st.integers(0, 99))
def test_the_simulator_equals_an_event_simulation(orders, lines, zones, buffer, capacity, seed):
    system = {"lines": lines, "zones": zones, "rack_capacity": capacity, "buffer": buffer}
    system |= {"pick_time": 1.5, "refill_time": 4}
    problem, rng = load(orders, **system), np.random.default_rng(seed)
    plan = [
        {"sku": sku, "line": rng.integers(lines) + 1, "zone": rng.integers(zones) + 1, "racks": rng.integers(1, 4)}
        for sku in sorted(set().union(*orders))
    ]
    completion, blocked, stockouts = by_events(orders, plan, **system)
    metrics = evo_wh.score(problem, plan).metrics
    assert metrics["completion"] == completion >= problem.bound() - 1e-9
    assert [each["stockouts"] for each in metrics["per_zone"]] == stockouts
    assert [each["blocked_share"] * completion for each in metrics["per_zone"]] == pytest.approx(blocked)


def test_a_case_worked_on_paper():
    """Zone 1 is done with tote 1 at 1 and tote 2 at 2. Zone 2 picks 4 units, refills for 5 and picks 2, until 12.

    With no buffer, zone 1 is blocked from 2 to 12. It then picks 2 units, refills and picks 1, until 20.
    Zone 2 picks 1 unit of tote 2 until 13, and 2 units of tote 3 from 20, after 1 of which it refills: 27.
    """
    orders = [{"a": 1, "b": 6}, {"a": 1, "b": 1}, {"a": 3, "b": 2}]
    plan = {"sku": ["a", "b"], "line": [1, 1], "zone": [1, 2], "racks": [1, 1]}
    metrics = evo_wh.score(load(orders, lines=1, zones=2, rack_capacity=4, buffer=0), plan).metrics
    assert (metrics["completion"], metrics["stockouts"]) == (27, 3)
    assert (metrics["blocked_share"], metrics["refill_share"]) == pytest.approx((10 / 54, 15 / 54))
    assert [each["utilisation_share"] for each in metrics["per_zone"]] == pytest.approx([5 / 27, 9 / 27])


@pytest.mark.parametrize("buffer", [0, 2, 50])
def test_without_refills_the_searchs_model_equals_the_simulator(buffer):
    options = {"lines": 1, "refill_time": 0, "buffer": buffer, "orders": 40, "test_share": 0}
    problem, rng = testing.example("zones", options=options), np.random.default_rng(0)
    plan = problem.racking.from_zones(rng.integers(5, size=50))
    own = futures.draw_futures(problem.orders, 40, 5, 0, rng)
    units, ends = futures.zone_units(own, plan[:, 0].copy(), 5), np.zeros(1)
    futures.run_line.py_func(units, np.ones(5), 0, futures.clock_for(own, problem.system), ends)
    assert ends[0] == pytest.approx(problem.objective(plan))

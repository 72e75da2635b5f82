"""The exact methods and the bounds, against brute force, with costs far from the sizes that HiGHS is made for."""

import tempfile
from itertools import permutations, product
from pathlib import Path

import highspy
import numpy as np
import pytest

import evo_wh
from evo_wh import InputError, OperatorError, Table, testing
from evo_wh._tables.output import csv_bytes

SCALES = [1e-15, 1e-7, 1e-3, 1, 1e10]


@pytest.fixture(params=[0, 7])
def seed(request):
    return request.param


def check(result, optimum):
    assert result.optimal
    assert (result.objective, result.bound) == pytest.approx((optimum, optimum), rel=1e-9, abs=0)


def sites(fixed, costs):
    """The problem and its optimum."""
    customer, site = np.indices(costs.shape).reshape(2, -1)
    tables = (
        {"site": range(len(fixed)), "fixed_cost": fixed},
        {"customer": customer, "site": site, "cost": costs.ravel()},
    )
    choices = [np.array(each) for each in product((False, True), repeat=len(fixed)) if any(each)]
    return evo_wh.load("sites", *tables), min(fixed[each].sum() + costs[:, each].min(axis=1).sum() for each in choices)


@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize("kind", ["plain", "close", "one dear pair"])
def test_sites(scale, kind, seed):
    rng = np.random.default_rng(seed)
    fixed, costs = rng.uniform(1, 2, 8), rng.uniform(0, 3, (14, 8))
    if kind == "close":
        fixed, costs = fixed * 1e-7, 1 + costs * 1e-7
    fixed, costs = fixed * scale, costs * scale
    if kind == "one dear pair":
        costs[0, 0] = 1e14
    problem, optimum = sites(fixed, costs)
    check(evo_wh.solve(problem, "exact"), optimum)
    assert 0.9 * optimum < problem.bound() <= optimum * (1 + 1e-9)


def levels(volumes, capacities, demands, distances):
    """The problem and its optimum, which is infinite if nothing fits."""
    ones = np.ones(len(volumes))
    items = {"item": range(len(volumes)), "demand": demands, "volume": volumes}
    cells = {"cell": range(len(capacities)), "level": [1] * len(capacities), "distance": distances}
    problem = evo_wh.load(
        "levels", items | {"horizontal_cost": ones, "vertical_cost": ones}, cells | {"capacity": capacities}
    )
    plans = np.array(list(product(range(len(capacities)), repeat=len(volumes))))
    fit = np.all([(plans == cell) @ volumes <= room + 1e-9 for cell, room in enumerate(capacities)], axis=0)
    return problem, (np.array(distances, float)[plans[fit]] @ demands).min(initial=np.inf)


@pytest.mark.parametrize("scale", SCALES)
@pytest.mark.parametrize("unit", [1e-4, 1, 1e7])
def test_levels_with_items_that_just_fit_or_just_do_not(scale, unit, seed):
    rng = np.random.default_rng(seed)
    volumes = unit * rng.choice([0.5, 0.5000001, 0.6666666, 0.666667, 1.0000003], 8)
    problem, optimum = levels(volumes, [2 * unit] * 4, rng.uniform(1, 9, 8) * scale, rng.uniform(1, 9, 4))
    check(evo_wh.solve(problem, "exact"), optimum)


def test_thirds_that_were_rounded_up_do_not_share_a_cell():
    problem, optimum = levels([0.666667] * 3, [2, 2], [3, 2, 1], [1, 10])
    check(evo_wh.solve(problem, "exact"), optimum)
    assert optimum == 3 + 2 + 10
    problem, optimum = levels([0.666667] * 7, [2, 2, 2], [1] * 7, [1, 2, 3])
    with pytest.raises(InputError, match="cannot all be packed"):
        evo_wh.solve(problem, "exact")


def partitions(count):
    plans = [[0]]
    for _ in range(count - 1):
        plans = [[*plan, cart] for plan in plans for cart in range(max(plan) + 2)]
    return np.array(plans)


@pytest.mark.parametrize(
    ("across", "along"), [(1e-12, 1e-12), (1e-7, 1e-7), (1e-3, 1e-3), (1, 1), (1e5, 1e5), (1, 1e-8)]
)
def test_batching(across, along, seed):
    layout = {"aisle_pitch": 3.7 * across, "cell_pitch": 1.3 * along, "end_gap": 0.9 * along}
    problem = testing.example("batching", seed=seed, orders=8, options=layout | {"routing": "largest-gap"})
    optimum = min(map(problem.fitness, partitions(8)))
    for result in (evo_wh.solve(problem, "exact"), evo_wh.solve(problem, generations=4)):
        assert result.bound is None or result.bound <= optimum * (1 + 1e-9)
        if result.optimal or across == along:
            check(result, optimum)


@pytest.mark.parametrize(("frequency", "level_cost"), [(1e-12, 0), (1e-7, 0), (1, 0), (1e-7, 1e6), (1, 1e6)])
def test_putaway_of_pallets_that_clash(frequency, level_cost, seed):
    files = evo_wh.generate("putaway", seed=seed, areas=6, levels=2, occupancy=0, pallets=4)
    products, order = files["products.csv"].columns, files["order.csv"].columns
    files["products.csv"] = Table(products | {"frequency": [frequency * each for each in products["frequency"]]})
    files["order.csv"] = Table(order | {"product": ["P3", "P5", "P3", "P5"], "weight": [200] * 4})
    problem = load_racks(files, level_cost)
    plans = (np.array(plan) for plan in permutations(range(12), 4))
    optimum = min(cost for cost, penalties in map(problem.assess, plans) if not penalties.any())
    check(evo_wh.solve(problem, "exact"), optimum)


def load_racks(files, level_cost):
    with tempfile.TemporaryDirectory() as folder:
        for name, content in files.items():
            Path(folder, name).write_bytes(content.encode() if isinstance(content, str) else csv_bytes(content))
        return evo_wh.load("putaway", folder, Path(folder, "order.csv"), level_cost=level_cost)


SMALL = {
    "sites": {"sites": 5, "customers": 5},
    "levels": {"items": 6},
    "batching": {"orders": 6},
    "pods": {"items": 5, "orders": 30},
    "putaway": {"areas": 10, "pallets": 3},
}


@pytest.mark.parametrize("name", SMALL)
def test_highs_is_asked_for_one_thread_and_its_failure_is_named(monkeypatch, name):
    problem, asked, set_option = testing.example(name, **SMALL[name]), [], highspy.Highs.setOptionValue

    def noting(highs, *option):
        asked.append(option)
        return set_option(highs, *option)

    monkeypatch.setattr(highspy.Highs, "setOptionValue", noting)
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: highspy.HighsModelStatus.kMemoryLimit)
    with pytest.raises(OperatorError, match="HiGHS stopped with 'Memory limit"):
        evo_wh.solve(problem, "exact")
    assert ("threads", 1) in asked

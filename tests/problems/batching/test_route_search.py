from functools import cache
from itertools import combinations, pairwise, permutations

import numpy as np
import pytest

import evo_wh
from evo_wh import Deadline, InputError
from evo_wh.problems._floors.tours import routes
from evo_wh.problems.batching import _operators
from evo_wh.problems.batching._partitioning import listed
from evo_wh.problems.batching._route_search import searches
from evo_wh.problems.batching._route_search.carts import new_search
from evo_wh.problems.batching._route_search.memory import batches_seen
from evo_wh.problems.batching._route_search.recombining import BeamSize, recombine
from evo_wh.problems.batching._route_search.region import region_of, related_parts

BASELINES = ["single", "next-fit", "first-fit", "best-fit", "seed", "savings"]
WITHOUT_MODELS = {"base": "default", "survive": ["graft", "best_distinct"]}


class Warehouse:
    """Random orders on a ring of one-way paths with short cuts, and all that follows from them in plain Python."""

    def __init__(self, seed, orders=8, points=8, most_lines=2, waves=1, max_orders=3, max_weight=9):
        rng = np.random.default_rng(seed)
        legs = [*pairwise([*range(points), 0]), *rng.integers(points, size=(2 * points, 2)).tolist()]
        paths = {(start, end): rng.uniform(1, 20) for start, end in legs if start != end}
        self.distance = np.where(np.eye(points), 0, np.inf)
        for leg, length in paths.items():
            self.distance[leg] = length
        for via in range(points):
            self.distance = np.minimum(self.distance, self.distance[:, [via]] + self.distance[[via]])
        self.stops = [rng.choice(points, rng.integers(most_lines) + 1, replace=False).tolist() for _ in range(orders)]
        self.unit_weight = rng.integers(0, 4, points).tolist()
        self.wave = rng.integers(waves, size=orders).tolist()
        self.max_orders, self.max_weight = max_orders, max_weight
        lines = [
            {"order": order, "sku": stop, "location": stop, "weight": self.unit_weight[stop], "tour": self.wave[order]}
            for order, stops in enumerate(self.stops)
            for stop in stops
        ]
        floor = {"paths": [{"from": a, "to": b, "length": paths[a, b], "one_way": "yes"} for a, b in paths]}
        limits = {"max_orders": max_orders, "max_weight": max_weight}
        self.problem = evo_wh.load("batching", lines, floor=floor, depot="0", drop_off="1", wave="tour", **limits)

    def fits(self, orders):
        weight = sum(self.unit_weight[stop] for order in orders for stop in self.stops[order])
        is_one_wave = len({self.wave[order] for order in orders}) == 1
        return is_one_wave and len(orders) <= self.max_orders and weight <= self.max_weight

    def length(self, orders):
        stops = {stop for order in orders for stop in self.stops[order]}
        return min(sum(self.distance[leg] for leg in pairwise([0, *way, 1])) for way in permutations(stops))


def least_total(count, fits, length):
    sets = (each for size in range(1, count + 1) for each in combinations(range(count), size))
    costs = {frozenset(each): length(each) for each in sets if fits(each)}

    @cache
    def least(left):
        choices = (cost + least(left - each) for each, cost in costs.items() if min(left) in each and each <= left)
        return min(choices) if left else 0.0

    return least(frozenset(range(count)))


def carts_of(result):
    carts = {}
    for row in result.plan:
        carts.setdefault(row["batch"], []).append(int(row["order"]))
    return sorted(map(sorted, carts.values()))


def one_block(seed, orders, routing):
    """With two limits, one block too is searched by stops. There, batches are costed by their written tours."""
    rng = np.random.default_rng(seed)
    lines = [
        {"order": order, "sku": f"{aisle}-{cell}", "aisle": aisle, "cell": cell}
        for order in range(orders)
        for aisle, cell in rng.integers(1, (7, 21), size=(rng.integers(1, 5), 2)).tolist()
    ]
    return evo_wh.load("batching", lines, capacity=8, max_orders=3, routing=routing, aisles=6, cells=20)


@pytest.mark.parametrize("seed", range(6))
def test_the_methods_against_brute_force(seed):
    house = Warehouse(seed, waves=1 + seed % 2)
    least = least_total(8, house.fits, house.length)
    for variant in ("exact", "default"):
        result = evo_wh.solve(house.problem, variant, generations=2)
        assert result.objective == pytest.approx(least)
        assert result.optimal
    assert evo_wh.solve(house.problem, WITHOUT_MODELS, generations=4).objective == pytest.approx(least)
    for variant in (*BASELINES, "iga", "gga", {"base": "gga", "mutate": "ruin_and_recreate"}):
        result = evo_wh.solve(house.problem, variant, generations=2)
        carts = carts_of(result)
        assert sorted(order for cart in carts for order in cart) == list(range(8))
        assert all(map(house.fits, carts))
        assert result.objective == pytest.approx(sum(map(house.length, carts)))


@pytest.mark.parametrize("routing", ["s-shape", "largest-gap", "optimal"])
def test_one_block_with_two_limits_against_brute_force(routing):
    problem = one_block(0, 9, routing)
    least = least_total(9, problem.fits, problem.tour_length)
    assert not problem.has_marks
    assert evo_wh.solve(problem, "exact").bound == pytest.approx(least)
    assert evo_wh.solve(problem, WITHOUT_MODELS, generations=2).objective == pytest.approx(least)


def test_swap_and_shift_ends_where_no_swap_or_shift_helps():
    problem = one_block(1, 12, "optimal")
    genes = _operators.swap_and_shift(problem.grouping.pack(np.arange(12)), problem, np.random.default_rng(0))
    for one, other in np.ndindex(12, 12):
        swapped, shifted = genes.copy(), genes.copy()
        swapped[[one, other]], shifted[one] = genes[[other, one]], other
        assert min(problem.fitness(swapped), problem.fitness(shifted)) >= problem.fitness(genes) - 1e-9


@pytest.mark.parametrize("seed", range(3))
def test_next_fit_keeps_every_limit_and_wave(seed):
    house, latest, carts = Warehouse(seed, orders=30, waves=3), {}, []
    for order, wave in enumerate(house.wave):
        if wave not in latest or not house.fits([*latest[wave], order]):
            latest[wave] = []
            carts.append(latest[wave])
        latest[wave].append(order)
    assert carts_of(evo_wh.solve(house.problem, "next-fit")) == carts


@pytest.mark.parametrize("seed", range(3))
def test_savings_and_seed_against_their_definitions(seed):
    """With one stop in each of two orders, putting one into the other's route gives the shortest tour."""
    house = Warehouse(seed, orders=9, points=60, most_lines=1, max_orders=2)

    def saving(pair):
        return house.length(pair[:1]) + house.length(pair[1:]) - house.length(pair)

    left, total = set(range(9)), sum(house.length([order]) for order in range(9))
    for pair in sorted(combinations(range(9), 2), key=saving, reverse=True):
        if set(pair) <= left and saving(pair) > 0:
            left, total = left - set(pair), total - saving(pair)
    assert evo_wh.solve(house.problem, "savings").objective == pytest.approx(total)

    left, total = sorted(range(9), key=lambda order: -house.length([order])), 0.0
    while left:
        cart = [left.pop(0)]
        if left:
            joint = [round(house.length([*cart, order]), 9) for order in left]
            cart.append(left.pop(joint.index(min(joint))))
        total += house.length(cart)
    assert evo_wh.solve(house.problem, "seed").objective == pytest.approx(total)


def test_a_large_instance_is_searched_by_regions_and_repeats():
    problem = Warehouse(0, orders=520, points=80, most_lines=3, waves=2, max_orders=4, max_weight=15).problem
    first, second = (evo_wh.solve(problem, generations=4, seed=3) for _ in range(2))
    assert first.feasible
    assert set(first.baselines) == set(BASELINES)
    assert first.objective < min(first.baselines.values())
    assert carts_of(first) == carts_of(second)

    genes = first.solution.of_part
    parts = related_parts(problem.route_data, genes, 40, 7, np.random.default_rng(0))
    assert 7 in parts
    assert 40 <= len(parts) < 44
    assert np.isin(genes, genes[parts]).sum() == len(parts)
    assert set(problem.waves[parts]) == {problem.waves[7]}


def test_exact_refuses_too_many_batches_by_name():
    problem = Warehouse(0, orders=60, max_orders=10, max_weight=100).problem
    with pytest.raises(InputError, match=r"exact must list every batch.*Use the default variant"):
        evo_wh.solve(problem, "exact")


def test_no_bound_is_claimed_where_tours_are_searched_for():
    house = Warehouse(1, orders=5, points=40, most_lines=12, max_orders=5, max_weight=1000)
    assert len({stop for stops in house.stops for stop in stops}) > 12
    for variant in ("exact", "default"):
        result = evo_wh.solve(house.problem, variant, generations=1)
        assert result.objective == pytest.approx(least_total(5, house.fits, house.problem.tour_length))
        assert result.bound is None


def test_a_full_memory_forgets_and_keeps_true_lengths():
    problem, rng = one_block(2, 20, "s-shape"), np.random.default_rng(0)
    data, parts = problem.route_data, np.arange(20)
    search = new_search(region_of(data, parts), data.router, problem.grouping.pack(parts), 1, rng)
    searches.anneal(search, data.router, searches.Cooling(200, 0.5, 0.1), Deadline(), rng)
    seen = batches_seen(search.memory)
    assert len(search.memory.key) == 256
    assert len(seen) > 10
    assert seen.lengths == pytest.approx([problem.tour_length(np.flatnonzero(row)) for row in seen.held])


def test_recombining_all_batches_gives_the_best_plan():
    house, parts = Warehouse(2, orders=9, max_weight=100), np.arange(9)
    problem = house.problem
    held = listed.all_batches(problem.route_data, 1000)
    assert len(np.unique(held, axis=0)) == len(held) == 9 + 36 + 84
    known = listed.Columns(held, np.array([house.length(np.flatnonzero(row)) for row in held]))
    plan = listed.columns_of(problem, parts, parts // 3)
    region = region_of(problem.route_data, parts)
    best = recombine(region, plan, known, BeamSize(30, 6), Deadline(), np.random.default_rng(0))
    assert (best.held.sum(axis=0) == 1).all()
    least = least_total(9, lambda orders: len(orders) == 3, house.length)
    assert best.lengths.sum() == pytest.approx(least)
    assert least < plan.lengths.sum()


@evo_wh.kernel
def shorten(distance, route, scratch):
    return routes.shorten(distance, route, len(route), scratch)


@pytest.mark.parametrize("seed", range(5))
def test_a_shortened_route_keeps_its_stops_and_ends(seed):
    distance, route = np.random.default_rng(seed).uniform(1, 9, (14, 14)), np.arange(14)
    scratch = routes.scratch_for(14)
    scratch.unsettled[:] = True
    length = shorten(distance, route, scratch)
    assert (route[0], route[-1], sorted(route)) == (0, 13, list(range(14)))
    assert length == pytest.approx(sum(distance[leg] for leg in pairwise(route)))
    assert length < np.trace(distance, 1)

from functools import cache
from itertools import combinations

import numpy as np
import pytest
import routing_twin
from samples import batching, read
from scipy.optimize import linprog

import evo_wh
from evo_wh.problems._floors import ROUTINGS
from evo_wh.problems.batching import _operators
from evo_wh.problems.batching._local_search import searches
from evo_wh.problems.batching._partitioning.models import SetCovering, SetPartitioning


def groups(result):
    batches = {}
    for row in result.plan:
        batches.setdefault(row["batch"], []).append(row["order"])
    return sorted("".join(sorted(each)) for each in batches.values())


def subset_costs(problem):
    """The tour length of every set of orders that fits a cart."""
    count, costs = len(problem.grouping), {}
    for size in range(1, count + 1):
        for chosen in combinations(range(count), size):
            if problem.grouping.sizes[list(chosen)].sum() <= problem.options["capacity"]:
                costs[frozenset(chosen)] = problem.tour_length(chosen)
    return costs


def brute_force(problem):
    costs = subset_costs(problem)

    @cache
    def least(left):
        return (
            min(
                (cost + least(left - each) for each, cost in costs.items() if min(left) in each and each <= left),
                default=0,
            )
            if left
            else 0
        )

    return least(frozenset(range(len(problem.grouping))))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("single", ["A", "B", "C", "D", "E"]),
        ("next-fit", ["A", "BC", "DE"]),
        ("first-fit", ["AC", "BE", "D"]),
        ("best-fit", ["AD", "BC", "E"]),
    ],
)
def test_priority_rules_worked_on_paper(name, expected):
    sizes = {"A": 5, "B": 7, "C": 3, "D": 5, "E": 3}
    lines = [{"order": order, "sku": "x", "quantity": size, "aisle": 1, "cell": 1} for order, size in sizes.items()]
    assert groups(evo_wh.solve(evo_wh.load("batching", lines, capacity=10), name)) == expected


def test_seed_starts_from_most_aisles_and_adds_fewest():
    aisles = {"A": [1], "B": [2, 3, 4], "C": [1, 5], "D": [3]}
    lines = [{"order": order, "sku": aisle, "aisle": aisle, "cell": 1} for order in aisles for aisle in aisles[order]]
    problem = evo_wh.load("batching", lines, capacity=2, capacity_in="orders")
    assert groups(evo_wh.solve(problem, "seed")) == ["AC", "BD"]


@pytest.mark.parametrize("seed", range(5))
def test_savings_equals_a_plain_clarke_and_wright(seed):
    rng = np.random.default_rng(seed)  # so many cells that no two savings tie
    picks = {chr(65 + at): rng.integers(1, [7, 9000], (rng.integers(1, 5), 2)).tolist() for at in range(16)}
    lines = [{"order": order, "sku": "x", "aisle": a, "cell": c} for order in picks for a, c in picks[order]]
    problem = evo_wh.load("batching", lines, capacity=8, routing="return")

    def cost(batch):
        return routing_twin.tour(problem.options, "return", [pick for order in batch for pick in picks[order]])

    batches = set(picks)
    while pairs := [(a, b) for a, b in combinations(sorted(batches), 2) if sum(len(picks[o]) for o in a + b) <= 8]:
        a, b = max(pairs, key=lambda pair: cost(pair[0]) + cost(pair[1]) - cost(pair[0] + pair[1]))
        if cost(a) + cost(b) <= cost(a + b):
            break
        batches = batches - {a, b} | {a + b}
    assert evo_wh.solve(problem, "savings").objective == sum(map(cost, batches))


@pytest.mark.parametrize("routing", ROUTINGS)
@pytest.mark.parametrize("pitch", [5, 2.7])
def test_exact_and_default_equal_brute_force(routing, pitch):
    problem = batching(9, seed=ROUTINGS.index(routing), routing=routing, aisle_pitch=pitch)
    optimum = brute_force(problem)
    for result in (evo_wh.solve(problem, "exact"), evo_wh.solve(problem, generations=20)):
        assert result.objective == pytest.approx(optimum)
        assert result.optimal


@pytest.mark.parametrize("seed", range(4))
def test_pricing_lists_exactly_the_batches_under_the_bar(seed):
    problem = batching(11, seed=seed, capacity=50, routing=ROUTINGS[seed])
    prices = np.append(np.random.default_rng(seed).uniform(0, 250, 11), 30)
    model = SetCovering(problem.mark_data, np.arange(11), 10**6)
    listed, whole, _ = model.price(prices, below=10, keep=1000, steps=10**6)
    expected = {each for each, cost in subset_costs(problem).items() if cost - prices[list(each)].sum() - 30 < 10}
    assert whole
    assert {frozenset(np.flatnonzero(row).tolist()) for row in listed.held} == expected


@pytest.mark.parametrize("seed", range(3))
def test_both_relaxations_equal_the_linear_program_over_all_batches(seed):
    problem, parts = batching(10, seed=seed, capacity=50), np.arange(10)
    genes, costs = problem.grouping.pack(parts), subset_costs(problem)
    rows = np.array([[*(part in batch for part in parts), 1] for batch in costs], dtype=float).T
    lengths, carts = list(costs.values()), int(genes.max()) + 1

    covering = SetCovering(problem.mark_data, parts, 10**6)
    needs = np.append(np.ones(10), np.ceil(problem.grouping.sizes.sum() / 50))
    expected = linprog(lengths, A_ub=-rows, b_ub=-needs).fun
    assert covering.relax(covering.columns(genes)).value == pytest.approx(expected)

    partitioning = SetPartitioning(problem.mark_data, parts, 10**6, carts)
    spare = carts * 50 - problem.grouping.sizes.sum()
    full_enough = 50 - problem.grouping.sizes @ rows[:-1] <= spare
    expected = linprog(np.array(lengths)[full_enough], A_eq=rows[:, full_enough], b_eq=[1] * 10 + [carts]).fun
    assert partitioning.relax(partitioning.columns(genes)).value == pytest.approx(expected)


@pytest.mark.parametrize("routing", ROUTINGS)
def test_swap_and_shift_ends_where_no_swap_or_shift_helps(routing):
    problem, rng = batching(12, routing=routing), np.random.default_rng(0)
    genes = _operators.swap_and_shift(problem.grouping.pack(np.arange(12)), problem, rng)
    for one in range(12):
        for other in range(12):
            swapped, shifted = genes.copy(), genes.copy()
            swapped[[one, other]], shifted[one] = genes[[other, one]], other
            assert min(problem.fitness(swapped), problem.fitness(shifted)) >= problem.fitness(genes) - 1e-9


def test_graft_takes_the_better_side_of_each_independent_part():
    own, donor = np.array([0, 0, 1, 1, 2, 2, 3, 3]), np.array([0, 1, 0, 1, 2, 3, 2, 3])
    child = searches.graft(own, np.array([5.0, 5, 5, 5, 0, 0, 0, 0]), donor, np.array([6.0, 5, 3, 6, 0, 0, 0, 0]))
    assert child.tolist() == [0, 0, 1, 1, 2, 3, 2, 3]


def test_default_is_never_worse_than_a_baseline_even_at_once():
    result = evo_wh.solve(batching(300), {"improve.moves": 1}, generations=0)
    assert result.objective <= min(result.baselines.values())


def test_the_generator_follows_the_papers_shares():
    lines = evo_wh.generate("batching", orders=2000)["orders.csv"].columns
    aisle, sizes = np.array(lines["aisle"]), np.unique(lines["order"], return_counts=True)[1]
    assert (sizes.min(), sizes.max(), aisle.max(), max(lines["cell"])) == (5, 25, 10, 45)
    assert [(aisle == 1).mean(), (aisle > 5).mean()] == pytest.approx([0.52, 0.12], abs=0.01)


def test_the_papers_variants_have_its_parameters():
    iga, gga = (evo_wh.solve(batching(10), name).variant for name in ("iga", "gga"))
    assert [iga[key] for key in ("population", "generations", "crossover_rate", "mutation_rate")] == [40, 80, 0.5, 0.1]
    assert [gga["population"], gga["mutation_rate"], gga["survive"]["share"]] == [40, 0.3, 0.1]


def test_published_optima_of_20_orders_are_reached_and_never_passed(data):
    rows = [row for row in read(data / "batching/henn/best-known.csv") if "s-20-" in row["file"]]
    for row in rows[::5]:
        problem = evo_wh.load("batching", data / "batching/henn" / row["file"], routing=row["routing"])
        result = evo_wh.solve(problem, generations=40, target=float(row["best_known"]))
        assert (result.bound or 0) <= result.objective == float(row["best_known"]), row


def test_annealing_looks_at_the_clock_between_spells_and_is_the_same_in_any(monkeypatch):
    problem = batching(30)
    start = problem.grouping.pack(np.arange(30))
    whole = _operators.anneal(start.copy(), problem, np.random.default_rng(0))
    monkeypatch.setattr(searches, "_SPELL", 0)
    assert (_operators.anneal(start.copy(), problem, np.random.default_rng(0)) == whole).all()
    assert problem.cost(whole) < problem.cost(start)
    assert problem.cost(_operators.anneal(start.copy(), problem, np.random.default_rng(0), 0.0)) == problem.cost(start)

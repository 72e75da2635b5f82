"""The crossovers of put-away and retrieval, and retrieval's 2-opt and distance."""

from collections import Counter
from itertools import combinations, pairwise, product

import numpy as np
import pytest

import evo_wh
from evo_wh import testing
from evo_wh.problems.putaway._operators import cheaper_parts
from evo_wh.problems.retrieval._operators import insertion, reroute, splice
from evo_wh.problems.retrieval._search import splice_stretch

from .rack_house import distances


def retrieval(**options):
    files = evo_wh.generate("retrieval", seed=1, areas=60, products=8, pallets=25)
    return files, evo_wh.load("retrieval", files, files["order.csv"], **options)


def test_a_put_away_child_is_the_cheapest_mixture_whose_opposite_keeps_the_rules_too():
    problem, rng = testing.example("putaway", areas=8, levels=2, occupancy=0, pallets=7), np.random.default_rng(0)
    toolbox = evo_wh.toolbox(problem, {"init": "random", "improve.moves": 0})
    gains = 0
    for _ in range(20):
        parents = toolbox.population(2)
        for parent in parents:
            parent.genes[:] = rng.permutation(16)[:7]
            toolbox.improve(parent)
        first, second = (parent.genes for parent in parents)
        mixtures = [
            (np.where(takes, first, second), np.where(takes, second, first)) for takes in product((0, 1), repeat=7)
        ]
        least = min(problem.fitness(one) for one, other in mixtures if is_sound(problem, one, other))
        for child in cheaper_parts(first, second, problem, rng):
            assert is_sound(problem, child)
            assert problem.fitness(child) == pytest.approx(least)
        gains += least < min(problem.fitness(first), problem.fitness(second))
    assert gains


def is_sound(problem, *plans):
    """Whether no rule is broken, except that a pallet may be left out."""
    return not any(problem.assess(plan)[1][:-1].any() for plan in plans)


@pytest.mark.parametrize("rotation", ["soft", "fifo"])
def test_spliced_routes_take_what_was_ordered_whatever_the_parents(rotation):
    (files, problem), rng = retrieval(rotation=rotation), np.random.default_rng(0)
    ordered = {row["product"]: row["quantity"] for row in files["order.csv"]}
    for _ in range(20):
        nonsense = rng.integers(problem.shelf.values, size=len(problem.shelf))
        for child in splice(insertion(problem, rng, np.inf), nonsense, problem, rng):
            assert Counter(row["product"] for row in problem.plan(child)) == ordered
            assert not problem.violations(child)


def test_a_splice_keeps_the_stretch_whole_and_the_other_stops_in_order():
    (_, problem), rng = retrieval(), np.random.default_rng(0)
    stop_of = {shelf: stop for stop, shelf in enumerate(problem.candidates)}
    for start in range(15):
        route, donor = ([stop_of[shelf] for shelf in insertion(problem, rng, np.inf)] for _ in range(2))
        stretch = donor[start : start + 9]
        child = splice_stretch(problem.stops, problem.steps, np.array(route), np.array(stretch)).tolist()
        at = min(map(child.index, stretch))
        rest = child[:at] + child[at + 9 :]
        assert child[at : at + 9] in (stretch, stretch[::-1])
        assert rest == [stop for stop in route if stop in rest]


@pytest.mark.parametrize("level_cost", [0, 0.7])
def test_after_two_opt_no_reversal_is_shorter(level_cost):
    (files, problem), rng = retrieval(rotation="fifo", level_cost=level_cost), np.random.default_rng(0)
    between = distances(files, level_cost)
    genes = reroute(rng.permutation(insertion(problem, rng, np.inf)), problem, rng, np.inf, rounds=0, two_opt=True)
    route = [row["shelf"] for row in problem.plan(genes)]

    def length(shelves):
        return sum(between(one, other) for one, other in pairwise([*shelves, None]))

    cuts = [0, *(at for at in range(1, len(route)) if between(route[at - 1], route[at])), len(route)]
    for start, end in combinations(cuts, 2):
        assert length(route[:start] + route[start:end][::-1] + route[end:]) > length(route) - 1e-6


def test_the_distance_of_routes_is_the_share_of_legs_that_they_do_not_share():
    (_, problem), rng = retrieval(), np.random.default_rng(0)

    def legs(genes):
        spots = [*problem.shelved.spot[problem.decode(genes)], "exit"]
        return Counter(frozenset(leg) for leg in pairwise(spots) if leg[0] != leg[1])

    for _ in range(10):
        first, second = insertion(problem, rng, np.inf), insertion(problem, rng, np.inf)
        second[3] = problem.shelf.nowhere
        ours, theirs = legs(first), legs(second)
        unshared = (ours - theirs) + (theirs - ours)
        assert problem.shelf.distance(first, second) == pytest.approx(unshared.total() / (ours + theirs).total())
        assert problem.shelf.distance(first, first) == 0

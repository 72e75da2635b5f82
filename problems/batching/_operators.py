"""Batching's own operators: local searches, and the recombination of batches.

One block with one limit is searched on bit marks. Any other instance is handed over to the search on routes, and so
is one with due times or a cost for each cart.
"""

from __future__ import annotations

import math
from typing import Annotated

import numpy as np
from numpy.random import Generator

from evo_wh import Deadline, Floats, Genes, Individual, Ints, Setting, operator
from evo_wh.problems.batching._local_search import searches
from evo_wh.problems.batching._local_search.region import choose, close_region, open_region
from evo_wh.problems.batching._problem import Batching
from evo_wh.problems.batching._route_search import operators as on_routes
from evo_wh.problems.batching._route_search.region import related_parts
from evo_wh.problems.batching._route_search.searches import Cooling

Reach = Annotated[int, Setting("Orders in the related batches that one search works on.", min=2, max=2000)]
_QUENCH = Cooling(moves=100, hot=1e-4, cold=1e-4)


@operator("improve", problem="batching")
def swap_and_shift(
    genes: Genes, problem: Batching, rng: Generator, seconds_left: float = math.inf, *, reach: Reach = 500
) -> Genes:
    """Swap two orders or shift one, while that shortens the walk: the paper's local search.

    Under due times it takes random moves that gain, of orders and of carts, with lateness first.
    """
    if problem.has_due_times:
        changed = on_routes.anneal_in_time(problem, genes, reach, _QUENCH, Deadline(seconds_left), rng)
        return min(genes, changed, key=problem.fitness)
    searched, deadline = np.zeros(len(genes), np.bool_), Deadline(seconds_left)
    for _ in range(20):  # a region at a time, where there are waves or very many orders
        parts = related(problem, genes, reach, rng.choice(np.flatnonzero(~searched)), rng)
        if problem.has_marks:
            floor, loads = problem.mark_data.floor, problem.mark_data.loads
            genes = close_region(genes, parts, searches.descend(open_region(genes, parts, floor, loads), floor))
        else:
            genes = on_routes.descend(problem, genes, parts, deadline, rng)
        searched[parts] = True
        if searched.all() or deadline.passed:
            break
    return genes


@operator("improve", problem="batching")
def anneal(
    genes: Genes,
    problem: Batching,
    rng: Generator,
    seconds_left: float = math.inf,
    *,
    moves: Annotated[int, Setting("Moves tried for each order in reach.", min=1, max=1_000_000)] = 2000,
    hot: Annotated[float, Setting("First temperature, as a share of the walk per order.", above=0, max=100)] = 0.025,
    cold: Annotated[float, Setting("Last temperature.", above=0, max=100)] = 0.005,
    reach: Reach = 120,
) -> Genes:
    """Simulated annealing on swaps and shifts among related batches, through overloaded carts."""
    cooling, deadline = Cooling(moves, hot, cold), Deadline(seconds_left)
    if problem.has_due_times:
        return on_routes.anneal_in_time(problem, genes, reach, cooling, deadline, rng)
    parts = related(problem, genes, reach, int(rng.integers(len(genes))), rng)
    if not problem.has_marks:
        return on_routes.anneal(problem, genes, parts, cooling, deadline, rng)
    floor, loads = problem.mark_data.floor, problem.mark_data.loads
    region = open_region(genes, parts, floor, loads)
    return close_region(genes, parts, searches.anneal(region, floor, cooling, deadline, rng))


@operator("mutate", problem="batching")
def ruin_and_recreate(
    genes: Genes,
    problem: Batching,
    rng: Generator,
    *,
    batches: Annotated[int, Setting("Batches to empty.", min=1)] = 3,
    reach: Reach = 120,
) -> Genes:
    """Empty a few related batches, and put their orders, largest first, where they add least to the walk."""
    parts = related(problem, genes, reach, int(rng.integers(len(genes))), rng)
    emptied = rng.permutation(np.unique(genes[parts]))[:batches]
    ruined = np.flatnonzero(np.isin(genes[parts], emptied))
    noisy_sizes = problem.grouping.sizes[parts[ruined]] * rng.uniform(0.7, 1.3, len(ruined))
    ruined = ruined[np.argsort(-noisy_sizes)]
    if not problem.has_marks:
        return on_routes.recreate(problem, genes, parts, ruined, rng)
    floor, loads = problem.mark_data.floor, problem.mark_data.loads
    region = open_region(genes, parts, floor, loads)
    return close_region(genes, parts, searches.ruin_and_recreate(region, floor, ruined))


@operator("survive", problem="batching")
def graft(
    parents: list[Individual], offspring: list[Individual], problem: Batching, rng: Generator
) -> list[Individual | Genes]:
    """Add a child with the best plan's batches, except where another child groups the same orders better.

    On a large instance each child has searched another region, and this gathers all their gains.
    """
    genes = max(parents + offspring, key=lambda each: each.merit).genes
    for child in feasible(problem, offspring):
        genes = searches.graft(genes, _batch_costs(problem, genes), child, _batch_costs(problem, child))
    return [*offspring, genes]


def _batch_costs(problem: Batching, genes: Genes) -> Floats:
    is_used = np.bincount(genes, minlength=len(genes)) > 0
    return problem.batch_lengths(genes) + problem.cart_cost * is_used


def related(problem: Batching, genes: Genes, most: int, first: int, rng: Generator) -> Ints:
    """The parts of the batch with the part `first` and of the batches most like it, about `most` in all."""
    if problem.has_marks:
        return choose(genes, problem.mark_data.floor, problem.mark_data.loads, most, first, rng)
    return related_parts(problem.route_data, genes, most, first, rng)


def feasible(problem: Batching, individuals: list[Individual]) -> list[Genes]:
    """The genes of those that keep the limits and the waves. They may be late."""
    return [each.genes for each in individuals if problem.cost(each.genes) < problem.kernel_data.penalty]

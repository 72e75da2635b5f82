"""The operators for sites with capacities, whose genes give each customer's site.

Crossover and mutation choose the sites, and annealing shares the customers out among them.
"""

from __future__ import annotations

from typing import Annotated

import numpy as np
from numpy.random import Generator

from evo_wh import Deadline, Genes, Individual, Setting, operator
from evo_wh.problems.sites._model import Limits, cheapest_open
from evo_wh.problems.sites._problem import Sites
from evo_wh.problems.sites._search import assignment
from evo_wh.problems.sites._search.assignment import COLD, HOT, open_in
from evo_wh.problems.sites._search.moves import moved_to, open_enough, rebuilt_region, with_other_sites

_FEW_CUSTOMERS = 75  # fewer are annealed for as long, since they are harder to pack


@operator("init", problem="sites", encoding="vector")
def enough_sites(problem: Sites, rng: Generator) -> Genes:
    """Sites drawn at random until they can hold the demand, and each customer at the cheapest of them."""
    limits = _limits(problem)
    opened = np.zeros(len(limits.fixed), np.bool_)
    open_enough(opened, limits, rng)
    return problem.encode(cheapest_open(opened, limits), "vector")


@operator("mate", problem="sites", encoding="vector")
def mix_sites(first: Genes, second: Genes, problem: Sites, rng: Generator) -> tuple[Genes, Genes]:
    """Exchange the parents' sites around one customer."""
    limits = _limits(problem)
    plans = problem.decode(first), problem.decode(second)
    region = limits.ranked[rng.integers(len(limits.demand)), : rng.integers(len(limits.fixed)) + 1]
    children = []
    for own, other in (plans, plans[::-1]):
        opened = open_in(own, limits)
        opened[region] = open_in(other, limits)[region]
        open_enough(opened, limits, rng)
        plan = np.where(np.isin(other, region) & ~opened[own], other, own)
        children.append(problem.encode(moved_to(opened, plan, limits), "vector"))
    return children[0], children[1]


@operator("mutate", problem="sites", encoding="vector")
def change_sites(genes: Genes, problem: Sites, rng: Generator) -> Genes:
    """Open a site, close one, or move one to nearby; now and then several."""
    return problem.encode(with_other_sites(problem.decode(genes), _limits(problem), rng), "vector")


@operator("improve", problem="sites", encoding="vector")
def anneal(
    genes: Genes,
    problem: Sites,
    rng: Generator,
    seconds_left: float,
    *,
    moves: Annotated[int, Setting("Moves tried for each customer.", min=1)] = 400,
    hot: Annotated[float, Setting("First temperature, as a share of a move's usual cost.", above=0, max=100)] = HOT,
    cold: Annotated[float, Setting("Last temperature.", above=0, max=100)] = COLD,
    patience: Annotated[int, Setting("Further rounds without gain before it stops.", min=0)] = 0,
) -> Genes:
    """Simulated annealing on shifts and swaps of customers, through overloaded sites."""
    deadline = Deadline(seconds_left)
    least = problem.fitness(genes)
    idle = 0
    count = moves * max(len(genes), _FEW_CUSTOMERS)
    while True:
        plan = assignment.anneal(problem.decode(genes), _limits(problem), rng, moves=count, hot=hot, cold=cold)
        plan = assignment.relieved(plan, _limits(problem), rng, moves=count)
        annealed = problem.encode(plan, "vector")
        idle += 1
        fitness = problem.fitness(annealed)
        if fitness < least:
            genes, least, idle = annealed, fitness, 0
        if idle >= patience or deadline.passed:
            return genes


@operator("improve", problem="sites", encoding="vector")
def rebuild_regions(
    genes: Genes,
    problem: Sites,
    rng: Generator,
    seconds_left: float,
    *,
    regions: Annotated[int, Setting("Regions to try.", min=1)] = 40,
    moves: Annotated[int, Setting("Moves tried for each customer of a region.", min=1)] = 150,
) -> Genes:
    """Change the sites of one region after another, anneal its customers, and keep what gains."""
    deadline = Deadline(seconds_left)
    limits = _limits(problem)
    plan = assignment.with_costs(problem.decode(genes), limits)
    for _ in range(regions):
        plan = rebuilt_region(plan, limits, rng, moves)
        if deadline.passed:
            break
    return problem.encode(plan, "vector")


@operator("survive", problem="sites", encoding="vector")
def distinct_sites(
    parents: list[Individual], offspring: list[Individual], problem: Sites, rng: Generator
) -> list[Individual]:
    """The fittest of parents and offspring together, one for each choice of sites as far as they go."""
    firsts: dict[bytes, Individual] = {}
    repeats = []
    for each in sorted(offspring + parents, key=lambda each: -each.merit):
        sites = np.unique(problem.decode(each.genes)).tobytes()
        if firsts.setdefault(sites, each) is not each:
            repeats.append(each)
    return [*firsts.values(), *repeats][: len(parents)]


def _limits(problem: Sites) -> Limits:
    assert problem.limits is not None, "only an instance with capacities has the vector encoding"
    return problem.limits

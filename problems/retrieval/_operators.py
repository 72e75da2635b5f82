"""The operators of `default`."""

from __future__ import annotations

from typing import Annotated

import numpy as np
from numpy.random import Generator

from evo_wh import Genes, Ints, Setting, operator
from evo_wh.problems._racks import routes
from evo_wh.problems.retrieval._problem import Retrieval
from evo_wh.problems.retrieval._search import splice_stretch, untangle

_FIRST_STOPS = 4  # to choose from, for each pallet of the order
_ROUNDS, _HEAT = 100, 3.0  # of a mutation


@operator("init", problem="retrieval")
def insertion(problem: Retrieval, rng: Generator, seconds_left: float) -> Genes:
    """Begin at a random pallet near the exit, and add the cheapest at its cheapest place, product by random product.

    Once the time is over, the shelves are drawn at random.
    """
    if seconds_left <= 0:
        return problem.shelf.draw(np.arange(len(problem.shelf)), rng)
    near_exit = np.argsort(problem.stops.last, kind="stable")[: _FIRST_STOPS * len(problem.shelf)]
    first_stop = rng.permutation(near_exit)[:1]
    route = routes.search(problem.stops, problem.steps, first_stop, 0, 0.0, rng)
    return problem.encode(problem.candidates[route], "shelf")


@operator("mate", problem="retrieval")
def splice(first: Genes, second: Genes, problem: Retrieval, rng: Generator) -> tuple[Genes, Genes]:
    """Each route takes in a stretch of the other, and drops its own dearest stops for the same products."""
    one, other = _route(first, problem, rng), _route(second, problem, rng)
    if not len(one):
        return first, second
    return _with_stretch(one, other, problem, rng), _with_stretch(other, one, problem, rng)


@operator("mutate", problem="retrieval", encoding="shelf")
def ruin_and_recreate(genes: Genes, problem: Retrieval, rng: Generator) -> Genes:
    """Some rounds of `reroute`. Unlike a shelf drawn at random, that can improve a route which is already good."""
    route = routes.search(problem.stops, problem.steps, _stops(genes, problem), _ROUNDS, _HEAT, rng)
    return problem.encode(problem.candidates[route], "shelf")


@operator("improve", problem="retrieval")
def reroute(
    genes: Genes,
    problem: Retrieval,
    rng: Generator,
    seconds_left: float,
    *,
    rounds: Annotated[int, Setting("Rounds for each child.", min=0, max=10**8)] = 300,
    heat: Annotated[float, Setting("The first temperature, in steps.", min=0)] = 1.0,
    two_opt: Annotated[bool, Setting("Before and after the rounds, reverse stretches while that gains.")] = False,
) -> Genes:
    """Take stops out, and put in the cheapest pallets at the cheapest places. Few choices are solved exactly."""
    optimum = problem.optimum()
    if optimum is not None:
        return problem.encode(optimum, "shelf")
    if seconds_left <= 0:
        return problem.encode(problem.candidates[_route(genes, problem, rng)], "shelf")
    stops, steps = problem.stops, problem.steps
    if two_opt:
        route = untangle(stops, steps, _route(genes, problem, rng))
        route = routes.search(stops, steps, route, rounds, heat, rng)
        route = untangle(stops, steps, route)
    else:
        route = routes.search(stops, steps, _stops(genes, problem), rounds, heat, rng)
    return problem.encode(problem.candidates[route], "shelf")


def _with_stretch(route: Ints, donor: Ints, problem: Retrieval, rng: Generator) -> Genes:
    start, end = sorted(rng.integers(len(donor), size=2).tolist())
    child = splice_stretch(problem.stops, problem.steps, route, donor[start : end + 1])
    return problem.encode(problem.candidates[child], "shelf")


def _route(genes: Genes, problem: Retrieval, rng: Generator) -> Ints:
    """The genes as a route that keeps every rule: needless stops are passed over, and missing ones put in."""
    return routes.search(problem.stops, problem.steps, _stops(genes, problem), 0, 0.0, rng)


def _stops(genes: Genes, problem: Retrieval) -> Ints:
    """Each gene's place among the candidates, or -1."""
    stop_at = np.full(problem.shelf.values, -1)
    stop_at[problem.candidates] = np.arange(len(problem.candidates))
    return stop_at[genes]

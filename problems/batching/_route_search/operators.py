"""What batching's operators hand over to, on the instances that the search on bit marks cannot serve.

Each works on one region. Routes are only estimates, so `descend` and `dive` check their plan by the written tours.
"""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from evo_wh import Deadline, Genes, Ints
from evo_wh.problems._floors import Tours
from evo_wh.problems.batching._local_search.region import close_region
from evo_wh.problems.batching._partitioning.listed import columns_of
from evo_wh.problems.batching._partitioning.models import MOST_PARTS
from evo_wh.problems.batching._problem import Batching
from evo_wh.problems.batching._route_search import searches
from evo_wh.problems.batching._route_search.carts import Search, new_search
from evo_wh.problems.batching._route_search.memory import batches_seen
from evo_wh.problems.batching._route_search.recombining import BeamSize, recombine
from evo_wh.problems.batching._route_search.region import region_of, tours_for
from evo_wh.problems.batching._route_search.searches import Cooling

_GATHERING = Cooling(moves=500, hot=0.05, cold=0.015)  # the annealing that gathers batches for a dive


def descend(problem: Batching, genes: Genes, parts: Ints, deadline: Deadline, rng: Generator) -> Genes:
    """Take every swap and shift among these parts that shortens the routes."""
    search, tours = _open(problem, parts, genes[parts], len(parts) ** 2, rng)
    carts = searches.descend(search, tours, deadline)
    return close_region(genes, parts, _shortest(problem, parts, genes[parts], carts))


def anneal(problem: Batching, genes: Genes, parts: Ints, cooling: Cooling, deadline: Deadline, rng: Generator) -> Genes:
    """Simulated annealing on swaps and shifts among these parts."""
    search, tours = _open(problem, parts, genes[parts], cooling.moves * len(parts), rng)
    return close_region(genes, parts, searches.anneal(search, tours, cooling, deadline, rng))


def recreate(problem: Batching, genes: Genes, parts: Ints, ruined: Ints, rng: Generator) -> Genes:
    """Take out the parts at the positions `ruined` in `parts`, and put each, in turn, where it adds least."""
    batches = genes[parts]
    batches[ruined] = -1
    search, tours = _open(problem, parts, batches, len(parts), rng)
    return close_region(genes, parts, searches.recreate(search, tours, ruined))


def dive(problem: Batching, genes: Genes, parts: Ints, size: BeamSize, deadline: Deadline, rng: Generator) -> Genes:
    """Gather batches of these parts by annealing, and put the best plan together from them."""
    if len(parts) > MOST_PARTS or deadline.passed:
        return genes
    search, tours = _open(problem, parts, genes[parts], _GATHERING.moves * len(parts), rng)
    annealed = searches.anneal(search, tours, _GATHERING, deadline, rng)
    carts = _shortest(problem, parts, genes[parts], annealed)
    known = batches_seen(search.memory) + columns_of(problem, parts, genes[parts])
    recombined = recombine(search.region, columns_of(problem, parts, carts), known, size, deadline, rng)
    return close_region(genes, parts, _shortest(problem, parts, carts, recombined.carts()))


def _open(problem: Batching, parts: Ints, batches: Ints, moves: int, rng: Generator) -> tuple[Search, Tours | None]:
    data = problem.route_data
    tours = tours_for(data, len(parts))
    return new_search(region_of(data, parts), tours, batches, moves, rng), tours


def _shortest(problem: Batching, parts: Ints, *plans: Ints) -> Ints:
    """Of some plans for these parts, the first whose written tours are shortest."""
    return min(plans, key=lambda carts: sum(problem.tour_length(parts[carts == cart]) for cart in np.unique(carts)))

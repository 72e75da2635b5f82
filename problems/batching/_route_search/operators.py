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
from evo_wh.problems.batching._route_search import searches, timed
from evo_wh.problems.batching._route_search.carts import EMPTY_CARTS, Search, new_search
from evo_wh.problems.batching._route_search.memory import batches_seen
from evo_wh.problems.batching._route_search.recombining import BeamSize, recombine
from evo_wh.problems.batching._route_search.region import parts_near_in_time, region_of, tours_for
from evo_wh.problems.batching._route_search.roster import new_roster
from evo_wh.problems.batching._route_search.searches import Cooling
from evo_wh.problems.batching._shift import scheduling

#: The annealing that gathers batches for a dive. It makes so many moves for each batch that the dive is to keep.
_GATHERING = Cooling(moves=20, hot=0.05, cold=0.015)


def descend(problem: Batching, genes: Genes, parts: Ints, deadline: Deadline, rng: Generator) -> Genes:
    """Take every swap and shift among these parts that shortens the routes."""
    search, tours = _open(problem, parts, genes[parts], len(parts) ** 2, rng)
    carts = searches.descend(search, tours, deadline)
    return close_region(genes, parts, _shortest(problem, parts, genes[parts], carts))


def anneal(problem: Batching, genes: Genes, parts: Ints, cooling: Cooling, deadline: Deadline, rng: Generator) -> Genes:
    """Simulated annealing on swaps and shifts among these parts."""
    search, tours = _open(problem, parts, genes[parts], cooling.moves * len(parts), rng)
    return close_region(genes, parts, searches.anneal(search, tours, cooling, deadline, rng))


def anneal_in_time(
    problem: Batching, genes: Genes, reach: int, cooling: Cooling, deadline: Deadline, rng: Generator
) -> Genes:
    """Simulated annealing under due times, on about `reach` parts and the turns of their carts."""
    shift, lengths = problem.shift, problem.batch_lengths(genes)
    assert shift is not None
    times = scheduling.schedule(shift, genes, lengths)
    is_late = scheduling.lateness(shift, genes, times)[shift.order] > 0
    starts_late = is_late.any() and rng.random() < 0.5
    first = int(rng.choice(np.flatnonzero(is_late)) if starts_late else rng.integers(len(genes)))
    parts = parts_near_in_time(problem.route_data, genes, times, reach, first, rng)
    search, tours = _open(problem, parts, genes[parts], cooling.moves * len(parts), rng)
    roster = new_roster(shift, genes, lengths, times, np.unique(genes[parts]), EMPTY_CARTS)
    return timed.anneal(timed.Timed(search, roster, shift, parts), tours, cooling, deadline, rng)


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
    cooling = _GATHERING._replace(moves=_GATHERING.moves * size.keep)
    search, tours = _open(problem, parts, genes[parts], cooling.moves * len(parts), rng)
    annealed = searches.anneal(search, tours, cooling, deadline, rng)
    carts = _shortest(problem, parts, genes[parts], annealed)
    known = batches_seen(search.memory) + columns_of(problem, parts, genes[parts])
    recombined = recombine(search.region, columns_of(problem, parts, carts), known, size, deadline, rng)
    return close_region(genes, parts, _shortest(problem, parts, carts, recombined.carts()))


def _open(problem: Batching, parts: Ints, batches: Ints, moves: int, rng: Generator) -> tuple[Search, Tours | None]:
    data = problem.route_data
    tours = tours_for(data, len(parts))
    return new_search(region_of(data, parts), tours, batches, moves, rng), tours


def _shortest(problem: Batching, parts: Ints, *plans: Ints) -> Ints:
    """Of some plans for these parts, the first that costs least by its written tours."""
    return min(plans, key=lambda carts: sum(columns_of(problem, parts, carts).lengths))

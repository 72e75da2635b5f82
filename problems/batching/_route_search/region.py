"""A few related batches of one wave, copied out with the distances between their stops.

Searching a region keeps the cost of a move, and the memory, the same however large the instance is.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from evo_wh import Floats, Genes, Ints, kernel
from evo_wh.problems._floors import Tours
from evo_wh.problems.batching._instance import RouteData
from evo_wh.problems.batching._shift.scheduling import Schedule

_SAMPLE = 400  # batches that are compared with the first when a region is chosen
_MOST_WORK = 1_000_000  # of a tour, times the parts: with fewer parts, a search meets the same batches more often
_MOST_STOPS = 2000  # of a region, beyond its first two batches; their distances take 32 MB


class Region(NamedTuple):
    """Some parts of an instance, with their stops numbered anew.

    Attributes:
        start: Part `p` picks from `stops[start[p] : start[p + 1]]`.
        stops: The stops of all parts, as rows of `distance`.
        sizes: What each part takes of each limit.
        limits: The most that a cart may hold.
        distance: From row to column. The last two rows are the depot and the drop-off.
        on_floor: The instance's own number for each row.
        is_routed: Whether batches are costed by routes. If not, written tours are.
        cart_cost: What each cart adds whatever it picks, as a length.
    """

    start: Ints
    stops: Ints
    sizes: Floats
    limits: Floats
    distance: Floats
    on_floor: Ints
    is_routed: bool
    cart_cost: float


def region_of(data: RouteData, parts: Ints) -> Region:
    """The region of these parts, in this order."""
    start, stops = stops_of(data, parts)
    picked, stops = np.unique(stops, return_inverse=True)
    on_floor = np.append(picked, [data.depot, data.drop_off])
    distance = data.distance[np.ix_(on_floor, on_floor)].astype(np.float64, copy=False)
    is_routed = tours_for(data, len(parts)) is None
    return Region(start, stops, data.sizes[parts], data.limits, distance, on_floor, is_routed, data.cart_cost)


def tours_for(data: RouteData, parts: int) -> Tours | None:
    """The floor's tours if a search of so many parts costs batches by them, or None if it keeps routes of its own.

    A route is an estimate, and says little under a routing rule. So written tours are better, unless they are too slow.
    """
    is_affordable = data.tour_work * parts <= _MOST_WORK
    return data.router if is_affordable or not data.is_optimal else None


def related_parts(data: RouteData, genes: Genes, most: int, first: int, rng: Generator) -> Ints:
    """The parts of the batch with the part `first` and of the batches most like it, about `most` in all."""
    in_wave = data.wave == data.wave[first]
    if np.count_nonzero(in_wave) <= most and len(data.distance) <= _MOST_STOPS:
        return np.flatnonzero(in_wave)
    others = np.flatnonzero(np.bincount(genes[in_wave]))
    sample = rng.permutation(others[others != genes[first]])[:_SAMPLE]
    unlike = np.zeros(0)
    if len(sample):
        own_stops = np.unique(stops_of(data, np.flatnonzero(genes == genes[first]))[1])
        unlike = _unlikeness(data.distance, own_stops, data.start, data.stops, genes, sample)
    sample = sample[np.argsort(unlike * rng.uniform(0.5, 1.5, len(sample)), kind="stable")]
    return _first_batches(data, genes, np.append(genes[first], sample), in_wave, most)


def parts_near_in_time(data: RouteData, genes: Genes, times: Schedule, most: int, first: int, rng: Generator) -> Ints:
    """The parts of the batch with the part `first` and of batches that start at about its time, about `most` in all."""
    in_wave = data.wave == data.wave[first]
    batches = np.unique(genes[in_wave])
    usual_seconds = (times.end - times.start)[batches].mean()
    apart = np.abs(times.start[batches] - times.start[genes[first]]) + usual_seconds
    apart *= rng.exponential(size=len(batches))
    apart[batches == genes[first]] = -1
    return _first_batches(data, genes, batches[np.argsort(apart, kind="stable")], in_wave, most)


def _first_batches(data: RouteData, genes: Genes, batches: Ints, in_wave: NDArray[np.bool_], most: int) -> Ints:
    """The parts of as many of these batches as have about `most`, and not too many stops."""
    enough = np.searchsorted(np.cumsum(np.bincount(genes[in_wave])[batches]), most) + 1
    if len(data.distance) > _MOST_STOPS:
        stops = np.bincount(genes, np.diff(data.start))[batches]
        enough = min(enough, np.searchsorted(np.cumsum(stops), _MOST_STOPS))
    return np.flatnonzero(np.isin(genes, batches[: max(enough, 2)]) & in_wave)


def stops_of(data: RouteData, parts: Ints) -> tuple[Ints, Ints]:
    """`start` and `stops` for just these parts."""
    counts = data.start[parts + 1] - data.start[parts]
    start = np.append(0, np.cumsum(counts))
    entries = np.arange(start[-1]) + np.repeat(data.start[parts] - start[:-1], counts)
    return start, data.stops[entries]


@kernel
def _unlikeness(distance: Floats, own_stops: Ints, start: Ints, stops: Ints, genes: Genes, batches: Ints) -> Floats:
    """For each batch, the way from `own_stops` to the part of it that lies nearest, at that part's farthest stop,
    plus the mean of that over its parts. So a batch is alike if it has a part to give, and more so if all are near.
    """
    nearest = np.full(len(distance), np.inf)
    for own in own_stops:
        for stop in range(len(distance)):
            nearest[stop] = min(nearest[stop], distance[own, stop])
    least, total, count = np.full(len(genes), np.inf), np.zeros(len(genes)), np.zeros(len(genes))
    for part, batch in enumerate(genes):
        farthest = 0.0
        for entry in range(start[part], start[part + 1]):
            farthest = max(farthest, nearest[stops[entry]])
        least[batch] = min(least[batch], farthest)
        total[batch] += farthest
        count[batch] += 1
    unlike = np.zeros(len(batches))
    for at, batch in enumerate(batches):
        unlike[at] = least[batch] + total[batch] / count[batch]
    return unlike

"""The seed and savings heuristics on any floor. A merge is costed by putting one route's stops into the other."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from evo_wh import Deadline, Floats, Ints, kernel
from evo_wh.problems._floors import Tours, tour_length
from evo_wh.problems._floors.tours.routes import insert, route_length
from evo_wh.problems.batching._instance import RouteData
from evo_wh.problems.batching._route_search.region import stops_of, tours_for

_GAIN = 1e-9  # less than this is rounding


class _Routes(NamedTuple):
    """Batch `b` walks from the depot through `stops[start[b] : start[b + 1]]` to the drop-off."""

    start: Ints
    stops: Ints
    distance: Floats
    depot: int
    drop_off: int


class Wave:
    """The batches of one wave while they merge. At first each part is a batch.

    Attributes:
        batch: The batch of each part.
        length: The length of each batch's route.
        is_open: Whether a batch may still join another.
    """

    def __init__(self, data: RouteData, parts: Ints) -> None:
        self._tours = tours_for(data, len(data.wave))  # all waves share the time
        self._limits, self._load = data.limits, data.sizes[parts]
        self._routes = _Routes(*stops_of(data, parts), data.distance, data.depot, data.drop_off)
        self.batch = np.arange(len(parts))
        self.length = _put_in_order(self._routes, self._tours)
        self.is_open = np.ones(len(parts), np.bool_)

    def partners(self, batch: int) -> tuple[Ints, Floats]:
        """The open batches that fit into a cart with this one, and the length of the joint route with each."""
        is_partner = self.is_open & (self._load + self._load[batch] <= self._limits).all(axis=1)
        is_partner[batch] = False
        others = np.flatnonzero(is_partner)
        return others, _joint_lengths(self._routes, self._tours, batch, others)

    def absorb(self, batch: int, other: int, length: float) -> None:
        """Let `other` join `batch`, whose route then has this length."""
        start, stops = self._routes.start, self._routes.stops
        route = _joint_route(self._routes, self._tours is None, batch, other)
        stops = np.concatenate([stops[: start[batch]], route, stops[start[batch + 1] :]])
        start[batch + 1 :] += len(route) - (start[batch + 1] - start[batch])
        stops = np.delete(stops, slice(start[other], start[other + 1]))
        start[other + 1 :] -= start[other + 1] - start[other]
        self._routes = self._routes._replace(stops=stops)
        self._load[batch] += self._load[other]
        self.length[batch], self.is_open[other] = length, False
        self.batch[self.batch == other] = batch


def fill_from_seeds(wave: Wave, deadline: Deadline) -> bool:
    """Start each cart with the longest tour, and add those that add least. Says whether time sufficed."""
    for cart in np.argsort(-wave.length, kind="stable").tolist():
        while wave.is_open[cart]:
            if deadline.passed:
                return False
            others, joint = wave.partners(cart)
            if len(others):
                ties = np.flatnonzero(joint <= joint.min() + _GAIN)
                chosen = ties[wave.length[others[ties]].argmax()]
                wave.absorb(cart, int(others[chosen]), joint[chosen])
            else:
                wave.is_open[cart] = False
    return True


def merge_by_savings(wave: Wave, deadline: Deadline) -> bool:
    """Merge the two batches that save most, while any do. Says whether time sufficed.

    A batch whose partner has merged keeps its old saving as a bound, and looks for a new partner only when
    that bound comes to the top.
    """
    saving, partner = np.full(len(wave.batch), np.inf), np.full(len(wave.batch), -1)
    while not deadline.passed:
        batch = int(saving.argmax())
        if saving[batch] <= _GAIN:
            return True
        other = int(partner[batch])
        if other >= 0:
            wave.absorb(batch, other, wave.length[batch] + wave.length[other] - saving[batch])
            partner[(partner == batch) | (partner == other)] = -1
            saving[other] = 0.0
        others, joint = wave.partners(batch)
        savings = wave.length[batch] + wave.length[others] - joint
        saving[batch] = savings.max(initial=0.0)
        partner[batch] = others[savings.argmax()] if len(others) else -1
    return False


@kernel
def _put_in_order(routes: _Routes, tours: Tours | None) -> Floats:
    """Put each batch's stops into walking order, and give the lengths."""
    lengths, draft = np.zeros(len(routes.start) - 1), np.zeros(len(routes.stops) + 2, np.int64)
    for batch in range(len(lengths)):
        draft[0], draft[1] = routes.depot, routes.drop_off
        count = _add_stops(routes, tours is None, batch, draft, 2)
        for at in range(1, count - 1):
            routes.stops[routes.start[batch] + at - 1] = draft[at]
        lengths[batch] = _length(routes.distance, tours, draft, count)
    return lengths


@kernel
def _joint_lengths(routes: _Routes, tours: Tours | None, batch: int, others: Ints) -> Floats:
    lengths, draft = np.zeros(len(others)), np.empty(len(routes.distance) + 2, np.int64)
    for at, other in enumerate(others):
        lengths[at] = _length(routes.distance, tours, draft, _draft(routes, tours is None, batch, other, draft))
    return lengths


@kernel
def _joint_route(routes: _Routes, routed: bool, batch: int, other: int) -> Ints:
    draft = np.empty(len(routes.distance) + 2, np.int64)
    return draft[1 : _draft(routes, routed, batch, other, draft) - 1]


@kernel(inner=True)
def _draft(routes: _Routes, routed: bool, batch: int, other: int, draft: Ints) -> int:
    """Put the stops of the batch that has fewer into the route of the other. Gives the draft's number of places."""
    start = routes.start
    if start[batch + 1] - start[batch] < start[other + 1] - start[other]:
        batch, other = other, batch
    count = start[batch + 1] - start[batch] + 2
    draft[0], draft[count - 1] = routes.depot, routes.drop_off
    for at in range(1, count - 1):
        draft[at] = routes.stops[start[batch] + at - 1]
    return _add_stops(routes, routed, other, draft, count)


@kernel(inner=True)
def _add_stops(routes: _Routes, routed: bool, batch: int, draft: Ints, count: int) -> int:
    """Add the stops of a batch that the draft lacks, and give its new number of places."""
    for stop in routes.stops[routes.start[batch] : routes.start[batch + 1]]:
        is_new = True
        for at in range(1, count - 1):
            is_new &= draft[at] != stop
        if is_new:
            insert(routes.distance, draft, count, stop, routed)
            count += 1
    return count


@kernel
def _length(distance: Floats, tours: Tours | None, draft: Ints, count: int) -> float:
    if tours is None:
        return route_length(distance, draft, count)
    return tour_length(tours, draft[1 : count - 1])

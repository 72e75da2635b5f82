"""The constructive heuristics of the paper's section 2.3."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from operator import add, le
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from evo_wh import Deadline, Floats, Ints, Run, kernel, operator
from evo_wh.problems._fitting import pack_in_time
from evo_wh.problems._floors import S_SHAPE, Block, bit_count, joint_length
from evo_wh.problems.batching._marks import Loads, join, mark
from evo_wh.problems.batching._plans import Batches
from evo_wh.problems.batching._problem import Batching
from evo_wh.problems.batching._route_search import merging
from evo_wh.problems.batching._shift.scheduling import in_turn

_SPELL = 200_000  # pairs looked at between two looks at the clock
_MOST_WORDS = 50_000_000  # of marks, for one wave
_MOST_PAIRS = 10**9  # in all waves; a tenth of that for the routings that cost more than S-shape


@operator("baseline", problem="batching")
def current(problem: Batching, rng: Generator) -> Any:
    """Today's carts, if they are given."""
    return NotImplemented if problem.current is None else problem.current


@operator("baseline", problem="batching", name="due-date")
def due_date(problem: Batching, rng: Generator) -> Any:
    """With pickers: fill carts in order of due time, and give each to the first free picker."""
    shift, data = problem.shift, problem.kernel_data
    if shift is None:
        return NotImplemented
    by_due = np.lexsort((shift.ready, shift.due))
    genes = np.zeros(len(by_due), np.int64)
    genes[by_due] = _next_fit(data.sizes[by_due], data.limits, data.wave[by_due])
    times = in_turn(shift, genes, problem.batch_lengths(genes))
    return problem.scheduled(genes, times.picker, times.sequence)


@operator("baseline", problem="batching")
def single(problem: Batching, rng: Generator) -> Batches:
    """A tour for each order."""
    return problem.decode(np.arange(len(problem.grouping)))


@operator("baseline", problem="batching", name="next-fit")
def next_fit(problem: Batching, rng: Generator) -> Batches:
    """First come, first served: an order joins the latest cart of its wave, or opens a new one."""
    data = problem.kernel_data
    return problem.decode(_next_fit(data.sizes, data.limits, data.wave))


def _next_fit(sizes: Ints, limits: Ints, waves: Ints) -> Ints:
    most = limits.tolist()
    latest: dict[int, tuple[int, list[int]]] = {}  # each wave's latest cart, and its load under each limit
    genes = []
    for part, (wave, size) in enumerate(zip(waves.tolist(), sizes.tolist(), strict=True)):
        cart, load = latest.get(wave, (part, [0] * len(most)))
        load = list(map(add, load, size))
        latest[wave] = (cart, load) if all(map(le, load, most)) else (part, size)
        genes.append(latest[wave][0])
    return np.array(genes, np.int64)


@operator("baseline", problem="batching", name="first-fit")
def first_fit(problem: Batching, rng: Generator, run: Run) -> Batches | None:
    """In file order, an order joins the first cart that has room."""
    return _fit(problem, run, fullest=False)


@operator("baseline", problem="batching", name="best-fit")
def best_fit(problem: Batching, rng: Generator, run: Run) -> Batches | None:
    """In file order, an order joins the fullest cart that has room."""
    return _fit(problem, run, fullest=True)


def _fit(problem: Batching, run: Run, *, fullest: bool) -> Batches | None:
    genes = pack_in_time(problem.grouping, np.arange(len(problem.grouping)), run, best_fit=fullest)
    return None if genes is None else problem.decode(genes)


@operator("baseline", problem="batching")
def seed(problem: Batching, rng: Generator, run: Run) -> Batches | None:
    """Start a cart with the order that has most aisles, and add those that bring the fewest new ones.

    Beyond one block and one limit, it starts with the longest tour, and adds those that lengthen it least.
    """
    if not problem.has_marks:
        return _merge_routes(problem, run, merging.fill_from_seeds)
    return _merge(problem, run, _fill_from_seeds, _MOST_PAIRS)


@operator("baseline", problem="batching")
def savings(problem: Batching, rng: Generator, run: Run) -> Batches | None:
    """Clarke and Wright (ii): merge the two batches that save most, and work out the savings again."""
    if not problem.has_marks:
        return _merge_routes(problem, run, merging.merge_by_savings)
    is_cheap = problem.mark_data.floor.routing == S_SHAPE
    return _merge(problem, run, _merge_by_savings, _MOST_PAIRS if is_cheap else _MOST_PAIRS // 10)


class _Wave(NamedTuple):
    """The batches of one wave while they merge. One that has joined another has a load of 0."""

    marks: Ints
    load: Ints
    joined: Ints
    length: Floats
    partner: Ints  # with whom a batch saves most; -1 while that has to be worked out
    saving: Floats  # at least that saving; under `seed`, just whether it still waits for a cart


def _merge(
    problem: Batching, run: Run, advance: Callable[[_Wave, Block, int], bool], most_pairs: int
) -> Batches | None:
    """Run one of the quadratic heuristics wave by wave, or give up if size or time forbids it.

    `advance` merges batches for a short while, and says whether the wave is done.
    """
    floor, loads = problem.mark_data.floor, problem.mark_data.loads
    counts = np.bincount(problem.waves)
    if counts.max() * len(floor.depth) > _MOST_WORDS or (counts**2).sum() > most_pairs:
        return None
    genes = np.arange(len(loads.size))
    for number, parts in enumerate(_by_wave(problem.waves)):
        if number and run.seconds_left <= 0:  # each of many small waves takes less than a spell
            return None
        wave = _alone(parts, floor, loads)
        while not advance(wave, floor, loads.capacity):
            if run.seconds_left <= 0:
                return None
        root = wave.joined
        while (root != root[root]).any():
            root = root[root]
        genes[parts] = parts[root]
    return problem.decode(genes)


def _merge_routes(problem: Batching, run: Run, merge: Callable[[merging.Wave, Deadline], bool]) -> Batches | None:
    """The same on any floor, and with any limits. `merge` says whether it was done in time."""
    data, deadline = problem.route_data, Deadline(run.seconds_left)
    if (np.bincount(data.wave, np.diff(data.start)) ** 2).sum() > _MOST_PAIRS:  # pairs of stops
        return None
    genes = np.arange(len(data.wave))
    for parts in _by_wave(data.wave):
        wave = merging.Wave(data, parts)
        if not merge(wave, deadline):
            return None
        genes[parts] = parts[wave.batch]
    return problem.decode(genes)


def _by_wave(waves: Ints) -> Iterator[Ints]:
    yield from np.split(np.argsort(waves, kind="stable"), np.cumsum(np.bincount(waves))[:-1])


def _alone(parts: Ints, floor: Block, loads: Loads) -> _Wave:
    count = len(parts)
    marks, length = np.zeros((count, len(floor.depth)), np.int64), np.zeros(count)
    _mark_each(parts, floor, loads, marks, length)
    return _Wave(marks, loads.size[parts], np.arange(count), length, np.full(count, -1), np.full(count, np.inf))


@kernel
def _mark_each(parts: Ints, floor: Block, loads: Loads, marks: Ints, length: Floats) -> None:
    for at in range(len(parts)):
        mark(loads, parts[at], marks, at)
        length[at] = joint_length(floor, marks, at, at)


@kernel(inner=True)
def _absorb(wave: _Wave, batch: int, other: int) -> None:
    join(wave.marks, batch, batch, other)
    wave.load[batch] += wave.load[other]
    wave.load[other], wave.joined[other], wave.saving[other] = 0, batch, 0.0


@kernel
def _merge_by_savings(wave: _Wave, floor: Block, capacity: int) -> bool:
    """Merge for a spell, and say whether all is done.

    A batch whose partner has merged keeps its old saving as a bound, and looks for a new partner only when
    that bound comes to the top. So memory is linear, and few savings are worked out twice.
    """
    count = len(wave.load)
    for _ in range(1 + _SPELL // count):
        batch = 0
        for other in range(count):
            if wave.saving[other] > wave.saving[batch]:
                batch = other
        if wave.saving[batch] <= 1e-9:
            return True
        if wave.partner[batch] >= 0:
            _absorb(wave, batch, wave.partner[batch])
            wave.length[batch] = joint_length(floor, wave.marks, batch, batch)
            for other in range(count):
                if wave.partner[other] >= 0 and wave.joined[wave.partner[other]] == batch:
                    wave.partner[other] = -1
        most, partner, room = 0.0, -1, capacity - wave.load[batch]
        for other in range(count):
            if 0 < wave.load[other] <= room and other != batch:
                saving = wave.length[batch] + wave.length[other] - joint_length(floor, wave.marks, batch, other)
                if saving > most:
                    most, partner = saving, other
        wave.saving[batch], wave.partner[batch] = most, partner
    return False


@kernel
def _fill_from_seeds(wave: _Wave, floor: Block, capacity: int) -> bool:
    """Fill carts from their seeds for a spell, and say whether all is done. Ties go to the longest tour."""
    count, work = len(wave.load), 0
    while work < _SPELL:
        cart = -1
        while True:
            room = capacity - (wave.load[cart] if cart >= 0 else 0)
            chosen, best = -1, (-np.inf, 0.0)
            for other in range(count):
                if wave.saving[other] > 0 and wave.load[other] <= room:  # still waiting for a cart
                    aisles = 0
                    for word in range(floor.aisle_words):
                        aisles += bit_count(wave.marks[other, word] & ~(wave.marks[cart, word] if cart >= 0 else 0))
                    merit = (float(aisles if cart < 0 else -aisles), wave.length[other])
                    if merit > best:
                        chosen, best = other, merit
            work += count
            if chosen < 0:
                break
            if cart < 0:
                cart, wave.saving[chosen] = chosen, 0.0
            else:
                _absorb(wave, cart, chosen)
        if cart < 0:
            return True
    return False

"""Slotting's local searches: a whole annealing for each child, or one that cools through the run."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Annotated
from weakref import WeakKeyDictionary

import numpy as np
from numpy.random import Generator

from evo_wh import Deadline, Floats, Genes, Run, Setting, operator
from evo_wh.problems._move_limits import Drift, limit_near
from evo_wh.problems.slotting._model import Model, count_moves
from evo_wh.problems.slotting._problem import Slotting
from evo_wh.problems.slotting._repair import repaired
from evo_wh.problems.slotting._search import annealing
from evo_wh.problems.slotting._search.annealing import LEAST_COST, MOVES, Search
from evo_wh.problems.slotting._search.history import History, history_of
from evo_wh.problems.slotting._search.neighbours import Line, line_of
from evo_wh.problems.slotting._search.walks import new_walks, usual_detours

Hot = Annotated[float, Setting("First temperature, as a share of what a usual swap changes.", above=0, max=100)]
Cold = Annotated[float, Setting("Last temperature.", above=0, max=100)]
Swaps = Annotated[int, Setting("Swaps tried for each SKU; fewer where they are dear.", min=1, max=10**6)]
Doubt = Annotated[
    float, Setting("Usual tours that each SKU counts on besides its own, if orders are held back.", min=0, max=10**6)
]

_MOST_WORDS = 30_000_000  # of marks, which take 240 MB
_STEPS = 25  # temperatures of a whole annealing
_MOST_WORK = 20_000_000  # of one call, in S-shape tours, which take about half a second
_QUENCH = 0.1  # in this last share of a run, the temperature falls to this share of `cold`
_FEW = 20  # SKUs, which are too few to fit the past by


@operator("improve", problem="slotting")
def anneal(
    genes: Genes,
    problem: Slotting,
    rng: Generator,
    seconds_left: float = math.inf,
    *,
    swaps: Swaps = 1000,
    hot: Hot = 0.3,
    cold: Cold = 0.01,
    doubt: Doubt = 5.0,
    drift: Drift = None,
) -> Genes:
    """Simulated annealing on swaps of two places, costed on the planning tours."""
    deadline, prepared, model = Deadline(seconds_left), _prepared(problem), problem.model
    if drift is not None and problem.current is not None:
        moves, forced = (count_moves(model, slots) for slots in (problem.decode(genes), problem.fallback))
        most = min(model.max_moves, len(problem.skus))
        model = model._replace(max_moves=limit_near(moves, forced, most, drift, rng))
        genes = repaired(model, problem.fallback, genes, rng)
    search = _open(problem, model, genes, doubt, rng)
    for step, share in enumerate(np.geomspace(hot, cold, _STEPS)):
        if deadline.passed:
            break
        if step == _STEPS // 2:  # so that the child is not simply its parent
            search.figures[LEAST_COST] = np.inf
        annealing.anneal(search, 1 + prepared.work(swaps) // _STEPS, share * _usual_change(search), rng)
    return search.best


@operator("improve", problem="slotting")
def cool(
    genes: Genes,
    problem: Slotting,
    rng: Generator,
    run: Run,
    *,
    swaps: Swaps = 100,
    hot: Hot = 0.8,
    cold: Cold = 0.2,
    doubt: Doubt = 5.0,
) -> Genes:
    """A stretch of the annealing of `anneal`, at a temperature that falls as the run's budget is spent."""
    search = _open(problem, problem.model, genes, doubt, rng)
    prepared = _prepared(problem)
    work = prepared.work(swaps)
    unit = _usual_change(search) * math.sqrt(work / prepared.full_work(swaps))  # few swaps cannot mend what heat undoes
    for _ in range(_STEPS):
        if run.seconds_left > 0:
            share = np.interp(run.progress, [0, 1 - _QUENCH, 1], np.log([hot, cold, cold * _QUENCH]))
            annealing.anneal(search, 1 + work // _STEPS, unit * math.exp(share), rng)
    return search.place_of if search.figures[MOVES] <= problem.model.max_moves else search.best


@dataclass(frozen=True)
class _Prepared:
    """What is the same for every child. `tour_cost` is the time to cost a change on one tour, beside S-shape."""

    history: History
    line: Line
    tour_cost: float

    def full_work(self, swaps: int) -> int:
        """The tours that so many swaps for each SKU look at."""
        return swaps * (2 * len(self.history.skus) + annealing.SWAP_WORK * len(self.history.visits))

    def work(self, swaps: int) -> int:
        """The same, or as many as one call may."""
        return int(min(self.full_work(swaps), _MOST_WORK / self.tour_cost))


_PREPARED: WeakKeyDictionary[Slotting, _Prepared] = WeakKeyDictionary()


def _prepared(problem: Slotting) -> _Prepared:
    if problem not in _PREPARED:
        floor, one_block = problem.floor, problem.floor.tours.one_block
        history = history_of(problem.model, _MOST_WORDS // (len(one_block.block.depth) if one_block else 1))
        sizes = np.diff(history.start)
        usual_size = float((sizes**2).sum() / sizes.sum())  # of the tour that a SKU is on
        if one_block is not None:
            tour_cost = 1.0 if floor.routing == "s-shape" else 1 + min(usual_size, len(one_block.block.across)) / 3
        else:
            tour_cost = 1 + usual_size / 4 if floor.routing == "optimal" else 20 + 2 * usual_size
        _PREPARED[problem] = _Prepared(history, line_of(problem.model, floor), tour_cost)
    return _PREPARED[problem]


def _open(problem: Slotting, model: Model, genes: Genes, doubt: float, rng: Generator) -> Search:
    prepared = _prepared(problem)
    if not problem.holds_back or len(problem.skus) <= _FEW:
        doubt = 0.0
    walks = new_walks(problem.floor, prepared.history, model.stop_of_slot[problem.decode(genes)], blurs=doubt > 0)
    trust = _trust(prepared.history, doubt)
    detours = np.zeros(len(problem.floor.stops))
    if trust.any():
        sample = int(np.clip(_MOST_WORK / 10 / prepared.tour_cost / len(detours), 10, 500))
        times = prepared.history.times
        detours = usual_detours(walks, rng.choice(len(times), sample, p=times / times.sum()), len(detours))
    return annealing.new_search(model, prepared.line, walks, genes, trust, detours)


def _trust(history: History, doubt: float) -> Floats:
    """On how many usual tours each SKU counts besides its own.

    A few tours say little about what a SKU will be picked with. So it also counts as if it were picked with anything:
    up to `doubt` times, and no more often than it was picked. One that was never picked may still be.
    """
    visits = history.visits + 0.5
    return np.asarray(history.unseen + visits * doubt / (visits + doubt))


def _usual_change(search: Search) -> float:
    """About what a swap of two like SKUs changes: the walk for one pick, by the root of a SKU's picks."""
    history, model = search.walks.history, search.model
    effort = float(model.picks @ model.effort[model.slot_of_place[search.place_of[: len(model.picks)]]])
    per_visit = (history.times @ search.walks.length + effort) / (history.visits - history.unseen).sum()
    return max(float(per_visit * math.sqrt(history.visits[history.visits > 0].mean())), 1e-9)

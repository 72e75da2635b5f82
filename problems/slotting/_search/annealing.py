"""Simulated annealing on swaps of two places, of which one may be empty.

Swaps keep the rules of weight, class and pinning. The budget of moves may be passed at a price, which follows how
often it is. Without that, a plan that has used its budget could not trade one move for another.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from evo_wh import Floats, Genes, Ints, kernel
from evo_wh.problems._floors import Tours
from evo_wh.problems.slotting._model import Model, may_hold
from evo_wh.problems.slotting._search.neighbours import Line, draw_place
from evo_wh.problems.slotting._search.walks import Marks, Routes, Walks, added_on, note_staying

_EPOCH = 100  # swaps between changes of the price of a move
SWAP_WORK = 8  # of a swap besides its tours, counted in tours
_OF_MOVED, _HOMEWARD = 0.4, 0.4  # where moves count: the share of swaps of a moved SKU, and of those that undo it
PRICE, COST, LEAST_COST, MOVES = range(4)  # places in `figures`


class Search(NamedTuple):
    """A plan while it is searched.

    Attributes:
        place_of: The genes, and `holder` the SKU at each place, or a higher number.
        moved: The SKUs that are not at home, as far as `figures[MOVES]`. `moved_at` has the position of each there.
        trust: For each SKU, on how many usual tours it counts besides its own.
        usual_detour: For each stop, what it adds to a usual tour.
        best: The genes that cost least of those within the budget.
        figures: The price of a move over the budget, the cost beside that of the start, that of `best`, and the moves.
    """

    model: Model
    line: Line
    walks: Walks
    place_of: Genes
    holder: Ints
    moved: Ints
    moved_at: Ints
    trust: Floats
    usual_detour: Floats
    best: Genes
    figures: Floats


def new_search(model: Model, line: Line, walks: Walks, genes: Genes, trust: Floats, usual_detour: Floats) -> Search:
    count = len(model.home)
    moved, moved_at = np.zeros(count, np.int64), np.full(count, -1)
    figures = np.array([0.0, 0.0, np.inf, 0.0])
    search = Search(
        model, line, walks, genes, np.argsort(genes), moved, moved_at, trust, usual_detour, genes.copy(), figures
    )
    _list_moved(search)
    return search


@kernel
def anneal(search: Search, work: int, temperature: float, rng: Generator) -> None:
    """Try swaps at one temperature, until they have looked at about so many tours."""
    walks = search.walks
    _try_swaps(search, walks.marks, walks.routes, walks.in_full, work, temperature, rng)


@kernel
def _list_moved(search: Search) -> None:
    for sku in range(len(search.moved)):
        _note_whether_moved(search, sku)


@kernel(inner=True)
def _try_swaps(
    search: Search,
    marks: Marks | None,
    routes: Routes | None,
    in_full: Tours | None,
    work: int,
    temperature: float,
    rng: Generator,
) -> None:
    model, history, figures = search.model, search.walks.history, search.figures
    count, tried = len(model.home), 0
    moves_count = model.max_moves < count or model.move_cost > 0
    while work > 0:
        if tried % _EPOCH == 0:
            factor = 1.05 if figures[MOVES] > model.max_moves else 0.98
            figures[PRICE] = min(max(figures[PRICE] * factor, temperature), 1e9 * temperature)
        work, tried = work - SWAP_WORK, tried + 1
        sku, place = _draw_swap(search, moves_count, rng)
        other, own_place = search.holder[place], search.place_of[sku]
        slot, own_slot = model.slot_of_place[place], model.slot_of_place[own_place]
        if slot == own_slot or not may_hold(model, slot, sku):
            continue
        if other < count and not may_hold(model, own_slot, other):
            continue
        moves, added = _simple_costs(search, sku, own_slot, slot)
        other_moves, other_added = _simple_costs(search, other, slot, own_slot)
        moves, added = moves + other_moves, added + other_added
        over = max(0, figures[MOVES] + moves - model.max_moves) - max(0, figures[MOVES] - model.max_moves)
        allowed = temperature * rng.standard_exponential() - figures[PRICE] * over

        _swap(search, sku, other)
        is_taken = False
        for keeps in (False, True):
            walked = 0.0
            for mover, left in ((sku, own_place), (other, place)):
                if mover < count and model.stop_of_slot[slot] != model.stop_of_slot[own_slot]:
                    tours = history.tours[history.sku_start[mover] : history.sku_start[mover + 1]]
                    old, new = _leave(search, left), search.walks.stop_of_sku[mover]
                    walked += added_on(search.walks, marks, routes, in_full, tours, old, new, keeps)
                    work -= len(tours)
            is_taken = keeps or added + walked < allowed
            if not is_taken:
                break
        if is_taken:
            _take(search, sku, other, added + walked)
        else:
            _swap(search, sku, other)


@kernel(inner=True, inline=True)
def _draw_swap(search: Search, moves_count: bool, rng: Generator) -> tuple[int, int]:
    """A SKU, and a place for it."""
    sku, moves = int(rng.random() * len(search.moved)), search.figures[MOVES]
    if moves_count and moves and rng.random() < _OF_MOVED:
        sku = search.moved[int(rng.random() * moves)]
        home = search.model.home[sku]
        if home >= 0 and rng.random() < _HOMEWARD:
            return sku, _place_in(search.model, home, rng)
    return sku, draw_place(search.walks.history, search.line, search.place_of, sku, rng)


@kernel(inner=True)
def _place_in(model: Model, slot: int, rng: Generator) -> int:
    """One of a slot's places, which follow each other."""
    first, end = np.searchsorted(model.slot_of_place, slot), np.searchsorted(model.slot_of_place, slot + 1)
    place = int(first + rng.random() * (end - first))
    return min(place, len(model.slot_of_place) - 1)  # a slot that is no longer on offer has none


@kernel(inner=True, inline=True)
def _simple_costs(search: Search, sku: int, old: int, new: int) -> tuple[int, float]:
    """The moves that it adds to take a SKU from one slot to another, and the cost apart from its own tours."""
    model = search.model
    if sku >= len(model.home):
        return 0, 0.0
    moves = int(_is_away(model, new, sku)) - int(_is_away(model, old, sku))
    detour = search.usual_detour[model.stop_of_slot[new]] - search.usual_detour[model.stop_of_slot[old]]
    effort = model.effort[new] - model.effort[old]
    return moves, moves * model.move_cost + model.picks[sku] * effort + search.trust[sku] * detour


@kernel(inner=True, inline=True)
def _is_away(model: Model, slot: int, sku: int) -> bool:
    return bool(model.home[sku] >= 0 and slot != model.home[sku])


@kernel(inner=True, inline=True)
def _swap(search: Search, sku: int, other: int) -> None:
    model, place_of = search.model, search.place_of
    place_of[sku], place_of[other] = place_of[other], place_of[sku]
    for each in (sku, other):
        search.holder[place_of[each]] = each
        if each < len(model.home):
            search.walks.stop_of_sku[each] = model.stop_of_slot[model.slot_of_place[place_of[each]]]


@kernel(inner=True, inline=True)
def _leave(search: Search, place: int) -> int:
    """Note the tours that still go to a place which a SKU has left, and give its stop."""
    model, line = search.model, search.line
    for position in range(line.first[place], line.end[place]):
        sku = search.holder[line.places[position]]
        if sku < len(model.home):
            note_staying(search.walks, sku)
    return int(model.stop_of_slot[model.slot_of_place[place]])


@kernel(inner=True)
def _take(search: Search, sku: int, other: int, added: float) -> None:
    figures = search.figures
    figures[COST] += added
    _note_whether_moved(search, sku)
    if other < len(search.moved):
        _note_whether_moved(search, other)
    if figures[MOVES] <= search.model.max_moves and figures[COST] < figures[LEAST_COST]:
        figures[LEAST_COST] = figures[COST]
        for each, place in enumerate(search.place_of):
            search.best[each] = place


@kernel(inner=True)
def _note_whether_moved(search: Search, sku: int) -> None:
    moved, moved_at, moves = search.moved, search.moved_at, int(search.figures[MOVES])
    is_moved = _is_away(search.model, search.model.slot_of_place[search.place_of[sku]], sku)
    if is_moved and moved_at[sku] < 0:
        moved[moves], moved_at[sku] = sku, moves
        search.figures[MOVES] += 1
    elif not is_moved and moved_at[sku] >= 0:
        last = moved[moves - 1]
        moved[moved_at[sku]], moved_at[last] = last, moved_at[sku]
        moved_at[sku] = -1
        search.figures[MOVES] -= 1

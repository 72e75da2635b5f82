"""Compiled annealing of one region after another. A region is a few cells that compete for the same items."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from evo_wh import Floats, Genes, Ints, kernel
from evo_wh.operators import SLACK
from evo_wh.problems.levels._model import Store, move_cost, room_left

_FEWEST_CELLS = 3
_FEWEST_ITEMS = 10
_CANDIDATES = 48  # cells from which a region is chosen
_EPOCH = 4  # moves for each item between changes of temperature and price
_SHIFTS = 0.25  # the share of moves that shift an item; the others are swaps
_HOPELESS = 7  # temperatures; a move that costs more is not even drawn for
_FIRST_PRICE = 1.5  # of an item's volume in overload, in spreads of its cost
_RISE, _FALL = 1.2, 0.96  # of a cell's price in an epoch, with and without overload


class Schedule(NamedTuple):
    """How a region is annealed: the `moves` for each item, from `hot` to `cold` times the spread of an item's cost."""

    moves: int
    hot: float
    cold: float


class _Contents(NamedTuple):
    """The items in each cell as a linked list: each cell's `first`, and each item's `following`, or -1."""

    first: Ints
    following: Ints


@kernel
def improve_regions(
    genes: Genes, store: Store, by_cost: Ints, work: int, size: int, schedule: Schedule, rng: Generator
) -> Genes:
    """Anneal regions of a plan in place. A region changes only to an arrangement that fits and is no dearer.

    Args:
        genes: Each item's cell.
        store: The instance.
        by_cost: The cells, from the cheapest for an average item on.
        work: How many items to anneal, over all regions.
        size: The most items that a region aims at. It takes no more than twice as many.
        schedule: For each region.
        rng: The source of chance.
    """
    room = room_left(genes, store)
    rank = np.empty_like(by_cost)
    for at, cell in enumerate(by_cost):
        rank[cell] = at
    contents = _Contents(np.full(len(room), -1), np.full(len(genes), -1))
    _enter(contents, genes, np.arange(len(genes)))
    while work > 0:
        item = int(rng.random() * len(genes))
        rivals = _rivals(store, by_cost, rank[genes[item]], item, rng)
        cells, items = _region(contents, rivals, _FEWEST_ITEMS + rng.random() * (size - _FEWEST_ITEMS))
        movable = items
        if len(items) > 2 * size:
            movable = _some_of(items, 2 * size, rng)
        _rearrange(genes, store, room, cells, movable, schedule, rng)
        for cell in cells:
            contents.first[cell] = -1
        _enter(contents, genes, items)
        work -= len(movable)
    return genes


@kernel(inner=True)
def _enter(contents: _Contents, genes: Genes, items: Ints) -> None:
    for item in items:
        contents.following[item] = contents.first[genes[item]]
        contents.first[genes[item]] = item


@kernel
def _rivals(store: Store, by_cost: Ints, rank: int, item: int, rng: Generator) -> Ints:
    """The item's own cell, which has this rank, and then others: as a rule, first those where it costs the same."""
    count = min(_CANDIDATES, len(by_cost))
    stride = int((len(by_cost) / count) ** (rng.random() ** 3))  # mostly 1
    ranked = by_cost[rank % stride :: stride]
    start = max(0, min(rank // stride - count // 2, len(ranked) - count))
    cells = ranked[start : start + count]
    home = by_cost[rank]
    unlikeness = np.empty(len(cells))
    for at, cell in enumerate(cells):
        unlikeness[at] = (abs(move_cost(store, item, home, cell)) + 1e-100) * rng.random() if cell != home else -1
    return _least_first(cells, unlikeness, len(cells))


@kernel
def _some_of(items: Ints, count: int, rng: Generator) -> Ints:
    lots = np.empty(len(items))
    for at in range(len(items)):
        lots[at] = rng.random()
    return _least_first(items, lots, count)


@kernel
def _least_first(values: Ints, keys: Floats, count: int) -> Ints:
    """The few values with the least keys, sorted by insertion."""
    least, chosen = np.empty(count + 1), np.empty(count + 1, np.int64)
    for at in range(len(values)):
        place = min(at, count)
        while place and least[place - 1] > keys[at]:
            least[place], chosen[place] = least[place - 1], chosen[place - 1]
            place -= 1
        least[place], chosen[place] = keys[at], values[at]
    return chosen[:count]


@kernel
def _region(contents: _Contents, rivals: Ints, size: float) -> tuple[Ints, Ints]:
    """The first cells that together hold so many items, and those items."""
    items = np.empty(len(contents.following), np.int64)
    count = held = 0
    while count < len(rivals) and (count < _FEWEST_CELLS or held < size):
        item = contents.first[rivals[count]]
        while item >= 0:
            items[held] = item
            held += 1
            item = contents.following[item]
        count += 1
    return rivals[:count], items[:held]


@kernel
def _rearrange(
    genes: Genes, store: Store, room: Floats, cells: Ints, items: Ints, schedule: Schedule, rng: Generator
) -> None:
    """Anneal some items over their cells, and bring `genes` and `room` up to date."""
    costs = np.empty((len(items), len(cells)))  # beyond what each item costs now
    plan, volume, free = np.empty(len(items), np.int64), np.empty(len(items)), np.empty(len(cells))
    for place, cell in enumerate(cells):
        free[place] = room[cell]
    for at, item in enumerate(items):
        volume[at] = store.volume[item]
        for place, cell in enumerate(cells):
            costs[at, place] = move_cost(store, item, genes[item], cell)
            if cell == genes[item]:
                plan[at] = place
    best = _anneal(plan, costs, volume, free, schedule, rng)
    for at, item in enumerate(items):
        room[genes[item]] += store.volume[item]
        genes[item] = cells[best[at]]
        room[genes[item]] -= store.volume[item]


@kernel
def _anneal(plan: Ints, costs: Floats, volume: Floats, room: Floats, schedule: Schedule, rng: Generator) -> Ints:
    """The best plan met while items shift and swap. Cells may overflow, each at a price that rises while it does.

    The plan that comes back fits and is no dearer, or is the first. If the first does not fit, any that fits is better.
    """
    items, cells = costs.shape
    best = plan.copy()
    spread = 0.0
    for item in range(items):
        spread += _deviation(costs[item]) / items
    spread = spread or 1.0
    price = np.full(cells, _FIRST_PRICE * spread / max(_mean(volume), SLACK))
    overloaded = 0
    for cell in range(cells):
        overloaded += int(room[cell] < -SLACK)
    total = 0.0
    least = np.inf if overloaded else 0.0
    epochs = max(2, schedule.moves // _EPOCH)
    for epoch in range(epochs):
        temperature = spread * schedule.hot * (schedule.cold / schedule.hot) ** (epoch / (epochs - 1))
        for _ in range(_EPOCH * items):
            item, draw = _whole_and_rest(rng.random() * items)  # one random number has digits enough for three
            other, draw = _whole_and_rest(draw * items)
            is_swap = draw >= _SHIFTS
            source = plan[item]
            target = plan[other] if is_swap else int(draw / _SHIFTS * cells)
            if source == target:
                continue
            moved = volume[item]
            change = costs[item, target] - costs[item, source]
            if is_swap:
                moved -= volume[other]
                change += costs[other, source] - costs[other, target]
            priced = change + price[target] * (max(0.0, moved - room[target]) - max(0.0, -room[target]))
            priced += price[source] * (max(0.0, -moved - room[source]) - max(0.0, -room[source]))
            if priced > _HOPELESS * temperature or (priced > 0 and rng.random() > np.exp(-priced / temperature)):
                continue
            overloaded -= int(room[source] < -SLACK) + int(room[target] < -SLACK)
            room[source] += moved
            room[target] -= moved
            overloaded += int(room[source] < -SLACK) + int(room[target] < -SLACK)
            if is_swap:
                plan[other] = source
            plan[item] = target
            total += change
            if not overloaded and total <= least:
                least = total
                for each in range(items):
                    best[each] = plan[each]
        for cell in range(cells):
            price[cell] *= _RISE if room[cell] < -SLACK else _FALL
    return best


@kernel(inner=True)
def _mean(values: Floats) -> float:
    total = 0.0
    for value in values:
        total += value
    return total / len(values)


@kernel(inner=True)
def _deviation(values: Floats) -> float:
    mean, squares = _mean(values), 0.0
    for value in values:
        squares += (value - mean) * (value - mean)
    return float((squares / len(values)) ** 0.5)


@kernel(inner=True, inline=True)
def _whole_and_rest(number: float) -> tuple[int, float]:
    return int(number), number - int(number)

"""Compiled annealing of items over cells."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from evo_wh import Genes, kernel
from evo_wh.operators import SLACK
from evo_wh.problems.levels._model import Store, move_cost, room_left

_EPOCH = 200  # moves between changes of temperature and price, at least
_RANDOM_SHIFTS = 0.1  # the share of moves that shift an item to any cell
_SHIFTS = 0.4  # the share that shift an item at all; the others are swaps
_HOPELESS = 10  # temperatures; a move that costs more is not even drawn for


@kernel(inner=True)
def _overload(room: float) -> float:
    return -room if room < -SLACK else 0.0


@kernel(inner=True)
def _overloaded(room: float) -> int:
    return 1 if room < -SLACK else 0


@kernel
def anneal_cells(
    genes: Genes, store: Store, ranked: Genes, scale: float, moves: int, hot: float, cold: float, rng: Generator
) -> Genes:
    """Shift and swap items, overloading cells at a price. Gives the best sound plan met, or else the last.

    Each cell has its own price, which rises while it is overloaded.

    Args:
        genes: Each item's cell, which is changed in place.
        store: The instance.
        ranked: The items, with those that compete for the same cells close together. An item mostly trades with those.
        scale: An item's usual cost.
        moves: How many to try.
        hot: The first temperature, as a share of `scale`.
        cold: The last.
        rng: The source of chance.
    """
    items, cells = len(genes), len(store.capacity)
    room = room_left(genes, store)
    overloaded = 0
    for cell in range(cells):
        overloaded += _overloaded(room[cell])
    price = np.full(cells, scale * items / max(store.volume.sum(), SLACK))
    best = genes.copy()
    total, least = 0.0, np.inf
    epoch_moves = max(_EPOCH, items)
    epochs = max(2, moves // epoch_moves)
    for epoch in range(epochs):
        temperature = scale * hot * (cold / hot) ** (epoch / (epochs - 1))
        for _ in range(epoch_moves):
            rank = int(rng.random() * items)
            draw = rng.random()
            offset = int((2 * rng.random() - 1) ** 3 * items / 2 + 1)
            item, other = ranked[rank], ranked[(rank + offset) % items]
            source = genes[item]
            target = genes[other] if draw > _RANDOM_SHIFTS else int(draw * (1 / _RANDOM_SHIFTS) * cells)
            is_swap = draw > _SHIFTS
            volume = store.volume[item]
            change = move_cost(store, item, source, target)
            if is_swap:
                volume -= store.volume[other]
                change += move_cost(store, other, target, source)
            priced = change + price[target] * (_overload(room[target] - volume) - _overload(room[target]))
            priced += price[source] * (_overload(room[source] + volume) - _overload(room[source]))
            priced /= temperature
            if source == target or priced > _HOPELESS or (priced > 0 and rng.random() > np.exp(-priced)):
                continue
            overloaded -= _overloaded(room[source]) + _overloaded(room[target])
            room[source] += volume
            room[target] -= volume
            overloaded += _overloaded(room[source]) + _overloaded(room[target])
            if is_swap:
                genes[other] = source
            genes[item] = target
            total += change
            if not overloaded and total < least and items <= _EPOCH:  # a long plan is copied only after each epoch
                best, least = genes.copy(), total
        if not overloaded and total < least:
            best, least = genes.copy(), total
        for cell in range(cells):
            price[cell] *= 1.1 if _overloaded(room[cell]) else 1 - 0.1 / cells
    return best if least < np.inf else genes

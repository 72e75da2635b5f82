"""Compiled annealing of items over cells."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from evo_wh import Genes, kernel
from evo_wh.problems.levels._reader import Store

SLACK = 1e-9  # so that 0.1 + 0.2 fits into 0.3
_EPOCH = 200  # moves between changes of temperature and price


@kernel(inner=True)
def _added(store: Store, item: int, source: int, target: int) -> float:
    along = store.per_distance[item] * (store.distance[target] - store.distance[source])
    return float(along + store.per_level[item] * (store.height[target] - store.height[source]))


@kernel(inner=True)
def _over(room: float) -> float:
    return -room if room < -SLACK else 0.0


@kernel
def anneal_cells(
    genes: Genes, store: Store, by_worth: Genes, scale: float, moves: int, hot: float, cold: float, rng: Generator
) -> Genes:
    """Shift and swap items, overloading cells at a price. Gives the best sound plan met, or else the last.

    An item mostly trades with those near it in `by_worth`, which compete for the same cells. Each cell has
    its own price, which rises while it is overloaded. A temperature is a share of `scale`.
    """
    count, room, broken = len(genes), store.capacity.copy(), 0
    for item in range(count):
        room[genes[item]] -= store.volume[item]
    for cell in range(len(room)):
        broken += room[cell] < -SLACK
    price = np.full(len(room), scale * count / max(store.volume.sum(), SLACK))
    best, total, least, epochs = genes.copy(), 0.0, np.inf, max(2, moves // max(_EPOCH, count))
    for epoch in range(epochs):
        temperature = scale * hot * (cold / hot) ** (epoch / (epochs - 1))
        for _ in range(max(_EPOCH, count)):
            rank, kind = int(rng.random() * count), rng.random()
            item, other = by_worth[rank], by_worth[(rank + int((2 * rng.random() - 1) ** 3 * count / 2 + 1)) % count]
            source, target = genes[item], genes[other] if kind > 0.1 else int(kind * 10 * len(room))
            moved, change = store.volume[item], _added(store, item, source, target)
            if kind > 0.4:
                moved, change = moved - store.volume[other], change + _added(store, other, target, source)
            felt = change + price[target] * (_over(room[target] - moved) - _over(room[target]))
            felt += price[source] * (_over(room[source] + moved) - _over(room[source]))
            felt /= temperature
            if source == target or felt > 10 or (felt > 0 and rng.random() > np.exp(-felt)):
                continue
            broken -= (room[source] < -SLACK) + (room[target] < -SLACK)
            room[source], room[target] = room[source] + moved, room[target] - moved
            broken += (room[source] < -SLACK) + (room[target] < -SLACK)
            if kind > 0.4:
                genes[other] = source
            genes[item] = target
            total += change
            if broken == 0 and total < least and count <= _EPOCH:
                best, least = genes.copy(), total
        if broken == 0 and total < least:
            best, least = genes.copy(), total
        for cell in range(len(room)):
            price[cell] *= 1.1 if room[cell] < -SLACK else 1 - 0.1 / len(room)
    return best if least < np.inf else genes

"""The compiled searches. Those on a region give the cart of each of its parts."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from evo_wh import Deadline, Floats, Genes, Ints, kernel
from evo_wh.operators import renumber
from evo_wh.problems._components import join, root
from evo_wh.problems._floors import Block, joint_length
from evo_wh.problems.batching._local_search.region import Region, put, refresh, take
from evo_wh.problems.batching._route_search.searches import Cooling

_GAIN = 1e-9  # less than this is rounding
_EPOCH = 500  # moves between changes of temperature and penalty
_SPELL = 4000  # epochs between two looks at the clock, if each cart held one part


@kernel(inner=True)
def _change(region: Region, floor: Block, part: int, target: int, other: int, most: float) -> float:
    """What moving `part` to `target` adds to the walk, with `other` going back unless it is -1.

    Adding picks never shortens a tour, so this can give up, with infinity, once `most` is out of reach.
    """
    count, source = region.parts, region.cart[part]
    change = region.rest[part] - region.length[source] - region.length[target]
    if other >= 0:  # the length and the marks of what stays in the target
        kept, row = region.rest[other], count + other
    else:
        kept, row = region.length[target], 2 * count + target
    if change + kept > most:
        return np.inf
    change += joint_length(floor, region.marks, row, part)
    if other >= 0 and change <= most:
        change += joint_length(floor, region.marks, count + part, other) - region.rest[part]
    return float(change)


@kernel(inner=True)
def _move(region: Region, floor: Block, part: int, target: int, other: int) -> None:
    source = region.cart[part]
    take(region, part)
    put(region, part, target)
    if other >= 0:
        take(region, other)
        put(region, other, source)
    refresh(region, floor, source)
    refresh(region, floor, target)


@kernel
def descend(region: Region, floor: Block) -> Ints:
    """Take every swap and shift that shortens the walk, until none is left."""
    size, load, carts = region.size, region.load, len(region.load)
    improved = True
    while improved:
        improved = False
        for part in range(region.parts):
            for choice in range(-carts, part):  # first each cart to shift to, then each part to swap with
                source = region.cart[part]
                if choice < 0:
                    other, target = -1, choice + carts
                else:
                    other, target = choice, region.cart[choice]
                moved = size[part] - (size[other] if other >= 0 else 0)
                fits = source != target and max(load[target] + moved, load[source] - moved) <= region.capacity
                if fits and _change(region, floor, part, target, other, -_GAIN) < -_GAIN:
                    _move(region, floor, part, target, other)
                    improved = True
    return region.cart


class _Annealing(NamedTuple):
    """An annealing of so many `epochs`, from the temperature `hot` to `cold` times `scale`.

    `figures` has the walk, the overload, the walk of the `best` plan, and the price of one unit of overload.
    """

    epochs: int
    scale: float
    hot: float
    cold: float
    best: Ints
    figures: Floats


def anneal(region: Region, floor: Block, cooling: Cooling, deadline: Deadline, rng: Generator) -> Ints:
    """Simulated annealing on swaps and shifts. Gives the best plan of the second half, or else the start.

    Carts may be overloaded at a price, which follows how often they are. Without that, few moves fit into
    well-filled carts. Temperatures are shares of the walk per part.
    """
    total, overload = sum(region.length.tolist()), (region.load - region.capacity).clip(0).sum()
    figures = np.array([total, overload, np.inf, total / region.load.sum()])
    epochs = max(2, cooling.moves * region.parts // _EPOCH)
    annealing = _Annealing(epochs, total / region.parts, cooling.hot, cooling.cold, region.cart.copy(), figures)
    at_once = 1 + _SPELL // int(region.held_count.max())  # a move takes time for each part of its carts
    for first in range(0, epochs, at_once):
        _anneal(region, floor, annealing, first, min(first + at_once, epochs), rng)
        if deadline.passed:
            break
    return annealing.best


@kernel
def _anneal(region: Region, floor: Block, annealing: _Annealing, first: int, end: int, rng: Generator) -> None:
    """The epochs from `first` to `end`."""
    size, load, capacity, count = region.size, region.load, region.capacity, region.parts
    epochs, scale, hot, cold, best, figures = annealing
    total, overload, best_total, price = figures[0], int(figures[1]), figures[2], figures[3]
    for epoch in range(first, end):
        temperature = scale * hot * (cold / hot) ** (epoch / (epochs - 1))
        for _ in range(_EPOCH):
            draw = rng.random() * count  # one draw gives both parts and the kind of move
            part = int(draw)
            draw = (draw - part) * count
            other = int(draw)
            source, target, kind = region.cart[part], region.cart[other], draw - other
            if kind < 0.2:
                other, target = -1, int(kind * 5 * len(load))
            moved = size[part] - (size[other] if other >= 0 else 0)
            extra = max(0, load[target] + moved - capacity) + max(0, load[source] - moved - capacity)
            extra -= max(0, load[target] - capacity) + max(0, load[source] - capacity)
            if source == target:
                continue
            change = _change(region, floor, part, target, other, 8 * temperature - price * extra)
            penalised = change + price * extra
            if penalised > 8 * temperature or (penalised > 0 and rng.random() > np.exp(-penalised / temperature)):
                continue
            _move(region, floor, part, target, other)
            total, overload = total + change, overload + extra
            if overload == 0 and total < best_total - _GAIN and 2 * epoch >= epochs:
                best_total = total
                for each in range(count):
                    best[each] = region.cart[each]
        price *= 1.02 if overload else 0.98
    figures[0], figures[1], figures[2], figures[3] = total, overload, best_total, price


@kernel
def ruin_and_recreate(region: Region, floor: Block, ruined: Ints) -> Ints:
    """Take these parts out, and put each, in turn, where it adds least to the walk."""
    for part in ruined:
        take(region, part)
        refresh(region, floor, region.cart[part])
    for part in ruined:
        best, least = -1, np.inf
        for cart in range(len(region.load)):
            if region.load[cart] + region.size[part] <= region.capacity:
                added = joint_length(floor, region.marks, 2 * region.parts + cart, part) - region.length[cart]
                if added < least - _GAIN or (added < least + _GAIN and region.load[cart] > region.load[best]):
                    best, least = cart, added
        if best < 0:  # no room anywhere: a cart of its own, which the search need not know
            region.cart[part] = len(region.load) + part
        else:
            put(region, part, best)
            refresh(region, floor, best)
    return region.cart


@kernel
def graft(genes: Genes, lengths: Floats, donor: Genes, donor_lengths: Floats) -> Genes:
    """Where batches of two plans hold the same orders between them, take those that are shorter in sum."""
    count = len(genes)
    links = np.arange(2 * count)  # of the batches of both; the donor's come second
    for part in range(count):
        join(links, genes[part], count + donor[part])
    saving = np.zeros(2 * count)
    for batch in range(count):
        saving[root(links, batch)] += lengths[batch]
        saving[root(links, count + batch)] -= donor_lengths[batch]
    child = np.zeros(count, np.int64)
    for part in range(count):
        child[part] = count + donor[part] if saving[root(links, genes[part])] > _GAIN else genes[part]
    renumber(child)
    return child

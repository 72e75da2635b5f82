"""Capacities for HiGHS, which lets a bin overflow by a millionth.

It gets sizes rounded down to whole grains, which loses no plan. If its answer then overloads a bin, the caller
forbids that crowd of items, and solves again.
"""

from __future__ import annotations

import numpy as np

from evo_wh import Floats, Genes

MOST_ROUNDS = 200  # of forbidding and solving again
_GRAINS = 100_000  # in a bin, at most; HiGHS can tell that one more does not fit


def in_grains(sizes: Floats, capacities: Floats, slack: Floats | float) -> tuple[Floats, Floats]:
    """The size of each item in each bin, and the bins' capacities, as whole numbers. A bin takes `slack` more."""
    figures = np.append(sizes, capacities)
    if figures.max() <= _GRAINS and not (figures % 1).any():
        return np.outer(sizes, np.ones(len(capacities))), capacities
    grains = np.floor(_GRAINS * sizes[:, None] / (capacities + slack))
    return np.minimum(grains, _GRAINS + 1), np.full(len(capacities), float(_GRAINS))


def crowd_of(sizes: Genes, held: Genes, room: float) -> tuple[Genes, int]:
    """From items that overflow the room, as wide a set as can be of which only so many fit (an extended cover)."""
    crowd = held.copy()
    for item in np.argsort(sizes):  # leave out those without which it still overflows
        if crowd[item] and sizes[crowd].sum() - sizes[item] > room:
            crowd[item] = False
    too_many = int(crowd.sum())
    for item in np.argsort(-sizes):
        wider = np.append(sizes[crowd], sizes[item])
        if not crowd[item] and np.sort(wider)[:too_many].sum() > room:
            crowd[item] = True
    return crowd, too_many - 1

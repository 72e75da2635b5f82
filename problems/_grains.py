"""Capacities for HiGHS, which lets a bin overflow by a millionth.

It gets sizes rounded down to whole grains, which loses no plan. If its answer then overloads a bin, the caller
forbids that set of items, and solves again.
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


def extended_cover(sizes: Genes, held: Genes, room: float) -> tuple[Genes, int]:
    """An extended cover: as wide a set of items as can be, and how many of them fit into the room at most.

    `held` marks items that overflow the room, and the result marks its items in the same way.
    """
    cover = held.copy()
    for item in np.argsort(sizes):  # leave out those without which it still overflows
        if cover[item] and sizes[cover].sum() - sizes[item] > room:
            cover[item] = False
    too_many = int(cover.sum())
    for item in np.argsort(-sizes):
        wider = np.append(sizes[cover], sizes[item])
        if not cover[item] and np.sort(wider)[:too_many].sum() > room:
            cover[item] = True
    return cover, too_many - 1

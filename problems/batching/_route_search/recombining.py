"""The best plan that can be put together from known batches: a set partitioning, solved by a beam search."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.sparse import csc_array

from evo_wh import Deadline, Ints
from evo_wh.problems.batching._partitioning.beam import Limits, Pool, beam
from evo_wh.problems.batching._partitioning.columns import Columns
from evo_wh.problems.batching._partitioning.listed import prices_of
from evo_wh.problems.batching._route_search.region import Region

_GRAINS = 10_000  # to a full cart, as the beam counts the room that is left
_NOISE = 1e-7  # of a plan's length: by less than this the costs are shaken, to part ties


class BeamSize(NamedTuple):
    """The beam chooses from `keep` batches for each part, and holds `width` nodes."""

    keep: int
    width: int


def recombine(
    region: Region, plan: Columns, known: Columns, beam_size: BeamSize, deadline: Deadline, rng: Generator
) -> Columns:
    """A shorter plan with as many carts as `plan`, or else that one.

    Args:
        region: The parts.
        plan: Batches that hold each part once, and keep the limits.
        known: Other batches, which may be overloaded.
        beam_size: How many of them the beam chooses from, and how wide it is.
        deadline: When to give up.
        rng: The source of the noise that parts ties.
    """
    parts, length = len(region.sizes), float(plan.lengths.sum())
    columns = plan + known
    matrix = columns.matrix()

    # No batch can leave more room than all the carts do together.
    spare = len(plan) * region.limits - region.sizes.sum(axis=0)
    room = region.limits - matrix[:parts].T @ region.sizes
    usable = ((room >= 0) & (room <= spare)).all(axis=1)
    usable[: len(plan)] = True
    columns, matrix, room = columns[usable], matrix[:, usable], room[usable]

    needs = np.append(np.ones(parts), len(plan))
    prices = prices_of(matrix, columns.lengths, len(plan), (len(plan), len(plan)), deadline)
    noise = _NOISE * length
    if prices is None or length - prices @ needs <= 2 * noise:
        return plan
    budget = float(length - prices @ needs - 2 * noise)
    reduced = columns.lengths - matrix.T @ prices
    best = np.argsort(reduced, kind="stable")[: beam_size.keep * parts]
    best = best[reduced[best] <= budget]
    if not len(best):
        return plan

    tightest = np.argmin(spare / region.limits)
    grain = region.limits[tightest] / _GRAINS
    waste = (room[best, tightest] / grain).astype(np.int64)
    pool = Pool(_rows(matrix[:, best]), reduced[best].clip(0) + rng.random(len(best)) * noise / parts, waste)
    limits = Limits(budget, 2 * noise, int(spare[tightest] / grain) + 1, beam_size.width, pull=2 * rng.random())
    chosen = beam(pool, needs, limits)
    return plan if chosen[0] < 0 else columns[best[np.unique(chosen)]]


def _rows(matrix: csc_array) -> Ints:
    """The rows that each column holds, filled up with the number of rows."""
    counts = np.diff(matrix.indptr)
    rows = np.full((len(counts), counts.max()), matrix.shape[0])
    rows[np.arange(rows.shape[1]) < counts[:, None]] = matrix.indices
    return rows

"""A plan for thousands of orders from the 0-1 model, softened so that it needs no simplex method.

At a temperature T, a batch has the share exp(-reduced cost / T). Iterative scaling sets the prices so that the
shares of each part's batches add up to 1; as T falls, they approach those of the linear relaxation. Better batches are
looked for next to those with a share. Then the batches with the largest shares are fixed, a few at a time.

Unlike a search in one region, prices carry news across the whole instance, such as where room on a cart is worth most.
"""

from __future__ import annotations

import math
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from evo_wh import Deadline, Floats, Genes, Ints, kernel
from evo_wh.problems._floors import Block, joint_length
from evo_wh.problems.batching._marks import Loads, MarkData, batch_lengths, clear, join, mark

_SWEEPS = 20  # of the scaling, in each round
_OVERSHOOT = 1.4  # each price moves so much further than would balance its part, which speeds the scaling up
_STRIDE = 25.0  # temperatures: the most that a price moves in a round
_JOINS = 8.0  # temperatures: under this reduced cost, a batch joins the pool
_TRUST = 4.0  # temperatures: this reduced cost at the settled prices counts as a share that is e times smaller
_KEPT = 20  # batches in the pool, for each open part
_PARTNERS = 200  # parts that are tried in each place of a batch
_WIDEST = 16  # parts in a batch
_AT_ONCE = 100  # batches whose neighbours are tried between two looks at the clock
_COOLING = 0.4  # the share of the rounds before any batch is fixed
_FEWEST_ROUNDS = 30  # with time for fewer, annealing does better
_MOST_EXPONENT = 200.0
_MOST_WORDS = 10_000_000  # of marks


class Cooling(NamedTuple):
    """So many `rounds`, from a `hot` to a `cold` temperature. Those are shares of the walk per part."""

    rounds: int
    hot: float
    cold: float


def solved_anew(data: MarkData, genes: Genes, cooling: Cooling, deadline: Deadline, rng: Generator) -> Genes | None:
    """A new plan, from a pool that starts with the batches of these genes.

    It makes fewer rounds if the deadline asks for that, and gives None if those would be too few.
    """
    if len(genes) * len(data.floor.depth) > _MOST_WORDS:
        return None
    pool, seconds = _Pool(data, genes), deadline.left
    walk_per_part = float(pool.prices[:-1].mean())
    done, rounds = 0.0, 0
    while done < 1 and walk_per_part > 0:
        time_spent = 0.0 if seconds == math.inf else 1 - deadline.left / (seconds or 1)
        if done <= _COOLING and time_spent > 0.01 + rounds / _FEWEST_ROUNDS:
            return None
        done, rounds = min(1.0, max(done + 1 / cooling.rounds, time_spent)), rounds + 1
        temperature = walk_per_part * cooling.hot * (cooling.cold / cooling.hot) ** min(1, done / _COOLING)
        pool.widen(temperature, Deadline(min(deadline.left, 2 * seconds / _FEWEST_ROUNDS)), rng)
        pool.balance(temperature)
        if done > _COOLING:
            open_share = ((1 - done) / (1 - _COOLING)) ** 2
            pool.fix(int(open_share * len(genes)), temperature)
    return np.unique(pool.plan, return_inverse=True)[1] if rounds else None


class _Pool:
    """Batches of the parts that are still open, with their shares, and the plan so far, in which those have -1.

    A batch is a row of its parts, filled up with the number of parts. That stands for none, and has the price 0.
    """

    def __init__(self, data: MarkData, genes: Genes) -> None:
        self._floor, self._loads = data.floor, data.loads
        count, sizes = len(genes), data.loads.size
        self._marks = _marks_of_parts(data.floor, data.loads)
        self._keys = np.append(np.random.default_rng(0).integers(2**40, size=count), 0)  # their sum names a batch
        self.plan = np.full(count, -1)

        lengths, held = batch_lengths(genes, data.floor, data.loads), np.bincount(genes)
        self.prices = np.append(lengths[genes] * sizes / np.bincount(genes, sizes)[genes], 0.0)
        self._settled = self.prices
        by_batch = np.argsort(genes, kind="stable")
        place = np.arange(count) - (held.cumsum() - held)[genes[by_batch]]
        rows = np.full((len(held) + count, min(held.max() + 2, _WIDEST)), count)
        has_room = place < _WIDEST
        rows[genes[by_batch[has_room]], place[has_room]] = by_batch[has_room]
        rows[len(held) :, 0] = np.arange(count)  # each part alone, so that it always has a batch
        self._rows = rows
        self._lengths = np.append(lengths[: len(held)], batch_lengths(np.arange(count), data.floor, data.loads))
        self._shares = np.append(np.ones(len(held)), np.zeros(count))
        self._keep(np.append((held > 0) & (held <= _WIDEST), np.ones(count, np.bool_)))

    def widen(self, temperature: float, deadline: Deadline, rng: Generator) -> None:
        """Add cheap neighbours of batches that are drawn by their shares, and drop the dear batches."""
        open_parts = np.flatnonzero(self.plan < 0)
        if not len(open_parts):
            return
        edges = self._shares.cumsum() + 1e-12 * np.arange(1, len(self._shares) + 1)
        starts = self._rows[edges.searchsorted(rng.random(len(open_parts)) * edges[-1])]
        neighbours_of = partial(_best_neighbours, self._floor, self._loads, self._marks, self.prices)
        found = []
        for first in range(0, len(starts), _AT_ONCE):
            partners = rng.choice(open_parts, min(_PARTNERS, len(open_parts)), replace=False)
            found.append(neighbours_of(starts[first : first + _AT_ONCE], partners, _JOINS * temperature))
            if deadline.passed:
                break
        rows, lengths = (np.concatenate(each) for each in zip(*found, strict=True))

        is_alone = self._rows[:, 1] == len(self.plan)
        most = min(_KEPT * len(open_parts), len(self._rows) - 1)
        self._keep(is_alone | (self._shares >= -np.partition(-self._shares, most)[most]))
        self._rows, self._lengths = np.vstack([self._rows, rows]), np.append(self._lengths, lengths)
        self._shares = np.append(self._shares, np.zeros(len(rows)))
        self._keep(np.sort(np.unique(self._keys[self._rows].sum(axis=1), return_index=True)[1]))

    def balance(self, temperature: float) -> None:
        self._shares = _scale(self._rows, self._lengths, self.prices, temperature)

    def fix(self, leave: int, temperature: float) -> None:
        """Put the batches with the largest shares into the plan, until at most so many parts are open.

        Once batches are fixed, a poor one may get a large share only because the pool lacks better ones for its parts.
        So a batch also has to be cheap at the prices that had settled before.
        """
        if (self.plan < 0).all():
            self._settled = self.prices.copy()
        reduced = self._lengths - self._settled[self._rows].sum(axis=1)
        doubt = reduced.clip(0) / (_TRUST * temperature) - np.log(self._shares.clip(1e-100, 1))
        _fix(self._rows[np.argsort(doubt, kind="stable")], self.plan, leave)
        self._keep(np.append(self.plan, -1)[self._rows].max(axis=1) < 0)

    def _keep(self, chosen: Ints | NDArray[np.bool_]) -> None:
        self._rows, self._lengths, self._shares = self._rows[chosen], self._lengths[chosen], self._shares[chosen]


@kernel
def _marks_of_parts(floor: Block, loads: Loads) -> Ints:
    """A row for each part, an empty one for none, and one to work in."""
    marks = np.zeros((len(loads.size) + 2, len(floor.depth)), np.int64)
    for part in range(len(loads.size)):
        mark(loads, part, marks, part)
    return marks


@kernel
def _best_neighbours(
    floor: Block, loads: Loads, marks: Ints, prices: Floats, starts: Ints, partners: Ints, bar: float
) -> tuple[Ints, Floats]:
    """For each place in each batch, its cheapest form with a partner or none there, if that is under the bar."""
    none, width = len(loads.size), starts.shape[1]
    rows, lengths = np.full((starts.size, width), none), np.empty(starts.size)
    found = 0
    for start in starts:
        for place in range(width):
            room, earned, kept = loads.capacity, 0.0, 0
            clear(marks, none + 1)
            for at in range(width):
                rows[found, at] = none
                if at != place and start[at] != none:
                    join(marks, none + 1, none + 1, start[at])
                    room, earned = room - loads.size[start[at]], earned + prices[start[at]]
                    rows[found, kept] = start[at]
                    kept += 1
            walked = joint_length(floor, marks, none + 1, none + 1)
            best, least, lengths[found] = none, bar, walked
            is_found = kept > 0 and start[place] != none and walked - earned < bar
            for part in partners[: len(partners) if kept else 0]:
                if (loads.size[part] <= room) & (walked - earned - prices[part] < least):
                    length = joint_length(floor, marks, none + 1, part)
                    reduced = length - earned - prices[part]
                    if reduced < least and loads.wave[part] == loads.wave[start[0]] and not _holds(start, part):
                        best, least, lengths[found], is_found = part, reduced, length, True
            rows[found, kept] = best
            found += is_found
            if start[place] == none:
                break
    return rows[:found], lengths[:found]


@kernel(inner=True)
def _holds(batch: Ints, part: int) -> bool:
    is_held = False
    for each in batch:
        is_held |= each == part
    return is_held


@kernel
def _scale(rows: Ints, lengths: Floats, prices: Floats, temperature: float) -> Floats:
    """Move each part's price in turn, so that its batches' shares add up to 1. Gives the shares."""
    count = len(prices) - 1
    shares, ends = np.empty(len(rows)), np.zeros(count + 2, np.int64)
    for batch in range(len(rows)):
        reduced = lengths[batch]
        for part in rows[batch]:
            reduced -= prices[part]
            ends[part + 1] += 1
        shares[batch] = math.exp(max(-_MOST_EXPONENT, min(_MOST_EXPONENT, -reduced / temperature)))
    for part in range(count):
        ends[part + 1] += ends[part]
    batches = np.empty(ends[count], np.uint32)  # those of each part in turn
    for batch in range(len(rows)):
        for part in rows[batch]:
            if part < count:
                batches[ends[part]] = batch
                ends[part] += 1

    moved = np.zeros(count)
    for sweep in range(_SWEEPS):
        overshoot, start = _OVERSHOOT if 1 < sweep < _SWEEPS - 2 else 1.0, 0
        for part in range(count):
            total = 0.0
            for at in range(start, ends[part]):
                total += shares[batches[np.uint64(at)]]
            if total > 0:
                step = max(-_STRIDE, min(_STRIDE, moved[part] - overshoot * math.log(total))) - moved[part]
                moved[part] += step
                prices[part] += temperature * step
                factor = math.exp(step)
                for at in range(start, ends[part]):
                    shares[batches[np.uint64(at)]] *= factor
            start = ends[part]
    return shares


@kernel
def _fix(rows: Ints, plan: Genes, leave: int) -> None:
    """Take these batches in turn, where all their parts are open. Each is numbered by its first part."""
    open_count = 0
    for batch in plan:
        open_count += batch < 0
    for row in rows:
        is_free = open_count > leave
        for part in row:
            is_free = is_free and (part == len(plan) or plan[part] < 0)
        for part in row:
            if is_free and part < len(plan):
                plan[part] = row[0]
                open_count -= 1

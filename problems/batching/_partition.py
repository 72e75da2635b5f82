"""The paper's 0-1 model (Eq. 2-4): choose batches so that each order is in one of them.

There are far too many batches to list, so HiGHS solves the linear relaxation by column generation. Its
prices then say which batches could be part of a plan better than the best known one. Where those are few,
a search over them proves the optimum. Where they are many, the relaxation leads a beam search.

Two changes make the relaxation better and leave the optimum as it is. An order may be covered twice, because
taking it out of a batch never lengthens the tour. And a row asks for the fewest carts that hold all orders.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.sparse import csc_array

from evo_wh import Deadline, Floats, Genes, Ints
from evo_wh.problems._highs import TOLERANCE, Model, scale_for
from evo_wh.problems.batching._beam import Limits, Pool, beam
from evo_wh.problems.batching._costs import Loads, batch_lengths
from evo_wh.problems.batching._cover import exact_cover
from evo_wh.problems.batching._pricing import cheapest
from evo_wh.problems.batching._routing import BITS, S_SHAPE, Floor

MOST_PARTS = 250
_MOST_TABLE = 2_000_000  # entries in the knapsack table of the pricing
_PRECISION = 1e-10  # of a bound, as a share of itself
_SLIP = 1e-3  # of the unit: by so much a bound may be too high before it is rounded up
_PRIMAL = 4  # HiGHS's name for the simplex method that suits added columns


def suits(parts: int, loads: Loads) -> bool:
    return parts <= MOST_PARTS and parts * loads.capacity <= _MOST_TABLE


@dataclass(frozen=True)
class Columns:
    """Batches, each as a row with a truth value for each part of the model, and their tour lengths."""

    held: NDArray[np.bool_]
    lengths: Floats

    def __len__(self) -> int:
        return len(self.lengths)

    def __getitem__(self, chosen: Any) -> Columns:
        return Columns(self.held[chosen], self.lengths[chosen])

    def __add__(self, other: Columns) -> Columns:
        return Columns(np.vstack([self.held, other.held]), np.append(self.lengths, other.lengths))

    def matrix(self) -> Any:
        """The model's rows: one for each part, and one that counts the carts."""
        column, row = np.nonzero(np.column_stack([self.held, np.ones(len(self), np.bool_)]))
        starts = np.searchsorted(column, np.arange(len(self) + 1))
        return csc_array((np.ones(len(row)), row, starts), shape=(self.held.shape[1] + 1, len(self)))

    def carts(self) -> Genes:
        """The plan in which each part goes with the first of these batches that holds it."""
        return np.unique(self.held.argmax(axis=0), return_inverse=True)[1]


@dataclass(frozen=True)
class Relaxation:
    """A solved relaxation. Its `value` is a bound only if `proven`: no batch at all has a negative reduced cost."""

    columns: Columns
    shares: Floats
    prices: Floats
    value: float
    proven: bool

    @property
    def support(self) -> Columns:
        return self.columns[self.shares > TOLERANCE]

    def reduced(self, columns: Columns) -> Floats:
        return columns.lengths - columns.held @ self.prices[:-1] - self.prices[-1]  # type: ignore[no-any-return]


class Partition:
    """The model for some of the `parts`. Every length is a multiple of `unit`, unless that is 0.

    With a number of `carts`, it takes only plans with just so many, and every row holds exactly. No batch can then
    leave more room than they all do together, which makes the relaxation much closer.
    """

    def __init__(
        self, floor: Floor, loads: Loads, parts: Ints, unit: float, steps: int, carts: int | None = None
    ) -> None:
        self.floor, self.parts, self.unit, self.steps = floor, parts, unit, steps
        self.loads = loads._replace(**{name: getattr(loads, name)[parts] for name in ("size", "wave", "start", "end")})
        self.needs = np.append(
            np.ones(len(parts)), np.ceil(np.bincount(self.loads.wave, self.loads.size) / loads.capacity).sum()
        )
        self.alone = Columns(
            np.eye(len(parts), dtype=np.bool_), batch_lengths(np.arange(len(parts)), floor, self.loads)
        )
        self.spare, self.exact = loads.capacity, carts is not None
        if carts is not None:
            self.needs[-1], self.spare = carts, int(carts * loads.capacity - self.loads.size.sum())
        self.order = np.lexsort((-self.loads.size, -self.alone.lengths))
        self.scale = scale_for(self.alone.lengths)
        self.tiny = TOLERANCE / self.scale  # a reduced cost that HiGHS cannot tell from 0

    def columns(self, carts: Genes) -> Columns:
        """The batches of a plan for this model's parts."""
        _, carts = np.unique(carts, return_inverse=True)
        count = carts.max() + 1
        return Columns(carts == np.arange(count)[:, None], batch_lengths(carts, self.floor, self.loads)[:count])

    def relax(self, columns: Columns, deadline: Deadline | None = None) -> Relaxation | None:
        """Solve the linear relaxation from these columns on, which must hold a plan. None if time runs out."""
        upper = self.needs if self.exact else np.inf
        model = Model(self.needs, upper, scale=self.scale, presolve="off", simplex_strategy=_PRIMAL)
        new = columns = columns[self.waste(columns) <= self.spare] if self.exact else self.alone + columns
        steps = self.steps // 64
        while not (deadline and deadline.passed):
            answer = model.add(new.lengths, new.matrix(), most=np.inf, integer=False).solve()
            if answer.values is None:
                break
            prices = answer.duals if self.exact else np.maximum(answer.duals, 0)
            new, whole, _ = self.listed(prices, -self.tiny, 3, steps)
            while not (len(new) or whole) and steps < self.steps:
                steps *= 4
                new, whole, _ = self.listed(prices, -self.tiny, 3, steps)
            if not len(new):
                value = float(prices @ self.needs)
                return Relaxation(columns, answer.values, prices, value, whole and self._precise(prices, value))
            columns += new
        return None

    def _precise(self, prices: Floats, value: float) -> bool:
        """Whether the reduced costs that are negative, but too small for HiGHS, are too small to matter as well."""
        harmless = max(_SLIP * self.unit, _PRECISION * value) / len(self.parts)
        if self.tiny <= harmless:
            return True
        cheaper, whole, _ = self.listed(prices, -harmless, 1, self.steps)
        return whole and not len(cheaper)

    def listed(self, prices: Floats, below: float, keep: int, steps: int) -> tuple[Columns, bool, bool]:
        """Batches with a reduced cost under `below`; whether all were looked at; and whether all were kept."""
        steps //= 1 if self.floor.routing == S_SHAPE else 4
        found = cheapest(self.floor, self.loads, self.order, prices[:-1], self.spare, below + prices[-1], keep, steps)
        rows, each = np.isfinite(found.reduced), np.arange(len(self.parts))
        bits = np.unpackbits(found.batches[rows].astype("<i8").view(np.uint8), axis=1, bitorder="little")
        return (
            Columns(bits[:, each + each // BITS].astype(np.bool_), found.lengths[rows]),
            found.whole,
            not found.crowded,
        )

    def rivals(self, relaxation: Relaxation, length: float, keep: int) -> tuple[Columns, bool]:
        """The batches that could be in a plan shorter than `length`, and whether these are all of them."""
        columns, whole, kept = self.listed(relaxation.prices, self._budget(relaxation, length), keep, self.steps)
        return columns, whole and kept and relaxation.proven

    def finish(self, relaxation: Relaxation, length: float, keep: int, work: int) -> tuple[Columns | None, bool]:
        """The shortest plan under `length` that a tree search finds, and whether there is proven to be no better."""
        columns, complete = self.rivals(relaxation, length, keep)
        reduced = relaxation.reduced(columns)
        order, count = np.argsort(reduced, kind="stable"), len(self.parts)
        spread = np.zeros((len(order) + 1, -(-count // BITS) * 64), np.bool_)
        spread[:, np.arange(count) + np.arange(count) // BITS] = np.vstack(
            [columns.held[order], np.ones(count, np.bool_)]
        )
        bits = np.packbits(spread, axis=1, bitorder="little").view("<i8").astype(np.int64)
        step = max(self.unit - count * self.tiny, min(self.tiny, _PRECISION * length))
        limits = (self._budget(relaxation, length), step, work)
        chosen, exhausted = exact_cover(
            bits[:-1], reduced[order], bits[-1], int(self.needs[-1]), relaxation.prices[-1], *limits
        )
        return columns[order[chosen]] if len(chosen) else None, complete and exhausted

    def dive(self, relaxation: Relaxation, length: float, keep: int, width: int, rng: Generator) -> Columns | None:
        """The shortest plan under `length` that a beam search finds among the batches of least reduced cost."""
        columns, count = self.rivals(relaxation, length, keep)[0] + relaxation.support, len(self.parts)
        matrix = columns.matrix()
        sizes = np.diff(matrix.indptr)
        pool = np.full((len(columns), sizes.max()), count + 1)
        pool[np.arange(pool.shape[1]) < sizes[:, None]] = matrix.indices
        grain = (self.unit or length * 1e-6) / 4  # the costs of a plan are shaken by less than this, to part ties
        costs = relaxation.reduced(columns).clip(0) + rng.random(len(columns)) * grain / count
        limits = Limits(length - 2 * grain - relaxation.value, 2 * grain, self.spare, width, 2 * rng.random())
        chosen = beam(Pool(pool, costs, self.waste(columns)), self.needs, limits)
        return None if chosen[0] < 0 else columns[np.unique(chosen)]

    def waste(self, columns: Columns) -> Ints:
        return self.loads.capacity - columns.held @ self.loads.size

    def rounded_up(self, bound: float) -> float:
        return self.unit * math.ceil(bound / self.unit - _SLIP) if self.unit else bound

    def _budget(self, relaxation: Relaxation, length: float) -> float:
        """What the reduced costs of a plan shorter than `length` can add up to."""
        return length - self.unit - relaxation.value + len(self.parts) * self.tiny

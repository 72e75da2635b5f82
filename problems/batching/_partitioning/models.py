"""The paper's 0-1 model (Eq. 2-4): choose batches so that each order is in one of them.

There are far too many batches to list, so HiGHS solves the linear relaxation by column generation. Its
prices then say which batches could be part of a plan better than the best known one. Where those are few,
a search over them proves the optimum. Where they are many, the relaxation leads a beam search.

`SetCovering` is the form that bounds every plan. `SetPartitioning` is the closer one for a fixed number of carts.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from evo_wh import Deadline, Floats, Genes, Ints
from evo_wh.problems._floors import S_SHAPE
from evo_wh.problems._highs import TOLERANCE, Model, scale_for
from evo_wh.problems.batching._marks import MarkData, batch_lengths
from evo_wh.problems.batching._partitioning.beam import Limits, Pool, beam
from evo_wh.problems.batching._partitioning.columns import Columns, from_bits, to_bits
from evo_wh.problems.batching._partitioning.cover import exact_cover
from evo_wh.problems.batching._partitioning.known import KnownBatches
from evo_wh.problems.batching._partitioning.pricing import cheapest

MOST_PARTS = 250
_MOST_TABLE = 2_000_000  # entries in the knapsack table of the pricing
_PRECISION = 1e-10  # of a bound, as a share of itself
_SLIP = 1e-3  # of the unit: by so much a bound may be too high before it is rounded up
_FEW_PER_CART = 3.3  # parts, on average; with no more, listing batches is quicker than a local search for them
_WIDER = 3  # times the breadth, for the batches that a beam chooses from
PRIMAL = 4  # HiGHS's name for the simplex method that suits added columns


def suits(data: MarkData, parts: int) -> bool:
    """Whether a model of so many parts is small enough to solve."""
    return parts <= MOST_PARTS and parts * data.loads.capacity <= _MOST_TABLE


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


class Priced(NamedTuple):
    """Batches that a pricing found; whether it looked at all; and whether it kept all that it found."""

    columns: Columns
    searched_all: bool
    kept_all: bool


class _BatchModel(ABC):
    """What both forms of the model share: the pricing, and the column generation.

    Args:
        data: The instance.
        parts: The positions in the genes that this model batches.
        steps: The most batches that one pricing looks at.
        carts: What the row that counts the carts asks for.
        spare: The most room that a batch may leave.
        breadth: That of a local search for batches, where carts hold many parts. With 0, batches are only listed.
    """

    def __init__(self, data: MarkData, parts: Ints, steps: int, carts: int, spare: int, breadth: int) -> None:
        self.floor, self.unit = data.floor, data.unit
        self.parts, self.steps, self.carts, self.spare = parts, steps, carts, spare
        loads = data.loads
        self.loads = loads._replace(
            size=loads.size[parts], wave=loads.wave[parts], start=loads.start[parts], end=loads.end[parts]
        )
        self.needs = np.append(np.ones(len(parts)), carts)
        lengths_alone = batch_lengths(np.arange(len(parts)), self.floor, self.loads)
        self.alone = Columns(np.eye(len(parts), dtype=np.bool_), lengths_alone)
        self.order = np.lexsort((-self.loads.size, -lengths_alone))
        self.scale = scale_for(lengths_alone)
        self.tiny = TOLERANCE / self.scale  # a reduced cost that HiGHS cannot tell from 0
        self.breadth = breadth
        is_searched = breadth > 0 and len(parts) > _FEW_PER_CART * carts
        self.known = KnownBatches(self.floor, self.loads, spare) if is_searched else None

    @abstractmethod
    def _row_limits(self) -> Floats | float:
        """The most that each row may hold."""

    @abstractmethod
    def _first_columns(self, known: Columns) -> Columns:
        """The columns that the relaxation starts with."""

    @abstractmethod
    def _prices(self, duals: Floats) -> Floats:
        """The rows' prices, from HiGHS's dual values."""

    def columns(self, carts: Genes) -> Columns:
        """The batches of a plan for this model's parts."""
        _, carts = np.unique(carts, return_inverse=True)
        count = carts.max() + 1
        return Columns(carts == np.arange(count)[:, None], batch_lengths(carts, self.floor, self.loads)[:count])

    def promising(self, plan: Columns, prices: Floats) -> Columns:
        """Batches that are cheap at prices which are about right: a good start for the relaxation."""
        below = 0.003 * float(plan.lengths.sum())
        if self.known is None:
            return self.price(prices, below=below, keep=8, steps=self.steps // 4).columns
        self.known.add(plan)
        return self.known.cheapest(prices, below, keep=8, breadth=self.breadth)

    def relax(self, start: Columns, deadline: Deadline | None = None, *, prove: bool = True) -> Relaxation | None:
        """Solve the linear relaxation from these columns on, which must hold a plan. None if time runs out.

        Where a local search finds the batches, they are listed only to `prove` that it has missed none.
        """
        model = Model(self.needs, self._row_limits(), scale=self.scale, presolve="off", simplex_strategy=PRIMAL)
        new = columns = self._first_columns(start)
        steps = self.steps // 64 if self.known is None else self.steps
        while not (deadline and deadline.passed):
            answer = model.add(new.lengths, new.matrix(), most=np.inf, integer=False).solve()
            if answer.values is None:
                break
            prices, searched_all = self._prices(answer.duals), False
            if self.known is None:
                new, searched_all, steps = self._listed_until_found(prices, steps)
            else:
                self.known.add(new)
                new = self.known.cheapest(prices, -self.tiny, keep=3, breadth=self.breadth, any_will_do=True)
                if prove and not len(new):
                    new, searched_all, _ = self._listed_until_found(prices, steps)
                    prove = searched_all
            if not len(new):
                value = float(prices @ self.needs)
                proven = searched_all and self._precise(prices, value)
                return Relaxation(columns, answer.values, prices, value, proven)
            columns += new
        return None

    def _listed_until_found(self, prices: Floats, steps: int) -> tuple[Columns, bool, int]:
        """Batches with a negative reduced cost; whether all were looked at; and the steps that this took."""
        new, searched_all, _ = self.price(prices, below=-self.tiny, keep=3, steps=steps)
        while not (len(new) or searched_all) and steps < self.steps:
            steps *= 4
            new, searched_all, _ = self.price(prices, below=-self.tiny, keep=3, steps=steps)
        return new, searched_all, steps

    def _precise(self, prices: Floats, value: float) -> bool:
        """Whether the reduced costs that are negative, but too small for HiGHS, are too small to matter as well."""
        harmless = max(_SLIP * self.unit, _PRECISION * value) / len(self.parts)
        if self.tiny <= harmless:
            return True
        cheaper = self.price(prices, below=-harmless, keep=1, steps=self.steps)
        return cheaper.searched_all and not len(cheaper.columns)

    def price(self, prices: Floats, *, below: float, keep: int, steps: int) -> Priced:
        """Batches with a reduced cost under `below`: at most `keep` for each part, out of `steps` looked at."""
        if self.floor.routing != S_SHAPE:  # the others take longer to cost
            steps //= 4
        part_prices, cart_price = prices[:-1], prices[-1]
        found = cheapest(self.floor, self.loads, self.order, part_prices, self.spare, below + cart_price, keep, steps)
        filled = np.isfinite(found.reduced)
        columns = Columns(from_bits(found.batches[filled], len(self.parts)), found.lengths[filled])
        return Priced(columns, searched_all=found.whole, kept_all=not found.crowded)

    def candidates(self, relaxation: Relaxation, length: float, keep: int) -> tuple[Columns, bool]:
        """The batches that could be in a plan shorter than `length`, and whether these are all of them."""
        found = self.price(relaxation.prices, below=self._budget(relaxation, length), keep=keep, steps=self.steps)
        return found.columns, found.searched_all and found.kept_all and relaxation.proven

    def rounded_up(self, bound: float) -> float:
        """A bound, raised to the next length that a plan can have."""
        return self.unit * math.ceil(bound / self.unit - _SLIP) if self.unit else bound

    def _budget(self, relaxation: Relaxation, length: float) -> float:
        """What the reduced costs of a plan shorter than `length` can add up to."""
        return length - self.unit - relaxation.value + len(self.parts) * self.tiny


class SetCovering(_BatchModel):
    """Plans with at least `least_carts`, by default the fewest that hold all parts.

    A part may be in two batches. That leaves the optimum as it is, because taking a part out of a batch never
    lengthens the tour.
    """

    def __init__(
        self, data: MarkData, parts: Ints, steps: int, least_carts: int | None = None, breadth: int = 0
    ) -> None:
        loads = data.loads
        if least_carts is None:
            wave_sizes = np.bincount(loads.wave[parts], loads.size[parts])
            least_carts = int(np.ceil(wave_sizes / loads.capacity).sum())
        super().__init__(data, parts, steps, least_carts, loads.capacity, breadth)

    def _row_limits(self) -> float:
        return np.inf

    def _first_columns(self, known: Columns) -> Columns:
        return self.alone + known

    def _prices(self, duals: Floats) -> Floats:
        return np.maximum(duals, 0)

    def finish(self, relaxation: Relaxation, length: float, keep: int, work: int) -> tuple[Columns | None, bool]:
        """The shortest plan under `length` that a tree search finds, and whether there is proven to be no better."""
        columns, complete = self.candidates(relaxation, length, keep)
        reduced = relaxation.reduced(columns)
        order, count = np.argsort(reduced, kind="stable"), len(self.parts)
        chosen, exhausted = exact_cover(
            batches=to_bits(columns.held[order]),
            reduced=reduced[order],
            wanted=to_bits(np.ones((1, count), np.bool_))[0],
            carts=self.carts,
            cart_price=relaxation.prices[-1],
            budget=self._budget(relaxation, length),
            step=max(self.unit - count * self.tiny, min(self.tiny, _PRECISION * length)),
            work=work,
        )
        shorter = columns[order[chosen]] if len(chosen) else None
        return shorter, complete and exhausted


class SetPartitioning(_BatchModel):
    """Plans with just so many `carts`, and each part in just one.

    No batch can then leave more room than they all do together, which makes the relaxation much closer.
    """

    def __init__(self, data: MarkData, parts: Ints, steps: int, carts: int, breadth: int = 0) -> None:
        spare = int(carts * data.loads.capacity - data.loads.size[parts].sum())
        super().__init__(data, parts, steps, carts, spare, breadth)

    def _row_limits(self) -> Floats:
        return self.needs

    def _first_columns(self, known: Columns) -> Columns:
        return known[self._waste(known) <= self.spare]

    def _prices(self, duals: Floats) -> Floats:
        return duals

    def dive(self, relaxation: Relaxation, length: float, keep: int, width: int, rng: Generator) -> Columns | None:
        """The shortest plan under `length` that a beam search finds among the batches of least reduced cost."""
        if self.known is None:
            candidates, _ = self.candidates(relaxation, length, keep)
        else:
            below = self._budget(relaxation, length)
            candidates = self.known.cheapest(relaxation.prices, below, keep, _WIDER * self.breadth)
        columns, count = candidates + relaxation.support, len(self.parts)
        matrix = columns.matrix()
        sizes = np.diff(matrix.indptr)
        rows = np.full((len(columns), sizes.max()), count + 1)
        rows[np.arange(rows.shape[1]) < sizes[:, None]] = matrix.indices
        noise = (self.unit or length * 1e-6) / 4  # the costs of a plan are shaken by less than this, to part ties
        costs = relaxation.reduced(columns).clip(0) + rng.random(len(columns)) * noise / count
        budget = length - 2 * noise - relaxation.value
        limits = Limits(budget, step=2 * noise, spare=self.spare, width=width, pull=2 * rng.random())
        chosen = beam(Pool(rows, costs, self._waste(columns)), self.needs, limits)
        return None if chosen[0] < 0 else columns[np.unique(chosen)]

    def _waste(self, columns: Columns) -> Ints:
        """The room that each batch leaves."""
        return self.loads.capacity - columns.held @ self.loads.size

"""The paper's 0-1 model (Eq. 2-4) on HiGHS: choose batches so that each order is in one of them.

There are far too many batches to list, so the linear relaxation is solved by column generation. Its prices
then say which batches could be part of a plan better than the best known one. Where those are few, the
0-1 model over them proves the optimum; where they are many, it searches among the most promising.

Two changes make the model easier and leave its optimum as it is. An order may be covered twice, because
taking it out of a batch never lengthens the tour. And a row asks for the fewest carts that hold all orders.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csc_array

from evo_wh import Genes, Run
from evo_wh.problems._highs import Model
from evo_wh.problems._orders import Ints
from evo_wh.problems.batching._pricing import cheapest
from evo_wh.problems.batching._problem import Batching
from evo_wh.problems.batching._routing import BITS, S_SHAPE, Floats

MOST_PARTS = 250
_MOST_TABLE = 2_000_000  # entries in the knapsack table of the pricing
QUICK = {  # on these models, HiGHS's sub-searches and strong branching cost more than they find
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_pscost_minreliable": 0,
    "mip_allow_restart": False,
    "mip_pool_soft_limit": 1,
}
_TINY = 1e-6
_PRIMAL = 4  # HiGHS's name for the simplex method that suits added columns


def suits(problem: Batching) -> bool:
    parts = len(problem.grouping)
    return parts <= MOST_PARTS and parts * problem._loads.capacity <= _MOST_TABLE


@dataclass(frozen=True)
class Columns:
    """Batches, each as a row of bits with one for each part, and their tour lengths."""

    batches: Ints
    lengths: Floats

    @classmethod
    def of(cls, genes: Genes, problem: Batching) -> Columns:
        """The batches of a plan."""
        parts = np.arange(len(genes))
        batches = np.zeros((len(genes), (len(genes) - 1) // BITS + 1), np.int64)
        np.bitwise_or.at(batches, (genes, parts // BITS), 1 << parts % BITS)
        return cls(batches, problem._lengths(genes))[np.unique(genes)]

    @classmethod
    def joined(cls, *several: Columns) -> Columns:
        """Each batch once, in the order of first appearance."""
        every = cls(*(np.concatenate([getattr(each, name) for each in several]) for name in ("batches", "lengths")))
        keys = np.ascontiguousarray(every.batches).view(f"V{8 * every.batches.shape[1]}").ravel()
        return every[np.sort(np.unique(keys, return_index=True)[1])]

    def __len__(self) -> int:
        return len(self.lengths)

    def __getitem__(self, chosen: Any) -> Columns:
        return Columns(self.batches[chosen], self.lengths[chosen])

    def matrix(self, parts: int) -> Any:
        """The model's rows: one for each part, and one that counts the carts."""
        each = np.arange(parts)
        held = (self.batches[:, each // BITS] >> each % BITS).astype(np.uint8) & 1
        return csc_array(np.vstack([held.T, np.ones(len(self), np.uint8)]))


class Partition:
    """The model for one instance. `steps` limits each search for batches."""

    def __init__(self, problem: Batching, run: Run, steps: int) -> None:
        self.problem, self.run = problem, run
        self.steps = steps if problem._floor.routing == S_SHAPE else steps // 4
        self.parts, loads = len(problem.grouping), problem._loads
        carts = np.ceil(np.bincount(loads.wave, loads.size) / loads.capacity).sum()
        self.needs = np.append(np.ones(self.parts), carts)
        self.order = np.lexsort((-loads.size, -problem._lengths(np.arange(self.parts))))
        layout = problem._layout
        distances = 2 * np.array([layout.aisle_pitch, layout.cell_pitch, layout.end_gap, layout.depot_gap])
        self.unit = float(math.gcd(*map(int, distances))) if not (distances % 1).any() else 0.0  # divides any tour

    def relax(self, columns: Columns) -> Floats | None:
        """A price for each row, from the linear relaxation, or None if the time runs out.

        Where the search for batches was exhaustive, this proves a bound to the run.
        """
        model = Model(self.needs, np.inf, presolve="off", simplex_strategy=_PRIMAL)
        steps = self.steps // 64
        while self.run.seconds_left > 0:
            model.add(columns.lengths, columns.matrix(self.parts), most=np.inf, integer=False)
            answer = model.solve(self.run.seconds_left)
            if not answer.proven:
                break
            prices = np.maximum(answer.duals, 0)
            columns, whole = self.listed(prices, -_TINY, 3, steps)
            while not (len(columns) or whole) and steps < self.steps:
                steps *= 4
                columns, whole = self.listed(prices, -_TINY, 3, steps)
            if not len(columns):
                self.run.prove(self._rounded_up(float(prices @ self.needs)) if whole else None)
                return prices
        return None

    def rivals(self, prices: Floats, length: float, most: int) -> Columns | None:
        """Every batch that could be in a plan shorter than `length`, or None if there are more than `most`."""
        gap = length - self.unit - float(prices @ self.needs) + self.parts * _TINY
        columns, whole = self.listed(prices, gap, most + 1, self.steps)
        return columns if whole and len(columns) <= most else None

    def reduced(self, columns: Columns, prices: Floats) -> Floats:
        return columns.lengths - prices @ columns.matrix(self.parts)  # type: ignore[no-any-return]

    def listed(self, prices: Floats, below: float, keep: int, steps: int) -> tuple[Columns, bool]:
        """Batches with a reduced cost under `below`, and whether the search was exhaustive."""
        floor, loads = self.problem._floor, self.problem._loads
        found = cheapest(floor, loads, self.order, prices[:-1], below + prices[-1], keep, steps)
        return Columns(found.batches, found.lengths)[np.isfinite(found.reduced)], found.whole

    def solve(self, columns: Columns, start: Genes, *, all_rivals: bool, **options: Any) -> Genes:
        """The best plan from these columns and the batches of `start`. With `all_rivals`, it proves a bound."""
        own = Columns.of(start, self.problem)
        columns = Columns.joined(own, columns)
        matrix = columns.matrix(self.parts)
        model = Model(self.needs, np.inf, **options).add(columns.lengths, matrix)
        answer = model.solve(self.run.seconds_left, start=np.arange(len(columns)) < len(own))
        if all_rivals and math.isfinite(answer.bound):
            self.run.prove(self._rounded_up(answer.bound))
        if answer.values is None:
            return start
        first_cover = matrix[:-1, answer.values > 0.5].toarray().argmax(axis=1)
        return np.unique(first_cover, return_inverse=True)[1]

    def _rounded_up(self, bound: float) -> float:
        return self.unit * math.ceil(bound / self.unit - 1e-3) if self.unit else bound

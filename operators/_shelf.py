"""The penalised shelf chromosome (Yilmaz and Tuncer 2020): a shelf, which is an area and a level, for each pallet."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from evo_wh import Encoding, Genes, Setting, operator

Weight = Annotated[float, Setting("The penalty for a pallet that breaks this rule; 1 outweighs any cost.", min=0)]


class Shelf(Encoding):
    """Each gene is one of `shelves`, or `nowhere`. Gene `i` is drawn from `choices[kinds[i]]`.

    Genes may break any rule. The problem's `assess(genes)` gives their cost, and a penalty for each of
    `RULES`: the pallets that break it, times more than any plan costs.

    Args:
        shelves: The number of shelves. The gene of that value is `nowhere`.
        choices: For each kind of pallet, the shelves that it may be given.
        kinds: The kind of each gene's pallet, as a position in `choices`.
    """

    RULES = ("overweight", "oversize", "environment", "compatibility", "twice", "stock_limit", "rotation", "left_out")

    def __init__(self, shelves: int, choices: Sequence[ArrayLike], kinds: ArrayLike) -> None:
        kind = np.asarray(kinds)
        super().__init__(len(kind), shelves + 1)
        self.nowhere = shelves
        pools = [np.ravel(each) if np.size(each) else [self.nowhere] for each in choices]
        sizes = np.array([len(pool) for pool in pools])
        starts = sizes.cumsum() - sizes
        self._choices = np.concatenate(pools)
        self._first_choice = starts[kind]  # of each gene
        self._choice_count = sizes[kind]

    def draw(self, at: Any, rng: Generator) -> Genes:
        """A random choice for each of the genes `at`."""
        offsets = (rng.random(len(at)) * self._choice_count[at]).astype(np.int64)
        return self._choices[self._first_choice[at] + offsets]  # type: ignore[no-any-return]


@operator("init", encoding="shelf", name="random")
def random_shelves(problem: Any, rng: Generator) -> Genes:
    """For each pallet, a shelf drawn at random."""
    return problem.shelf.draw(np.arange(len(problem.shelf)), rng)  # type: ignore[no-any-return]


@operator("mutate", encoding="shelf")
def random_shelf(
    genes: Genes,
    problem: Any,
    rng: Generator,
    *,
    count: Annotated[int, Setting("Genes to draw anew.", min=1, max=100_000)] = 1,
) -> Genes:
    """Draw another shelf for a pallet."""
    at = (rng.random(count) * len(genes)).astype(np.int64)
    genes[at] = problem.shelf.draw(at, rng)
    return genes


@operator("evaluate", encoding="shelf")
def penalised(
    genes: Genes,
    problem: Any,
    rng: Generator,
    *,
    overweight: Weight = 1.0,
    oversize: Weight = 1.0,
    environment: Weight = 1.0,
    compatibility: Weight = 1.0,
    twice: Weight = 1.0,
    stock_limit: Weight = 1.0,
    rotation: Weight = 1.0,
    left_out: Weight = 1.0,
) -> float:
    """The cost, plus a penalty for each pallet and rule that it breaks (Eq. 1 and 4)."""
    cost, penalties = problem.assess(genes)
    weights = (overweight, oversize, environment, compatibility, twice, stock_limit, rotation, left_out)
    return float(cost + penalties @ weights)

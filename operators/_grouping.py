"""The grouping encoding: a chromosome is a sequence of groups, and operators move whole groups.

It is stored as the place of each item's group in that sequence, so that genes have one length.
"""

from __future__ import annotations

from typing import Annotated, Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from evo_wh import Genes, Setting, kernel, operator
from evo_wh.operators._packing import SLACK, Bins, refit, renumber
from evo_wh.operators._vector import Vector, cuts


class Grouping(Vector):
    """Items with `sizes`, in any number of like groups of one `capacity`. Groups hold one of the `kinds` each.

    Every operator keeps those rules, and numbers the groups from 0 without gaps.
    """

    def __init__(self, sizes: ArrayLike, capacity: float, *, kinds: ArrayLike = 0) -> None:
        length = np.size(sizes)
        super().__init__(length, length, sizes=sizes, capacities=capacity, kinds=kinds)

    def tidy(self, genes: Genes) -> None:
        renumber(genes)

    def faults(self, genes: Genes) -> list[str]:
        groups = len(np.unique(genes))
        rules = {
            "a group is over its capacity": (self.loads(genes) > self.capacities + SLACK).any(),
            "a group mixes kinds": len(np.unique(genes + self.kinds * len(self))) > groups,
            "the groups' numbers have gaps": genes.max() >= groups,
        }
        return [rule for rule, broken in rules.items() if broken]


@operator("init", encoding="grouping", name="random")
def random_groups(problem: Any, rng: Generator) -> Genes:
    """The items in random order, each in the first group that has room."""
    return problem.grouping.pack(rng.permutation(len(problem.grouping)))  # type: ignore[no-any-return]


@operator("mate", encoding="grouping")
def group_two_point(first: Genes, second: Genes, problem: Any, rng: Generator) -> tuple[Genes, Genes]:
    """Insert a run of the other parent's groups, dissolve those that clash, and reinsert their items."""
    grouping = problem.grouping
    (start, end), (other_start, other_end) = cuts(first.max() + 1, rng), cuts(second.max() + 1, rng)
    return (
        _insert(first, second, start, other_start, other_end, grouping._by_size, grouping._bins),
        _insert(second, first, other_start, start, end, grouping._by_size, grouping._bins),
    )


@operator("mutate", encoding="grouping")
def dissolve(
    genes: Genes, problem: Any, rng: Generator, *, groups: Annotated[int, Setting("Groups to dissolve.", min=1)] = 2
) -> Genes:
    """Dissolve a few groups, and reinsert their items in random order by best fit."""
    count = genes.max() + 1
    doomed = np.zeros(count, dtype=np.bool_)
    doomed[rng.permutation(count)[:groups]] = True
    genes[doomed[genes]] = -1
    refit(genes, rng.permutation(len(genes)), problem.grouping._bins)
    renumber(genes)
    return genes


@operator("repair", encoding="grouping", name="best_fit")
def regroup(genes: Genes, problem: Any, rng: Generator) -> Genes:
    """Mend what an outside operator broke: reinsert the items that do not fit, and close gaps."""
    refit(genes, problem.grouping._by_size, problem.grouping._bins)
    renumber(genes)
    return genes


@kernel
def _insert(host: Genes, donor: Genes, at: int, start: int, end: int, by_size: Genes, bins: Bins) -> Genes:
    """The host with the donor's groups `start` to `end - 1` before its group `at` (Falkenauer's crossover)."""
    clashes = np.zeros(len(host), np.bool_)
    for item in range(len(host)):
        if start <= donor[item] < end:
            clashes[host[item]] = True
    child = np.empty_like(host)
    for item in range(len(host)):
        if start <= donor[item] < end:
            child[item] = at + donor[item] - start
        elif clashes[host[item]]:
            child[item] = -1
        else:
            child[item] = host[item] + (end - start if host[item] >= at else 0)
    renumber(child)
    refit(child, by_size, bins)
    renumber(child)
    return child

"""The grouping encoding: a chromosome is a sequence of groups, and operators move whole groups.

It is stored as the place of each item's group in that sequence, so that genes have one length.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from evo_wh import Floats, Genes, Setting, kernel, operator
from evo_wh.operators._packing import refit, renumber
from evo_wh.operators._vector import Vector, cuts

_TIE = 1e-6  # of the largest size: by so little, groups that are equally full are told apart at random


class Grouping(Vector):
    """Items with `sizes`, in any number of like groups of one `capacity`. Groups hold one of the `kinds` each.

    Every operator keeps those rules and any `further_limits`, as `Vector` describes them, and numbers
    the groups from 0 without gaps.

    Args:
        sizes: The size of each item.
        capacity: What one group holds.
        kinds: A kind for each item. Items of different kinds cannot share a group.
        further_limits: For each other limit, a pair of the items' sizes and the capacity of a group.
    """

    def __init__(
        self,
        sizes: ArrayLike,
        capacity: float,
        *,
        kinds: ArrayLike = 0,
        further_limits: Sequence[tuple[ArrayLike, float]] = (),
    ) -> None:
        length = np.size(sizes)
        super().__init__(length, length, sizes=sizes, capacities=capacity, kinds=kinds, further_limits=further_limits)

    def tidy(self, genes: Genes) -> None:
        renumber(genes)

    def faults(self, genes: Genes) -> list[str]:
        groups = len(np.unique(genes))
        rules = {
            "a group is over its capacity": self.overflowing(genes).any(),
            "a group mixes kinds": len(np.unique(genes + self.kinds * len(self))) > groups,
            "the groups' numbers have gaps": genes.max() >= groups,
        }
        return [rule for rule, broken in rules.items() if broken]

    def distance(self, first: Genes, second: Genes) -> float:
        """Of the pairs of items that share a group in either plan, the share that do not in both."""
        in_both = _pairs_together(first * len(self) + second)
        in_either = _pairs_together(first) + _pairs_together(second) - in_both
        return 1 - in_both / in_either if in_either else 0.0

    def insert(self, host: Genes, donor: Genes, at: int, start: int, end: int) -> Genes:
        """A child by Falkenauer's (1994) crossover: the host, with a run of the donor's groups.

        The host's groups that share an item with the run are dissolved, and their other items placed by best fit.

        Args:
            host: The parent that takes the groups.
            donor: The parent that gives them.
            at: The host's group before which they go.
            start: The donor's first group to give.
            end: The donor's group after the last to give.
        """
        return _insert(host, donor, at, start, end, self._by_size, self._plain_bins)


def _pairs_together(groups: Genes) -> int:
    _, sizes = np.unique(groups, return_counts=True)
    return int((sizes * (sizes - 1)).sum()) // 2


@operator("init", encoding="grouping", name="random")
def random_groups(problem: Any, rng: Generator) -> Genes:
    """The items in random order, each in the first group that has room."""
    return problem.grouping.pack(rng.permutation(len(problem.grouping)))  # type: ignore[no-any-return]


@operator("mate", encoding="grouping")
def group_two_point(first: Genes, second: Genes, problem: Any, rng: Generator) -> tuple[Genes, Genes]:
    """Insert a run of the other parent's groups, dissolve those that clash, and reinsert their items."""
    first_start, first_end = cuts(first.max() + 1, rng)
    second_start, second_end = cuts(second.max() + 1, rng)
    return (
        problem.grouping.insert(first, second, first_start, second_start, second_end),
        problem.grouping.insert(second, first, second_start, first_start, first_end),
    )


@operator("mate", encoding="grouping")
def greedy_partition(first: Genes, second: Genes, problem: Any, rng: Generator) -> tuple[Genes, Genes]:
    """The parents in turn give their fullest group of the items that are left (Galinier and Hao 1999)."""
    grouping: Grouping = problem.grouping
    weights = grouping.sizes + rng.random(len(grouping)) * _TIE * max(grouping.sizes.max(), 1.0)
    children = _fullest_in_turn(first, second, weights), _fullest_in_turn(second, first, weights)
    for child in children:
        grouping.refit(child)
        renumber(child)
    return children


@operator("mutate", encoding="grouping")
def dissolve(
    genes: Genes, problem: Any, rng: Generator, *, groups: Annotated[int, Setting("Groups to dissolve.", min=1)] = 2
) -> Genes:
    """Dissolve a few groups, and reinsert their items in random order by best fit."""
    count = genes.max() + 1
    dissolved = np.zeros(count, dtype=np.bool_)
    dissolved[rng.permutation(count)[:groups]] = True
    genes[dissolved[genes]] = -1
    problem.grouping.refit(genes, rng.permutation(len(genes)))
    renumber(genes)
    return genes


@operator("mutate", encoding="grouping")
def move_item(genes: Genes, problem: Any, rng: Generator) -> Genes:
    """Move an item to the group of another or, where it does not fit, let the two change places."""
    grouping: Grouping = problem.grouping
    item, other = rng.integers(len(genes), size=2)
    home, genes[item] = genes[item], genes[other]
    if grouping.overflowing(genes).any():
        genes[other] = home
    grouping.refit(genes)
    renumber(genes)
    return genes


@operator("mutate", encoding="grouping")
def split_group(genes: Genes, problem: Any, rng: Generator) -> Genes:
    """Let about half of a group's items start a new one."""
    members = np.flatnonzero(genes == genes[rng.integers(len(genes))])
    genes[rng.permutation(members)[: len(members) // 2]] = genes.max() + 1
    return genes


@operator("repair", encoding="grouping", name="best_fit")
def regroup(genes: Genes, problem: Any, rng: Generator) -> Genes:
    """Mend what an outside operator broke: reinsert the items that do not fit, and close gaps."""
    problem.grouping.refit(genes)
    renumber(genes)
    return genes


@kernel
def _insert(host: Genes, donor: Genes, at: int, start: int, end: int, by_size: Genes, bins: tuple[Any, ...]) -> Genes:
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


@kernel
def _fullest_in_turn(first: Genes, second: Genes, weights: Floats) -> Genes:
    """As many groups as `first` has. An item that is left over gets -1."""
    child, loads = np.full(len(first), -1), np.zeros((2, max(first.max(), second.max()) + 1))
    for item in range(len(first)):
        loads[0, first[item]] += weights[item]
        loads[1, second[item]] += weights[item]
    for turn in range(first.max() + 1):
        donor, fullest = second if turn % 2 else first, loads[turn % 2].argmax()
        for item in range(len(first)):
            if child[item] < 0 and donor[item] == fullest:
                child[item] = turn
                loads[0, first[item]] -= weights[item]
                loads[1, second[item]] -= weights[item]
    return child

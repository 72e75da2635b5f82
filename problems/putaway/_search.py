"""Compiled annealing and crossover of put-away plans. They keep every rule, and leave a pallet out where they must.

A `plan` has each pallet's shelf, or -1. `held` has the order's pallet on each shelf, or -1, and a last entry that
stays -1, which is what the shelf -1 holds.
"""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from evo_wh import Ints, kernel
from evo_wh.problems._components import join, root
from evo_wh.problems.putaway._model import NEIGHBOURS, Costs


@kernel(inner=True, inline=True)
def _free(costs: Costs, held: Ints, pallet: int, shelf: int) -> bool:
    if held[shelf] >= 0:
        return False
    for side in range(NEIGHBOURS):
        other = held[costs.beside[shelf, side]]
        if other >= 0 and costs.clash[costs.kind[pallet], costs.kind[other]]:
            return False
    return True


@kernel(inner=True, inline=True)
def _price(costs: Costs, pallet: int, shelf: int) -> float:
    return float(costs.cost[costs.product[pallet], shelf] if shelf >= 0 else costs.dearest)


@kernel(inner=True)
def _settle(costs: Costs, held: Ints, plan: Ints, pallet: int) -> float:
    """Put a pallet on its cheapest shelf that is free, and give its price."""
    at = 0
    while costs.options[pallet, at] >= 0 and not _free(costs, held, pallet, costs.options[pallet, at]):
        at += 1
    shelf = costs.options[pallet, at]
    plan[pallet] = shelf
    if shelf >= 0:
        held[shelf] = pallet
    return _price(costs, pallet, shelf)


@kernel(inner=True)
def _mend(costs: Costs, held: Ints, plan: Ints, sequence: Ints) -> None:
    """Fill `held` with the pallets that keep every rule, and settle the others."""
    for pallet in sequence:
        shelf = plan[pallet]
        is_allowed = shelf >= 0 and costs.options[pallet, 0] >= 0 and not costs.barred[pallet, shelf]
        if is_allowed and _free(costs, held, pallet, shelf):
            held[shelf] = pallet
        else:
            plan[pallet] = -1
    for pallet in sequence:
        if plan[pallet] < 0:
            _settle(costs, held, plan, pallet)


@kernel(inner=True, inline=True)
def _list_moved(costs: Costs, held: Ints, pallet: int, shelf: int, moved: Ints) -> int:
    """List in `moved` the pallet, and then those in its way on the shelf. Gives their count."""
    moved[0] = pallet
    count = 1
    if held[shelf] >= 0:
        moved[count] = held[shelf]
        count += 1
    for side in range(NEIGHBOURS):
        other = held[costs.beside[shelf, side]]
        if other >= 0 and other != pallet and costs.clash[costs.kind[pallet], costs.kind[other]]:
            moved[count] = other
            count += 1
    return count


@kernel
def anneal(costs: Costs, plan: Ints, sequence: Ints, moves: int, heat: float, rng: Generator) -> Ints:
    """Mend the plan, taking the pallets in `sequence`. Then force pallets onto shelves, and settle those in the way."""
    held = np.full(len(costs.beside) + 1, -1)
    _mend(costs, held, plan, sequence)
    option_count = np.zeros(len(plan), np.int64)
    for pallet in range(len(plan)):
        while costs.options[pallet, option_count[pallet]] >= 0:
            option_count[pallet] += 1
    moved = np.zeros(2 + NEIGHBOURS, np.int64)
    former = np.zeros(2 + NEIGHBOURS, np.int64)  # their shelves
    best = plan.copy()
    above_best = 0.0
    for move in range(moves):
        pallet = int(rng.random() * len(plan))
        shelf = costs.options[pallet, int(rng.random() ** 3 * option_count[pallet])]
        if shelf < 0 or shelf == plan[pallet]:
            continue
        count = _list_moved(costs, held, pallet, shelf, moved)
        change = _price(costs, pallet, shelf)
        for at in range(count):
            former[at] = plan[moved[at]]
            held[former[at]] = -1
            change -= _price(costs, moved[at], former[at])
        plan[pallet] = shelf
        held[shelf] = pallet
        for at in range(1, count):
            change += _settle(costs, held, plan, moved[at])
        temperature = heat * (1 - move / moves) ** 2
        if change <= 0 or change < -temperature * np.log(1 - rng.random()):
            above_best += change
            if above_best < -1e-9:
                above_best = 0.0
                for each in range(len(plan)):
                    best[each] = plan[each]
        else:
            for at in range(count):
                held[plan[moved[at]]] = -1
            for at in range(count):
                plan[moved[at]] = former[at]
                if former[at] >= 0:
                    held[former[at]] = moved[at]
    return best


@kernel
def cheaper_groups(costs: Costs, first: Ints, second: Ints) -> Ints:
    """The first plan, with each group of pallets placed as in the second where that is cheaper.

    A pallet in the first plan is in one group with those in the second that are in its way. So no two groups clash,
    whichever plan each follows.
    """
    held = np.full(len(costs.beside) + 1, -1)
    for pallet in range(len(second)):
        if second[pallet] >= 0:
            held[second[pallet]] = pallet
    links = np.arange(len(first))
    in_the_way = np.zeros(2 + NEIGHBOURS, np.int64)
    for pallet in range(len(first)):
        if first[pallet] >= 0:
            for at in range(_list_moved(costs, held, pallet, first[pallet], in_the_way)):
                join(links, pallet, in_the_way[at])
    saving = np.zeros(len(first))
    for pallet in range(len(first)):
        saving[root(links, pallet)] += _price(costs, pallet, first[pallet]) - _price(costs, pallet, second[pallet])
    child = first.copy()
    for pallet in range(len(first)):
        if saving[root(links, pallet)] > 0:
            child[pallet] = second[pallet]
    return child

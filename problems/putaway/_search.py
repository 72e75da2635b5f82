"""Compiled annealing of a put-away plan. It keeps every rule, and leaves a pallet out where it must."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from evo_wh import Ints, kernel
from evo_wh.problems.putaway._model import Costs


@kernel(inner=True, inline=True)
def _free(costs: Costs, held: Ints, pallet: int, shelf: int) -> bool:
    if held[shelf] >= 0:
        return False
    for side in range(6):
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
    plan[pallet] = costs.options[pallet, at]
    held[plan[pallet]] = pallet if plan[pallet] >= 0 else -1
    return _price(costs, pallet, plan[pallet])


@kernel
def anneal(costs: Costs, plan: Ints, sequence: Ints, moves: int, heat: float, rng: Generator) -> Ints:
    """Mend the plan, taking the pallets in `sequence`. Then force pallets onto shelves, and settle those in the way."""
    held, counts = np.full(len(costs.beside) + 1, -1), np.zeros(len(plan), np.int64)
    for pallet in sequence:
        while costs.options[pallet, counts[pallet]] >= 0:
            counts[pallet] += 1
        shelf = plan[pallet]
        if shelf >= 0 and counts[pallet] and not costs.barred[pallet, shelf] and _free(costs, held, pallet, shelf):
            held[shelf] = pallet
        else:
            plan[pallet] = -1
    for pallet in sequence:
        if plan[pallet] < 0:
            _settle(costs, held, plan, pallet)
    best, moved, former = plan.copy(), np.zeros(8, np.int64), np.zeros(8, np.int64)
    above_best = 0.0
    for move in range(moves):
        pallet = int(rng.random() * len(plan))
        shelf = costs.options[pallet, int(rng.random() ** 3 * counts[pallet])]
        if shelf < 0 or shelf == plan[pallet]:
            continue
        moved[0], count, change = pallet, 1, _price(costs, pallet, shelf)
        for side in range(-1, 6):
            other = held[costs.beside[shelf, side] if side >= 0 else shelf]
            if other >= 0 and other != pallet and (side < 0 or costs.clash[costs.kind[pallet], costs.kind[other]]):
                moved[count], count = other, count + 1
        for at in range(count):
            former[at], held[plan[moved[at]]] = plan[moved[at]], -1
            change -= _price(costs, moved[at], former[at])
        plan[pallet], held[shelf] = shelf, pallet
        for at in range(1, count):
            change += _settle(costs, held, plan, moved[at])
        if change <= 0 or change < -heat * (1 - move / moves) ** 2 * np.log(1 - rng.random()):
            above_best += change
            for each in range(len(plan) if above_best < -1e-9 else 0):
                best[each], above_best = plan[each], 0.0
        else:
            for at in range(count):
                held[plan[moved[at]]] = -1
            for at in range(count):
                plan[moved[at]], held[former[at]] = former[at], moved[at] if former[at] >= 0 else -1
    return best

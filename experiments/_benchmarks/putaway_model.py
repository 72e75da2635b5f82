"""Put-away as an integer model, written from the tables alone. It shares only the solver with what it checks."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np
from scipy import sparse

from evo_wh.problems._highs import Model

_SIDES = {"N": (-1, 0), "S": (1, 0), "W": (0, -1), "E": (0, 1)}


def steps_from(floor: list[str], start: tuple[int, int]) -> dict[tuple[int, int], int]:
    steps, queue = {start: 0}, [start]
    for row, col in queue:
        for down, right in _SIDES.values():
            next_row, next_col = cell = row + down, col + right
            inside = 0 <= next_row < len(floor) and 0 <= next_col < len(floor[0])
            if inside and cell not in steps and floor[next_row][next_col] in ".IO":
                steps[cell] = steps[row, col] + 1
                queue.append(cell)
    return steps


def faced(shelf: Mapping[str, Any]) -> tuple[int, int]:
    down, right = _SIDES[shelf["face"]]
    return shelf["row"] + down, shelf["col"] + right


def _neighbours(shelves: Mapping[str, Any]) -> dict[str, list[str]]:
    """For each shelf, those that are one step away in row, col or level."""
    at = {(shelf["row"], shelf["col"], shelf["level"]): name for name, shelf in shelves.items()}
    offsets = [each for each in product((-1, 0, 1), repeat=3) if sum(map(abs, each)) == 1]
    neighbours = {}
    for (row, col, level), name in at.items():
        places = [(row + down, col + right, level + up) for down, right, up in offsets]
        neighbours[name] = [at[place] for place in places if place in at]
    return neighbours


def optimum(files: Mapping[str, Any], gate_weight: str) -> float:
    """The least cost of placing a generated order, with one variable for each pallet and shelf that suit."""
    floor, stock, order = files["floor.txt"].split(), list(files["stock.csv"]), list(files["order.csv"])
    shelves = {row["shelf"]: row for row in files["shelves.csv"]}
    goods = {row["product"]: row for row in files["products.csv"]}
    opposed = {pair for row in files["incompatible.csv"].rows() for pair in (row, row[::-1])}
    gate = next((row, line.index("O")) for row, line in enumerate(floor) if "O" in line)
    beside = _neighbours(shelves)
    held = {each["shelf"]: goods[each["product"]]["class"] for each in stock}
    costs: list[float] = []
    by_pallet, by_shelf, by_class = (defaultdict[Any, list[int]](list) for _ in range(3))
    for name in sorted(shelves.keys() - held.keys()):
        shelf, steps = shelves[name], steps_from(floor, faced(shelves[name]))
        near = dict.fromkeys(goods, 0.0)
        for each in stock:
            near[each["product"]] += steps[faced(shelves[each["shelf"]])] / len(stock)
        for number, pallet in enumerate(order):
            good = goods[pallet["product"]]
            fits = pallet["weight"] <= shelf["max_weight"] and all(pallet[x] <= shelf[x] for x in ("width", "height"))
            clash = any((good["class"], held.get(other)) in opposed for other in beside[name])
            if fits and not clash and shelf["environment"] not in good["forbidden"].split():
                for group in (by_pallet[number], by_shelf[name], by_class[name, good["class"]]):
                    group.append(len(costs))
                weight = 1 - good["frequency"] if gate_weight == "paper" else good["frequency"]
                costs.append(weight * steps[gate] + near[pallet["product"]])
    rows = [*by_pallet.values(), *by_shelf.values()]
    for (name, kind), own in list(by_class.items()):
        rows += [own + by_class[other, b] for other in beside[name] for a, b in opposed if a == kind]
    starts = np.cumsum([0, *map(len, rows)])
    matrix: Any = sparse.csr_array((np.ones(starts[-1]), np.concatenate(rows), starts), shape=(len(rows), len(costs)))
    answer = Model(np.arange(len(rows)) < len(order), 1).add(costs, matrix).solve()
    assert answer.values is not None, "a generated order fits"
    return answer.bound

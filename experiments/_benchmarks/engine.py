"""The engine's own speed, against plain DEAP."""

from __future__ import annotations

import random
import time
from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any, NamedTuple

from deap import algorithms, base, creator, tools

import evo_wh
from evo_wh import Table
from evo_wh.experiments._benchmarks.bench import Bench

_CAPACITY, _AISLES, _LENGTH, _PITCH, _END_GAP = 75, 10, 47.0, 5.0, 1.5
_PENALTY = 100.0  # for each unit too many on a cart


def against_deap(bench: Bench) -> Table:
    """iga without polish on 60 orders and carts of 75, against the same with lists and eaSimple; median seconds."""
    orders: Any = evo_wh.generate("batching")["orders.csv"]
    problem = evo_wh.load("batching", orders, capacity=_CAPACITY, aisles=_AISLES, cells=45)
    generations = 2 if bench.quick else 80
    iga = partial(evo_wh.solve, problem, {"base": "iga", "polish": "none"}, generations=generations)
    iga()  # to compile
    plain, ours = [], []
    for seed in range(len(bench.runs()) * 3):
        plain.append(_timed(partial(_plain_deap, orders, generations, seed)))
        ours.append(_timed(partial(iga, seed=seed)))
    reference = median(run.seconds for run in plain)
    in_operators = median(sum(each["seconds"] for each in run.value.operators.values()) for run in ours)
    rows = [
        ("plain DEAP", reference, median(run.value for run in plain)),
        ("iga", median(run.seconds for run in ours), median(run.value.objective for run in ours)),
        ("iga's operators alone", in_operators, None),
    ]
    with_speed = [(name, seconds, reference / seconds, length) for name, seconds, length in rows]
    return Table.from_rows(("code", "seconds", "speed", "length"), with_speed)


class _Timed(NamedTuple):
    seconds: float
    value: Any


def _timed(work: Callable[[], Any]) -> _Timed:
    started = time.perf_counter()
    value = work()
    return _Timed(time.perf_counter() - started, value)


def _plain_deap(lines: Table, generations: int, seed: int) -> float:
    """The reference: first-fit starts, roulette, two-point crossover, a shift, and S-shape tours.

    Each order's aisles and deepest picks are worked out beforehand, and an overload is penalised, not repaired.
    """
    deepest: dict[str, list[int]] = {}  # by aisle
    for line in lines:
        own = deepest.setdefault(line["order"], [0] * (_AISLES + 1))
        own[line["aisle"]] = max(own[line["aisle"]], line["cell"])
    depths, sizes = list(deepest.values()), [lines.columns["order"].count(name) for name in deepest]
    aisle_bits = [sum(1 << aisle for aisle, cell in enumerate(own) if cell) for own in depths]
    count = len(depths)

    def first_fit() -> list[int]:
        genes, loads = [0] * count, [0] * count
        for order in random.sample(range(count), count):
            genes[order] = next(at for at, load in enumerate(loads) if load + sizes[order] <= _CAPACITY)
            loads[genes[order]] += sizes[order]
        return genes

    def evaluate(genes: list[int]) -> tuple[float]:
        batches: dict[int, list[int]] = {}
        for order, batch in enumerate(genes):
            batches.setdefault(batch, []).append(order)
        total = 0.0
        for orders in batches.values():
            aisles = load = 0
            for order in orders:
                aisles |= aisle_bits[order]
                load += sizes[order]
            last, entered = aisles.bit_length() - 1, aisles.bit_count()
            total += 2 * _PITCH * (last - 1) + entered // 2 * 2 * _LENGTH
            if entered % 2:
                total += 2 * (_END_GAP + max([depths[order][last] for order in orders]) - 1)
            if load > _CAPACITY:
                total += _PENALTY * (load - _CAPACITY)
        return (total,)

    def shift(genes: list[int]) -> tuple[list[int]]:
        genes[random.randrange(count)] = random.choice(genes)
        return (genes,)

    def roulette(population: list[Any], k: int) -> list[Any]:
        lengths = [each.fitness.values[0] for each in population]
        worst = max(lengths)
        return random.choices(population, [worst - each + 1 for each in lengths], k=k)

    if not hasattr(creator, "PlainBatches"):
        creator.create("PlainLength", base.Fitness, weights=(-1.0,))
        creator.create("PlainBatches", list, fitness=creator.PlainLength)
    toolbox, best = base.Toolbox(), tools.HallOfFame(1)
    for name, function in {"evaluate": evaluate, "mate": tools.cxTwoPoint, "mutate": shift, "select": roulette}.items():
        toolbox.register(name, function)
    random.seed(seed)
    population = [creator.PlainBatches(first_fit()) for _ in range(4 * count)]
    algorithms.eaSimple(population, toolbox, 0.5, 0.1, generations, halloffame=best, verbose=False)
    return float(best[0].fitness.values[0])

"""One block of offspring: crossed, mutated, repaired, improved and evaluated, here or on a worker."""

from __future__ import annotations

from dataclasses import dataclass
from operator import mul
from typing import Any

import numpy as np

from evo_wh._base.arrays import Genes
from evo_wh._base.clock import Deadline
from evo_wh._model.individual import Individual, with_fitness
from evo_wh._model.problem import Problem
from evo_wh._search.calls import Context
from evo_wh._search.ledger import Account, Ledger
from evo_wh._search.run import Run
from evo_wh._search.streams import stream
from evo_wh._search.toolboxes import Adapters, build
from evo_wh._variants.variant import Variant

_NO_STREAM_YET = stream(0)  # each block brings its own


class Tools:
    """A toolbox for one block at a time. Here it serves in every generation, and a worker builds its own."""

    def __init__(self, problem: Problem, variant: Variant) -> None:
        self.context = Context(problem, getattr(problem, variant.encoding), _NO_STREAM_YET)
        self.adapters = Adapters(variant, self.context)
        self.toolbox = build(self.adapters)

    def __reduce__(self) -> tuple[Any, ...]:
        return Tools, (self.context.problem, self.adapters.variant)


class Individuals(list[Any]):
    """A list that travels as one array of genes, which pickles far faster than the individuals."""

    def __reduce__(self) -> tuple[Any, ...]:
        if not self or any(each is None for each in self):
            return Individuals, (list(self),)
        fitnesses = [each.fitness.wvalues for each in self]
        return _unpacked, (np.array([each.genes for each in self]), type(self[0].fitness), fitnesses)


def _unpacked(all_genes: Genes, kind: type, fitnesses: list[tuple[float, ...]]) -> Individuals:
    pairs = zip(all_genes, fitnesses, strict=True)
    return Individuals([with_fitness(genes.copy(), kind, weighted) for genes, weighted in pairs])


@dataclass
class Block:
    """Work for one call of `breed_block`. In generation 0, a parent is a starting plan, or None for a new one."""

    tools: Tools
    seed: int
    generation: int
    index: int
    parents: Individuals
    success: dict[str, float]
    progress: float
    deadline: Deadline
    run: Run | None


@dataclass
class Offspring:
    children: Individuals
    accounts: dict[str, Account]


def breed_block(block: Block) -> Offspring:
    key = (block.generation, block.index + 1)
    context, adapters = block.tools.context, block.tools.adapters
    context.rng, context.ledger = stream(block.seed, *key), Ledger()
    context.run, context.success = block.run, block.success
    context.progress, context.deadline = block.progress, block.deadline

    numbers = adapters.variant.numbers
    rates = (numbers.crossover_rate, numbers.migration_rate, numbers.mutation_rate)
    lots = context.rng.random((len(block.parents), len(rates))) < rates
    with adapters.repeatable(block.seed, *key):
        children = _children(block, *lots.T.tolist()) if block.generation else _founders(block)
    return Offspring(Individuals(children), context.ledger.accounts)


def _founders(block: Block) -> list[Individual]:
    """The first individuals, pair by pair, until they are done or the time is up."""
    toolbox, improves = block.tools.toolbox, "improve" in block.tools.adapters.slots
    founders: list[Individual] = []
    for first in range(0, len(block.parents), 2):
        if block.deadline.passed and (block.index or first):  # every run needs one plan
            break
        pair = [toolbox.individual() if each is None else each.clone() for each in block.parents[first : first + 2]]
        for founder in pair:
            if improves:
                toolbox.improve(founder)
            if not founder.fitness.valid:
                founder.fitness.values = toolbox.evaluate(founder)
        founders += pair
    return founders


def _children(block: Block, crossover: list[bool], migration: list[bool], mutation: list[bool]) -> list[Individual]:
    """Work through the parents, until they are done or the time is up.

    The three lists say what the rates have decided for each child. The first of a pair decides on their crossover.
    The steps that made a child better than its parent get the credit.
    """
    toolbox, ledger, deadline = block.tools.toolbox, block.tools.context.ledger, block.deadline
    kind, improves = block.tools.adapters.fitness, "improve" in block.tools.adapters.slots
    children = [with_fitness(parent.genes.copy(), kind, parent.fitness.wvalues) for parent in block.parents]
    crossed_by: set[str] = set()
    for place, child in enumerate(children):
        if place % 2 == 0:
            if deadline.passed:
                return children[:place]
            crossed_by = ledger.touched = set()
            if crossover[place]:
                toolbox.mate(child, children[place + 1] if place + 1 < len(children) else child.clone())
        if migration[place]:
            ledger.touched = set()
            children[place] = child = toolbox.individual()
        elif crossed_by or mutation[place] or improves:
            ledger.touched = set(crossed_by)
            if mutation[place]:
                toolbox.mutate(child)
        else:
            continue  # it goes on as its parent is
        if improves:
            toolbox.improve(child)
        fitness = child.fitness
        if not fitness.wvalues:
            fitness.wvalues = tuple(map(mul, toolbox.evaluate(child), fitness.weights))  # DEAP's setter is slow
        if fitness.wvalues > block.parents[place].fitness.wvalues:
            ledger.credit()
    return children

"""One block of offspring: crossed, mutated, repaired, improved and evaluated, here or on a worker."""

from __future__ import annotations

from dataclasses import dataclass
from operator import or_
from typing import Any, NamedTuple

from evo_wh._base.arrays import Genes
from evo_wh._base.clock import Deadline
from evo_wh._model.individual import Individual
from evo_wh._model.problem import Problem
from evo_wh._search.calls import Context
from evo_wh._search.ledger import Account, Ledger
from evo_wh._search.run import Run
from evo_wh._search.streams import stream
from evo_wh._search.toolboxes import Adapters, build_for_breeding
from evo_wh._variants.variant import Variant

#: An individual on its travels: genes and weighted fitness, which pickle far faster than a DEAP class.
Packed = tuple[Genes, tuple[float, ...]]


@dataclass
class Block:
    """Work for one call of `breed_block`. In generation 0, a parent is a starting plan, or None for a new one."""

    problem: Problem
    variant: Variant
    seed: int
    generation: int
    index: int
    parents: list[Packed | None]
    success: dict[str, float]
    progress: float
    deadline: Deadline
    run: Run | None


@dataclass
class Offspring:
    children: list[Packed]
    accounts: dict[str, Account]


class _Draws(NamedTuple):
    """What the rates have decided for each child of a block. The first of a pair decides on their crossover."""

    crossover: list[bool]
    migration: list[bool]
    mutation: list[bool]


def breed_block(block: Block) -> Offspring:
    key = (block.generation, block.index + 1)
    encoding = getattr(block.problem, block.variant.encoding)
    context = Context(block.problem, encoding, stream(block.seed, *key), block.run, block.success)
    context.progress, context.deadline = block.progress, block.deadline
    adapters = Adapters(block.variant, context)
    with adapters.repeatable(block.seed, *key):
        return Offspring(_children(block, adapters), context.ledger.accounts)


def _children(block: Block, adapters: Adapters) -> list[Packed]:
    """Work through the parents pair by pair, until they are done or the time is up."""
    toolbox, numbers = build_for_breeding(adapters), block.variant.numbers
    rates = (numbers.crossover_rate, numbers.migration_rate, numbers.mutation_rate)
    lots = adapters.context.rng.random((len(block.parents), len(rates))) < rates
    draws = _Draws(*lots.T.tolist())
    is_changed_alone = list(map(or_, draws.migration, draws.mutation))
    improves = "improve" in block.variant.slots
    all_are_worked_on = block.generation == 0 or improves
    children: list[Packed] = []
    for first in range(0, len(block.parents), 2):
        if block.deadline.passed and (block.generation or block.index or first):  # every run needs one plan
            break
        parents = block.parents[first : first + 2]
        if not (all_are_worked_on or draws.crossover[first] or any(is_changed_alone[first : first + 2])):
            children += filter(None, parents)  # they go on as they are
            continue
        pair = [adapters.wrap(each[0].copy(), each[1]) if each else toolbox.individual() for each in parents]
        if block.generation:
            _vary(toolbox, pair, draws, first, adapters.context.ledger, improves)
        else:
            for founder in pair:
                _finish(toolbox, founder, improves)
        children += [(child.genes, child.fitness.wvalues) for child in pair]
    return children


def _vary(toolbox: Any, pair: list[Individual], draws: _Draws, first: int, ledger: Ledger, improves: bool) -> None:
    """Turn two parents into their children. The steps that made a child better than its parent get the credit."""
    before = [parent.fitness.wvalues for parent in pair]
    ledger.touched.clear()
    if draws.crossover[first]:
        partner = pair[1] if len(pair) == 2 else pair[0].clone()
        toolbox.mate(pair[0], partner)
    crossed_by = ledger.touched
    for place in range(len(pair)):
        if draws.migration[first + place]:
            ledger.touched = set()
            pair[place] = toolbox.individual()
        else:
            ledger.touched = set(crossed_by)
            if draws.mutation[first + place]:
                toolbox.mutate(pair[place])
        _finish(toolbox, pair[place], improves)
        if pair[place].fitness.wvalues > before[place]:
            ledger.credit()


def _finish(toolbox: Any, child: Individual, improves: bool) -> None:
    if improves:
        toolbox.improve(child)
    if not child.fitness.wvalues:
        (value,) = toolbox.evaluate(child)
        child.fitness.wvalues = (value * child.fitness.weights[0],)  # DEAP's setter is slow

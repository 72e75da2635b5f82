"""One block of offspring: crossed, mutated, repaired, improved and evaluated, here or on a worker."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

from evo_wh._base.arrays import Genes
from evo_wh._base.clock import Deadline
from evo_wh._model.individual import Individual
from evo_wh._model.problem import Problem
from evo_wh._search.calls import Context
from evo_wh._search.ledger import Account, Ledger
from evo_wh._search.run import Run
from evo_wh._search.streams import stream
from evo_wh._search.toolboxes import Adapters, build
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


class _Draw(NamedTuple):
    """What the rates have decided for one child. The first of a pair decides on their crossover."""

    crossover: bool
    migration: bool
    mutation: bool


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
    toolbox, numbers = build(adapters), block.variant.numbers
    rates = (numbers.crossover_rate, numbers.migration_rate, numbers.mutation_rate)
    lots = adapters.context.rng.random((len(block.parents), len(rates))) < rates
    all_draws = list(map(_Draw._make, lots.tolist()))
    has_local_search = "improve" in block.variant.slots
    children: list[Packed] = []
    for first in range(0, len(block.parents), 2):
        is_first_of_the_run = not (block.generation or block.index or first)  # every run needs one plan
        if block.deadline.passed and not is_first_of_the_run:
            break
        parents, draws = block.parents[first : first + 2], all_draws[first : first + 2]
        if block.generation and not (has_local_search or _changes_any(draws)):
            children += filter(None, parents)  # they go on as they are
            continue
        pair = [_unpacked(parent, adapters) for parent in parents]
        if block.generation:
            _vary(toolbox, pair, draws, adapters.context.ledger)
        else:
            for founder in pair:
                _finish(toolbox, founder)
        children += [(child.genes, child.fitness.wvalues) for child in pair]
    return children


def _changes_any(draws: list[_Draw]) -> bool:
    first, last = draws[0], draws[-1]
    return first.crossover or first.migration or first.mutation or last.migration or last.mutation


def _unpacked(parent: Packed | None, adapters: Adapters) -> Individual:
    if parent is None:
        return adapters.individual()
    genes, fitness = parent
    return adapters.wrap(genes.copy(), fitness)


def _vary(toolbox: Any, pair: list[Individual], draws: list[_Draw], ledger: Ledger) -> None:
    """Turn two parents into their children. The steps that made a child better than its parent get the credit."""
    before = [parent.fitness.wvalues for parent in pair]
    ledger.touched.clear()
    if draws[0].crossover:
        partner = pair[1] if len(pair) == 2 else toolbox.clone(pair[0])
        toolbox.mate(pair[0], partner)
    crossed_by = ledger.touched
    for place, draw in enumerate(draws):
        ledger.touched = set() if draw.migration else set(crossed_by)
        if draw.migration:
            pair[place] = toolbox.individual()
        elif draw.mutation:
            toolbox.mutate(pair[place])
        _finish(toolbox, pair[place])
        if pair[place].fitness.wvalues > before[place]:
            ledger.credit()


def _finish(toolbox: Any, child: Individual) -> None:
    toolbox.improve(child)
    if not child.fitness.wvalues:
        (value,) = toolbox.evaluate(child)
        child.fitness.wvalues = (value * child.fitness.weights[0],)  # DEAP's setter is slow

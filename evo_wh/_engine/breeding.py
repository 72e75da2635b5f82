"""Making offspring, in blocks that can go through any `map` without changing the result.

Each block has its own random stream, derived from the seed, the generation and its place. How offspring
are cut into blocks depends on the variant alone, never on the workers.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from evo_wh._engine.calls import Context
from evo_wh._engine.clock import Deadline
from evo_wh._engine.encoding import Genes
from evo_wh._engine.individual import Individual
from evo_wh._engine.ledger import Account, Ledger
from evo_wh._engine.problem import Problem
from evo_wh._engine.run import Run, stream
from evo_wh._engine.toolboxes import Adapters, build
from evo_wh._engine.variant import Variant

_BLOCKS = 8  # a generation of cheap offspring; a block costs about 50 microseconds to set up

#: An individual on its travels: genes and weighted fitness, which pickle far faster than a DEAP class.
Packed = tuple[Genes, tuple[float, ...]]


@dataclass
class Block:
    """Work for one call of `breed`. In generation 0, a parent is a starting plan, or None for a new one."""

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
class Brood:
    children: list[Packed]
    accounts: dict[str, Account]


def block_size(variant: Variant, count: int) -> int:
    """Local search is slow enough to be shared out child by child, or pair by pair where parents are crossed."""
    if "improve" in variant.slots:
        return 2 if "mate" in variant.slots else 1
    return 2 * -(-count // (2 * _BLOCKS))


def breed(block: Block) -> Brood:
    """Cross, mutate, repair, improve and evaluate one block, until it is done or the time is up."""
    rng = stream(block.seed, block.generation, block.index + 1)
    context = Context(block.problem, getattr(block.problem, block.variant.encoding), rng, block.run, block.success)
    context.progress = block.progress
    context.deadline = block.deadline
    adapters = Adapters(block.variant, context)
    toolbox = build(adapters)
    numbers, children = block.variant.numbers, list[Packed]()
    rates = (numbers.crossover_rate, numbers.migration_rate, numbers.mutation_rate)
    fates = (rng.random((len(block.parents), 3)) < rates).tolist()  # is each child crossed, replaced, mutated
    for first in range(0, len(block.parents), 2):
        if block.deadline.passed and (block.generation or block.index or first):  # every run needs one plan
            break
        parents, fate = block.parents[first : first + 2], fates[first : first + 2]
        if block.generation and not (any(fate[0]) or any(fate[-1][1:]) or "improve" in adapters.slots):
            children += filter(None, parents)  # they go on as they are
            continue
        pair = [adapters.wrap(each[0].copy(), each[1]) if each else toolbox.individual() for each in parents]
        pair = _vary(toolbox, pair, fate, context.ledger) if block.generation else [_finish(toolbox, x) for x in pair]
        children += [(child.genes, child.fitness.wvalues) for child in pair]
    return Brood(children, context.ledger.accounts)


def _vary(toolbox: Any, pair: list[Individual], fate: list[list[bool]], ledger: Ledger) -> list[Individual]:
    """The children of two parents. The steps that made a child better than its parent get the credit."""
    before = [parent.fitness.wvalues for parent in pair]
    ledger.touched.clear()
    if fate[0][0]:
        toolbox.mate(pair[0], pair[1] if len(pair) == 2 else toolbox.clone(pair[0]))
    crossed = ledger.touched
    for place, (_, replaced, mutated) in enumerate(fate):
        ledger.touched = set() if replaced else set(crossed)
        if replaced:
            pair[place] = toolbox.individual()
        elif mutated:
            toolbox.mutate(pair[place])
        if _finish(toolbox, pair[place]).fitness.wvalues > before[place]:
            for label in ledger.touched:
                ledger.accounts[label].improvements += 1
    return pair


def _finish(toolbox: Any, child: Individual) -> Individual:
    toolbox.improve(child)
    if not child.fitness.wvalues:
        child.fitness.wvalues = (toolbox.evaluate(child)[0] * child.fitness.weights[0],)  # DEAP's setter is slow
    return child

"""Making a generation's offspring, in blocks that can go through any `map` without changing the result.

Each block has its own random stream, derived from the seed, the generation and its place. How offspring
are cut into blocks depends on the variant alone, never on the workers.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

from evo_wh._model.individual import Individual
from evo_wh._search.blocks import Block, Individuals, Tools, breed_block
from evo_wh._search.history import History
from evo_wh._search.ledger import Ledger, adapt
from evo_wh._search.run import Run
from evo_wh._search.state import State
from evo_wh._search.toolboxes import Adapters
from evo_wh._variants import steps

_BLOCKS = 8  # a generation of cheap offspring; a block costs about 50 microseconds to set up


class Breeder:
    """Shares out the parents, and gathers their children and the operators' accounts."""

    def __init__(self, run: Run, state: State, adapters: Adapters, map_: Callable[..., Any], history: History) -> None:
        self._run, self._state, self._adapters, self._map, self._history = run, state, adapters, map_, history
        self._variant = adapters.variant
        self._tools: list[Tools] = []  # one for each block, as a map may run them in threads

    def breed(self, parents: Sequence[Individual | None]) -> list[Individual]:
        """An evaluated child of each parent, as far as the time allows. In generation 0, None asks for a new one."""
        run, state = self._run, self._state
        self._adapters.context.progress = run.progress
        stays_here = self._needs_run()
        blocks = self._blocks(parents, run if stays_here else None)

        offspring: list[Individual] = []
        ledger = Ledger()
        for bred in (map if stays_here else self._map)(breed_block, blocks):
            offspring += bred.children
            ledger.add(bred.accounts)

        state.ledger.add(ledger.accounts)
        if run.generation:
            adapt(self._variant.slots.values(), ledger, state.success)
        self._history.consider(offspring)
        return offspring

    def _blocks(self, parents: Sequence[Individual | None], run: Run | None) -> list[Block]:
        size, progress = self._block_size(len(parents)), self._run.progress
        starts = range(0, len(parents), size)
        while len(self._tools) < len(starts):
            self._tools.append(Tools(self._run.problem, self._variant))
        return [
            Block(
                tools=self._tools[index],
                seed=self._state.seed,
                generation=self._run.generation,
                index=index,
                parents=Individuals(parents[start : start + size]),
                success=self._state.success,
                progress=progress,
                deadline=self._state.deadline,
                run=run,
            )
            for index, start in enumerate(starts)
        ]

    def _block_size(self, count: int) -> int:
        """Local search is slow enough to be shared out child by child, or pair by pair where parents are crossed."""
        if "improve" in self._variant.slots:
            return 2 if "mate" in self._variant.slots else 1
        return 2 * math.ceil(count / (2 * _BLOCKS))

    def _needs_run(self) -> bool:
        """An operator that reads the run must stay in the process that holds it."""
        slots = [*steps.BREEDING, "evaluate"]
        makes_newcomers = self._run.generation == 0 or self._variant.numbers.migration_rate > 0
        if makes_newcomers:
            slots.append("init")
        return any(use.operator.extra == "run" for use in self._variant.uses if use.slot in slots)

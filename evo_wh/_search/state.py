"""What the loop keeps for itself. Callbacks and operators see `Run` instead."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from deap import tools

from evo_wh._base.arrays import Genes
from evo_wh._base.clock import Deadline, now
from evo_wh._model.individual import Individual
from evo_wh._search.ledger import Ledger


@dataclass
class State:
    """The bookkeeping of one run.

    Attributes:
        generations: The budget in generations, if there is one, and `evaluations` that in evaluations.
        deadline: When the present stage must end: the baselines, the search or the polish.
        prepared: The seconds that passed before the first generation.
        success: For each member of an adaptive mix, how often it has lately improved a child.
        fittest_broken: A hall of fame for individuals that break a rule, until one keeps them all.
        last_gain: The generation in which the best individual last changed.
        evaluated: Makes an evaluated individual of genes. A baseline has no variant to do that with.
    """

    seed: int
    generations: int | None = None
    deadline: Deadline = field(default_factory=Deadline)
    evaluations: int | None = None
    started: float = field(default_factory=now)
    prepared: float = 0.0
    ledger: Ledger = field(default_factory=Ledger)
    success: dict[str, float] = field(default_factory=dict)
    fittest_broken: Any = field(default_factory=lambda: tools.HallOfFame(1))
    last_gain: int = 0
    evaluated: Callable[[Genes], Individual] | None = None

    @property
    def seconds(self) -> float:
        return now() - self.started

    @property
    def evaluated_so_far(self) -> int:
        return sum(account.calls for label, account in self.ledger.accounts.items() if label.startswith("evaluate."))

    def progress(self, generation: int) -> float:
        """The share of the budget that is spent, by generations, evaluations or time, whichever is furthest."""
        shares = []
        if self.generations is not None:
            shares.append(min(1.0, (generation + 1) / (self.generations + 1)))
        if self.evaluations is not None:
            shares.append(min(1.0, self.evaluated_so_far / self.evaluations))
        if math.isfinite(self.deadline.left):
            searched = self.seconds - self.prepared
            shares.append(searched / (searched + self.deadline.left or 1))
        return max(shares, default=1 - 0.97**generation)

"""What `solve` gives."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from evo_wh._search.record import Record
from evo_wh._storage import saving


@dataclass(frozen=True, eq=False)
class Result(Record):
    """The best plan of a run, with its figures.

    Attributes:
        problem: The instance.
        variant: The variant, resolved in full. It can be passed to `solve` again.
        objective: What the plan costs, or gains.
        violations: Each rule that the plan breaks.
        bound: A proven bound on the objective, or None.
        metrics: The problem's further figures about the plan.
        baselines: The objective of each baseline; None for one that was skipped or broke a rule.
        stopped: Why the run ended.
        operators: For each operator, its `calls`, `seconds` and `improvements`.
        logbook: DEAP's logbook, with a row for each generation.
        solution: The plan in the problem's own form.
    """

    def save(self, folder: str | os.PathLike[str], *, report: bool = True) -> list[Path]:
        """Write the plan, workbook, log, report and `result.json`, and give their paths."""
        return saving.save(self, Path(folder), page_maker(report))


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a run. `result` holds the best plan so far."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result


def page_maker(wanted: bool) -> Callable[[Record], str] | None:
    """What makes the report, if one is wanted. Its libraries are slow to import."""

    def make(record: Record) -> str:
        from evo_wh._report.page import page

        return page(record)

    return make if wanted else None

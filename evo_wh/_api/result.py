"""What `solve` gives."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from evo_wh._report import notebook, opening
from evo_wh._search.comparing import main_saving_as_data
from evo_wh._search.record import Record
from evo_wh._storage.saving import save


@dataclass(frozen=True, eq=False)
class Result(Record):
    """The best plan of a run, with its figures.

    Attributes:
        problem: The instance.
        variant: The variant, resolved in full. It can be passed to `solve` again.
        seed: The seed of the run.
        objective: What the plan costs, or gains.
        violations: Each rule that the plan breaks.
        bound: A proven bound on the objective, or None.
        metrics: The problem's further figures about the plan.
        baselines: The objective of each baseline; None for one that was skipped or broke a rule.
        generations: How many were made after the first population.
        evaluations: How many plans were evaluated.
        seconds: What the baselines and the search took.
        stopped: Why the run ended.
        operators: For each operator, its `calls`, `seconds` and `improvements`.
        logbook: DEAP's logbook, with a row for each generation.
        solution: The plan in the problem's own form.
    """

    @cached_property
    def summary(self) -> str:
        """The sentence with which the report opens: what the plan saves, and against what."""
        return opening.first_sentence(self)

    @cached_property
    def saving(self) -> dict[str, Any] | None:
        """The figures of that sentence, or None if the plan cannot be carried out or has nothing to compare with.

        `baseline` names what it is compared with. `amount` is by how much the plan is better, and negative if it is
        worse. `share` is that over the baseline's objective, and `hours` is it as a time. `interval` has the two ends
        of its 95% interval on held-back orders. Each of the last three is None where it is not known.
        """
        return main_saving_as_data(self)

    def save(self, folder: str | os.PathLike[str], *, report: bool = True) -> list[Path]:
        """Write the plan, its further tables, the workbook, the log, the report and `result.json`.

        Args:
            folder: Where to write them. It is made if need be.
            report: Whether to write `report.html`.

        Returns:
            The paths of the files that were written.

        Raises:
            InputError: The folder cannot be written, is in use, or has a file of one of those names that is not ours.
        """
        return save(self, Path(folder), page_maker(report))

    def _repr_html_(self) -> str:
        return notebook.result_html(self)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a run.

    Attributes:
        result: The best plan so far.
    """

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result


def page_maker(wanted: bool) -> Callable[[Record], str] | None:
    """What makes the report, if one is wanted. Its libraries are slow to import."""

    def make(record: Record) -> str:
        from evo_wh._report.page import page

        return page(record)

    return make if wanted else None

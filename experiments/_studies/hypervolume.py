"""How much of the plane each run's front dominates."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from evo_wh import Floats, InputError
from evo_wh._base.words import choices
from evo_wh._search.front import metric_weight
from evo_wh.experiments._studies.jobs import Outcome

REFERENCE = 1.1


def hypervolumes(fronts: Sequence[Floats]) -> list[float]:
    """That of each front on one instance, with both axes scaled to the range of all. Less is better on both."""
    import moocore

    every_point = np.vstack(fronts)
    least, span = every_point.min(axis=0), np.ptp(every_point, axis=0)
    scaled = [(front - least) / np.where(span > 0, span, 1) for front in fronts]
    return [float(moocore.hypervolume(front, ref=[REFERENCE, REFERENCE])) for front in scaled]


def points(outcome: Outcome, metric: str) -> Floats:
    """The objective and the metric of each plan of a run. A baseline has just one."""
    record = outcome.record
    value = record["metrics"].get(metric)
    if not isinstance(value, int | float):
        place = f"{outcome.job.label} on {outcome.job.instance.name}"
        raise InputError(f"{place} has no metric '{metric}' that is a number. {choices(metric, record['metrics'])}")
    return np.array(record.get("front") or [[record["objective"], value]], dtype=np.float64)


def as_costs(outcome: Outcome, metric: str) -> Floats:
    """The same, turned so that less is better."""
    problem = outcome.job.instance.problem
    signs: Floats = np.array([1.0 if problem.direction == "min" else -1.0, -metric_weight(problem, metric)])
    return points(outcome, metric) * signs

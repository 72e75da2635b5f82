"""One run of a study, as it is done here or on a worker."""

from __future__ import annotations

import copy
import platform
from functools import cache
from importlib.metadata import version
from typing import Any, NamedTuple

from evo_wh._api.solving import solve
from evo_wh._base.settings import plain
from evo_wh._model.problem import Problem
from evo_wh._search.run import Run
from evo_wh._storage.identity import Fingerprints, outside_things
from evo_wh._variants import importer
from evo_wh._variants.recipes import variant_for
from evo_wh._workers.tasks import note_failure

_CURVE_STEP = 1.2  # the growth in evaluations between two points of a curve
_TIME_STEP = 1.05  # or that in time, once the objective has changed
_ON_THIS_WORKER = Fingerprints()
_FIGURES = ("objective", "feasible", "bound", "generations", "evaluations", "seconds", "stopped", "operators")


class Task(NamedTuple):
    """What a worker needs of a job."""

    problem: Problem
    variant: dict[str, Any]
    settings: dict[str, Any]


class CurvePoint(NamedTuple):
    """The best objective that a run had after so many evaluations and seconds."""

    evaluations: int
    seconds: float
    objective: float


def perform(task: Task) -> dict[str, Any]:
    """Do a run, and give its figures for the journal. An error is one of them."""
    curve: list[CurvePoint] = []

    def trace(run: Run) -> None:
        is_due = not curve or run.evaluations >= _CURVE_STEP * curve[-1].evaluations
        has_changed = (
            not is_due and run.seconds >= _TIME_STEP * curve[-1].seconds and run.objective != curve[-1].objective
        )
        if (is_due or has_changed) and run.objective is not None:
            curve.append(CurvePoint(run.evaluations, round(run.seconds, 4), run.objective))

    try:
        other_code = _has_other_code(task)
        problem = copy.copy(task.problem)  # so that what one run caches on it gives the next no head start
        result = solve(problem, task.variant, seed=task.settings["seed"], callbacks=[trace], **task.settings["budget"])
    except (Exception, SystemExit) as error:
        note_failure(error)  # a host that lacks an import is to blame, and not the run
        return {"error": f"{type(error).__name__}: {error}", "versions": _versions()}
    if result.feasible:
        curve.append(CurvePoint(result.evaluations, result.seconds, result.objective))
    metrics = {name: value for name, value in plain(result.metrics).items() if not isinstance(value, list | dict)}
    figures = {name: getattr(result, name) for name in _FIGURES}
    if result.front is not None:
        figures["front"] = [[objective, metric] for _, objective, metric in result.front.rows()]
    if other_code:
        figures["other_code"] = True
    return dict(plain({"error": None, **figures, "metrics": metrics, "curve": curve, "versions": _versions()}))


def _has_other_code(task: Task) -> bool:
    """Whether this is a worker on which the user's code, or a value that it reads, is not as the study knows it."""
    if not importer.is_worker or "fingerprint" not in task.settings:
        return False
    here = _ON_THIS_WORKER.of(outside_things(task.problem, variant_for(task.problem, task.variant)))
    return any(here[part] != task.settings["fingerprint"][part] for part in ("code", "values"))


@cache
def _versions() -> dict[str, str]:
    packages = ("evo-wh", "deap", "numpy", "numba", "scipy", "highspy")
    return {"python": platform.python_version(), **{name: version(name) for name in packages}}

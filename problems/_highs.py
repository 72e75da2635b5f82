"""Linear and integer models on HiGHS, on one thread.

HiGHS works to absolute tolerances of about 1e-6, while a plan counts as optimal within 1e-9 of its objective. So it
gets the costs in a unit that makes its tolerances too small to matter, and a bound allows for them where they might.
Rows are not scaled: give them whole numbers, which leave no doubt about what fits.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csc_array

from evo_wh import Deadline

TOLERANCE = 1e-6  # of HiGHS, on an objective as it sees it
_COLUMN_TOLERANCE = 1e-7  # and on each variable's cost
_PRECISION = 5e-10  # that a proven objective must have, as a share of itself
ROUNDING = 1e-12  # the most that two sums of the same costs differ by, as a share
_USUAL_COSTS = (1.0, 2.0**24)  # HiGHS takes costs as they are if the largest is between these
_SCALED_COST = 2.0**20  # else it is brought to about this
_Status = highspy.HighsModelStatus


@dataclass(frozen=True)
class Answer:
    """`values` is None if no solution was found. `duals` belong to a linear model, `bound` to either.

    `proven` says that the solution is optimal or, if there is none, that none exists.
    """

    values: NDArray[np.float64] | None
    duals: NDArray[np.float64]
    bound: float
    proven: bool


def scale_for(costs: ArrayLike) -> float:
    """The factor that brings costs to a size that suits HiGHS. It is a power of two, which rounds nothing."""
    largest = float(np.abs(costs).max(initial=0))
    if largest == 0 or _USUAL_COSTS[0] <= largest <= _USUAL_COSTS[1]:
        return 1.0
    return _power_of_two(_SCALED_COST / largest)


def _power_of_two(near: float) -> float:
    return 2.0 ** round(math.log2(min(near, 1e300)))


class Model:
    """Minimise `costs @ x` with `lower <= matrix @ x <= upper`. Columns can be added between two solves.

    With a `scale`, costs are multiplied by just that, and the caller allows for `TOLERANCE / scale`. Without one,
    the model finds its own. A variable with a cost must then be whole in some optimal solution, if any variable is.
    """

    def __init__(self, lower: ArrayLike, upper: ArrayLike, *, scale: float | None = None, **options: Any) -> None:
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
        self._scale = scale
        self._costs: NDArray[np.float64] = np.zeros(0)
        self._whole: NDArray[np.bool_] = np.zeros(0, np.bool_)  # which variables are integer
        for name, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, **options}.items():
            self._highs.setOptionValue(name, value)
        low, high = (np.array(each, dtype=np.float64) for each in np.broadcast_arrays(lower, upper))
        nothing = np.zeros(0, np.int32)
        self._highs.addRows(len(low), low, high, 0, np.zeros(len(low), np.int32), nothing, np.zeros(0))

    def add(self, costs: ArrayLike, matrix: Any, *, most: ArrayLike = 1, integer: bool = True) -> Model:
        """Add a variable from 0 to `most` for each column of `matrix`."""
        columns, first = csc_array(matrix), len(self._costs)
        count = columns.shape[1]
        own, low, high = (np.full(count, each, dtype=np.float64) for each in (costs, 0, most))
        self._costs = np.append(self._costs, own)
        self._whole = np.append(self._whole, np.full(count, integer))
        scaled = own * (self._scale or 0)  # without a scale, costs are set once all are known
        starts, rows = columns.indptr[:-1].astype(np.int32), columns.indices.astype(np.int32)
        self._highs.addCols(count, scaled, low, high, columns.nnz, starts, rows, columns.data.astype(np.float64))
        if integer:
            added = np.arange(first, first + count, dtype=np.int32)
            self._highs.changeColsIntegrality(count, added, np.ones(count, np.uint8))
        return self

    def solve(self, seconds: float = math.inf, start: ArrayLike | None = None) -> Answer:
        """The best solution that the time allows.

        Raises:
            RuntimeError: HiGHS gave up on an integer model for another reason than time.
        """
        if self._scale is not None:
            return self._run(self._scale, seconds, start)
        deadline, scale = Deadline(seconds), scale_for(self._costs)
        self._set_costs(self._costs * scale)
        answer = self._run(scale, seconds, start)
        while answer.values is not None:
            objective = self._objective(answer.values)
            error = (TOLERANCE + _COLUMN_TOLERANCE * float(answer.values.sum())) / scale
            if answer.proven and self._is_precise(objective, error):
                return replace(answer, bound=objective if answer.bound >= objective - error else answer.bound - error)
            rough = replace(answer, bound=answer.bound - error, proven=False)
            if not answer.proven or deadline.passed or objective == 0:
                return rough
            scale *= _power_of_two(100 * error / (_PRECISION * abs(objective)))
            self._set_costs(self._capped(objective) * scale)
            finer = self._run(scale, deadline.left, answer.values if self._integer else None)
            if finer.values is None or not finer.proven:
                return rough
            better = self._objective(finer.values) < objective - ROUNDING * abs(objective)
            answer = finer if better else replace(finer, values=answer.values)  # of two equals, the first stays
        return answer

    @property
    def _integer(self) -> bool:
        return bool(self._whole.any())

    def _objective(self, values: NDArray[np.float64]) -> float:
        return float(self._costs @ np.where(self._whole, np.rint(values), values.clip(0)))

    def _is_precise(self, objective: float, error: float) -> bool:
        """Whether an error of this size cannot hide a better solution."""
        if objective == 0 and self._costs.min() >= 0:
            return True
        whole = self._integer and not (self._costs % 1).any()
        harmless = 0.01 if whole else 0  # whole objectives differ by 1 or more
        return error <= max(harmless, _PRECISION * abs(objective))

    def _capped(self, objective: float) -> NDArray[np.float64]:
        """The costs, with those cut down that rule a variable out in any case, and would drown the others."""
        return np.minimum(self._costs, 1000 * objective) if self._costs.min() >= 0 else self._costs

    def _set_costs(self, costs: NDArray[np.float64]) -> None:
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def _run(self, scale: float, seconds: float, start: ArrayLike | None) -> Answer:
        """Call HiGHS once, and give its figures in the caller's unit."""
        highs = self._highs
        if start is not None:
            values = np.asarray(start, dtype=np.float64)
            highs.setSolution(len(values), np.arange(len(values), dtype=np.int32), values)
        # A linear model's limit counts all its solves so far.
        highs.setOptionValue("time_limit", max(seconds, 0.001) + (0 if self._integer else highs.getRunTime()))
        if highs.run() == highspy.HighsStatus.kError:  # the caller's own HiGHS has fixed the number of threads
            highs.setOptionValue("threads", 0)
            highs.run()
        info, solution, status = highs.getInfo(), highs.getSolution(), highs.getModelStatus()
        duals = np.array(solution.row_dual) / scale
        if status == _Status.kInfeasible:
            return Answer(None, duals, math.inf, True)
        if self._integer and status not in (_Status.kOptimal, _Status.kTimeLimit):
            raise RuntimeError(f"HiGHS stopped with '{highs.modelStatusToString(status)}'. Use the default variant.")
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        proven = status == _Status.kOptimal
        if proven:
            bound = info.objective_function_value
        elif self._integer:
            bound = info.mip_dual_bound
        else:
            bound = -math.inf
        return Answer(np.array(solution.col_value) if found else None, duals, bound / scale, proven)

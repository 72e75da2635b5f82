"""Linear and integer models on HiGHS, on one thread."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csc_array


@dataclass(frozen=True)
class Answer:
    """`values` is None if no solution was found. `duals` belong to a linear model, `bound` to either."""

    values: NDArray[np.float64] | None
    duals: NDArray[np.float64]
    bound: float
    proven: bool


class Model:
    """Minimise `costs @ x` with `lower <= matrix @ x <= upper`. Columns can be added between two solves."""

    def __init__(self, lower: ArrayLike, upper: ArrayLike, **options: Any) -> None:
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
        self._integer = False
        for name, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, **options}.items():
            self._highs.setOptionValue(name, value)
        low, high = (np.array(each, dtype=np.float64) for each in np.broadcast_arrays(lower, upper))
        nothing = np.zeros(0, np.int32)
        self._highs.addRows(len(low), low, high, 0, np.zeros(len(low), np.int32), nothing, np.zeros(0))

    def add(self, costs: ArrayLike, matrix: Any, *, most: ArrayLike = 1, integer: bool = True) -> Model:
        """Add a variable from 0 to `most` for each column of `matrix`."""
        columns, first = csc_array(matrix), self._highs.getNumCol()
        count = columns.shape[1]
        bounds = (np.full(count, each, dtype=np.float64) for each in (costs, 0, most))
        starts, rows = columns.indptr[:-1].astype(np.int32), columns.indices.astype(np.int32)
        self._highs.addCols(count, *bounds, columns.nnz, starts, rows, columns.data.astype(np.float64))
        if integer:
            self._integer = True
            added = np.arange(first, first + count, dtype=np.int32)
            self._highs.changeColsIntegrality(count, added, np.ones(count, np.uint8))
        return self

    def solve(self, seconds: float = math.inf, start: ArrayLike | None = None) -> Answer:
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
        duals = np.array(solution.row_dual)
        if status == highspy.HighsModelStatus.kInfeasible:
            return Answer(None, duals, math.inf, True)
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        proven = status == highspy.HighsModelStatus.kOptimal
        bound = info.objective_function_value if proven else info.mip_dual_bound if self._integer else -math.inf
        return Answer(np.array(solution.col_value) if found else None, duals, bound, proven)

"""Telling gaps that differ from gaps that were only rounded differently."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from evo_wh import Floats

_PRECISION = 1e-13  # of an objective: some hundred times the rounding error of one addition


def noise(gaps: ArrayLike) -> Floats:
    """How far rounding may have moved each gap. A gap of g stands for an objective of 100 + g percent of the best."""
    objectives: Floats = 100 + np.abs(np.asarray(gaps, np.float64))
    return _PRECISION * objectives


def levelled(values: ArrayLike, errors: ArrayLike | None = None) -> Floats:
    """The values, with those that differ by no more than their errors made equal. By default they are gaps."""
    result = np.array(values, np.float64)
    allowed = noise(result) if errors is None else np.asarray(errors, np.float64)
    rising = np.argsort(result, kind="stable")
    lowest = 0  # the place of the least value in the latest tie
    for rank, place in enumerate(rising):
        if rank and result[place] - result[lowest] <= max(allowed[place], allowed[lowest]):
            result[place] = result[lowest]
        else:
            lowest = place
    return result


def differences(first: ArrayLike, second: ArrayLike) -> Floats:
    """The first gaps less the second. Where rounding alone parts two in size, or one from 0, they are made equal."""
    signed = np.subtract(first, second, dtype=np.float64)
    errors = noise(np.maximum(np.abs(first), np.abs(second)))
    sizes = np.where(np.abs(signed) <= errors, 0.0, np.abs(signed))
    untied = sizes > 0
    sizes[untied] = levelled(sizes[untied], errors[untied])
    return np.where(untied, np.copysign(sizes, signed), 0.0)

"""How far chance may have moved a saving that was measured on a sample."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

#: Where fewer parts differ, their spread says too little about the spread of others.
FEWEST_DIFFERENCES = 10


class Interval(NamedTuple):
    """A 95% confidence interval."""

    low: float
    high: float

    @property
    def includes_zero(self) -> bool:
        return self.low <= 0 <= self.high


def paired_interval(first: ArrayLike, second: ArrayLike) -> Interval | None:
    """Student's interval for the sum of `first` less that of `second`, or None if too few of the pairs differ.

    It bounds the difference that is to be expected on a further sample of the same size.
    """
    from scipy.special import stdtrit

    if np.count_nonzero(~np.isclose(first, second, rtol=1e-9, atol=0)) < FEWEST_DIFFERENCES:
        return None
    differences = np.subtract(first, second, dtype=np.float64)
    count = len(differences)
    error_of_sum = differences.std(ddof=1) * math.sqrt(count)
    margin = stdtrit(count - 1, 0.975) * error_of_sum
    return Interval(float(differences.sum() - margin), float(differences.sum() + margin))

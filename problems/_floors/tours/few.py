"""The shortest tour through a few stops, by Held and Karp's (1962) recursion over subsets."""

from __future__ import annotations

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from evo_wh import Floats, Ints, kernel


@kernel
def shortest_of_few(legs: Floats, tour: Ints) -> float:
    """Write the shortest round trip into `tour`, and give its length. Both start at node 0 of the matrix `legs`."""
    count = len(legs) - 1
    everything = (1 << count) - 1
    least = np.empty((everything + 1, count))  # from node 0 through a subset, by the stop at which it ends
    for subset in range(1, everything + 1):
        lasts = subset
        while lasts:
            last = trailing_zeros(lasts)
            lasts &= lasts - 1
            before = subset ^ (1 << last)
            best = np.inf if before else legs[0, last + 1]
            others = before
            while others:
                other = trailing_zeros(others)
                others &= others - 1
                best = min(best, least[before, other] + legs[other + 1, last + 1])
            least[subset, last] = best

    length, subset, following = 0.0, everything, 0
    tour[0] = 0
    for position in range(count, 0, -1):
        best, chosen = np.inf, 0
        for last in range(count):
            if subset >> last & 1 and least[subset, last] + legs[last + 1, following] < best:
                best, chosen = least[subset, last] + legs[last + 1, following], last
        length = max(length, best)
        subset ^= 1 << chosen
        following = tour[position] = chosen + 1
    return length

"""The last step of the 0-1 model, compiled: an exact cover by batches whose reduced costs fit a budget.

Once the relaxation is solved, a plan's length is the bound plus the reduced costs of its batches. The gap
to the best known plan is then a small budget, and a plain tree search beats a general solver by far.
"""

from __future__ import annotations

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from evo_wh import Floats, Ints, kernel
from evo_wh.problems._floors import BITS, bit_count


@kernel
def exact_cover(
    batches: Ints, reduced: Floats, wanted: Ints, carts: int, cart_price: float, budget: float, step: float, work: int
) -> tuple[Ints, bool]:
    """The cheapest batches that hold each `wanted` part once, and whether the search was exhaustive.

    `reduced` must be rising. Each batch beyond the first `carts` costs `cart_price` more. Once a cover is
    found, the next must be `step` cheaper. `work` limits the batches looked at.
    """
    count, words = batches.shape
    parts = words * BITS
    alive = np.zeros(count * 8 + parts * parts, np.int64)  # the batches that still fit, one depth after another
    start = np.zeros(parts + 2, np.int64)  # where each depth begins in `alive`
    at = np.zeros(parts + 1, np.int64)  # and how far it has got
    row = np.zeros(parts + 1, np.int64)  # the part that each depth must cover
    path, best, found = np.zeros(parts + 1, np.int64), np.zeros(parts + 1, np.int64), 0
    spent, free = np.zeros(parts + 1), np.zeros((parts + 1, words), np.int64)
    covers, least = np.zeros(parts, np.int64), np.zeros(parts)
    for batch in range(count):
        alive[batch] = batch
    for word in range(words):
        free[0, word] = wanted[word]
    start[1], depth = count, 0
    row[0] = _scarcest(batches, reduced, alive, 0, count, free, 0, covers, least, budget)
    while depth >= 0 and work > 0:
        if row[depth] < 0 or at[depth] == start[depth + 1] or spent[depth] + reduced[alive[at[depth]]] > budget:
            depth -= 1
            continue
        batch = alive[at[depth]]
        at[depth] += 1
        if not batches[batch, row[depth] // BITS] >> row[depth] % BITS & 1:
            continue
        path[depth], left = batch, 0
        cost = spent[depth] + reduced[batch] + (cart_price if depth >= carts else 0.0)
        for word in range(words):
            free[depth + 1, word] = free[depth, word] & ~batches[batch, word]
            left |= free[depth + 1, word]
        if left == 0 and cost <= budget:
            budget, found = cost - step, depth + 1
            for each in range(found):
                best[each] = path[each]
        elif left and 2 * start[depth + 1] - start[depth] > len(alive):
            work = 0
        elif left:
            end = _keep(batches, reduced, alive, start[depth], start[depth + 1], batch, budget - cost)
            work -= start[depth + 1] - start[depth] + 10
            depth += 1
            spent[depth], at[depth], start[depth + 1] = cost, start[depth], end
            row[depth] = _scarcest(
                batches, reduced, alive, start[depth], end, free, depth, covers, least, budget - cost
            )
    return best[:found], depth < 0


@kernel(inner=True)
def _keep(batches: Ints, reduced: Floats, alive: Ints, start: int, end: int, taken: int, budget: float) -> int:
    """Copy the batches that fit beside `taken`, and into the budget, to after `end`. Gives the new end."""
    kept = end
    for at in range(start, end):
        batch, shared = alive[at], 0
        if reduced[batch] > budget:
            break
        for word in range(batches.shape[1]):
            shared |= batches[batch, word] & batches[taken, word]
        alive[kept] = batch
        kept += shared == 0
    return kept


@kernel(inner=True)
def _scarcest(
    batches: Ints,
    reduced: Floats,
    alive: Ints,
    start: int,
    end: int,
    free: Ints,
    depth: int,
    covers: Ints,
    least: Floats,
    budget: float,
) -> int:
    """The free part that fewest batches hold, or -1 if the free parts cannot be covered within the budget."""
    for part in range(len(covers)):
        covers[part], least[part] = 0, np.inf
    for at in range(start, end):
        batch, size = alive[at], 0
        for word in range(batches.shape[1]):
            size += bit_count(batches[batch, word])
        share = reduced[batch] / size
        for word in range(batches.shape[1]):
            bits = batches[batch, word]
            while bits:
                part = word * BITS + trailing_zeros(bits)
                covers[part], least[part] = covers[part] + 1, min(least[part], share)
                bits &= bits - 1
    scarcest = -1
    for word in range(batches.shape[1]):
        bits = free[depth, word]
        while bits:
            part = word * BITS + trailing_zeros(bits)
            budget -= least[part]
            if scarcest < 0 or covers[part] < covers[scarcest]:
                scarcest = part
            bits &= bits - 1
    return scarcest if budget >= 0 else -1

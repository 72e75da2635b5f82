"""Compiled annealing on pair weights. Each further pod that a pair shares is worth `decay` times the last."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from evo_wh import Genes, Ints, kernel
from evo_wh.problems.pods._model import is_first
from evo_wh.problems.pods._pairs import WEIGHT, Pairs, slot
from evo_wh.problems.pods._search.recount import Recount, accepts

_EPOCHS = 100  # in one search, after each of which the price of a changed bin moves
_WORK = 100  # of a recount, in the time of one move
_DEEPEST = 255  # shared pods that are told apart
_NEXT, _PREVIOUS = range(2)


class Rules(NamedTuple):
    """The fewest bins of each SKU, and at most so many `changes` to `current`, which is empty if there is none."""

    least: Ints
    current: Ints
    changes: int


class Bins(NamedTuple):
    """A plan under search. Bins are numbered through, and those of a SKU form a ring that is entered at its `head`.

    `seen` is the plan with the second bins of a SKU in one pod vacant. `shared` counts each pair's pods.
    """

    plan: Ints
    seen: Ints
    ring: Ints  # for each bin, the next and the one before
    head: Ints
    owned: Ints
    shared: NDArray[np.int16]
    worth: NDArray[np.float64]


@kernel
def open_bins(plan: Genes, pairs: Pairs, decay: float) -> Bins:
    """A copy of the plan, with the lists that the search keeps up to date."""
    vacant, worth = len(pairs.scale) - 1, np.ones(_DEEPEST + 1)
    for pods in range(_DEEPEST):
        worth[pods + 1] = worth[pods] * decay
    empty, ring = np.full(plan.shape, vacant), np.zeros((plan.size, 2), np.int64)
    head, owned = np.zeros(vacant + 1, np.int64), np.zeros(vacant + 1, np.int64)
    bins = Bins(empty, empty.copy(), ring, head, owned, np.zeros(len(pairs.cells), np.int16), worth)
    for bin_ in range(plan.size):
        _link(bins, bin_, vacant)
    for bin_, sku in enumerate(plan.flat):
        put(bins, pairs, bin_, sku)
    return bins


@kernel(inner=True, inline=True)
def _link(bins: Bins, bin_: int, sku: int) -> None:
    after = bins.head[sku] if bins.owned[sku] else bin_
    before = bins.ring[after, _PREVIOUS] if bins.owned[sku] else bin_
    bins.ring[bin_, _NEXT], bins.ring[bin_, _PREVIOUS] = after, before
    bins.ring[after, _PREVIOUS] = bins.ring[before, _NEXT] = bins.head[sku] = bin_
    bins.owned[sku] += 1


@kernel(inner=True)
def put(bins: Bins, pairs: Pairs, bin_: int, sku: int) -> None:
    """Make a bin hold another SKU."""
    size, vacant = bins.plan.shape[1], len(bins.head) - 1
    pod, column = bin_ // size, bin_ % size
    old = bins.plan[pod, column]
    after, before = bins.ring[bin_, _NEXT], bins.ring[bin_, _PREVIOUS]
    bins.ring[after, _PREVIOUS], bins.ring[before, _NEXT], bins.head[old] = before, after, after
    bins.owned[old] -= 1
    _link(bins, bin_, sku)
    bins.plan[pod, column] = vacant
    for each, change in ((old, -1), (sku, 1)):
        alone = each != vacant
        for other in range(size):
            alone &= bins.plan[pod, other] != each
        for other in range(size if alone and bins.worth[1] < 1 else 0):
            if other != column and bins.seen[pod, other] != vacant and bins.seen[pod, other] != each:
                bins.shared[slot(pairs, each, bins.seen[pod, other])] += change
                bins.shared[slot(pairs, bins.seen[pod, other], each)] += change
        bins.plan[pod, column] = vacant if change < 0 else sku
        for other in range(size):
            bins.seen[pod, other] = bins.plan[pod, other] if is_first(bins.plan, pod, other) else vacant


@kernel(inner=True, inline=True)
def worth_in(bins: Bins, pairs: Pairs, sku: int, pod: int, column: int, left: int) -> float:
    """What `sku` is worth in this bin, to the other SKUs of the pod. `left` is a pod that it leaves, or -1."""
    size, old, total = bins.plan.shape[1], bins.plan[pod, column], 0.0
    copies = olds = stays = 0
    for other in range(size):
        copies += bins.plan[pod, other] == sku and other != column
        olds += bins.plan[pod, other] == old
        stays += left >= 0 and bins.plan[left, other] == sku
    for other in range(0 if copies else size):
        partner = bins.seen[pod, other]
        if partner != old or olds > 1:
            at = slot(pairs, sku, partner)
            pods = bins.shared[at] - (sku == old) if bins.worth[1] < 1 else 0
            if stays == 1 and pods > 0:
                for each in range(size):
                    pods -= bins.seen[left, each] == partner
            total += pairs.cells[at, WEIGHT] * bins.worth[max(0, min(pods, _DEEPEST))]
    return total


@kernel(inner=True, inline=True)
def _partner(pairs: Pairs, sku: int, draw: float) -> int:
    """One of a SKU's partners, mostly a strong one; the SKU itself if it has none."""
    return int(pairs.partners[sku, int(draw * draw * pairs.partner_count[sku])]) if pairs.partner_count[sku] else sku


class Temperature(NamedTuple):
    """How freely the search moves.

    `proxy` is a temperature as a share of the scales of the SKUs that move. With a recount, it only sifts the
    moves, and `visits` is the temperature at which the recounted visits decide.
    """

    proxy: float
    visits: float
    price: float  # at first, of a bin that differs from today's


@kernel(inner=True, inline=True)
def _propose(
    bins: Bins, pairs: Pairs, rules: Rules, plan: Ints, one: int, guided: float, rng: Generator
) -> tuple[int, int]:
    """A new SKU for bin `one`, and the bin that takes its SKU in exchange; `one` itself if none does."""
    size, sku = bins.plan.shape[1], plan[one]
    kind = rng.random()  # picks the kind of move; what is left of it picks a bin in a pod
    draw = rng.random()
    spare = bins.owned[sku] > rules.least[sku]
    other = int(draw * len(plan))
    if len(rules.current) and sku != rules.current[one] and kind > 0.6:  # take a change back
        if spare and kind > 0.8:
            return rules.current[one], one
        other = _next_bin(bins, rules.current[one])
    elif spare and kind < 0.3:
        neighbour = plan[one - one % size + int(kind / 0.3 * size)]
        return _partner(pairs, neighbour, draw), one
    elif rng.random() < guided:
        partners_pod = _next_bin(bins, _partner(pairs, sku, draw)) // size
        other = partners_pod * size + int(kind * 1024 % 1 * size)
    return plan[other], other


@kernel
def anneal(
    bins: Bins,
    pairs: Pairs,
    rules: Rules,
    recount: Recount,
    temperature: Temperature,
    moves: int,
    guided: float,
    rng: Generator,
) -> Genes:
    """Try moves at one temperature. A recount counts as many moves as it takes work.

    A move swaps two bins or, where bin counts are free, gives a bin to a partner of a SKU in that pod. A
    `guided` swap brings a SKU to a pod of one of its partners. It is dropped as soon as that pod would lose,
    because every good swap gains on one side and is met from both. Under a budget, each bin that differs from
    today's has a price, which rises while the budget is used up.
    """
    plan, size, current = bins.plan.ravel(), bins.plan.shape[1], rules.current
    known = np.zeros(len(plan))  # what each bin was last found to be worth
    one = int(rng.random() * len(plan))
    price = temperature.price
    left = 0.0  # moves in this epoch
    changed = 0  # bins that differ from today's
    for bin_ in range(len(current)):
        changed += plan[bin_] != current[bin_]
    for _ in range(_EPOCHS):
        left += moves / _EPOCHS
        while left > 0:
            one = one + 1 if one + 1 < len(plan) else 0
            left -= 1
            sku = plan[one]
            newcomer, other = _propose(bins, pairs, rules, plan, one, guided, rng)
            swap = other != one
            apart = other // size != one // size
            more = 0  # changed bins, after the move
            if len(current):
                more = int(newcomer != current[one]) - int(sku != current[one])
                if swap:
                    more += int(sku != current[other]) - int(newcomer != current[other])
            pointless = newcomer == sku or (swap and not apart and more >= 0)
            if pointless or changed + more > max(rules.changes, changed):
                continue
            scaled = temperature.proxy * (pairs.scale[sku] + pairs.scale[newcomer])
            if len(current):
                scaled = min(scaled, price / 4)
            gain = scaled * rng.standard_exponential() - price * more
            # Side 0 is the other pod, and side 1 this one. A swap within a pod changes the worth of neither.
            first_side = 0 if apart else 1
            end_side = 1 if swap and not apart else 2
            for side in range(first_side, end_side):
                at, arrives, source = (other, sku, one // size) if side == 0 else (one, newcomer, other // size)
                if gain >= 0 or side == 0 or not swap:
                    gain += worth_in(bins, pairs, arrives, at // size, at % size, source if swap else -1)
                    if gain >= known[at] or side:
                        known[at] = worth_in(bins, pairs, plan[at], at // size, at % size, -1)
                    gain -= known[at]
            if gain >= 0 and len(recount.tally):
                allowance = temperature.visits * rng.standard_exponential() - price * more
                taken, work = accepts(recount, bins.plan, one, newcomer, other, allowance)
                gain = 0.0 if taken else -1.0
                left -= work / _WORK
            if gain >= 0:
                for at, arrives in ((other, sku), (one, newcomer)):
                    put(bins, pairs, at, arrives)
                    known[at - at % size : at - at % size + size] = 0.0
                changed += more
        price *= 1.05 if changed >= rules.changes - 1 else 0.9
    return bins.plan


@kernel(inner=True, inline=True)
def _next_bin(bins: Bins, sku: int) -> int:
    """A bin of this SKU, another one each time."""
    bins.head[sku] = bins.ring[bins.head[sku], _NEXT]
    return int(bins.head[sku])

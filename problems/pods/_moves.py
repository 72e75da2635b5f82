"""From today's plan to a new one: which bins change, and where their goods come from."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from evo_wh import Genes, Ints, Table
from evo_wh.problems.pods._labels import Labels


def aligned(plan: Genes, current: Genes) -> Genes:
    """The same pods, with each SKU in the bin that it has today wherever that is possible."""
    plan = plan.copy()
    for pod in np.flatnonzero((plan != current).any(axis=1)):
        left, staying = Counter(plan[pod].tolist()), np.zeros(plan.shape[1], np.bool_)
        for bin_, sku in enumerate(current[pod].tolist()):
            staying[bin_] = left[sku] > 0
            left[sku] -= int(staying[bin_])
        plan[pod, staying] = current[pod, staying]
        plan[pod, ~staying] = list(left.elements())
    return plan


def take_back(plan: Genes, current: Genes, least: Ints, most: int, rng: Generator) -> None:
    """Undo changes at random until at most `most` are left. A SKU that falls short gets one of today's bins back."""
    new, old = plan.reshape(-1), current.ravel()
    changed = rng.permutation(np.flatnonzero(new != old)).tolist()
    owned = np.bincount(new, minlength=len(least))
    left = len(changed)
    lost = defaultdict(list)  # for each SKU, those of today's bins that it no longer has
    for bin_ in changed:
        lost[old[bin_]].append(bin_)
    for first in changed:
        bin_ = first if left > most else None
        while bin_ is not None and new[bin_] != old[bin_]:
            sku = new[bin_]
            new[bin_] = old[bin_]
            left -= 1
            owned[sku] -= 1
            owned[old[bin_]] += 1
            lost[old[bin_]].remove(bin_)
            bin_ = lost[sku][-1] if owned[sku] < least[sku] and lost[sku] else None


def moves_table(plan: Genes, current: Genes, names: Sequence[str], places: Labels) -> Table:
    """A row for each bin that changes. `from_pod` and `from_bin` name a bin that the new SKU gives up, if any."""
    changed, labels = np.argwhere(plan != current).tolist(), [*names, ""]
    given_up = defaultdict(list)
    for pod, bin_ in reversed(changed):
        given_up[labels[current[pod, bin_]]].append(places.of(pod, bin_))
    rows = []
    for pod, bin_ in changed:
        sku = labels[plan[pod, bin_]]
        source = given_up[sku].pop() if sku and given_up[sku] else (None, None)
        rows.append((*places.of(pod, bin_), labels[current[pod, bin_]], sku, *source))
    return Table.from_rows(("pod", "bin", "old_sku", "new_sku", "from_pod", "from_bin"), rows)

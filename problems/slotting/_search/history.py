"""The planning tours as the search takes them: each different one once, and listed by SKU too."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from evo_wh import Floats, Ints
from evo_wh.problems.slotting._model import Model


class History(NamedTuple):
    """Tour `t` has `skus[start[t] : start[t + 1]]`, and SKU `s` is on `tours[sku_start[s] : sku_start[s + 1]]`.

    Attributes:
        times: How often each tour is walked.
        visits: How many walks each SKU is on.
        unseen: How many of those are on tours that were left out, for lack of room.
        by_visits: The SKUs from the most visited down, and `rank` the place of each there.
    """

    start: Ints
    skus: Ints
    times: Floats
    sku_start: Ints
    tours: Ints
    visits: Floats
    unseen: Floats
    by_visits: Ints
    rank: Ints


def history_of(model: Model, most_tours: int) -> History:
    """With the latest of the different tours, up to so many."""
    sku_count, sizes = len(model.home), np.diff(model.tour_start)
    tour_of_entry = np.repeat(np.arange(len(sizes)), sizes)
    keys = np.zeros(len(sizes), np.int64)  # two tours with other SKUs share one about once in 2**63 times
    np.bitwise_xor.at(keys, tour_of_entry, np.random.default_rng(0).integers(2**63, size=sku_count)[model.tour_skus])
    _, from_last, counts = np.unique(keys[::-1], return_index=True, return_counts=True)
    latest = np.argsort(-from_last)[-most_tours:]
    kept, times = len(sizes) - 1 - from_last[latest], counts[latest].astype(np.float64)

    skus = model.tour_skus[np.isin(tour_of_entry, kept)].astype(np.int64)
    tours = np.repeat(np.arange(len(kept)), sizes[kept])
    visits = np.bincount(model.tour_skus, minlength=sku_count).astype(np.float64)
    by_visits = np.argsort(-visits, kind="stable")
    return History(
        start=np.append(0, np.cumsum(sizes[kept])),
        skus=skus,
        times=times,
        sku_start=np.append(0, np.cumsum(np.bincount(skus, minlength=sku_count))),
        tours=tours[np.argsort(skus, kind="stable")],
        visits=visits,
        unseen=visits - np.bincount(skus, times[tours], minlength=sku_count),
        by_visits=by_visits,
        rank=np.argsort(by_visits),
    )

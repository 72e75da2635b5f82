"""Random instances, as in section 5.1 of the paper."""

from __future__ import annotations

from typing import Annotated

import numpy as np
from numpy.random import Generator

from evo_wh import InputError, Setting, Table


def generate(
    rng: Generator,
    *,
    items: Annotated[int, Setting("SKUs.", min=1, max=200_000)] = 50,
    orders: Annotated[int, Setting("Orders.", min=1, max=1_000_000)] = 1000,
    mean_lines: Annotated[float, Setting("The Poisson mean of the SKUs in an order.", above=0, max=100)] = 4,
    max_lines: Annotated[int, Setting("Most SKUs in an order.", min=1, max=200)] = 10,
    min_bins: Annotated[int, Setting("Fewest bins of a SKU.", min=1, max=100)] = 2,
    max_bins: Annotated[int, Setting("Most bins of a SKU.", min=1, max=100)] = 5,
    total_bins: Annotated[
        int | None, Setting("Adjust the counts to this sum, to fill a set number of pods.", min=1)
    ] = None,
    skew: Annotated[float, Setting("The Zipf exponent of popularity; 0 makes all equal.", min=0, max=3)] = 1.0,
) -> dict[str, Table]:
    """Orders of Poisson size, and a uniform number of bins for each SKU. The paper does not state its skew."""
    if min_bins > max_bins or not min_bins * items <= (total_bins or min_bins * items) <= max_bins * items:
        raise InputError(
            f"{items} SKUs of {min_bins} to {max_bins} bins cannot be made so. Change the numbers of bins."
        )
    sizes = np.clip(rng.poisson(mean_lines, orders), 1, min(max_lines, items))
    popularity = np.cumsum(np.arange(1.0, items + 1) ** -skew)
    order = np.repeat(np.arange(orders), sizes)
    sku, again = np.zeros(len(order), np.int64), np.arange(len(order))
    for attempt in range(10_000):  # draw again whatever an order has twice
        draws = rng.random(len(again))
        sku[again] = np.searchsorted(popularity, draws * popularity[-1]) if attempt < 200 else draws * items
        affected = np.flatnonzero(np.isin(order, order[again], kind="table"))
        _, firsts = np.unique(order[affected] * items + sku[affected], return_index=True)
        again = np.delete(affected, firsts)
        if not len(again):
            break
    bins = rng.integers(min_bins, max_bins + 1, items)
    while total_bins and bins.sum() != total_bins:
        gap = total_bins - bins.sum()
        adjustable = np.flatnonzero(bins != (max_bins if gap > 0 else min_bins))
        bins[rng.permutation(adjustable)[: abs(gap)]] += np.sign(gap)
    names = np.array([f"S{number + 1:04d}" for number in rng.permutation(items)], dtype=object)
    labels = np.array([f"O{number + 1:05d}" for number in range(orders)], dtype=object)
    return {
        "orders.csv": Table({"order": labels[order], "sku": names[sku]}),
        "bins.csv": Table({"sku": np.sort(names), "bins": bins[np.argsort(names)]}),
    }

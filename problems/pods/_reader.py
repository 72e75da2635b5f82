"""Orders, bin counts and today's plan, and the rules that follow from them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from evo_wh import Column, Genes, InputError, Inputs, Ints, some
from evo_wh.problems._orders import SKU, History, Names, read_order_lines, split, titles

MOST_BINS = 2_000_000
MOST_POD_SIZE = 200
_USUAL_SIZE, _USUAL_BINS = 8, 3
_POD = Column("pod", fallbacks=titles("Pod No, Pod Number, Pod ID, Rack, Regal, Regal-Nr., Étagère, Estantería"))
_BIN = Column("bin", fallbacks=titles("Bin No, Bin Number, Bin ID, Slot, Fach, Fach-Nr., Casier, Bac, Hueco, Casilla"))
_BINS = Column(
    "bins",
    fallbacks=titles(
        "Bin Count, Number of Bins, No. of Bins, Slots, Fächer, Faecher, Anzahl Fächer",
        "Casiers, Nombre de casiers, Bacs, Nombre de bacs, Huecos, Número de huecos, Casillas",
    ),
)


@dataclass(frozen=True)
class Instance:
    """`counts` has each SKU's bins, as `given` by the user or else by our rule. `demand` counts planning orders."""

    names: Names
    history: History
    demand: Ints
    shape: tuple[int, int]
    counts: Ints
    given: bool
    current: Genes | None


def read(inputs: Inputs, options: dict[str, Any]) -> Instance:
    lines = read_order_lines(inputs, baskets=options["baskets"], units=False, dated=options["test_share"] > 0)
    history, names = split(lines, options["test_share"], inputs), Names(lines.sku_names)
    counts = None if options["bins"] is None else _read_counts(inputs, options["bins"], names)
    pods, size, current = options["pods"], options["pod_size"], None
    if options["current"] is not None:
        current, faults = read_bins(inputs, options["current"], names, (pods, size), grow=counts is None)
        pods, size = current.shape
        for fault in [*faults, *count_faults(current, names, counts)][:1]:
            raise InputError(f"The current plan breaks a rule. {fault} Mend it, or plan without --current.")
    size = size or _USUAL_SIZE
    needed = len(names) if counts is None else int(counts.sum())
    pods = pods or math.ceil(needed * (_USUAL_BINS if counts is None else 1) / size)
    _check_size(pods, size)
    if pods * size < needed:
        raise InputError(
            f"{len(names):,} SKUs need {needed:,} bins, but {pods:,} pods of {size} have {pods * size:,}. "
            f"Raise --pods to {math.ceil(needed / size):,}, or --pod-size."
        )
    demand = np.bincount(history.planning.sku, minlength=len(names))
    shared = share_out(demand, pods, size) if counts is None else counts
    return Instance(names, history, demand, (pods, size), shared, counts is not None, current)


def share_out(demand: Ints, pods: int, size: int) -> Ints:
    """One bin for each SKU, and the rest by the square root of its orders, but no more bins than there are pods."""
    counts = np.ones(len(demand), np.int64)
    while (spare := pods * size - counts.sum()) and (weights := np.sqrt(demand) * (counts < pods)).any():
        shares = spare * weights / weights.sum()
        extra = shares.astype(np.int64)
        extra[np.argsort(extra - shares, kind="stable")[: spare - extra.sum()]] += 1  # the largest remainders
        counts = np.minimum(counts + extra, pods)
    return counts


def _check_size(pods: int, size: int) -> None:
    if pods * size > MOST_BINS:
        raise InputError(f"{pods:,} pods of {size} have {pods * size:,} bins. The limit is {MOST_BINS:,}: give fewer.")


def _read_counts(inputs: Inputs, source: Any, names: Names) -> Ints:
    table = inputs.table(SKU, _BINS, source=source, sheet="bins")
    is_ordered = np.array([names.find(code) is not None for code in names.codes_in(table, inputs)], dtype=bool)
    table = table.keep(
        is_ordered | (table.numbers("bins", blank=0) != 0)
    )  # a master may list SKUs that are not stocked
    skus = [names.add(name) for name in table.text("sku")]
    counts = np.zeros(len(names), np.int64)
    for row, (sku, bins) in enumerate(zip(skus, table.integers("bins", min=1, max=MOST_BINS), strict=True)):
        if counts[sku]:
            raise table.error(row, "sku", f"{names.names[sku]} is there twice. Keep one row.")
        counts[sku] = bins
    if missing := [names.names[sku] for sku in np.flatnonzero(counts == 0)]:
        raise InputError(f"The --bins table has no row for these ordered SKUs: {some(missing)}. Add a row for each.")
    return counts


def read_bins(
    inputs: Inputs, source: Any, names: Names, shape: tuple[int | None, int | None], *, grow: bool = False
) -> tuple[Genes, list[str]]:
    """A plan, and what is wrong with its rows. If it may `grow`, SKUs that nobody ordered join the names."""
    table = inputs.table(_POD, _BIN, SKU, source=source, sheet="plan")
    pod, bin_ = table.integers("pod", min=1, max=MOST_BINS), table.integers("bin", min=1, max=MOST_POD_SIZE)
    pods, size = shape[0] or int(pod.max(initial=1)), shape[1] or int(bin_.max(initial=1))
    _check_size(pods, size)
    cells = names.codes_in(table, inputs, blank=True)
    skus = [(names.add if grow else names.find)(cell) if cell else -1 for cell in cells]
    plan, seen, faults = np.full((pods, size), len(names)), set(), []
    for row, (place, sku) in enumerate(zip(zip(pod.tolist(), bin_.tolist(), strict=True), skus, strict=True)):
        what = f"{table.place(row)}: bin {place[1]} of pod {place[0]}"
        if place[0] > pods or place[1] > size:
            faults.append(f"{what} is outside the {pods:,} pods of {size} bins.")
        elif place in seen:
            faults.append(f"{what} is there twice.")
        elif sku is None:
            faults.append(f"{what} holds {cells[row]}, which the input does not have.")
        elif sku >= 0:
            plan[place[0] - 1, place[1] - 1] = sku
        seen.add(place)
    return plan, faults


def count_faults(plan: Genes, names: Names, counts: Ints | None) -> list[str]:
    held = np.bincount(plan.ravel(), minlength=len(names) + 1)[:-1]
    if counts is None:
        return [f"{names.names[sku]} has 0 bins, and needs at least 1." for sku in np.flatnonzero(held == 0)]
    return [
        f"{names.names[sku]} has {held[sku]} bins, and must have {counts[sku]}."
        for sku in np.flatnonzero(held != counts)
    ]

"""Orders, bin counts and today's plan, and the rules that follow from them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from evo_wh import Column, Genes, InputError, Inputs, Ints, Records, some
from evo_wh.problems._orders import SKU, History, Names, read_order_lines, split, titles
from evo_wh.problems.pods._labels import Label, Labels, has_names, in_order, named_bins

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
    labels: Labels
    counts: Ints
    given: bool
    current: Genes | None


def read(
    inputs: Inputs, *, pods: int | None, size: int | None, bins: Any, today: Any, test_share: float, baskets: bool
) -> Instance:
    """The instance for the options of `Pods`. `bins` and `today` name the tables of bin counts and today's plan."""
    lines = read_order_lines(inputs, baskets=baskets, units=False, dated=test_share > 0)
    history = split(lines, test_share, inputs)
    names = Names(lines.sku_names)
    counts = None if bins is None else _read_counts(inputs, bins, names)
    current = labels = None
    if today is not None:
        current, labels, faults = _read_today(inputs, today, names, pods, size, grow=counts is None)
        pods, size = current.shape
        faults += count_faults(current, names, counts)
        if faults:
            raise InputError(f"The current plan breaks a rule. {faults[0]} Mend it, or plan without --current.")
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
    labels = labels or Labels.numbered(pods, size)
    return Instance(names, history, demand, (pods, size), labels, shared, counts is not None, current)


def share_out(demand: Ints, pods: int, size: int) -> Ints:
    """One bin for each SKU, and the rest by the square root of its orders, but no more bins than there are pods."""
    counts = np.ones(len(demand), np.int64)
    while True:
        spare = pods * size - counts.sum()
        weights = np.where(counts < pods, np.sqrt(demand), 0)
        if not spare or not weights.any():
            return counts
        shares = spare * weights / weights.sum()
        extra = shares.astype(np.int64)
        extra[np.argsort(extra - shares, kind="stable")[: spare - extra.sum()]] += 1  # the largest remainders
        counts = np.minimum(counts + extra, pods)


def _check_size(pods: int, size: int) -> None:
    if pods * size > MOST_BINS:
        raise InputError(f"{pods:,} pods of {size} have {pods * size:,} bins. The limit is {MOST_BINS:,}: give fewer.")


def _read_counts(inputs: Inputs, source: Any, names: Names) -> Ints:
    table = inputs.table(SKU, _BINS, source=source, sheet="bins")
    is_ordered = np.array([names.find(code) is not None for code in names.codes_in(table, inputs)], dtype=bool)
    is_stocked = table.numbers("bins", blank=0) != 0
    table = table.keep(is_ordered | is_stocked)  # a master may list SKUs that are neither
    skus = [names.add(name) for name in table.text("sku")]
    counts = np.zeros(len(names), np.int64)
    for row, (sku, bins) in enumerate(zip(skus, table.integers("bins", min=1, max=MOST_BINS), strict=True)):
        if counts[sku]:
            raise table.error(row, "sku", f"{names.names[sku]} is there twice. Keep one row.")
        counts[sku] = bins
    missing = [names.names[sku] for sku in np.flatnonzero(counts == 0)]
    if missing:
        raise InputError(f"The --bins table has no row for these ordered SKUs: {some(missing)}. Add a row for each.")
    return counts


def read_bins(inputs: Inputs, names: Names, labels: Labels) -> tuple[Genes, list[str]]:
    """A plan for these pods, and what is wrong with its rows."""
    table = inputs.table(_POD, _BIN, SKU, sheet="plan")
    pods = _cells(table, "pod", isinstance(labels.pods[0], str))
    bins = _cells(table, "bin", isinstance(labels.bins[0][0], str))
    return _filled(table, pods, bins, labels, names.codes_in(table, inputs, blank=True), names, grow=False)


def _read_today(
    inputs: Inputs, source: Any, names: Names, count: int | None, size: int | None, *, grow: bool
) -> tuple[Genes, Labels, list[str]]:
    """Today's plan, the labels that it gives to `count` pods of `size` bins, and what is wrong with its rows."""
    table = inputs.table(_POD, _BIN, SKU, source=source, sheet="plan")
    pod_of_row = _cells(table, "pod", has_names(table, "pod"))
    bin_of_row = _cells(table, "bin", has_names(table, "bin"))
    if count == len(set(pod_of_row)) and any(isinstance(pod, int) and pod > count for pod in pod_of_row):
        pod_of_row = _cells(table, "pod", are_names=True)  # such as 101 to 112, with --pods 12

    pods = _labels_from(pod_of_row, count)
    bins = [_labels_from(bin_of_row, size)] * len(pods)
    if isinstance(bins[0][0], str):
        bins = list(named_bins(pods, pod_of_row, bin_of_row))
    labels = Labels(pods, bins)
    _check_labels(labels, count, size)
    unlisted = len(pods) - len(set(pod_of_row))
    if count is None and unlisted:
        inputs.notice(
            f"{table.source} numbers its pods up to {len(pods):,}, and has no row for {unlisted:,} of them, which are "
            f"taken as empty pods. If there are only the {len(pods) - unlisted:,}, give --pods {len(pods) - unlisted}."
        )
    skus = names.codes_in(table, inputs, blank=True)
    plan, faults = _filled(table, pod_of_row, bin_of_row, labels, skus, names, grow=grow)
    return plan, labels, faults


def _cells(table: Records, column: str, are_names: bool) -> Sequence[Label]:
    if are_names:
        return table.text(column)
    return list(table.integers(column, min=1, max=MOST_BINS if column == "pod" else MOST_POD_SIZE).tolist())


def _labels_from(cells: Sequence[Label], count: int | None) -> Sequence[Label]:
    """The names in a column, or else the numbers up to `count` or to its highest."""
    if cells and isinstance(cells[0], str):
        return in_order(cells)
    return range(1, (count or max(map(int, cells), default=1)) + 1)


def _check_labels(labels: Labels, count: int | None, size: int | None) -> None:
    named_count, named_size = labels.shape
    if (count or named_count, size or named_size) != labels.shape:
        raise InputError(
            f"The current plan names {named_count:,} pods of {named_size:,} bins. Leave out --pods and --pod-size, "
            "and for an empty pod or bin, add a row with no SKU."
        )
    if named_size > MOST_POD_SIZE:
        raise InputError(f"The current plan names {named_size:,} bins in a pod. The limit is {MOST_POD_SIZE}.")
    _check_size(named_count, named_size)


def _filled(
    table: Records,
    pod_of_row: Sequence[Label],
    bin_of_row: Sequence[Label],
    labels: Labels,
    cells: Sequence[str],
    names: Names,
    *,
    grow: bool,
) -> tuple[Genes, list[str]]:
    """The plan in a table whose SKUs are `cells`. If it may `grow`, SKUs that nobody ordered join the names."""
    pods, size = labels.shape
    number_of = names.add if grow else names.find
    skus = [number_of(cell) if cell else -1 for cell in cells]
    pod_at = {pod: at for at, pod in enumerate(labels.pods)}
    plan = np.full((pods, size), len(names))
    seen, faults = set(), []
    for row, (pod, bin_, sku) in enumerate(zip(pod_of_row, bin_of_row, skus, strict=True)):
        what = f"{table.place(row)}: bin {bin_} of pod {pod}"
        own_bins = labels.bins[pod_at[pod]] if pod in pod_at else ()
        if bin_ not in own_bins:
            faults.append(f"{what} is outside the {pods:,} pods of {size} bins.")
        elif (pod, bin_) in seen:
            faults.append(f"{what} is there twice.")
        elif sku is None:
            faults.append(f"{what} holds {cells[row]}, which the input does not have.")
        elif sku >= 0:
            plan[pod_at[pod], own_bins.index(bin_)] = sku
        seen.add((pod, bin_))
    return plan, faults


def count_faults(plan: Genes, names: Names, counts: Ints | None) -> list[str]:
    held = np.bincount(plan.ravel(), minlength=len(names) + 1)[:-1]
    if counts is None:
        return [f"{names.names[sku]} has 0 bins, and needs at least 1." for sku in np.flatnonzero(held == 0)]
    return [
        f"{names.names[sku]} has {held[sku]} bins, and must have {counts[sku]}."
        for sku in np.flatnonzero(held != counts)
    ]

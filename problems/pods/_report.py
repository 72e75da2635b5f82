"""Visits per order, a picture of the pods, and the strongest pairs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from evo_wh import Genes, Section, Table
from evo_wh.problems.pods._model import count
from evo_wh.problems.pods._pairs import support
from evo_wh.problems.pods._reader import Instance

_MOST_PODS, _MOST_PAIRS, _NAMED_PODS = 600, 20, 12


def sections(instance: Instance, plan: Genes, baselines: Mapping[str, Genes], moves: Table | None) -> Sequence[Section]:
    sku_count = len(instance.names)
    names = [*instance.names.names, ""]
    judged = instance.history.judged
    plans = {"this plan": plan, **baselines}
    visits = {name: count(each, judged, sku_count).visits for name, each in plans.items()}
    which = "held back from planning" if instance.history.held_back else "that the plan was made from"
    demand = np.append(instance.demand, 0)
    busiest = np.argsort(-demand[plan].sum(axis=1), kind="stable")
    labels = instance.labels.pods
    listed = [(labels[pod], ", ".join(names[sku] for sku in plan[pod] if names[sku])) for pod in busiest[:_NAMED_PODS]]
    cut = f" These are the first {_MOST_PODS} pods." if len(plan) > _MOST_PODS else ""
    found = [
        Section(
            "Visits per order",
            f"On the {judged.total:,} orders {which}, which have {len(judged.sku) / judged.total:.1f} SKUs on average.",
            draw=partial(_visits, visits, np.diff(judged.start)),
            table=Table({"method": visits, "visits per order": [float(each.mean()) for each in visits.values()]}),
        ),
        Section(
            "The pods",
            f"A column is a pod, and a square a bin. White is vacant.{cut} The busiest pods are listed below.",
            draw=partial(_pods, np.where(plan == sku_count, np.nan, demand[plan] + 1)[:_MOST_PODS]),
            table=Table.from_rows(("pod", "SKUs"), listed),
        ),
        Section(
            "The strongest pairs",
            "The SKUs most often ordered together in the planning orders.",
            table=_pairs(instance, plan),
        ),
    ]
    if moves is not None:
        found.insert(1, Section("Moves", "Each bin that changes from today's plan.", table=moves))
    return found


def _visits(visits: Mapping[str, Genes], sizes: Genes, axes: Any) -> None:
    edges = np.unique(np.quantile(sizes, np.linspace(0, 0.98, 25)).astype(np.int64))
    band = np.searchsorted(edges, sizes, "right") - 1
    orders = np.bincount(band)
    used = orders > 0
    for name, each in visits.items():
        means = (np.bincount(band, values)[used] / orders[used] for values in (sizes, each))
        axes.plot(*means, marker="o", markersize=4, linewidth=2.5 if name == "this plan" else 1.2, label=name)
    axes.set(xlabel="SKUs in the order", ylabel="pod visits", ylim=(0, None))
    axes.locator_params(axis="x", integer=True)
    axes.legend()


def _pods(orders: Genes, axes: Any) -> None:
    """In bands of pods, one below the other."""
    from matplotlib.colors import LogNorm
    from matplotlib.ticker import LogFormatter

    pods, size = orders.shape
    width = min(pods, max(40, int(np.sqrt(2.2 * pods * (size + 1)) // 10 * 10)))
    bands = -(-pods // width)
    padded = np.pad(orders, ((0, bands * width - pods), (0, 1)), constant_values=np.nan)
    grid = padded.reshape(bands, width, size + 1).transpose(0, 2, 1).reshape(-1, width)[:-1]
    edges = np.arange(width + 1) + 0.5, np.arange(len(grid) + 1) + 0.5
    style = {"cmap": "YlGnBu", "edgecolors": "white", "linewidth": 20 / max(width, 20), "rasterized": True}
    mesh = axes.pcolormesh(*edges, grid, norm=LogNorm(0.5, max(10, np.nanmax(orders))), **style)
    axes.figure.colorbar(mesh, label="orders of the SKU", format=LogFormatter(minor_thresholds=(0, 0)))
    labels = [f"pods {band * width + 1}-{min(pods, (band + 1) * width)}" for band in range(bands)]
    axes.set_yticks(np.arange(bands) * (size + 1) + (size + 1) / 2, labels)
    axes.locator_params(axis="x", integer=True)
    axes.invert_yaxis()


def _pairs(instance: Instance, plan: Genes) -> Table:
    pairs = support(instance.history.planning, len(instance.names)).matrix.tocoo()
    strongest = [
        at for at in np.argsort(-pairs.data, kind="stable")[: 2 * _MOST_PAIRS] if pairs.row[at] < pairs.col[at]
    ]
    plans = {"share a pod": plan}
    if instance.current is not None:
        plans["share one today"] = instance.current
    rows = []
    for at in strongest[:_MOST_PAIRS]:
        one, other = pairs.row[at], pairs.col[at]
        shared = [bool(((each == one).any(axis=1) & (each == other).any(axis=1)).any()) for each in plans.values()]
        rows.append((instance.names.names[one], instance.names.names[other], int(pairs.data[at]), *shared))
    return Table.from_rows(("SKU", "and SKU", "orders", *plans), rows)

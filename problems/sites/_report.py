"""The open sites and what each costs."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from evo_wh import Genes, Section, Table
from evo_wh.problems.sites._reader import Network

_MOST_BARS = 30


def sections(network: Network, solution: Genes) -> list[Section]:
    served = np.flatnonzero(solution >= 0)
    opened, site, counts = np.unique(solution[served], return_inverse=True, return_counts=True)
    service = np.bincount(site, network.costs[served, solution[served]])
    order = np.argsort(-(network.fixed[opened] + service), kind="stable")
    names = [network.sites[at] for at in opened[order]]
    table = Table(
        {
            "site": names,
            "customers": counts[order],
            "fixed cost": network.fixed[opened[order]],
            "service cost": service[order],
        }
    )
    text = f"{len(opened):,} of {len(network.sites):,} sites are open. The dearest come first."
    return [Section("Open sites", text, draw=partial(_bars, table[:_MOST_BARS].columns), table=table)]


def _bars(columns: dict[str, list[Any]], axes: Any) -> None:
    places = range(len(columns["site"]))
    axes.bar(places, columns["fixed cost"], label="fixed cost")
    axes.bar(places, columns["service cost"], bottom=columns["fixed cost"], label="service cost")
    crowded = sum(map(len, columns["site"])) > 70
    axes.set_xticks(places, [name[:20] for name in columns["site"]], rotation=90 * crowded)
    axes.set(xlabel="site", ylabel="cost")
    axes.legend()

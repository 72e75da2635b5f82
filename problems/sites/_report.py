"""The open sites, what each costs, and how full it is."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from evo_wh import Genes, Section, Table
from evo_wh.problems.sites._model import Network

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
    costs = Section("Open sites", text, draw=partial(_cost_bars, table[:_MOST_BARS].columns), table=table)
    return [costs] if network.capacity is None else [costs, _capacities(network, solution, opened)]


def _capacities(network: Network, solution: Genes, opened: Genes) -> Section:
    assert network.capacity is not None
    utilisation = network.utilisation(solution)
    sites = opened[np.argsort(-utilisation[opened], kind="stable")]
    limited = np.isfinite(network.capacity)
    table = Table(
        {
            "site": [network.sites[at] for at in sites],
            "demand served": network.loads(solution)[sites],
            "capacity": [float(network.capacity[at]) if limited[at] else None for at in sites],
            "used (%)": [round(100 * float(utilisation[at]), 1) if limited[at] else None for at in sites],
        }
    )
    text = "Each customer has one site, which serves all its demand. The fullest come first."
    if not limited[sites].all():
        text += " An empty capacity is no limit."
    return Section("Capacities", text, draw=partial(_load_bars, table[:_MOST_BARS].columns), table=table)


def _cost_bars(columns: dict[str, list[Any]], axes: Any) -> None:
    places = range(len(columns["site"]))
    axes.bar(places, columns["fixed cost"], label="fixed cost")
    axes.bar(places, columns["service cost"], bottom=columns["fixed cost"], label="service cost")
    _name_sites(columns["site"], axes, "cost")
    axes.legend()


def _load_bars(columns: dict[str, list[Any]], axes: Any) -> None:
    places = range(len(columns["site"]))
    axes.bar(places, columns["demand served"], label="demand served")
    axes.bar(places, np.array(columns["capacity"], np.float64), fill=False, edgecolor="black", label="capacity")
    _name_sites(columns["site"], axes, "demand")
    axes.margins(y=0.18)
    axes.legend(loc="upper right", ncols=2)


def _name_sites(names: list[str], axes: Any, measure: str) -> None:
    crowded = sum(map(len, names)) > 70
    axes.set_xticks(range(len(names)), [name[:20] for name in names], rotation=90 if crowded else 0)
    axes.set(xlabel="site", ylabel=measure)

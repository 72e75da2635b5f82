"""Workload, utilisation, blocking and stockouts: by zone, and against the baselines."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from evo_wh import Genes, Section, Table

_SHARES = {"utilisation_share": "picking", "refill_share": "waiting for refills", "blocked_share": "blocked"}


def sections(
    metrics: Mapping[str, Mapping[str, Any]], plan: Table, moves: Table | None, *, held_back: bool
) -> Sequence[Section]:
    """`metrics` has those of each baseline, and of "this plan"."""
    zones, orders = metrics["this plan"]["per_zone"], metrics["this plan"]["orders"]
    percentages = [f"{label} %" for label in _SHARES.values()]

    def shares(figures: Mapping[str, Any]) -> list[float]:
        return [round(100 * figures[name], 1) for name in _SHARES]

    methods = [(name, each["completion"], each["stockouts"], *shares(each)) for name, each in metrics.items()]
    by_zone = [(each["line"], each["zone"], each["workload"], each["stockouts"], *shares(each)) for each in zones]
    which = "held back from planning" if held_back else "that the plan was made from"
    found = [
        Section(
            "Workload of each zone",
            f"Picking time on the {orders:,} orders {which}. The table at the top says what each method is.",
            draw=partial(_workloads, metrics),
            table=Table.from_rows(("method", "completion", "stockouts", *percentages), methods),
        ),
        Section(
            "How the pickers spend their time",
            "A blocked picker cannot pass a finished tote on. For the rest of the time, a picker has no tote.",
            draw=partial(_time_use, zones),
            table=Table.from_rows(("line", "zone", "workload", "stockouts", *percentages), by_zone),
        ),
    ]
    if moves is not None:
        found.append(Section("Moves", "The SKUs that change their zone. The plan has every rack count.", table=moves))
    return [*found, Section("The plan", table=plan)]


def _places(zones: Sequence[Mapping[str, Any]], axes: Any) -> Genes:
    """Where each zone lies on the x axis, with a gap between lines."""
    places: Genes = np.arange(len(zones)) + np.array([each["line"] for each in zones])
    named = [at for at, each in enumerate(zones) if len(zones) <= 20 or each["zone"] == 1]
    named = named[:: -(-len(named) // 20)]
    axes.set_xticks(places[named], [f"{zones[at]['line']}.{zones[at]['zone']}" for at in named])
    axes.set_xlabel("line.zone")
    return places


def _workloads(metrics: Mapping[str, Mapping[str, Any]], axes: Any) -> None:
    places = _places(metrics["this plan"]["per_zone"], axes)
    for name, each in metrics.items():
        loads = np.full(places.max() + 1, np.nan)
        loads[places] = [zone["workload"] for zone in each["per_zone"]]
        ours = name == "this plan"
        axes.plot(
            loads,
            marker="o",
            markersize=4 if len(places) <= 60 else 1,
            linewidth=2.5 if ours else 1,
            zorder=3 if ours else 2,
            label=name,
        )
    axes.set(ylabel="picking time", ylim=(0, 1.08 * axes.get_ylim()[1]))
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=5)


def _time_use(zones: Sequence[Mapping[str, Any]], axes: Any) -> None:
    places, below = _places(zones, axes), np.zeros(len(zones))
    for (name, label), colour in zip(_SHARES.items(), ("C0", "C1", "C3"), strict=True):
        shares = np.array([100 * each[name] for each in zones])
        axes.bar(places, shares, bottom=below, color=colour, label=label, rasterized=len(zones) > 300)
        below += shares
    axes.set(ylabel="% of the completion time", ylim=(0, 100))
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3)

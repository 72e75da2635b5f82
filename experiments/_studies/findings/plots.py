"""The plots of a study. Each draws on the axes that it is given."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from evo_wh import Table
from evo_wh.experiments._studies.gaps import Gaps, Outcome

MOST_CURVES = 8


def gaps(names: Sequence[str], found: Gaps, axes: Any) -> None:
    """A dot for each instance, or for each seed if there is one instance."""
    rng = np.random.default_rng(0)
    for at, name in enumerate(names):
        own = found.runs[name]
        values = list(found.means(name).values()) if len(own) > 1 else next(iter(own.values()))
        dots = {"color": "C0", "alpha": 0.5, "markersize": 5, "markeredgewidth": 0, "rasterized": len(values) > 100}
        axes.plot(values, at + rng.uniform(-0.2, 0.2, len(values)), "o", **dots)
        axes.plot(np.mean(values), at, "|", color="C3", markersize=18, markeredgewidth=2.5)
    _rows(names, axes)
    axes.set_xlabel("gap to the best run, %")


def convergence(groups: Mapping[str, Sequence[Outcome]], found: Gaps, axis: int, axes: Any) -> None:
    """The mean gap from the point at which all of a variant's sound runs have a plan. An ended run keeps its last."""
    for name, outcomes in groups.items():
        curves = [
            np.array([(max(point[axis], 1e-4), found.at(each.job, point[2])) for point in each.record["curve"]])
            for each in outcomes
            if each.sound
        ]
        if curves:
            steps = np.geomspace(max(each[0, 0] for each in curves), max(each[-1, 0] for each in curves), 120)
            places = [np.searchsorted(each[:, 0], steps * 1.000001) - 1 for each in curves]
            means = np.mean([each[at, 1] for each, at in zip(curves, places, strict=True)], axis=0)
            axes.step(steps, means, where="post", label=f" {_cut(name)}", linewidth=2, marker="o", markevery=[-1])
    axes.set(xscale="log", xlabel=("evaluations", "seconds")[axis], ylabel="mean gap, %")
    axes.xaxis.set_major_formatter(lambda value, _: f"{value:,.10g}")
    axes.xaxis.set_minor_formatter(lambda value, _: f"{value:,.4g}" * bool(np.divide(*axes.get_xlim()) > 0.15))
    if axes.lines:
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


def ablation(rows: Table, column: str, label: str, axes: Any) -> None:
    for at, row in enumerate(rows):
        clear = row["verdict"] in ("helps", "hurts")
        axes.barh(at, row[column], height=0.6, color="#b8c2cc" if not clear else "C0" if row["gain"] > 0 else "C3")
        if row["low"] is not None:
            axes.plot([row["low"], row["high"]], [at, at], color="#1f2933", marker="|")
    axes.axvline(0, color="#9aa5b1", linewidth=1)
    _rows(rows.columns["change"], axes)
    axes.set_xlabel(label)


def _rows(names: Sequence[str], axes: Any) -> None:
    axes.figure.set_size_inches(9, 1 + 0.4 * len(names))
    axes.set_yticks(range(len(names)), map(_cut, names))
    axes.set_ylim(len(names) - 0.5, -0.5)


def _cut(name: str) -> str:
    return name if len(name) <= 44 else f"{name[:28]}…{name[-15:]}"

"""The plots of a study. Each draws on the axes that it is given."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from evo_wh import Floats, Table
from evo_wh.experiments._studies.gaps import Gaps
from evo_wh.experiments._studies.hypervolume import points
from evo_wh.experiments._studies.jobs import Outcome
from evo_wh.experiments._studies.one_run import CurvePoint

_LEAST_EFFORT = 1e-4  # since the axis is logarithmic


def gaps(names: Sequence[str], found: Gaps, axes: Any) -> None:
    """A dot for each instance, or for each seed if there is one instance."""
    rng = np.random.default_rng(0)
    for at, name in enumerate(names):
        values = found.samples(name)
        dots = {"color": "C0", "alpha": 0.5, "markersize": 5, "markeredgewidth": 0, "rasterized": len(values) > 100}
        axes.plot(values, at + rng.uniform(-0.2, 0.2, len(values)), "o", **dots)
        axes.plot(np.mean(values), at, "|", color="C3", markersize=18, markeredgewidth=2.5)
    _rows(names, axes)
    axes.set_xlabel(f"gap to {found.origin}, %")


def convergence(groups: Mapping[str, Sequence[Outcome]], found: Gaps, effort: str, axes: Any) -> None:
    """Each variant's mean gap over its sound runs, by `effort`: evaluations or seconds."""
    for name, outcomes in groups.items():
        steps, means = _mean_curve([_curve(each, found, effort) for each in outcomes])
        axes.step(steps, means, where="post", label=f" {_cut(name)}", linewidth=2, marker="o", markevery=[-1])
    _by_effort(axes, effort, "mean gap, %")


def within_target(groups: Mapping[str, Sequence[Outcome]], found: Gaps, target: float, axes: Any) -> None:
    """Each variant's share of runs that have had a gap of `target` or less, by time. One that failed never has."""
    curves = {name: [_curve(each, found, "seconds") for each in own if each.sound] for name, own in groups.items()}
    times = np.concatenate([curve.efforts for own in curves.values() for curve in own])
    for name, own in curves.items():
        hits = sorted(seconds for each in own for seconds in each.efforts[each.gaps <= target][:1])
        shares = 100 * np.arange(len(hits) + 1) / len(groups[name])
        steps = [0.8 * times.min(), *hits, times.max()]
        axes.step(steps, [*shares, shares[-1]], where="post", label=f" {_cut(name)}", linewidth=2)
    axes.set_ylim(-3, 103)
    _by_effort(axes, "seconds", "runs within the target, %")


def fronts(runs: Mapping[str, Outcome], metric: str, axes: Any) -> None:
    for name, outcome in runs.items():
        objectives, values = points(outcome, metric).T
        axes.plot(values, objectives, marker="o", markersize=4, linewidth=1, label=f" {_cut(name)}")
    axes.locator_params(axis="x", integer=not any((points(each, metric)[:, 1] % 1).any() for each in runs.values()))
    axes.set(xlabel=metric.replace("_", " "), ylabel="objective")
    axes.yaxis.set_major_formatter(lambda value, _: f"{value:,.10g}")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


def shares(rows: Table, axes: Any) -> None:
    """A bar for each key's importance."""
    axes.barh(range(len(rows)), [100 * share for share in rows.columns["importance"]], height=0.6)
    _rows(rows.columns["key"], axes)
    axes.set_xlabel("importance, %")


def _by_effort(axes: Any, effort: str, title: str) -> None:
    def minor_label(value: float, _: int) -> str:
        left, right = axes.get_xlim()
        is_round = f"{value:e}"[0] in "25"
        is_needed = right / left < 6 or (is_round and right / left < 100)  # a short axis has few powers of ten on it
        return f"{value:,.4g}" if is_needed else ""

    axes.set(xscale="log", xlabel=effort, ylabel=title)
    axes.xaxis.set_major_formatter(lambda value, _: f"{value:,.10g}")
    axes.xaxis.set_minor_formatter(minor_label)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


class _Curve(NamedTuple):
    efforts: Floats
    gaps: Floats


def _curve(outcome: Outcome, found: Gaps, effort: str) -> _Curve:
    points = [CurvePoint(*point) for point in outcome.record["curve"]]
    efforts = [max(getattr(point, effort), _LEAST_EFFORT) for point in points]
    return _Curve(np.array(efforts), np.array([found.at(outcome.job, point.objective) for point in points]))


def _mean_curve(curves: Sequence[_Curve]) -> _Curve:
    """From the point at which all runs have a plan. A run that has ended keeps its last gap."""
    start = max(each.efforts[0] for each in curves)
    end = max(each.efforts[-1] for each in curves)
    steps = np.geomspace(start, end, 120)
    just_after = steps * 1.000001
    reached = [each.gaps[np.searchsorted(each.efforts, just_after) - 1] for each in curves]
    return _Curve(steps, np.mean(reached, axis=0))


def gains(rows: Table, axes: Any) -> None:
    """A bar for each change of an ablation, with its interval."""
    for at, row in enumerate(rows):
        color = {"helps": "C0", "hurts": "C3"}.get(row["verdict"], "#b8c2cc")
        axes.barh(at, row["gain"], height=0.6, color=color)
        if row["low"] is not None:
            axes.plot([row["low"], row["high"]], [at, at], color="#1f2933", marker="|")
    axes.axvline(0, color="#9aa5b1", linewidth=1)
    _rows(rows.columns["change"], axes)
    axes.set_xlabel("gain, in points of gap")


def _rows(names: Sequence[str], axes: Any) -> None:
    axes.figure.set_size_inches(9, 1 + 0.4 * len(names))
    axes.set_yticks(range(len(names)), map(_cut, names))
    axes.set_ylim(len(names) - 0.5, -0.5)


def _cut(name: str) -> str:
    return name if len(name) <= 44 else f"{name[:28]}…{name[-15:]}"

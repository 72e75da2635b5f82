"""The traffic before and after, and what the moves save."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from evo_wh import Floats, Ints, Section, Table, counted, figure
from evo_wh.problems._floors import Drawer
from evo_wh.problems.slotting._formats.plans import plan_table
from evo_wh.problems.slotting._instance import Instance
from evo_wh.problems.slotting._model import stops_of
from evo_wh.problems.slotting._moves.worklist import Worklist
from evo_wh.problems.slotting._ranking import most_picked_first
from evo_wh.problems.slotting._rules import violations

_MOST_DRAWN = 5_000  # lines, whose tours are drawn
_MOST_LISTED = 15
_WIDTH = 480  # of each of the two drawings


def sections(
    instance: Instance, slots: Ints, baselines: Mapping[str, Ints], worklist: Worklist | None
) -> list[Section]:
    if worklist is None:
        rivals = {f"The baseline {name}": baselines[name] for name in ("popularity",) if name in baselines}
        return [*_traffic(instance, {**rivals, "This plan": slots}), _busiest(instance, slots)]
    traffic = _traffic(instance, {"Today": worklist.before, "This plan": slots})
    if not worklist.groups:
        return [*traffic, Section("Moves", "Every SKU stays where it is.")]
    best = Section(
        "The moves that gain most",
        f"A move's gain is what the plan would add on {_orders(instance)}, if that SKU alone were picked from its "
        "old place. The gains do not add up, and a move may need others to free its slot.",
        table=worklist.best_moves(_MOST_LISTED),
    )
    steps = Section(
        "Moves, step by step",
        "Each goes to a place that is free by then. Where SKUs take each other's places, one is first set aside.",
        table=worklist.moves(),
    )
    return [*traffic, _growth(instance, worklist), *([best] if best.table else []), steps]


def _orders(instance: Instance) -> str:
    which = "held back from planning" if instance.holds_back else "that the plan was made from"
    return f"the {counted(instance.judged.orders, 'order')} {which}"


def _amount(instance: Instance, length: float) -> str:
    return f"{figure(length)} {instance.unit}".strip()


def _traffic(instance: Instance, plans: Mapping[str, Ints]) -> list[Section]:
    if instance.floor.map is None:
        return []
    judged = instance.judged
    drawn = range(0, judged.tours, 1 + len(judged.tour_skus) // _MOST_DRAWN)
    tours = [judged.tour_skus[judged.tour_start[tour] : judged.tour_start[tour + 1]] for tour in drawn]
    panels = {}
    for title, slots in plans.items():
        stops = stops_of(instance.model, slots)
        caption = f"{title}: {_amount(instance, instance.length(judged, slots))}"
        panels[caption] = [stops[skus].tolist() for skus in tours]
    text = f"The tours of {_orders(instance)}. Wider lines are walked more, and larger dots picked more, on one scale."
    if len(drawn) < judged.tours:
        text += f" Of the {judged.tours:,} tours, {len(drawn):,} are drawn."
    return [Section("Where the pickers walk", text, svg=Drawer(instance.floor, _WIDTH).side_by_side(panels))]


def _growth(instance: Instance, worklist: Worklist) -> Section:
    today, savings = instance.walk(instance.judged, worklist.before), worklist.savings.columns
    moves, saving = np.array(savings["moves"]), np.array(savings["saving"])
    percent = 100 * saving / (today or 1)
    text = (
        f"With {counted(int(moves[-1]), 'move')}, the plan {'saves' if saving[-1] >= 0 else 'adds'} "
        f"{_amount(instance, abs(saving[-1]))} on {_orders(instance)}, or {abs(percent[-1]):.1f}%. You can stop early: "
        "a SKU that is aside then goes to the place that was last freed. savings.csv has each step to stop at."
    )
    if violations(instance, instance.model.home):
        text += (
            f" The rules hold only from step {savings['step'][0]} on. This saving is against today's places as they "
            "are, with any new SKU in its planned one, while the baseline current first keeps the rules."
        )
    fifths = np.linspace(0, moves[-1], 6)[1:]
    listed = np.unique(np.maximum(np.searchsorted(moves, fifths, side="right") - 1, 0))
    rows = [(savings["step"][at], moves[at], saving[at], round(percent[at], 1)) for at in listed]
    table = Table.from_rows(("stop after step", "moves", "saving", "% of today's"), rows)
    return Section("How the saving grows", text, draw=partial(_curve, moves, percent), table=table)


def _curve(moves: Ints, percent: Floats, axes: Any) -> None:
    axes.plot([0, *moves], [0, *percent], marker="o" if len(moves) < 100 else None, markersize=4)
    axes.axhline(0, color="grey", linewidth=0.5)
    axes.set(xlabel="SKUs moved", ylabel="saving, % of today's")
    axes.locator_params(axis="x", integer=True)


def _busiest(instance: Instance, slots: Ints) -> Section:
    skus = most_picked_first(instance.model)[:_MOST_LISTED]
    columns = {name: [column[sku] for sku in skus] for name, column in plan_table(instance, slots).columns.items()}
    table = Table({**columns, "picks": instance.model.picks[skus]})
    return Section("The most picked SKUs", "With their picks in the planning orders. plan.csv has all.", table=table)

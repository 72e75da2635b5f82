"""The shift in the report: the Gantt chart, the late orders, and each picker's carts in order."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from evo_wh import Section, Table, counted
from evo_wh.problems.batching._model import Instance
from evo_wh.problems.batching._pick_lists import without
from evo_wh.problems.batching._shift.clock import Clock, duration
from evo_wh.problems.batching._shift.gantt import Gantt
from evo_wh.problems.batching._shift.turns import Turn, picker_lists

_MOST_CARTS = 2000  # in the pickers' lists
_MOST_LATE = 20


def sections(instance: Instance, every: Sequence[Turn], late: Table | None) -> list[Section]:
    """`every` has the carts by picker and sequence, and `late` is the table of `late.csv`."""
    shift, clock = instance.shift, instance.clock
    assert shift is not None
    dues = np.unique(shift.due[np.isfinite(shift.due)]).tolist()
    chart = Gantt(every, dues, clock)
    facts = [f"The last cart ends at {clock.words(max(turn.end for turn in every))}."]
    if dues and late is None:
        facts.append("Every order is on time.")
    idle = shift.pickers - len({turn.picker for turn in every})
    if idle > 0:
        facts.append(f"{counted(idle, 'picker has', 'pickers have')} no cart.")
    found = [Section("The shift", " ".join([*facts, chart.key()]), svg=chart.svg())]
    if late is not None:
        found.append(_late_orders(late, clock))
    return [*found, _pickers(every, clock)]


def _late_orders(late: Table, clock: Clock) -> Section:
    columns = late[:_MOST_LATE].columns
    shown = {"order": columns["order"], "late by": map(duration, columns["lateness"])}
    shown |= {name: map(clock.words, columns[name]) for name in ("ready", "due", "end")}
    shown |= {name: columns[name] for name in ("batch", "picker", "on_time_alone")}
    text = "An order is on time alone if it would be so as the only order of the shift."
    if len(late) > _MOST_LATE:
        text += f" These {_MOST_LATE} are the most late; late.csv has all {len(late):,}."
    return Section("Late orders", text, table=Table(shown))


def _pickers(every: Sequence[Turn], clock: Clock) -> Section:
    idle = ["picker", "orders"]
    if not any(turn.late_orders for turn in every):
        idle.append("late_orders")
    if not np.isfinite([turn.due for turn in every]).any():
        idle.append("due")
    cards, listed = [], 0
    for picker, group in groupby(every, lambda turn: turn.picker):
        own = list(group)
        if listed >= _MOST_CARTS:
            break
        listed += len(own)
        work = duration(sum(turn.end - turn.start for turn in own))
        text = f"{counted(len(own), 'cart')}, {work} of work."
        table = without(picker_lists(own, clock), idle)
        short = {"sequence": "no.", "late_orders": "late"}  # for a narrow card
        table = Table({short.get(name, name): column for name, column in table.columns.items()})
        cards.append(Section(f"Picker {picker}", text, table=table))
    text = "In the order in which they are picked. The sheet picker_lists of plan.xlsx has a page for each picker."
    return Section("Each picker's carts", text, cards=cards)

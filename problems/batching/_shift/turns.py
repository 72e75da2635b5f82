"""Each cart as a turn of its picker, and the tables that say so."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from evo_wh import Table
from evo_wh.problems.batching._model import Instance
from evo_wh.problems.batching._plans import Batches
from evo_wh.problems.batching._shift.clock import Clock
from evo_wh.problems.batching._shift.timetable import Timetable


class Turn(NamedTuple):
    """One cart in time. Its numbers count from 1, and its times are seconds from the start of the shift.

    Attributes:
        picker: A number, or the name that the user's plan gave.
        due: The earliest of its orders' due times. It is infinite if they have none.
        late_orders: How many of its orders it is too late for.
    """

    picker: int | str
    sequence: int
    batch: int
    orders: int
    start: float
    end: float
    due: float
    late_orders: int


def turns(instance: Instance, plan: Batches, times: Timetable) -> list[Turn]:
    """The carts of a plan that has all parts: those of the first picker in their order, then those of the next."""
    shift, batch = instance.shift, plan.of_part
    assert shift is not None
    due = np.full(len(times.end), np.inf)
    np.minimum.at(due, batch, shift.due)
    is_late = (times.lateness[shift.order] > 0) & (times.end[batch] > shift.due)
    columns = (
        times.sequence + 1,
        np.arange(len(due)) + 1,
        np.bincount(batch),
        times.start.round(6),
        times.end.round(6),
        due,
        np.bincount(batch[is_late], minlength=len(due)),
    )
    rows = zip(map(plan.picker_name, times.picker.tolist()), *(column.tolist() for column in columns), strict=True)
    by_batch = [Turn(*row) for row in rows]
    return [by_batch[at] for at in times.by_picker]


def batch_columns(every: Sequence[Turn], clock: Clock) -> dict[str, list[Any]]:
    """What `batches.csv` gains."""
    by_batch = sorted(every, key=lambda turn: turn.batch)
    seconds = {"start": [turn.start for turn in by_batch], "end": [turn.end for turn in by_batch]}
    time = [round(turn.end - turn.start, 6) for turn in by_batch]
    return {"picker": [turn.picker for turn in by_batch], **seconds, "time": time, **clock.columns(seconds)}


def picker_lists(every: Sequence[Turn], clock: Clock) -> Table:
    """Each picker's carts in order, for people to read, with a printed page for each picker."""
    table = Table.from_rows(Turn._fields, every)
    shown = {name: map(clock.words, table.columns[name]) for name in ("start", "end", "due")}
    return Table({**table.columns, **shown}, page_by="picker")

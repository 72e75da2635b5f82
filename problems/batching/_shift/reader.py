"""The shift, from the options and the order lines."""

from __future__ import annotations

import numpy as np

from evo_wh import Column, Inputs
from evo_wh.problems._orders import OrderLines
from evo_wh.problems._read_only import read_only
from evo_wh.problems.batching._model import Parts
from evo_wh.problems.batching._shift.model import Pace, Shift
from evo_wh.problems.batching._shift.options import ShiftOptions


def time_columns(options: ShiftOptions) -> list[Column]:
    return [Column("due", required=False), Column("ready", required=False)] if options.get("pickers") else []


def read_shift(
    lines: OrderLines | None, parts: Parts, pace: Pace | None, options: ShiftOptions, inputs: Inputs
) -> Shift | None:
    pickers = options.get("pickers")
    if pace is None or pickers is None:
        return None
    ready, due = np.zeros(parts.order[-1] + 1), np.full(parts.order[-1] + 1, np.inf)
    if lines is not None:
        np.maximum.at(ready, lines.order, lines.records.numbers("ready", default=0, blank=0))
        np.minimum.at(due, lines.order, lines.records.numbers("due", default=np.inf, blank=np.inf))
    pick_seconds, order = parts.units * pace.pick_time, parts.order.copy()
    return read_only(Shift(pickers, pace.speed, pace.setup_time, pick_seconds, ready[order], due[order], order))

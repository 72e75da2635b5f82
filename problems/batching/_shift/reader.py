"""The shift, from the options and the order lines."""

from __future__ import annotations

import datetime as dt
import re

import numpy as np

from evo_wh import Column, Floats, Inputs, Records, counted, some
from evo_wh.problems._orders import OrderLines, titles
from evo_wh.problems._read_only import read_only
from evo_wh.problems.batching._formats.waves import DATED
from evo_wh.problems.batching._model import Parts
from evo_wh.problems.batching._shift.clock import Clock
from evo_wh.problems.batching._shift.model import Pace, Shift
from evo_wh.problems.batching._shift.options import ShiftOptions
from evo_wh.problems.batching._shift.times import Time, TimeColumn, read_start

_DUE = titles(
    "due time, due at, due by, due datetime, due timestamp, deadline, cutoff, cutoff time, ship by, ship by time",
    "departure, departure time, truck departure, dispatch time, loading time",
    "fällig, Fälligkeit, Abfahrt, Abfahrtszeit, Ladezeit, échéance, heure limite, heure de départ",
    "hora límite, hora de salida",
)
_DUE_DATE = titles(
    "due on, cutoff date, ship by date, departure date, dispatch date, loading date",
    "Fälligkeitsdatum, fällig am, Abfahrtsdatum, Ladedatum, date d'échéance, date limite, date de départ",
    "fecha límite, fecha de salida",
)
_READY = titles(
    "ready time, ready at, ready from, ready datetime, release time, released at, available from, available at",
    "earliest start, bereit ab, verfügbar ab, Freigabezeit, disponible à, heure de lancement, disponible desde",
)
_READY_DATE = titles("ready on, release date, released on, Freigabedatum, date de lancement, fecha de liberación")
#: An export may have a time and its date in one column, or in two.
_HEADERS = {"due": _DUE, "due_date": _DUE_DATE, "ready": _READY, "ready_date": _READY_DATE}


def time_columns(options: ShiftOptions) -> list[Column]:
    """The columns of the order lines that the options call for."""
    if options.get("pickers") is None:
        return []
    return [Column(name, aliases, required=False) for name, aliases in _HEADERS.items()]


def read_shift(
    lines: OrderLines | None, parts: Parts, pace: Pace | None, options: ShiftOptions, inputs: Inputs
) -> tuple[Shift | None, Clock]:
    """The shift, if there are pickers, and its clock. A benchmark file has no `lines`."""
    pickers = options.get("pickers")
    if pace is None or pickers is None:
        if lines is not None:
            _tell_of_unread_times(lines.records, inputs)
        return None, Clock()
    columns = {} if lines is None else _columns(lines.records, inputs)
    all_times = [time for column in columns.values() for time in dict.fromkeys(column.times)]
    start = read_start(options.get("shift_start"), all_times, inputs)
    of_order = {role: np.full(parts.order[-1] + 1, np.nan) for role in ("ready", "due")}
    if lines is not None:
        of_order |= {role: _of_orders(lines, role, column.seconds(start), inputs) for role, column in columns.items()}
        _tell_of_orders_without(lines, of_order["due"], "due" in columns, inputs)
    ready, due = np.fmax(of_order["ready"], 0), np.fmin(of_order["due"], np.inf)  # these pass over NaN
    pick_seconds, order = parts.units.astype(np.float64) * pace.pick_time, parts.order.copy()
    shift = Shift(pickers, pace.speed, pace.setup_time, pick_seconds, ready[order], due[order], order)
    return read_only(shift), start.clock


def _columns(records: Records, inputs: Inputs) -> dict[str, TimeColumn]:
    """The times under `due` and `ready`, where the input has them."""
    columns = {}
    for role in ("due", "ready"):
        names = [name for name in (role, f"{role}_date") if name in records]
        if not names:
            continue
        times = records.times(names[0])
        if len(names) > 1:
            times = list(map(_joined, times, records.times(names[1])))
        elif role == "due" and any(isinstance(time, dt.time) for time in times):
            _tell_of_unjoined_dates(records, inputs)
        columns[role] = TimeColumn(records, names[0], role, times, inputs)
    return columns


def _tell_of_unjoined_dates(records: Records, inputs: Inputs) -> None:
    """Times of day are taken to lie in the shift, whatever day another column gives."""
    for title in filter(DATED.search, records.unread):
        inputs.notice(
            f"'{records.title('due')}' has times of day, which are taken to lie in this shift. "
            f"If '{title}' has their dates, give --column 'due_date={title}'."
        )


def _joined(time: Time | None, date: Time | None) -> Time | None:
    """A time of day on the date beside it. Any other time stands as it is."""
    if isinstance(time, dt.time) and isinstance(date, dt.date):
        return dt.datetime.combine(date, time)
    if isinstance(time, dt.timedelta) and isinstance(date, dt.date):
        return dt.datetime.combine(date, dt.time()) + time
    return date if time is None else time


def _of_orders(lines: OrderLines, role: str, of_line: Floats, inputs: Inputs) -> Floats:
    """The earliest due time of each order's lines, or the latest ready time. NaN where none of them has one."""
    earliest, latest = np.full((2, len(lines.order_names)), np.nan)
    np.fmin.at(earliest, lines.order, of_line)
    np.fmax.at(latest, lines.order, of_line)
    disagreeing = [lines.order_names[order] for order in np.flatnonzero(earliest < latest)]
    if disagreeing:
        inputs.notice(
            f"The lines of {counted(len(disagreeing), 'order')} disagree on the {role} time, so the "
            f"{'earliest' if role == 'due' else 'latest'} counts: {some(disagreeing)}."
        )
    taken: Floats = earliest if role == "due" else latest
    return taken


def _tell_of_orders_without(lines: OrderLines, due: Floats, has_column: bool, inputs: Inputs) -> None:
    without = [lines.order_names[order] for order in np.flatnonzero(np.isnan(due))]
    if not has_column:
        inputs.notice(
            "There is no column of due times, so no order can be late. To name one, give --column due=HEADER."
        )
    elif without:
        inputs.notice(
            f"There is no due time for {counted(len(without), 'order')}, which cannot be late: {some(without)}."
        )


def _tell_of_unread_times(records: Records, inputs: Inputs) -> None:
    known = {_letters(title) for name, aliases in _HEADERS.items() for title in (name, *aliases)}
    for title in records.unread:
        if _letters(title) in known:
            inputs.notice(
                f"The column '{title}' has no effect on the plan. To plan for its times, give --pickers and --speed."
            )


def _letters(title: str) -> str:
    return re.sub(r"[\W_]", "", title).casefold()

"""The late orders of a plan: how late they are, whether that could be helped, and what one more picker would do."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from evo_wh import Floats, Genes, Ints, Table, counted
from evo_wh.problems.batching._model import Instance
from evo_wh.problems.batching._plans import Batches
from evo_wh.problems.batching._shift.clock import duration
from evo_wh.problems.batching._shift.model import Shift, of_parts
from evo_wh.problems.batching._shift.timetable import Timetable, timetable

_WORTH_TELLING = 0.05  # the least share of the lateness that must go


class Lateness:
    """Answers for one plan. `batch_lengths` is the problem's method of that name."""

    def __init__(
        self, instance: Instance, plan: Batches, times: Timetable, batch_lengths: Callable[[Genes], Floats]
    ) -> None:
        assert instance.shift is not None
        self._shift: Shift = instance.shift
        self._names, self._clock = instance.picks.order_names, instance.clock
        self._plan, self._times, self._batch_lengths = plan, times, batch_lengths
        self._late = times.late
        self._first_part = np.searchsorted(self._shift.order, np.arange(len(self._names) + 1))

    def sentences(self) -> list[str]:
        """One for each late order, the one that is most late first."""
        words, times = self._clock.words, self._times
        return [
            f"Order {self._names[order]} is {duration(times.lateness[order])} late: it is due at {words(due)}, "
            f"and batch {self._plan.name(batch)} ends at {words(times.end[batch])}."
            for order, due, batch in zip(self._late.tolist(), self._due().tolist(), self._batches(), strict=True)
        ]

    def table(self) -> Table | None:
        """A row for each late order, or None if there is none."""
        if not len(self._late):
            return None
        times, batches, due = self._times, self._batches(), self._due()
        ready, end = self._shift.ready[self._first_part[self._late]], times.end[batches]
        alone = self._alone()
        columns: dict[str, Any] = {
            "order": [self._names[order] for order in self._late],
            "lateness": times.lateness[self._late].round(6),
            "on_time_alone": ["no" if lateness else "yes" for lateness in alone],
            "lateness_alone": alone.round(6),
            "batch": [batch + 1 for batch in batches],
            "picker": [self._plan.picker_name(picker) for picker in times.picker[batches].tolist()],
        }
        seconds = {"ready": ready, "due": due, "end": end}
        return Table(columns | {name: each.round(6) for name, each in seconds.items()} | self._clock.columns(seconds))

    def advice(self) -> list[str]:
        """Whether one more picker is likely to help, and which orders no picker can."""
        if not len(self._late):
            return []
        total, alone, more = self._times.total_lateness, self._alone(), self._shift.pickers + 1
        if total - self._alone(more).sum() < 1e-6:
            return [
                "One more picker would not help: every late order would be just as late on a cart of its own, "
                "started as soon as it is ready."
            ]
        same, tried = self._with(self._shift.pickers), self._with(more)
        without_help = min(total, same.total_lateness)  # what the trial gains by other carts is no picker's doing
        gain = without_help - tried.total_lateness
        if gain > 0 and gain >= _WORTH_TELLING * without_help:
            lines = [f"One more picker is likely to help: a trial with {more} pickers has {_left_late(tried)}."]
        else:
            saves = f"saves only {duration(gain)} of the lateness" if gain >= 1 else "saves no lateness"
            lines = [f"One more picker is not likely to help much: in a trial, that {saves}."]
        if total - without_help >= _WORTH_TELLING * total:
            lines.append(f"A longer search should help: a trial with no further picker has {_left_late(same)}.")
        if hopeless := int(np.count_nonzero(alone)):
            lines.append(f"{counted(hopeless, 'order')} would be late even alone, by {duration(alone.sum())} in all.")
        return lines

    def _with(self, pickers: int) -> Timetable:
        """The better of two trials: the plan's carts as they are, and with each late one parted by urgency."""
        shift = self._shift._replace(pickers=pickers)
        genes = self._plan.of_part
        in_turn = np.argsort(np.argsort(self._times.start, kind="stable"))[genes]  # the numbers are a priority
        is_late = self._times.lateness[shift.order] > 0
        parted = 2 * in_turn + ~is_late
        for batch in np.unique(genes[is_late]).tolist():
            parts = np.flatnonzero(genes == batch)
            if is_late[parts].all():
                by_urgency = parts[np.lexsort((shift.due[parts], shift.ready[parts]))]
                parted[by_urgency[(len(parts) + 1) // 2 :]] += 1
        trials = (in_turn, np.unique(parted, return_inverse=True)[1])
        tried = [timetable(shift, Batches(each), self._batch_lengths(each)) for each in trials]
        return min(tried, key=lambda times: times.total_lateness)

    def _alone(self, pickers: int | None = None) -> Floats:
        """How late each late order would be if there were no other. Each of its parts has a cart."""
        shift = self._shift._replace(pickers=pickers or self._shift.pickers)
        lengths = self._batch_lengths(np.arange(len(shift.order)))
        lateness = []
        for order in self._late.tolist():
            parts = self._parts(order)
            alone = timetable(of_parts(shift, parts), Batches(np.arange(len(parts))), lengths[parts])
            lateness.append(alone.total_lateness)
        return np.array(lateness)

    def _due(self) -> Floats:
        return self._shift.due[self._first_part[self._late]]

    def _batches(self) -> list[int]:
        """For each late order, the last of its batches to end."""
        end, of_part, bounds = self._times.end.tolist(), self._plan.of_part.tolist(), self._first_part.tolist()
        own = (of_part[bounds[order] : bounds[order + 1]] for order in self._late.tolist())
        return [max((batch for batch in batches if batch >= 0), key=end.__getitem__) for batches in own]

    def _parts(self, order: int) -> Ints:
        return np.arange(self._first_part[order], self._first_part[order + 1])


def in_brief(times: Timetable) -> str:
    """`3 orders late, by 25 min in all`, or an empty text."""
    count = len(times.late)
    if not count:
        return ""
    return f"{counted(count, 'order')} late, by {duration(times.total_lateness)}" + (" in all" if count > 1 else "")


def _left_late(times: Timetable) -> str:
    return in_brief(times) or "no order late"

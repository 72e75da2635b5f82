"""When each cart of a plan starts and ends, and how late that leaves each order."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from evo_wh import Floats, Genes, Ints
from evo_wh.problems.batching._plans import Batches
from evo_wh.problems.batching._shift import scheduling
from evo_wh.problems.batching._shift.model import Shift, of_parts


@dataclass(frozen=True)
class Timetable:
    """A plan in time. Times are seconds from the start of the shift.

    Attributes:
        picker: Of each batch, counted from 0.
        sequence: Each batch's turn among its picker's, counted from 0.
        start: Of each batch.
        end: Of each batch.
        lateness: Of each order. It is 0 for one that is on time, or that the plan leaves out.
    """

    picker: Ints
    sequence: Ints
    start: Floats
    end: Floats
    lateness: Floats

    @property
    def makespan(self) -> float:
        """When the last cart ends."""
        return float(self.end.max(initial=0))

    @property
    def late(self) -> Ints:
        """The late orders, the one that is most late first."""
        late = np.flatnonzero(self.lateness > 0)
        return late[np.argsort(-self.lateness[late], kind="stable")]

    @property
    def total_lateness(self) -> float:
        return float(self.lateness.sum())

    @property
    def by_picker(self) -> Ints:
        """The batches of the first picker in their order, then those of the next."""
        return np.lexsort((self.sequence, self.picker))

    def metrics(self) -> dict[str, float]:
        return {"makespan": self.makespan, "late_orders": len(self.late), "lateness": self.total_lateness}


def timetable(shift: Shift, batches: Batches, lengths: Floats) -> Timetable:
    """The times of a plan. One that does not say who takes each cart is scheduled here.

    `lengths` go by batch, as `batch_lengths` gives them.
    """
    planned = np.flatnonzero(batches.of_part >= 0)
    genes, count = batches.of_part[planned], int(batches.of_part.max()) + 1
    lateness = np.zeros(shift.order[-1] + 1)
    if not count:
        return Timetable(genes, genes, np.zeros(0), np.zeros(0), lateness)
    own, lengths = of_parts(shift, planned), lengths[: len(planned)]
    if batches.picker is None or batches.sequence is None:
        times = scheduling.schedule(own, genes, lengths)
    else:
        own = own._replace(pickers=max(shift.pickers, int(batches.picker.max()) + 1))  # a user's plan may have more
        picker, sequence = _padded(batches.picker, len(genes)), _padded(batches.sequence, len(genes))
        times = scheduling.timed(own, genes, lengths, picker, sequence)
    lateness[np.unique(shift.order[planned])] = scheduling.lateness(own, genes, times)
    return Timetable(times.picker[:count], times.sequence[:count], times.start[:count], times.end[:count], lateness)


def in_order_of_start(genes: Genes, picker: Ints, sequence: Ints, start: Floats) -> Batches:
    """A plan whose batches are numbered as they start. The last three arguments go by the numbers in `genes`."""
    used = np.unique(genes)
    used = used[np.lexsort((picker[used], sequence[used], start[used]))]
    number = np.zeros(len(picker), np.int64)
    number[used] = np.arange(len(used))
    return Batches(number[genes], picker=picker[used], sequence=sequence[used])


def _padded(values: Ints, length: int) -> Ints:
    """With -1 for the batch numbers that are not in use."""
    return np.concatenate([values, np.full(length - len(values), -1)])

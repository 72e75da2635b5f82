"""The cost of carts and whole plans, on any floor and with any limits."""

from __future__ import annotations

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from evo_wh import Floats, Genes, Ints, kernel
from evo_wh.problems._floors import Tours
from evo_wh.problems._floors import tour_length as length_through
from evo_wh.problems.batching._marks import members
from evo_wh.problems.batching._model import Instance

_MOST_BYTES = 40_000_000  # of remembered tours
_ENTRY_BYTES = 150  # of one, besides its stops


class KernelData(NamedTuple):
    """An instance as the kernels take it. Outside this package it is opaque, and its fields may change.

    Part `p` picks from `stops[start[p] : start[p + 1]]`, which rise and are distinct. `penalty` is more than any
    feasible plan walks.
    """

    start: Ints
    stops: Ints
    sizes: Ints
    limits: Ints
    wave: Ints
    tours: Tours
    penalty: float


def kernel_data(instance: Instance) -> KernelData:
    parts, stop_count = instance.parts, len(instance.floor.stops)
    keys = parts.owner * stop_count + instance.picks.stop[parts.line]
    keys = keys[np.diff(keys, prepend=-1) > 0]  # a part's lines come in the order of their stops
    start = np.searchsorted(keys // stop_count, np.arange(len(parts) + 1))
    limits = np.array([limit.most for limit in instance.limits], dtype=np.int64)
    return KernelData(start, keys % stop_count, parts.sizes, limits, parts.wave, instance.floor.tours, instance.penalty)


class Costs:
    """Costs whole plans. Plans share most of their carts, so it remembers each tour's length by its stops."""

    def __init__(self, instance: Instance, data: KernelData) -> None:
        self._data, self._stop_count = data, len(instance.floor.stops)
        self._known: dict[bytes, float] = {}
        self._bytes = 0

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_known": {}, "_bytes": 0}

    def batch_lengths(self, genes: Genes) -> Floats:
        """The tour length for each batch number. A part in batch -1 is left out."""
        if self._bytes > _MOST_BYTES:
            self._known, self._bytes = {}, 0
        known = self._known
        batches, bounds, stops = _stops_of_batches(genes, self._data.start, self._data.stops, self._stop_count)
        packed = stops.tobytes()
        keys = [packed[start:end] for start, end in pairwise((bounds * stops.itemsize).tolist())]
        new = [at for at, key in enumerate(keys) if key not in known]
        if new:
            for at, length in zip(new, _lengths(self._data.tours, bounds, stops, np.array(new)).tolist(), strict=True):
                known[keys[at]] = length
                self._bytes += _ENTRY_BYTES + len(keys[at])
        lengths = np.zeros(len(genes))
        lengths[batches] = [known[key] for key in keys]
        return lengths

    def penalised_length(self, genes: Genes) -> float:
        """The total length, plus the penalty for each part that overloads its cart or is of another wave."""
        data = self._data
        misfits = _count_misfits(genes, data.sizes, data.limits, data.wave)
        return float(self.batch_lengths(genes).sum()) + misfits * data.penalty


@kernel
def tour_length(data: KernelData, parts: Ints) -> float:
    """The length of one tour that picks these parts, whether or not they fit a cart. It is 0 for none.

    Args:
        data: The problem's `kernel_data`.
        parts: An array of positions in the genes, in any order.
    """
    _check_positions(len(data.wave), parts)
    count = 0
    for part in parts:
        count += data.start[part + 1] - data.start[part]
    stops, count = np.empty(count, np.int64), 0
    for part in parts:
        for entry in range(data.start[part], data.start[part + 1]):
            stops[count] = data.stops[entry]
            count += 1
    return length_through(data.tours, stops)


@kernel
def fits(data: KernelData, parts: Ints) -> bool:
    """Whether these parts may share a cart: they are of one wave, and keep within all that a cart holds.

    Args:
        data: The problem's `kernel_data`.
        parts: An array of positions in the genes, each at most once.
    """
    _check_positions(len(data.wave), parts)
    for limit in range(len(data.limits)):
        load = 0
        for part in parts:
            load += data.sizes[part, limit]
            if load > data.limits[limit] or data.wave[part] != data.wave[parts[0]]:
                return False
    return True


@kernel
def _check_positions(count: int, parts: Ints) -> None:
    for part in parts:
        if not 0 <= part < count:
            raise IndexError("A part is outside the genes. Give positions from 0 to len(genes) - 1.")


@kernel
def _stops_of_batches(genes: Genes, start: Ints, stops: Ints, stop_count: int) -> tuple[Ints, Ints, Ints]:
    """The batches in use, and their distinct stops in one array, with the bounds between them.

    Stops come in the order of the parts, which is the same whenever a cart has the same parts.
    """
    first, following = members(genes)
    batches, bounds = np.empty(len(genes), np.int64), np.zeros(len(genes) + 1, np.int64)
    found, last_batch = np.empty(len(stops), np.int64), np.full(stop_count, -1)
    used = count = 0
    for batch in range(len(genes)):
        part = first[batch]
        while part >= 0:
            for stop in stops[start[part] : start[part + 1]]:
                if last_batch[stop] != batch:
                    found[count], last_batch[stop] = stop, batch
                    count += 1
            part = following[part]
        if first[batch] >= 0:
            batches[used], bounds[used + 1] = batch, count
            used += 1
    return batches[:used], bounds[: used + 1], found[:count]


@kernel
def _lengths(tours: Tours, bounds: Ints, stops: Ints, wanted: Ints) -> Floats:
    lengths = np.empty(len(wanted))
    for at, tour in enumerate(wanted):
        lengths[at] = length_through(tours, stops[bounds[tour] : bounds[tour + 1]])
    return lengths


@kernel
def _count_misfits(genes: Genes, sizes: Ints, limits: Ints, waves: Ints) -> int:
    """The parts that overload their cart, or are of another wave than its first part."""
    loads, wave = np.zeros((len(genes), len(limits)), np.int64), np.full(len(genes), -1)
    misfits = 0
    for part, batch in enumerate(genes):
        if wave[batch] < 0:
            wave[batch] = waves[part]
        is_misfit = wave[batch] != waves[part]
        for limit in range(len(limits)):
            loads[batch, limit] += sizes[part, limit]
            is_misfit |= loads[batch, limit] > limits[limit]
        misfits += is_misfit
    return misfits

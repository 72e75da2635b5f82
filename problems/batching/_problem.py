"""Order batching, as the engine sees it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import Annotated, Any, Literal

import numpy as np

from evo_wh import Floats, Genes, InputError, Inputs, Ints, Problem, Section, Setting, Table, counted, some
from evo_wh.operators import Grouping, Vector
from evo_wh.problems._earlier import earlier_variants
from evo_wh.problems._orders import MOST_UNITS, Baskets
from evo_wh.problems.batching import _generator, _plans
from evo_wh.problems.batching._formats.plans import read_batches
from evo_wh.problems.batching._formats.waves import WaveBy
from evo_wh.problems.batching._model import MOST_AISLES, MOST_CELLS, Instance, Routing, cut
from evo_wh.problems.batching._plans import Batches
from evo_wh.problems.batching._reader import Reading, read
from evo_wh.problems.batching._tours.costs import batch_lengths, compile_instance, fits, penalised_length, tour_length
from evo_wh.problems.batching._variants import LARGE, MANY, VARIANTS

_FAR = 1_000_000  # no distance in a warehouse is longer, in any unit


class Batching(Problem):
    """Group orders into carts, so that the pickers' total walk is least.

    The genes have a position for each *part*, which is an order or, if that had to be cut, a piece of one. Parts
    come in the order of the input, and a gene is the number of its part's batch. Operators cost batches with
    `tour_length` and `batch_lengths`, and check them with `fits`.

    Attributes:
        waves: The wave of each part, counted from 0. Read-only.
        kernel_data: What the kernels `tour_length` and `fits` of this package take first. Pass it on unopened.
        grouping: The encoding whose operators move whole batches.
        vector: The encoding whose operators move single parts.
    """

    name = "batching"
    measure = "total tour length"
    variants = VARIANTS
    earlier_variants = earlier_variants(name)
    side_tables = ("picks",)
    generate = staticmethod(_generator.generate)

    def __init__(
        self,
        inputs: Inputs,
        *,
        capacity: Annotated[int | None, Setting("What one cart holds.", min=1, max=MOST_UNITS)] = None,
        capacity_in: Annotated[Literal["units", "orders"], Setting("What the capacity counts.")] = "units",
        routing: Annotated[Routing, Setting("How a picker walks.")] = "s-shape",
        wave: Annotated[str | None, Setting("A column whose values, such as days, never share a cart.")] = None,
        wave_by: Annotated[
            WaveBy | None, Setting("Whether each day of the --wave column is a wave, or each value.")
        ] = None,
        locations: Annotated[Any, Setting("A table of sku, aisle and cell, if the order lines lack them.")] = None,
        baskets: Baskets = False,
        aisles: Annotated[int | None, Setting("By default, the highest seen.", min=1, max=MOST_AISLES)] = None,
        cells: Annotated[
            int | None, Setting("In an aisle; by default, the highest seen.", min=1, max=MOST_CELLS)
        ] = None,
        aisle_pitch: Annotated[float | None, Setting("From aisle to aisle (default: 5).", above=0, max=_FAR)] = None,
        cell_pitch: Annotated[float | None, Setting("From cell to cell (default: 1).", above=0, max=_FAR)] = None,
        end_gap: Annotated[
            float | None, Setting("From an end cell to the cross aisle (default: 1.5).", min=0, max=_FAR)
        ] = None,
        depot_aisle: Annotated[
            int | None, Setting("The aisle at the depot (default: 1).", min=1, max=MOST_AISLES)
        ] = None,
        depot_gap: Annotated[
            float | None, Setting("From the depot to its cross aisle (default: 0).", min=0, max=_FAR)
        ] = None,
        depot_side: Annotated[Literal["front", "back"] | None, Setting("The depot's end (default: front).")] = None,
    ) -> None:
        if wave_by and not wave:
            raise InputError("--wave-by says how to read the column of waves. Name that with --wave.")
        flags = {
            "capacity": capacity,
            "aisles": aisles,
            "cells": cells,
            "aisle_pitch": aisle_pitch,
            "cell_pitch": cell_pitch,
            "end_gap": end_gap,
            "depot_aisle": depot_aisle,
            "depot_gap": depot_gap,
            "depot_side": depot_side,
        }
        given = {name: value for name, value in flags.items() if value is not None}
        picks, layout, capacity = read(inputs, given, Reading(locations, baskets, wave, wave_by))
        parts = cut(picks, capacity if capacity_in == "units" else None)
        self._instance = Instance(picks, parts, layout, routing, capacity, capacity_in)
        self.kernel_data = compile_instance(self._instance)
        self.options = {"capacity": capacity, **asdict(layout)}
        self.vector = Vector(len(parts), len(parts), sizes=parts.size, capacities=capacity, kinds=parts.wave)
        self.grouping = Grouping(parts.size, capacity, kinds=parts.wave)
        if len(parts) > MANY:
            self.variants, self.earlier_variants = LARGE, earlier_variants(self.name, "large")
        cut_orders = [picks.order_names[order] for order in parts.order[parts.number == 2]]
        if cut_orders:
            why = "too large for a cart" + (", or in several waves" if wave else "")
            inputs.notice(f"Cut {counted(len(cut_orders), 'order')} into parts, as {why}: {some(cut_orders)}.")

    @property
    def waves(self) -> Ints:
        """The wave of each part, counted from 0. Parts of different waves never share a cart."""
        waves = self._instance.parts.wave.view()
        waves.flags.writeable = False
        return waves

    def tour_length(self, parts: Iterable[int]) -> float:
        """The length of one tour that picks these parts, whether or not they fit a cart. It is 0 for none.

        Args:
            parts: Positions in the genes, such as `np.flatnonzero(genes == batch)`.
        """
        return tour_length(self.kernel_data, _positions(parts))

    def fits(self, parts: Iterable[int]) -> bool:
        """Whether these parts may share a cart: they are of one wave, and keep within all that a cart holds.

        Args:
            parts: Positions in the genes, each at most once.
        """
        return fits(self.kernel_data, _positions(parts))

    def batch_lengths(self, genes: Genes) -> Floats:
        """The tour length for each batch number up to `len(genes) - 1`, which is 0 where no part has that number.

        Args:
            genes: The batch of each part, or -1 to leave the part out.
        """
        genes, count = _positions(genes), len(self.grouping)
        if len(genes) != count or genes.max() >= count:
            raise ValueError(f"Give {count} genes, each a batch number below {count}.")
        return batch_lengths(genes, self.kernel_data.floor, self.kernel_data.loads)

    @classmethod
    def example(cls, settings: Mapping[str, Any]) -> tuple[None, Mapping[str, Any]]:
        return None, {"capacity": 45}

    def decode(self, genes: Genes) -> Batches:
        return _plans.in_order(genes, self._instance.parts.wave)

    def encode(self, solution: Batches, encoding: str) -> Genes:
        return solution.of_part

    def fitness(self, genes: Genes) -> float:
        data = self.kernel_data
        return penalised_length(genes, data.floor[:], data.loads[:], data.penalty)

    def objective(self, solution: Batches) -> float:
        return float(self.batch_lengths(solution.of_part).sum())

    def violations(self, solution: Batches) -> list[str]:
        parts, capacity = self._instance.parts, self._instance.capacity
        planned = solution.of_part >= 0
        batch, waves = solution.of_part[planned], parts.wave[planned]
        broken = [f"{self._part_name(part)} is in no batch." for part in np.flatnonzero(~planned).tolist()]
        loads = np.bincount(batch, parts.size[planned])
        for over in np.flatnonzero(loads > capacity).tolist():
            holds = f"{loads[over]:.0f} {self._instance.capacity_in}"
            broken.append(f"Batch {solution.name(over)} holds {holds}, over the capacity of {capacity}.")
        one_wave = np.zeros(len(loads), np.int64)
        one_wave[batch] = waves
        for mixed in np.unique(batch[waves != one_wave[batch]]):
            names = some(self._instance.picks.wave_names[wave] for wave in np.unique(waves[batch == mixed]))
            broken.append(f"Batch {solution.name(mixed)} mixes the waves {names}.")
        return broken

    def metrics(self, solution: Batches) -> dict[str, Any]:
        parts, planned = self._instance.parts, solution.of_part >= 0
        batches = int(solution.of_part.max()) + 1
        room = max(batches, 1) * self._instance.capacity
        return {
            "batches": batches,
            "orders": len(np.unique(parts.order[planned])),
            "units": int(parts.quantity[planned[parts.owner]].sum()),
            "filled_share": round(float(parts.size[planned].sum()) / room, 4),
            "longest_tour": float(self.batch_lengths(solution.of_part).max()),
        }

    def plan(self, solution: Batches) -> Table:
        return _plans.plan_table(self._instance, solution)

    def picks(self, solution: Batches) -> Table:
        """The pick lists, in walking order."""
        tours = _plans.tours(self._instance, solution)
        return Table.from_rows(_plans.PickRow._fields, (row for tour in tours for row in tour.picks))

    def read_plan(self, inputs: Inputs) -> Batches:
        return read_batches(self._instance, inputs)

    def report(self, solution: Batches, baselines: Mapping[str, Batches]) -> Sequence[Section]:
        from evo_wh.problems.batching._report import sections

        return sections(self._instance, solution, self.batch_lengths(solution.of_part))

    def _part_name(self, part: int) -> str:
        picks, parts = self._instance.picks, self._instance.parts
        order, number = picks.order_names[parts.order[part]], parts.number[part]
        return f"Order {order}" if number == 1 else f"Part {number} of order {order}"


def _positions(numbers: Iterable[int]) -> Ints:
    """Whole numbers as the kernels take them. Truth values and fractions would pass for other positions."""
    array = np.asarray(numbers if isinstance(numbers, np.ndarray) else list(numbers))
    if array.ndim != 1 or (array.size and array.dtype.kind not in "iu"):
        raise TypeError("Give a flat list of whole numbers. For a mask, give np.flatnonzero(mask).")
    return array.astype(np.int64)

"""Order batching, as the engine sees it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Annotated, Any, Literal

import numpy as np

from evo_wh import Genes, Individual, InputError, Inputs, Problem, Section, Setting, Table, counted, some
from evo_wh.operators import Grouping, Vector
from evo_wh.problems._earlier import earlier_variants
from evo_wh.problems._orders import MOST_UNITS, Baskets
from evo_wh.problems.batching import _generator, _plan_reader, _plans
from evo_wh.problems.batching._costs import batch_lengths, compile_instance, penalised_length
from evo_wh.problems.batching._model import MOST_AISLES, MOST_CELLS, Routing, cut
from evo_wh.problems.batching._plans import Batches
from evo_wh.problems.batching._reader import read
from evo_wh.problems.batching._variants import LARGE, MANY, VARIANTS
from evo_wh.problems.batching._waves import WaveBy

_FAR = 1_000_000  # no distance in a warehouse is longer, in any unit


class Batching(Problem):
    """Group orders into carts, so that the pickers' total walk is least."""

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
        given = {
            **{"capacity": capacity, "aisles": aisles, "cells": cells, "end_gap": end_gap},
            **{"aisle_pitch": aisle_pitch, "cell_pitch": cell_pitch},
            **{"depot_aisle": depot_aisle, "depot_gap": depot_gap, "depot_side": depot_side},
        }
        given = {name: value for name, value in given.items() if value is not None}
        self._picks, self._layout, self._capacity = read(inputs, given, locations, wave, wave_by, baskets)
        self._routing, self._capacity_in = routing, capacity_in
        self._parts = parts = cut(self._picks, self._capacity if capacity_in == "units" else None)
        self._floor, self._loads = compile_instance(self._layout, routing, self._picks, parts, self._capacity)
        self.options = {"capacity": self._capacity, **asdict(self._layout)}
        self.vector = Vector(len(parts), len(parts), sizes=parts.size, capacities=self._capacity, kinds=parts.wave)
        self.grouping = Grouping(parts.size, self._capacity, kinds=parts.wave)
        if len(parts) > MANY:
            self.variants, self.earlier_variants = LARGE, earlier_variants(self.name, "large")
        self._unit = self._layout.unit
        layout = self._layout
        longest_tour = 2 * (layout.aisles * (layout.length + layout.aisle_pitch) + layout.depot_gap)
        self._penalty = float(len(parts) * longest_tour + 1)  # more than any plan that keeps the rules walks
        if cut_orders := [self._picks.order_names[order] for order in parts.order[parts.number == 2]]:
            why = "too large for a cart" + (", or in several waves" if wave else "")
            inputs.notice(f"Cut {counted(len(cut_orders), 'order')} into parts, as {why}: {some(cut_orders)}.")

    @classmethod
    def example(cls, settings: Mapping[str, Any]) -> tuple[None, Mapping[str, Any]]:
        return None, {"capacity": 45}

    def decode(self, genes: Genes) -> Batches:
        return _plans.in_order(genes, self._parts.wave)

    def encode(self, solution: Batches, encoding: str) -> Genes:
        return solution.of_part

    def fitness(self, genes: Genes) -> float:
        return penalised_length(genes, self._floor[:], self._loads[:], self._penalty)

    def objective(self, solution: Batches) -> float:
        return float(self._lengths(solution.of_part).sum())

    def violations(self, solution: Batches) -> list[str]:
        parts, planned = self._parts, solution.of_part >= 0
        batch, waves = solution.of_part[planned], parts.wave[planned]
        broken = [f"{self._part_name(part)} is in no batch." for part in np.flatnonzero(~planned).tolist()]
        loads = np.bincount(batch, parts.size[planned])
        for over in np.flatnonzero(loads > self._capacity).tolist():
            holds = f"{loads[over]:.0f} {self._capacity_in}"
            broken.append(f"Batch {solution.name(over)} holds {holds}, over the capacity of {self._capacity}.")
        one_wave = np.zeros(len(loads), np.int64)
        one_wave[batch] = waves
        for mixed in np.unique(batch[waves != one_wave[batch]]):
            names = some(self._picks.wave_names[wave] for wave in np.unique(waves[batch == mixed]))
            broken.append(f"Batch {solution.name(mixed)} mixes the waves {names}.")
        return broken

    def metrics(self, solution: Batches) -> dict[str, Any]:
        batches, planned = int(solution.of_part.max()) + 1, solution.of_part >= 0
        return {
            "batches": batches,
            "orders": len(np.unique(self._parts.order[planned])),
            "units": int(self._parts.quantity[planned[self._parts.owner]].sum()),
            "filled_share": round(float(self._parts.size[planned].sum()) / (max(batches, 1) * self._capacity), 4),
            "longest_tour": float(self._lengths(solution.of_part).max()),
        }

    def plan(self, solution: Batches) -> Table:
        return _plans.plan_table(self, solution)

    def picks(self, solution: Batches) -> Table:
        """The pick lists, in walking order."""
        return Table.from_rows(
            _plans.PICK_COLUMNS, (row for tour in _plans.tours(self, solution) for row in tour.picks)
        )

    def read_plan(self, inputs: Inputs) -> Batches:
        return _plan_reader.read_batches(self, inputs)

    def report(self, solution: Batches, baselines: Mapping[str, Batches]) -> Sequence[Section]:
        from evo_wh.problems.batching._report import sections

        return sections(self, solution)

    def _sound(self, individuals: Sequence[Individual]) -> list[Genes]:
        """The genes of those that keep the rules."""
        return [each.genes for each in individuals if self.fitness(each.genes) < self._penalty]

    def _lengths(self, genes: Genes) -> Genes:
        return batch_lengths(genes, self._floor, self._loads)

    def _part_name(self, part: int) -> str:
        order, number = self._picks.order_names[self._parts.order[part]], self._parts.number[part]
        return f"Order {order}" if number == 1 else f"Part {number} of order {order}"

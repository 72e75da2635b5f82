"""The list of moves, with the best first, and the saving after each step."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from evo_wh import Floats, Ints, Table, code_key
from evo_wh.problems.slotting._filling import free_room
from evo_wh.problems.slotting._instance import Instance
from evo_wh.problems.slotting._model import allowed, has_moved
from evo_wh.problems.slotting._moves.gains import Gains
from evo_wh.problems.slotting._moves.steps import ASIDE, NOWHERE, Step, independent_groups


class Worklist:
    """The way from today's places to a plan.

    Args:
        trips: For each slot, the length and effort of a tour that picks there alone.

    Attributes:
        slots: The plan.
        before: Today's slots. A SKU that has none counts as being in its new one, so that it saves nothing.
    """

    def __init__(self, instance: Instance, slots: Ints, trips: Floats) -> None:
        self._instance, self._trips, self.slots = instance, trips, slots.copy()
        self.before = np.where(instance.model.home >= 0, instance.model.home, slots)

    @cached_property
    def groups(self) -> list[list[Step]]:
        """First those that the rules call for, and then by what each saves for a move, on the planning orders."""
        instance, model, before = self._instance, self._instance.model, self.before
        groups = independent_groups(model, self.slots, model.picks * (self._trips[before] - self._trips[self.slots]))
        if len(groups) < 2:
            return groups
        is_overfull = free_room(model, model.home)[before] < 0
        must_move = is_overfull | self._is_misplaced()
        gains = Gains(instance, instance.planning, before)

        def rank(steps: list[Step]) -> tuple[bool, float]:
            skus = [step.sku for step in steps if step.destination != ASIDE]
            return not must_move[skus].any(), -round(gains.move(skus, self.slots[skus], undo=True) / len(skus), 9)

        return sorted(groups, key=rank)

    def moves(self) -> Table:
        """A row for each step."""
        labels, aside = self._instance.slots.places.label, "aside"
        while code_key(aside) in set(map(code_key, labels)):
            aside = f"({aside})"
        names = {**dict(enumerate(labels)), NOWHERE: "", ASIDE: aside}
        rows = [
            (number, self._instance.skus[step.sku], names[step.origin], names[step.destination])
            for number, step in enumerate(self._steps(), 1)
        ]
        return Table.from_rows(("step", "sku", "from", "to"), rows)

    @cached_property
    def savings(self) -> Table:
        """The length and effort that are saved on the judged orders, for each step after which one can stop.

        That is once all rules hold. A SKU that is aside then goes to the place that the step has just freed, if it may.
        """
        model, labels = self._instance.model, self._instance.slots.places.label
        gains, free = Gains(self._instance, self._instance.judged, self.before), free_room(model, model.home)
        rows, aside, moves, saving = [], set(), 0, 0.0
        misplaced, overfull = set(np.flatnonzero(self._is_misplaced()).tolist()), set(np.flatnonzero(free < 0).tolist())
        for number, (sku, origin, destination) in enumerate(self._steps(), 1):
            if origin >= 0:
                free[origin] += 1
                moves += 1
                if free[origin] >= 0:
                    overfull.discard(origin)
            misplaced.discard(sku)
            if destination == ASIDE:
                aside.add(sku)
                continue
            aside.discard(sku)
            free[destination] -= 1
            saving += gains.move([sku], np.array([destination]))
            waiting, freed = list(aside), np.array([origin])
            if misplaced or overfull:
                continue
            if not waiting:
                rows.append((number, moves, round(saving, 6), ""))
            elif len(waiting) == 1 and origin >= 0 and free[origin] > 0 and self._may_rest(waiting[0], origin):
                rows.append((number, moves, round(saving + gains.move(waiting, freed, undo=True), 6), labels[origin]))
        return Table.from_rows(("step", "moves", "saving", "aside_to"), rows)

    def best_moves(self, count: int) -> Table:
        """The moves that gain most: what the plan would add on the judged orders, if that SKU alone stayed."""
        instance, labels = self._instance, self._instance.slots.places.label
        gains = Gains(instance, instance.judged, self.slots)
        picks = instance.judged.picks
        movers = np.flatnonzero(has_moved(instance.model, self.slots) & (picks > 0)).tolist()
        gain = {sku: round(-gains.move([sku], self.before[[sku]], undo=True), 6) for sku in movers}
        rows = [
            (instance.skus[sku], labels[self.before[sku]], labels[self.slots[sku]], int(picks[sku]), gain[sku])
            for sku in sorted(movers, key=lambda sku: -gain[sku])[:count]
            if gain[sku] > 0
        ]
        return Table.from_rows(("SKU", "from", "to", "picks", "gain"), rows)

    def _is_misplaced(self) -> NDArray[np.bool_]:
        """Whether each SKU has no slot today, or one that may not hold it."""
        model = self._instance.model
        return np.asarray((model.home < 0) | ~allowed(model, self.before, np.arange(len(self.before))))

    def _steps(self) -> list[Step]:
        return [step for group in self.groups for step in group]

    def _may_rest(self, sku: int, slot: int) -> bool:
        """Whether a SKU may stay in a slot that is neither today's nor the plan's."""
        is_another = slot not in (self.before[sku], self.slots[sku])
        return is_another and bool(allowed(self._instance.model, np.array([slot]), np.array([sku]))[0])

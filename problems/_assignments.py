"""Today's plan, and the moves away from it, where a plan gives each item one place."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from evo_wh import Column, Genes, InputError, Inputs, Table, some
from evo_wh.problems._read_only import read_only


class Assignments(NamedTuple):
    """The two columns of such a plan, and the names that each can hold."""

    item: Column
    items: Sequence[str]
    place: Column
    places: Sequence[str]

    def read_today(self, inputs: Inputs, source: Any) -> Genes:
        """The place of each item. A plan that leaves one out would seem cheaper than it is, so it is refused."""
        item, place = self.item.name, self.place.name
        table = inputs.table(self.item, self.place, source=source, sheet="plan")
        item_of_row = table.lookup(item, self.items)
        table.text(item, unique=True)
        today = np.full(len(self.items), -1)
        today[item_of_row] = table.lookup(place, self.places)
        missing = [self.items[at] for at in np.flatnonzero(today < 0).tolist()]
        if missing:
            raise InputError(f"{table.source} gives no {place} for {some(missing)}. Add a row for each {item}.")
        return read_only(today)

    def moves(self, today: Genes, plan: Genes) -> Table:
        """A row for each item that changes its place. One that the plan leaves out goes nowhere."""
        places = [*self.places, ""]
        changed = np.flatnonzero(plan != today).tolist()
        rows = [(self.items[at], places[today[at]], places[plan[at]]) for at in changed]
        return Table.from_rows((self.item.name, f"from_{self.place.name}", f"to_{self.place.name}"), rows)

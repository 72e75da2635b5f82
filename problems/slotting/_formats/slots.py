"""The slots: from --slots, from today's places, or one in each cell of the aisles."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from evo_wh import Column, Floats, InputError, Inputs, Ints, Records, code_key, some
from evo_wh.problems._floors import BLOCK, FloorReader, Places, tell_of_doubts
from evo_wh.problems._orders import look_into, titles
from evo_wh.problems._units import spellings
from evo_wh.problems.slotting._formats.places import Spot, place_columns, read_places, spots_of

MOST_PLACES = 1_000_000
CLASS = Column(
    "class", required=False, fallbacks=titles("Storage Class, Slot Class, Lagerklasse, Klasse, Classe, Clase")
)
_COLUMNS = (
    Column("skus", required=False, fallbacks=titles("Max SKUs, Number of SKUs, SKU Count")),
    Column("max_weight", required=False, fallbacks=spellings("max weight, weight limit, max load", "kg, g, lb, lbs")),
    CLASS,
    Column("effort", required=False),
)


@dataclass(frozen=True)
class Slots:
    """Each field but the last two has a value for each slot.

    Attributes:
        room: How many SKUs it holds.
        classes: As the user wrote it, or an empty text.
        are_named: Whether a `location` names the slots, and not their aisle and cell.
        weight_title: The header of `max_weight`, which may state a unit.
    """

    places: Places
    room: Ints
    max_weight: Floats
    classes: list[str]
    effort: Floats
    are_named: bool
    weight_title: str | None = None

    def __len__(self) -> int:
        return len(self.places)

    @classmethod
    def plain(cls, places: Places, room: Ints, are_named: bool) -> Slots:
        """Slots that take any SKU, with no effort."""
        count = len(places)
        return cls(places, room, np.full(count, np.inf), [""] * count, np.zeros(count), are_named)

    def with_closed(self, places: Places) -> Slots:
        """These slots, and further ones that have no room."""
        own, closed = self.places, Slots.plain(places, np.zeros(len(places), np.int64), self.are_named)
        joined = Places(
            aisle=np.append(own.aisle, places.aisle),
            cell=np.append(own.cell, places.cell),
            point=np.append(own.point, places.point),
            label=own.label + places.label,
            aisle_name=own.aisle_name + places.aisle_name,
        )
        return Slots(
            places=joined,
            room=np.append(self.room, closed.room),
            max_weight=np.append(self.max_weight, closed.max_weight),
            classes=self.classes + closed.classes,
            effort=np.append(self.effort, closed.effort),
            are_named=self.are_named,
            weight_title=self.weight_title,
        )

    def by_name(self, table: Records) -> Ints:
        """The slot that each row's `location` names, or -1."""
        table.check_codes("location", self.places.label)
        return self.by_label(table.text("location", blank=True))

    def by_label(self, labels: list[str]) -> Ints:
        """The slot that is spelled just so, or -1."""
        numbers = {label: slot for slot, label in enumerate(self.places.label)}
        return np.array([numbers.get(label, -1) for label in labels], dtype=np.int64)

    def by_spot(self, table: Records, places: Places) -> Ints:
        """The slot in each row's cell or at its point, or -1. A cell with several is refused."""
        slots_at: dict[Spot, list[int]] = defaultdict(list)
        for slot, spot in enumerate(spots_of(self.places)):
            slots_at[spot].append(slot)
        found = [slots_at.get(spot, [-1]) for spot in spots_of(places)]
        for row, slots in enumerate(found):
            if len(slots) > 1:
                labels = some(self.places.label[slot] for slot in slots)
                raise table.error(row, None, f"this cell has the slots {labels}. Name one in a column 'location'.")
        return np.array([slots[0] for slots in found], dtype=np.int64)


def distinct_slots(places: Places, are_named: bool) -> tuple[Ints, Ints]:
    """The first row of each slot among these places, and the slot of each row. Slots go by spot, and then by name."""
    names = map(code_key, places.label) if are_named else [""] * len(places)
    keys = list(zip(spots_of(places), names, strict=True))
    numbers = {key: slot for slot, key in enumerate(sorted(set(keys)))}
    slot_of_row = np.array([numbers[key] for key in keys], dtype=np.int64)
    return np.unique(slot_of_row, return_index=True)[1], slot_of_row


def read_slots(source: Any, reader: FloorReader, inputs: Inputs) -> Slots:
    """The table of --slots."""
    columns = [*place_columns(reader, inputs, source, "slots"), *_COLUMNS]
    table = inputs.table(*columns, source=source, sheet="slots")
    if not len(table):
        raise InputError(f"{table.source} has no slot. Give a row for each, or leave --slots out.")
    places, are_named = read_places(table, reader, inputs)
    tell_of_doubts(table, places, look_into(table, inputs, columns, [BLOCK], source, "slots"), reader, inputs)
    first_rows, slot_of_row = distinct_slots(places, are_named)
    repeats = np.flatnonzero(first_rows[slot_of_row] != np.arange(len(table)))
    if len(repeats):
        raise table.error(
            int(repeats[0]),
            None,
            f"the slot {places.label[repeats[0]]} is there twice. Give each level a 'location' of its own, or keep "
            "one row and say in a column 'skus' how many SKUs it holds.",
        )
    return Slots(
        places=places,
        room=table.integers("skus", default=1, blank=1, min=0),
        max_weight=table.numbers("max_weight", default=np.inf, blank=np.inf, min=0, max=np.inf),
        classes=table.text("class", blank=True) if "class" in table else [""] * len(table),
        effort=table.numbers("effort", default=0, blank=0, min=0, max=1e9),
        are_named=are_named,
        weight_title=table.title("max_weight"),
    )


def every_cell(reader: FloorReader, skus: int) -> Slots:
    """A slot for one SKU in each cell of the aisles."""
    given = reader.given
    if reader.reads_codes:
        flag = "--floor" if reader.has_points else "--location-format"
        raise InputError(f"With {flag}, the slots must be named. List them in --slots, or give today's in --current.")
    names = given.get("aisle_order", ())
    aisles, cells = given.get("aisles", len(names)), given.get("cells")
    if not aisles or not cells:
        raise InputError(
            f"The order lines name no places, so there are no slots for the {skus:,} SKUs. Give --aisles and --cells "
            "for a slot in each cell, or list the slots in --slots, or today's places in --current."
        )
    if names and len(names) < aisles:
        raise InputError(f"--aisle-order names {len(names):,} of the {aisles:,} aisles. Name each, or give --slots.")
    check_places(aisles * cells)
    aisle, cell = np.indices((aisles, cells)).reshape(2, -1) + 1
    aisle_names = [names[number - 1] if names else str(number) for number in aisle.tolist()]
    labels = [f"{name}-{number}" for name, number in zip(aisle_names, cell.tolist(), strict=True)]
    places = Places(aisle, cell, np.zeros_like(aisle), labels, aisle_names)
    return Slots.plain(places, np.ones_like(aisle), are_named=False)


def check_places(count: int) -> None:
    if count > MOST_PLACES:
        raise InputError(
            f"The slots have room for {count:,} SKUs, and the limit is {MOST_PLACES:,}. "
            "Give fewer slots or fewer 'skus' in each, or plan each zone by itself."
        )

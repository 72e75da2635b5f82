"""From a problem's options and tables to its `Floor`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from evo_wh import Column, Floats, InputError, Inputs, Ints, Records
from evo_wh.problems._floors.aisles import aisle_floor
from evo_wh.problems._floors.codes import LocationFormat, Numbering, suggestion
from evo_wh.problems._floors.doubts import doubts
from evo_wh.problems._floors.floor import Floor
from evo_wh.problems._floors.layout import Layout
from evo_wh.problems._floors.options import MEASURES, MOST_AISLES, MOST_CELLS, FloorOptions, Routing, given_options
from evo_wh.problems._floors.places import LOCATION, Places
from evo_wh.problems._floors.points import PointFloor
from evo_wh.problems._floors.tables import point_numbers, read_tables
from evo_wh.problems._orders import AISLE, CELL

#: Beside aisle and cell, a location is only a label.
_LABEL = Column("location", required=False)


class FloorReader:
    """Checks the floor's options, reads any `--floor`, and then finds the places that tables name.

    Attributes:
        given: The options that were given, with their lists as tuples, and the routing.
        routing: The one given, or the default for this kind of floor.
        unit: The name of the unit of length, or an empty text.
        has_points: Whether there is a `--floor`.
        reads_codes: Whether a `location` alone says where it lies: on a `--floor`, or by a `--location-format`.
        is_one_block: Whether there is neither a `--floor` nor a further cross aisle.
    """

    def __init__(self, inputs: Inputs, options: FloorOptions) -> None:
        self._inputs = inputs
        self.given = given = given_options(options)
        self.routing: Routing = given["routing"]
        self.unit: str = given.get("unit", "")
        self.has_points = "floor" in given
        self.reads_codes = self.has_points or "location_format" in given
        self.is_one_block = not self.has_points and "cross_aisles" not in given
        self._format = LocationFormat(given["location_format"]) if "location_format" in given else None
        self._points = None
        if self.has_points:
            tables = read_tables(inputs, given["floor"])
            self._points = PointFloor(tables, given.get("depot"), given.get("drop_off"), inputs)
        if "aisle_order" in given:
            self._check_aisle_order()

    def columns(self, source: Any = None, sheet: str | None = None) -> list[Column]:
        """The columns that name a place in the problem's input, or in the table `source`.

        A table that has location codes alone, with no option to read them by, is refused.
        """
        if self.reads_codes:
            return [LOCATION]
        inputs = self._inputs
        if source is None and (not inputs.has(LOCATION) or (inputs.has(AISLE) and inputs.has(CELL))):
            return [AISLE, CELL, _LABEL] if inputs.has(Column("location")) else [AISLE, CELL]
        look = inputs.peek(
            *(replace(each, required=False) for each in (AISLE, CELL, LOCATION)), source=source, sheet=sheet
        )
        if "location" in look and "aisle" not in look and "cell" not in look:
            raise InputError(
                f"{look.source} has no columns for aisle and cell, but the codes of '{look.title('location')}' may "
                f"hold them. {suggestion(look.text('location', blank=True), self.given)}"
            )
        return [AISLE, CELL, _LABEL] if "location" in look else [AISLE, CELL]

    def is_filled(self, records: Records) -> np.ndarray[Any, np.dtype[np.bool_]]:
        """Whether each row names a place at all."""
        names = ["location"] if self.reads_codes else ["aisle", "cell"]
        rows = zip(*(records.text(name, blank=True) for name in names), strict=True)
        return np.array([any(row) for row in rows], dtype=bool)

    def places(self, records: Records) -> Places:
        """The place of each row of a table that was read with `columns`."""
        if self._points:
            nothing = np.zeros(len(records), dtype=np.int64)
            points = point_numbers(records, "location", self._points.tables.names)
            return Places(nothing, nothing, points, records.text("location"), [""] * len(records))
        places = self._in_aisles(records)
        for notice in doubts(places, self._format, self.given):
            self._inputs.notice(notice)
        return places

    def _in_aisles(self, records: Records) -> Places:
        aisles, cells = Numbering("aisle", self.given), Numbering("cell", self.given)
        if self._format:
            return _taken_apart(records, self._format, aisles, cells)
        if records.title("aisle") is not None and records.title("aisle") == records.title("cell"):
            raise InputError(
                f"{records.source}: the column '{records.title('aisle')}' cannot be both aisle and cell. Read it as "
                f"the location instead. {suggestion(records.text('aisle', blank=True), self.given)}"
            )
        aisle = np.array(records.convert("aisle", aisles.number), dtype=np.int64)
        cell = np.array(records.convert("cell", cells.number), dtype=np.int64)
        keys, spot = np.unique(aisle * (MOST_CELLS + 1) + cell, return_inverse=True)
        spots = [divmod(key, MOST_CELLS + 1) for key in keys.tolist()]
        aisle_names = np.array([aisles.codes[at] for at, _ in spots], dtype=object)[spot].tolist()
        labels = np.array([f"{aisles.codes[at]}-{cells.codes[on]}" for at, on in spots], dtype=object)[spot].tolist()
        if "location" in records:
            labels = [own or made for own, made in zip(records.text("location", blank=True), labels, strict=True)]
        return Places(aisle, cell, np.zeros_like(aisle), labels, aisle_names)

    def layout(self, places: Places, stated: Mapping[str, Any] | None = None) -> Layout:
        """The parallel aisles that hold these places. The options override the measures that a file has `stated`."""
        given = {**(stated or {}), **self.given}
        cross_aisles = given.get("cross_aisles", ())
        needed = {
            "aisles": max(int(places.aisle.max()), given.get("depot_aisle", 1), len(given.get("aisle_order", ()))),
            "cells": max(int(places.cell.max()), max(cross_aisles, default=0) + 1),
        }
        measures: dict[str, Any] = needed | {name: given[name] for name in MEASURES if name in given}
        for name, need in needed.items():
            if need > measures[name]:
                raise InputError(
                    f"The picks and the depot need {need} {name}, and the layout has {measures[name]}. Raise --{name}."
                )
        return Layout(**measures, cross_aisles=cross_aisles, paired_cells="paired_cells" in given)

    def from_depot(self, places: Places) -> Floats:
        """The shortest way from the depot to each place, which is infinite where there is none."""
        if self._points:
            return self._points.from_depot(places.point)
        layout = self.layout(places)
        aside = np.abs(layout.across(places.aisle) - layout.across(layout.depot_aisle))
        return np.asarray(layout.depot_gap + aside + layout.depth(places.cell), dtype=np.float64)

    def floor(self, places: Places, layout: Layout | None = None) -> tuple[Floor, Ints]:
        """The floor whose stops are the distinct places, and the stop of each place.

        Args:
            places: Those that tours may visit.
            layout: For parallel aisles, if it is not the one that just holds these places.
        """
        stops, stop_of_place = places.distinct()
        if self._points:
            return self._points.floor(stops), stop_of_place
        aisle_order = self.given.get("aisle_order", ())
        return aisle_floor(layout or self.layout(places), stops, self.routing, aisle_order), stop_of_place

    def _check_aisle_order(self) -> None:
        names, depot_aisle = self.given["aisle_order"], self.given.get("depot_aisle")
        most = self.given.get("aisles", MOST_AISLES)
        if len(names) > most:
            raise InputError(f"--aisle-order names {len(names):,} aisles, and --aisles allows {most:,}. Mend either.")
        if depot_aisle is None:
            return
        if depot_aisle > self.given.get("aisles", len(names)):
            raise InputError(f"--depot-aisle counts along --aisle-order. Give a number from 1 to {len(names)}.")
        others = [name for at, name in enumerate(names, 1) if at != depot_aisle]
        if str(depot_aisle) in (name.lstrip("0") for name in others):
            self._inputs.notice(
                f"--depot-aisle {depot_aisle} counts along --aisle-order, so it is not the aisle of that name."
            )


def _taken_apart(records: Records, location_format: LocationFormat, aisles: Numbering, cells: Numbering) -> Places:
    def place(code: str) -> tuple[int, int, str]:
        aisle, cell = location_format.split(code)
        return aisles.number(aisle), cells.number(cell), aisle

    rows = records.convert("location", place)
    return Places(
        aisle=np.array([aisle for aisle, _, _ in rows], dtype=np.int64),
        cell=np.array([cell for _, cell, _ in rows], dtype=np.int64),
        point=np.zeros(len(rows), dtype=np.int64),
        label=records.text("location"),
        aisle_name=[name for _, _, name in rows],
    )

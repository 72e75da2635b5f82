"""What is known of each line's product: weight, volume and description, from the line itself or from --products."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from evo_wh import Column, Floats, InputError, Inputs, Ints, Records, code_key, some
from evo_wh.problems._orders import SKU, Names, OrderLines, Unused, fitting, look_into, titles
from evo_wh.problems._units import UNIT_WEIGHT, compare_units, spellings

_MEASURES = {
    "weight": UNIT_WEIGHT,
    "volume": spellings("unit volume, volume, Volumen", "m3, cbm, dm3, cm3, ft3, cuft, l, litres, liters"),
}
#: Headers that give the unit of a weight or volume, row by row.
MEASURE_UNIT = re.compile(r"(?i)(weight|volumen?|gewichts?)[ _]?(unit|uom|einheit)|unit of (weight|volume)|gewei|voleh")
#: A product's name, which is only passed on to the pick lists.
DESCRIPTION = Column(
    "description",
    required=False,
    fallbacks=titles(
        "Item Description, Article Description, Product Description, Material Description, SKU Description, Desc",
        "Item Name, Article Name, Product Name, Artikelbezeichnung, Bezeichnung, Artikelbeschreibung, Beschreibung",
        "Materialkurztext, Kurztext, MAKTX, ARKTX, Désignation, Libellé, Descripción",
    ),
)


def measure_columns(names: Iterable[str]) -> list[Column]:
    """The optional columns of these measures."""
    return [Column(name, required=False, fallbacks=_MEASURES[name], added=True) for name in names]


class Products:
    """The order lines' own columns come first, and the table of products fills in what they leave empty.

    Args:
        lines: The order lines, read with the `measure_columns` of `limits`, and with `DESCRIPTION` to show.
        source: The table of products, or None.
        limits: The most weight and volume on a cart, where those are limited.
        inputs: The user's files.
    """

    def __init__(self, lines: OrderLines, source: Any, limits: Mapping[str, float], inputs: Inputs) -> None:
        self._lines, self._limits, self._inputs = lines, limits, inputs
        self._table: Records | None = None
        self._skus: Ints = np.zeros(0, np.int64)  # of the table's rows
        if source is not None:
            description = replace(DESCRIPTION, fallbacks=[*DESCRIPTION.fallbacks, "name"])
            table = inputs.table(SKU, *measure_columns(limits), description, source=source, sheet="products")
            self._tell_of_mixed_units(look_into(table, inputs, [SKU], [MEASURE_UNIT], source))
            names = Names(lines.sku_names)
            skus = [names.find(code) for code in names.codes_in(table, inputs, blank=True)]
            self._table = table.keep(np.array([sku is not None for sku in skus], dtype=bool))
            self._skus = np.array([sku for sku in skus if sku is not None], dtype=np.int64)
        self._tell_of_mixed_units(fitting(lines.unused, MEASURE_UNIT))
        for table in filter(None, (lines.records, self._table)):
            self._tell_of_idle_measures(table)

    def measures(self) -> dict[str, Floats]:
        """The weight and volume of one unit on each line, where those are limited."""
        return {name: self._measure(name, most) for name, most in self._limits.items()}

    def descriptions(self) -> list[str]:
        """The description on each line, or an empty list if the input has none."""
        lines = self._lines
        own = lines.shown.get("description", [])
        if self._table is None or "description" not in self._table:
            return own
        listed = dict(zip(self._skus.tolist(), self._table.text("description", blank=True), strict=True))
        return [(own[at] if own else "") or listed.get(sku, "") for at, sku in enumerate(lines.sku.tolist())]

    def _measure(self, name: str, most: float) -> Floats:
        lines, records = self._lines, self._lines.records
        tables = [table for table in (records, self._table) if table is not None and name in table]
        if not tables:
            raise InputError(
                f"--max-{name} needs the {name} of one unit. Give it in a column '{name}' of the order lines or of "
                f"--products FILE, or name that with --column {name}=HEADER."
            )
        compare_units(self._inputs, [table.title(name) for table in tables])
        values = self._stated(records, name)
        self._tell_of_differences(name, values)
        is_empty = np.isnan(values)
        if self._table is not None and is_empty.any():
            values[is_empty] = self._listed(self._table, name, lines.sku[is_empty])
        unknown = np.flatnonzero(np.isnan(values))
        if len(unknown):
            skus = some(lines.sku_names[sku] for sku in dict.fromkeys(lines.sku[unknown].tolist()))
            message = f"no {name} is given for {skus}. Give it on the line or in --products."
            raise records.error(int(unknown[0]), "sku", message)
        return values

    def _stated(self, table: Records, name: str) -> Floats:
        """A table's column, with NaN for none. No cart could take a unit that is over the limit."""
        values = np.full(len(table), np.nan)
        if name in table:
            values = table.numbers(name, default=np.nan, min=0, blank=np.nan)
        too_large = np.flatnonzero(values > self._limits[name] * (1 + 1e-15))
        if len(too_large):
            at = int(too_large[0])
            raise table.error(
                at,
                name,
                f"one unit of {table.text('sku')[at]} has a {name} of {values[at]:.12g}, and a cart holds "
                f"{self._limits[name]:.12g}. Raise --max-{name}, or take its lines out and pick them by other means.",
            )
        return values

    def _listed(self, table: Records, name: str, wanted: Ints) -> Floats:
        """What the table of products gives for each of the `wanted` SKUs."""
        is_needed = np.isin(self._skus, wanted)
        table, skus = table.keep(is_needed), self._skus[is_needed]
        of_sku = np.full(len(self._lines.sku_names), np.nan)
        for row, (sku, value) in enumerate(zip(skus.tolist(), self._stated(table, name).tolist(), strict=True)):
            if np.isnan(of_sku[sku]):
                of_sku[sku] = value
            elif not np.isnan(value) and value != of_sku[sku]:
                raise table.error(row, name, f"{table.text('sku')[row]} has another {name} further up. Keep one.")
        return of_sku[wanted]

    def _tell_of_differences(self, name: str, values: Floats) -> None:
        """A SKU with two weights suggests that the column has the whole line's."""
        lines = self._lines
        least = np.full(len(lines.sku_names), np.inf)
        np.fmin.at(least, lines.sku, values)
        larger = np.flatnonzero(values > least[lines.sku])
        if len(larger):
            at = int(larger[0])
            self._inputs.notice(
                f"{lines.records.place(at, name)}: {lines.sku_names[lines.sku[at]]} has another {name} on another "
                "line. Each is taken as that of one unit. If it is the whole line's, divide it by the quantity."
            )

    def _tell_of_mixed_units(self, columns: Unused) -> None:
        for title, cells in columns.items():
            units = {code_key(cell): cell for cell in cells if cell}
            if self._limits and len(units) > 1:
                self._inputs.notice(
                    f"The column '{title}' mixes the units {some(units.values())}, and the figures are added up as "
                    "they stand. Convert them all to the unit of the limit on a cart."
                )

    def _tell_of_idle_measures(self, table: Records) -> None:
        for title in table.unread:
            name = title.casefold()
            if name in _MEASURES and name not in self._limits:
                self._inputs.notice(f"The column '{title}' has no effect. To limit it on a cart, give --max-{name}.")

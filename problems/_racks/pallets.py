"""A table of pallets, whether in stock or arriving."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from evo_wh import Column, Floats, InputError, Inputs, Ints, Records, code_key, counted
from evo_wh.problems._racks import headers, holds
from evo_wh.problems._racks.headers import EXPIRES, PALLET, PRODUCT, STATUS, STORED, among, plain
from evo_wh.problems._racks.model import MEASURES, STOCK_COLUMNS, Pallets, Products, Units
from evo_wh.problems._racks.parts import Part

Dates = NDArray[np.datetime64]
_NEVER = re.compile(r"n/?a|none|never|false|keine?s?|aucune?|ninguna|-+|0[0./-]*", re.IGNORECASE)
_SHORT_DATE = re.compile(r"\d\d?([./-])\d\d?\1\d\d?\b.*")


class PalletTable:
    """The stock, whose pallets have a shelf and a day of storage, or an order of pallets that arrive."""

    def __init__(
        self, inputs: Inputs, part: Part, products: Products, *, arriving: bool = False, needs_expiry: bool = False
    ) -> None:
        self._inputs, self._products, self._arriving, self._needs_expiry = inputs, products, arriving, needs_expiry
        if arriving:
            rest = [*headers.MEASURES, headers.optional(STORED), EXPIRES, STATUS]
        else:
            rest = [headers.SHELF, *headers.MEASURES, STORED, EXPIRES, STATUS]
        self.records, product = part.read_goods(inputs, [PALLET, PRODUCT, *rest], products.names)
        self._others = self._other_columns()
        self._carried = self.records
        if self._others:
            self._carried = part.read(inputs, PALLET, product, *headers.MEASURES, *self._others.values())
        if len(self._carried) != len(self.records):  # which rows count as totals depends on the columns
            rest = [column for column in rest if column.name in self.records]
            self.records = self._carried = part.read(inputs, PALLET, product, *rest, *self._others.values())

    def pallets(self, units: Units, shelf: Ints, today: np.datetime64 | None = None) -> Pallets:
        """Measures are given in the shelves' `units`. Arrivals with no date of storage get `today`."""
        table = self.records
        further = {title: self._carried.text(column.name, blank=True) for title, column in self._others.items()}
        further |= self._status()
        stored, expires = self._dates(STORED, further), self._dates(EXPIRES, further)
        as_written = self._doubtful_dates({"stored": stored, "expires": expires})
        stored[np.isnat(stored)] = today
        for title in filter(_means_expiry, self._others):
            self._fill_in(expires, self._carried, self._others[title].name)
        names, product = table.text("pallet", unique=True), table.lookup("product", self._products.names)
        measures = np.column_stack([self._measure(name, units) for name in MEASURES])
        further = {_beside_ours(title): cells for title, cells in further.items()}
        return Pallets(names, product, shelf, measures, stored, expires, further, as_written)

    def _other_columns(self) -> dict[str, Column]:
        """A column for each of the user's other headers. All but the statuses are merely carried along."""
        columns, statuses = {}, int("status" in self.records)
        for at, title in enumerate(self.records.unread):
            if holds.is_status(title):
                statuses += 1
                columns[title] = Column("status" if statuses == 1 else f"status {statuses}", header=title)
            elif title.casefold() != "shelf" or not self._arriving:
                columns[title] = Column(f"_{at}", header=title)
        return columns

    def _status(self) -> dict[str, list[str]]:
        """The column `status` under its own header, and also under one that the next run will know by itself."""
        title = self.records.title("status")
        if title is None:
            return {}
        cells = self.records.text("status", blank=True)
        return {title: cells} if holds.is_status(title) else {title: cells, f"status ({title})": cells}

    def _dates(self, column: Column, further: dict[str, list[str]]) -> Dates:
        """An optional column that only seemed to hold these dates, going by its header, is merely passed on."""
        table, title = self.records, self.records.title(column.name)
        try:
            return _expiry(table, "expires") if column is EXPIRES else table.dates("stored", blank=self._arriving)
        except InputError as error:
            is_needed = self._needs_expiry if column is EXPIRES else not self._arriving
            if title is None or is_needed or not among(title, column.fallbacks):
                raise
            self._inputs.notice(f"The column '{title}' is only passed on, and not read as {column.name}. {error}")
            further[title] = table.text(column.name, blank=True)
            return np.full(len(table), "NaT", "datetime64[s]")

    def _fill_in(self, expires: Dates, carried: Records, name: str) -> None:
        """Take missing expiry dates from a second column that has them."""
        title, missing = carried.title(name), np.isnat(expires)
        try:
            expires[missing] = _expiry(carried.keep(missing), name)
        except InputError as error:
            self._inputs.notice(f"The column '{title}' is only passed on, and not read as expires. {error}")
        if filled := int((missing & ~np.isnat(expires)).sum()):
            self._inputs.corrected("missing expiry dates are taken from a second column")
            self._inputs.notice(
                f"{carried.source}: the expiry date of {counted(filled, 'pallet')} is taken from '{title}', "
                f"since '{self.records.title('expires')}' has none."
            )

    def _doubtful_dates(self, read: dict[str, Dates]) -> dict[str, list[str]]:
        """Dates such as 27-06-30 as they were written, for as long as the user is being asked for their order."""
        if not any("--date-order" in notice for notice in self._inputs.notices):
            return {}
        columns = {name: self.records.text(name, blank=True) for name in read if not np.isnat(read[name]).all()}
        return {name: [cell if _SHORT_DATE.fullmatch(cell) else "" for cell in each] for name, each in columns.items()}

    def _measure(self, name: str, units: Units) -> Floats:
        table, title = self.records, self.records.title(name) or name
        values, unit, wanted = table.numbers(name, min=0), headers.unit_in(title, name), units[name]
        if unit is not None and wanted is None:
            self._inputs.notice(
                f"{table.source}: '{title}' is in {unit}, and so the shelves' limits are taken to be. "
                "If they are not, put their unit in their header."
            )
        if unit is None or wanted is None:
            return values
        factor = headers.UNITS[name][unit] / headers.UNITS[name][wanted]
        if factor == 1:
            return values
        self._inputs.corrected("a pallet's measures are converted to the shelves' units")
        self._inputs.notice(f"{table.source}: '{title}' was converted to the shelves' {wanted}, in stock.csv too.")
        return np.round(values * factor, 6)


def in_spelling_of(titles: Sequence[str], further: dict[str, list[str]]) -> dict[str, list[str]]:
    """Further columns, with a header such as LOT spelled as among `titles`, so that the two make one column."""
    spellings = {code_key(title): title for title in titles if title not in further}
    respelled = {}
    for title, cells in further.items():
        spelling = title if title in titles else spellings.pop(code_key(title), title)
        respelled[spelling] = cells
    return respelled


def _expiry(table: Records, name: str) -> Dates:
    """A month stands for its last day. A word such as n/a, or a date of zeros, stands for no date."""
    cells = table.text(name, blank=True)
    never = {cell for cell in set(cells) if _NEVER.fullmatch(cell)}
    dated = np.array([cell not in never for cell in cells], bool)
    expires = np.full(len(table), "NaT", "datetime64[s]")
    expires[dated] = (table.keep(dated) if never else table).dates(name, blank=True, months="last")
    return expires


def _means_expiry(title: str) -> bool:
    return among(title, (*EXPIRES.aliases, *EXPIRES.fallbacks))


def _beside_ours(title: str) -> str:
    """A header that cannot be taken for one of stock.csv's own."""
    return f"{title} (as given)" if plain(title) in STOCK_COLUMNS else title

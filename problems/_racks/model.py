"""Shelves, products and pallets, as arrays."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evo_wh import Floats, Ints, Table
from evo_wh.operators import Shelf
from evo_wh.problems._racks.floor import Floor, Steps

Flags = NDArray[np.bool_]
OVERWEIGHT, OVERSIZE, ENVIRONMENT, COMPATIBILITY, TWICE, STOCK_LIMIT, ROTATION, LEFT_OUT = range(len(Shelf.RULES))
RULES = len(Shelf.RULES)
MEASURES = ("weight", "width", "height")
STOCK_COLUMNS = ("pallet", "product", "shelf", *MEASURES, "stored", "expires")
MOST_PALLETS = 2_000  # in one order
NO_MAXIMUM = 10**9
Units = dict[str, str | None]  # of each of MEASURES, where a header states one


@dataclass(frozen=True)
class Shelves:
    """A shelf is worked from `spots[spot]`, a floor cell. `beside` has its six neighbours, or -1."""

    names: list[str]
    row: Ints
    col: Ints
    level: Ints
    limits: Floats  # a column for each of MEASURES
    units: Units
    environment: Ints
    beside: Ints
    spot: Ints
    spots: Ints


@dataclass(frozen=True)
class Products:
    """`forbidden` is by product and environment, and `clash` by two classes."""

    names: list[str]
    kind: Ints
    frequency: Floats
    least: Ints
    most: Ints
    forbidden: Flags
    clash: Flags


@dataclass(frozen=True)
class Pallets:
    """`shelf` is -1 for a pallet that has none. `further` has the user's other columns, which are passed on.

    `as_written` has, for `stored` and `expires`, the text of the dates whose reading is in doubt.
    """

    names: list[str]
    product: Ints
    shelf: Ints
    measures: Floats
    stored: NDArray[np.datetime64]
    expires: NDArray[np.datetime64]
    further: dict[str, list[str]]
    as_written: dict[str, list[str]]

    def dates(self, name: str) -> list[str]:
        """The dates `stored` or `expires`, as `stock.csv` has them."""
        texts = _written(getattr(self, name))
        return [own or text for own, text in zip(self.as_written.get(name, texts), texts, strict=True)]


@dataclass(frozen=True)
class Warehouse:
    """`lift` is what each shelf's level costs. It is part of `from_entrance` and `to_exit`."""

    floor: Floor
    shelves: Shelves
    products: Products
    stock: Pallets
    holder: Ints  # the pallet on each shelf, or -1
    lift: Floats
    from_entrance: Floats
    to_exit: Floats

    @property
    def steps(self) -> Steps:
        """The distance table, between spots."""
        return self.floor.table(self.shelves.spots.tobytes())

    @property
    def counts(self) -> Ints:
        return np.bincount(self.stock.product, minlength=len(self.products.names))

    def walk(self, stops: Ints) -> float:
        """From the first of these shelves through the others."""
        spots = self.shelves.spot[stops]
        return float(self.steps[spots[:-1], spots[1:]].sum() + np.abs(np.diff(self.lift[stops])).sum())

    def barred(self, product: int, measures: Floats, shelves: Ints, classes: Ints) -> Flags:
        """Which rules keep a pallet off each of the shelves: a row each for weight, size, environment, compatibility.

        Args:
            product: The pallet's product.
            measures: Its weight, width and height.
            shelves: The shelves to judge.
            classes: The class on every shelf, as the method `classes` gives it.
        """
        products = self.products
        too_heavy, too_wide, too_high = (measures > self.shelves.limits[shelves]).T
        forbidden = products.forbidden[product, self.shelves.environment[shelves]]
        clashes_with = np.append(products.clash[products.kind[product]], False)  # the last is for no class, or -1
        neighbours = classes[self.shelves.beside[shelves]]
        return np.array([too_heavy, too_wide | too_high, forbidden, clashes_with[neighbours].any(axis=1)])

    def classes(self) -> Ints:
        """The class of the stock on each shelf, or -1; with one more -1, for a neighbour that does not exist."""
        classes = np.full(len(self.holder) + 1, -1)
        classes[self.stock.shelf] = self.products.kind[self.stock.product]
        return classes

    def stock_table(self, *parts: tuple[Pallets, Ints]) -> Table:
        """The rows of `stock.csv`, for pallets and their shelves. Those with no shelf are left out."""
        further = list(dict.fromkeys(title for pallets, _ in parts for title in pallets.further))
        columns: dict[str, list[Any]] = {name: [] for name in (*STOCK_COLUMNS, *further)}
        for pallets, shelf in parts:
            kept = np.flatnonzero(shelf >= 0).tolist()
            texts = {"pallet": pallets.names, "stored": pallets.dates("stored"), "expires": pallets.dates("expires")}
            texts |= {title: pallets.further.get(title, [""] * len(shelf)) for title in further}
            for name, cells in texts.items():
                columns[name] += [cells[at] for at in kept]
            columns["product"] += [self.products.names[at] for at in pallets.product[kept].tolist()]
            columns["shelf"] += [self.shelves.names[at] for at in shelf[kept].tolist()]
            for name, values in zip(MEASURES, pallets.measures[kept].T.tolist(), strict=True):
                columns[name] += [int(value) if value.is_integer() else value for value in values]
        return Table(columns)


def _written(dates: NDArray[np.datetime64]) -> list[str]:
    distinct, which = np.unique(dates, return_inverse=True)
    texts = [str(date).removesuffix("T00:00:00").removesuffix("NaT").replace("T", " ") for date in distinct]
    return [texts[at] for at in which.tolist()]

"""A warehouse from a folder, a workbook or a dict, each with a part for floor, shelves, products and stock."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from evo_wh import Column, InputError, Inputs, Records
from evo_wh._errors import counted, some
from evo_wh.problems._orders import Ints
from evo_wh.problems._racks.floor import FAR, MOST_CELLS, Floor
from evo_wh.problems._racks.model import MEASURES, Pallets, Products, Shelves, Warehouse

MOST_SHELVES, MOST_SPOTS, MOST_KINDS = 500_000, 25_000, 1_000  # kinds are classes, or environments
PALLET, PRODUCT = Column("pallet", ("pallet id", "sscc", "lpn")), Column("product", ("sku", "item", "article"))
EXPIRES = Column("expires", ("expiry", "expiry date", "best before"), required=False)
_FACES = {"N": (-1, 0), "S": (1, 0), "W": (0, -1), "E": (0, 1)}
_PLACEMENT = ("weight", "size", "environment", "compatibility")


def read(inputs: Inputs, stock: Any, level_cost: float) -> Warehouse:
    if len(inputs.sources) != 2:
        raise InputError("Give two inputs: the warehouse, as a folder or workbook, and then the order.")
    floor = _floor(inputs)
    shelves, environments, gates = _shelves(inputs, floor)
    products = _products(inputs, environments)
    own = _part(inputs, "stock", required=stock is None)
    if isinstance(own, Path):
        inputs.files.append(own.absolute())  # never to be replaced, even where other stock is read
    source = own if stock is None else stock
    table = inputs.table(PALLET, PRODUCT, "shelf", *MEASURES, "stored", EXPIRES, source=source, sheet="stock")
    held = pallets(inputs, table, source, "stock", products, table.lookup("shelf", shelves.names), None)
    holder = np.full(len(shelves.names), -1)
    holder[held.shelf[::-1]] = np.arange(len(table))[::-1]
    for row in np.flatnonzero(holder[held.shelf] != np.arange(len(table)))[:1].tolist():
        first, shelf = held.names[holder[held.shelf[row]]], shelves.names[held.shelf[row]]
        raise table.error(row, "shelf", f"{shelf} holds the pallet {first} already. Give each pallet its own shelf.")
    lift = shelves.level.astype(np.float64) * level_cost
    warehouse = Warehouse(floor, shelves, products, held, holder, lift, gates[0] + lift, gates[1] + lift)
    _warn(inputs, warehouse)
    return warehouse


def pallets(
    inputs: Inputs, table: Records, source: Any, sheet: str, products: Products, shelf: Ints, today: Any
) -> Pallets:
    """Pallets with no date of storage get `today`, if there is one."""
    stored = table.dates("stored", blank=today is not None)
    stored[np.isnat(stored)] = today
    further = {}
    if titles := [title for title in table.unread if title.casefold() != "shelf"]:
        wanted = [Column(f"_{at}", header=title) for at, title in enumerate(titles)]
        again = inputs.table(PALLET, PRODUCT, *MEASURES, *wanted, source=source, sheet=sheet)
        further = {title: again.text(f"_{at}", blank=True) for at, title in enumerate(titles)}
    names, product = table.text("pallet", unique=True), table.lookup("product", products.names)
    measures = np.column_stack([table.numbers(name, min=0) for name in MEASURES])
    return Pallets(names, product, shelf, measures, stored, table.dates("expires", blank=True), further)


def _part(inputs: Inputs, name: str, *, required: bool = True) -> Any:
    whole, file = inputs.sources[0], f"{name}.{'txt' if name == 'floor' else 'csv'}"
    if isinstance(whole, Mapping):
        found = [part for key, part in whole.items() if key in (name, file)]
    elif isinstance(whole, Path) and os.path.isdir(whole):  # noqa: PTH112  (never raises)
        files = [each for each in sorted(whole.glob("*")) if each.name.casefold().partition(".")[0] == name]
        found = [each for each in files if each.name.casefold() == file] or files
    elif isinstance(whole, Path) and inputs.text(whole) is None:
        found = [whole] * (name in inputs.sheets(whole))
        file = f"sheet '{name}'"
    else:
        raise InputError("The first input is the warehouse. Give its folder, its workbook, or a dict of its tables.")
    if required and not found:
        raise InputError(f"The warehouse {whole if isinstance(whole, Path) else 'given'} has no {file}. Add it.")
    return found[0] if found else None


def _floor(inputs: Inputs) -> Floor:
    source = _part(inputs, "floor")
    if isinstance(source, list | tuple):
        source = "\n".join(map(str, source))
    text = source if isinstance(source, str) and "\n" in source else inputs.text(source)
    if text is None:  # a sheet, with a row's marks in one cell or in one each
        text = "\n".join("".join(cells) for cells in inputs.rows(source, sheet="floor"))
    name = str(source) if isinstance(source, Path) else "The floor"
    inputs._note(name, text.encode(errors="replace"))
    return Floor.parse([line.rstrip() for line in text.rstrip().splitlines()], name)


def _shelves(inputs: Inputs, floor: Floor) -> tuple[Shelves, dict[str, int], list[Any]]:
    """The shelves, the number of each environment, and each shelf's steps from the two gates."""
    limits = ("max_weight", "width", "height")
    columns = ("shelf", "row", Column("col", ("column",)), "level", "face", *limits)
    table = inputs.table(
        *columns, Column("environment", required=False), source=_part(inputs, "shelves"), sheet="shelves"
    )
    if not 0 < len(table) <= MOST_SHELVES:
        raise InputError(f"{table.source} has {len(table):,} shelves. Give from 1 to {MOST_SHELVES:,}.")
    names, level = table.text("shelf", unique=True), table.integers("level", min=0, max=999)
    row, col = (table.integers(name, min=0, max=floor.grid.shape[at] - 1) for at, name in enumerate(("row", "col")))
    face = np.array(table.convert("face", _face))
    cell, faced = floor.cell(row, col), floor.cell(row + face[:, 0], col + face[:, 1])
    gates = [floor.steps_from(floor.gates(gate))[faced] for gate in "IO"]
    keys = cell * 1024 + level
    by_key = np.argsort(keys, kind="stable")
    doubled = np.zeros(len(keys), bool)
    doubled[by_key[1:]] = np.diff(keys[by_key]) == 0
    # Half of FAR, so that the steps between any two shelves fit the table.
    cut_off = (np.maximum(*gates) >= FAR // 2) | (floor.steps_from(faced[:1])[faced] >= FAR // 2)
    for wrong, column, fault in (
        (floor.grid[row, col] != b"S", "row", "is not on a cell marked S. Count rows and columns from 0."),
        (doubled, "level", "is in the place of an earlier shelf. Give each its own row, col and level."),
        (np.maximum(*gates) == FAR, "face", "cannot be reached from both gates. Let it face open floor."),
        (cut_off, "face", f"cannot be reached from {names[0]} and the gates in {FAR // 2:,} steps. Open a way."),
    ):
        for at in np.flatnonzero(wrong)[:1].tolist():
            raise table.error(at, column, f"the shelf {names[at]} {fault}")
    spots, spot = np.unique(faced, return_inverse=True)
    if len(spots) > MOST_SPOTS or len(spots) * floor.grid.size > 5000 * MOST_CELLS:
        raise InputError(f"{table.source}: the shelves face {len(spots):,} cells, too many. Plan a hall at a time.")
    wanted = keys[:, None] + np.array([1, -1, 1024, -1024, 1024 * floor.width, -1024 * floor.width])
    near = by_key[np.searchsorted(keys[by_key], wanted).clip(max=len(keys) - 1)]
    environment, environments = _numbered(table, "environment")
    measures = np.column_stack([table.numbers(name, min=0) for name in limits])
    shelves = Shelves(
        names, row, col, level, measures, environment, np.where(keys[near] == wanted, near, -1), spot, spots
    )
    return shelves, environments, gates


def _face(text: str) -> tuple[int, int]:
    if text.upper() not in _FACES:
        raise ValueError(f"'{text}' is no side. Give N, S, E or W.")
    return _FACES[text.upper()]


def _numbered(table: Records, name: str) -> tuple[Ints, dict[str, int]]:
    """A column of words as numbers. Letter case does not matter, so that no rule is missed for it."""
    numbers: dict[str, int] = {}
    values = table.convert(name, lambda word: numbers.setdefault(word.casefold(), len(numbers)), blank=True)
    if len(numbers) > MOST_KINDS:
        raise InputError(f"{table.source}: {name} has {len(numbers):,} values. Give at most {MOST_KINDS:,}.")
    return np.array(values, np.int64), numbers


def _products(inputs: Inputs, environments: Mapping[str, int]) -> Products:
    optional = [Column(name, required=False) for name in ("forbidden", "min_pallets", "max_pallets")]
    table = inputs.table(PRODUCT, "class", "frequency", *optional, source=_part(inputs, "products"), sheet="products")
    for name in (column.name for column in optional if column.name not in table):
        inputs.notice(f"{table.source} has no column {name}, so that rule is not applied.")
    names, (kind, classes) = table.text("product", unique=True), _numbered(table, "class")
    least, most = table.integers("min_pallets", default=0, min=0), table.integers("max_pallets", default=10**9, min=0)
    for row in np.flatnonzero(least > most)[:1].tolist():
        raise table.error(row, "min_pallets", f"{least[row]} is above the maximum of {most[row]}. Lower it.")
    forbidden, unknown = np.zeros((len(names), len(environments)), bool), set()
    for row, text in enumerate(table.text("forbidden", blank=True)):
        words = text.casefold().replace(",", " ").replace(";", " ").split()
        forbidden[row] = [bool(name) and f" {name} " in f" {' '.join(words)} " for name in environments] if words else 0
        unknown |= set(words)
    if unknown := unknown - set(" ".join(environments).split()):
        inputs.notice(f"{table.source} forbids environments that no shelf has: {some(sorted(unknown))}.")
    clash = np.zeros((len(classes), len(classes)), bool)
    if (source := _part(inputs, "incompatible", required=False)) is None:
        inputs.notice("The warehouse has no table of incompatible classes, so any two may be neighbours.")
    else:
        pairs = inputs.table("class_a", "class_b", source=source, sheet="incompatible")
        for pair in zip(pairs.text("class_a"), pairs.text("class_b"), strict=True):
            one, other = (classes.get(name.casefold()) for name in pair)
            if one is None or other is None:
                inputs.notice(f"{pairs.source}: no product has the class {pair[one is not None]}.")
            else:
                clash[one, other] = clash[other, one] = True
    return Products(names, kind, table.numbers("frequency", min=0, max=1), least, most, forbidden, clash)


def _warn(inputs: Inputs, warehouse: Warehouse) -> None:
    stock, products, classes = warehouse.stock, warehouse.products, warehouse.classes()
    broken = np.zeros((len(_PLACEMENT), len(stock.names)), bool)
    by_product = np.argsort(stock.product)
    for own in filter(len, np.split(by_product, warehouse.counts.cumsum())):
        broken[:, own] = warehouse.barred(stock.product[own[0]], stock.measures[own], stock.shelf[own], classes)
    for rule, flags in zip(_PLACEMENT, broken, strict=True):
        if names := [stock.names[at] for at in np.flatnonzero(flags)]:
            inputs.notice(
                f"Warning: in stock, the {rule} rule is broken by {counted(len(names), 'pallet')}: {some(names)}."
            )
    if names := [products.names[at] for at in np.flatnonzero(warehouse.counts > products.most)]:
        inputs.notice(f"Warning: the stock is above its maximum for {some(names)}.")

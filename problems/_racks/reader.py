"""A warehouse from a folder, a workbook or a dict, each with a part for floor, shelves, products and stock."""

from __future__ import annotations

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from evo_wh import Floats, InputError, Inputs, Ints, Records, code_key, counted, some
from evo_wh.problems._orders import titles
from evo_wh.problems._racks import headers, parts
from evo_wh.problems._racks.floor import FAR, MOST_CELLS, Floor, Steps
from evo_wh.problems._racks.headers import plain
from evo_wh.problems._racks.model import MEASURES, NO_MAXIMUM, Flags, Pallets, Products, Shelves, Units, Warehouse
from evo_wh.problems._racks.pallets import PalletTable

MOST_SHELVES, MOST_SPOTS, MOST_KINDS = 500_000, 25_000, 1_000  # kinds are classes, or environments
_WEST, _EAST = (0, -1), (0, 1)
_SIDES = {
    (-1, 0): "n, north, nord, norden, norte",
    (1, 0): "s, south, süd, sued, süden, sur",
    _WEST: "w, west, westen, ouest, oeste",
    _EAST: "e, east, ost, osten, est, este",
}
_FACES = {plain(word): step for step, words in _SIDES.items() for word in titles(words)}
#: How the headers of stock limits begin, when they do not say what they count.
_LIMIT_WORDS = {
    "min_pallets": ("min", "stockmin", "safetystock", "sicherheitsbestand", "quantitemin", "cantidadmin"),
    "max_pallets": ("max", "stockmax", "hochstbestand", "quantitemax", "cantidadmax"),
}
_PLACEMENT = ("weight", "size", "environment", "compatibility")
_LEVELS = 1024  # more than any rack has, so that a cell and a level make one number


class _Gates(NamedTuple):
    """Each shelf's steps from the gates I and O."""

    entrance: Steps
    exit: Steps


def read(inputs: Inputs, stock: Any, level_cost: float, *, needs_expiry: bool = False) -> Warehouse:
    if len(inputs.sources) != 2:
        raise InputError("Give two inputs: the warehouse, as a folder or workbook, and then the order.")
    floor = _floor(inputs)
    shelves, environments, gates = _shelves(inputs, floor)
    products = _products(inputs, environments)
    own = parts.find(inputs, "stock")
    if own is not None and isinstance(own.source, Path):
        inputs.files.append(own.source.absolute())  # never to be replaced, even where other stock is read
    part = parts.required(inputs, "stock") if stock is None else parts.given(inputs, stock, "stock")
    listing = PalletTable(inputs, part, products, needs_expiry=needs_expiry)
    table = listing.records
    held = listing.pallets(shelves.units, table.lookup("shelf", shelves.names))
    holder = _holders(table, held, shelves)
    lift = shelves.level.astype(np.float64) * level_cost
    warehouse = Warehouse(floor, shelves, products, held, holder, lift, gates.entrance + lift, gates.exit + lift)
    _warn(inputs, warehouse)
    return warehouse


def _holders(table: Records, stock: Pallets, shelves: Shelves) -> Ints:
    """The pallet on each shelf, or -1."""
    holder = np.full(len(shelves.names), -1)
    full, first_pallet = np.unique(stock.shelf, return_index=True)
    holder[full] = first_pallet
    is_second = holder[stock.shelf] != np.arange(len(table))
    if is_second.any():
        row = int(is_second.argmax())
        shelf = stock.shelf[row]
        fault = f"{shelves.names[shelf]} holds the pallet {stock.names[holder[shelf]]} already."
        raise table.error(row, "shelf", f"{fault} Give each pallet its own shelf.")
    return holder


def _floor(inputs: Inputs) -> Floor:
    source, sheet = parts.required(inputs, "floor")
    if isinstance(source, list | tuple):
        source = "\n".join(map(str, source))
    text = source if isinstance(source, str) and "\n" in source else inputs.text(source)
    if text is None:  # a sheet, with a row's marks in one cell or in one each
        text = "\n".join("".join(cells) for cells in inputs.rows(source, sheet=sheet))
    name = str(source) if isinstance(source, Path) else "The floor"
    inputs.depends_on(name, text.encode(errors="replace"))
    return Floor.parse(text.rstrip().splitlines(), name)


def _shelves(inputs: Inputs, floor: Floor) -> tuple[Shelves, dict[str, int], _Gates]:
    """The shelves, the number of each environment, and each shelf's steps from the two gates."""
    columns = (headers.SHELF, *headers.PLACE, *headers.LIMITS, headers.ENVIRONMENT)
    table = parts.required(inputs, "shelves").read(inputs, *columns)
    if not 0 < len(table) <= MOST_SHELVES:
        raise InputError(f"{table.source} has {len(table):,} shelves. Give from 1 to {MOST_SHELVES:,}.")
    names, level = table.text("shelf", unique=True), table.integers("level", min=0, max=999)
    height, width = floor.grid.shape
    row = table.integers("row", min=0, max=height - 1)
    col = table.integers("col", min=0, max=width - 1)
    down, right = _faces(table).T
    faced = floor.cell(row + down, col + right)
    gates = _Gates(*(floor.steps_from(floor.gates(gate))[faced] for gate in "IO"))
    keys = floor.cell(row, col) * _LEVELS + level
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
        if wrong.any():
            at = int(wrong.argmax())
            raise table.error(at, column, f"the shelf {names[at]} {fault}")
    spots, spot = np.unique(faced, return_inverse=True)
    if len(spots) > MOST_SPOTS or len(spots) * floor.grid.size > 5000 * MOST_CELLS:
        raise InputError(f"{table.source}: the shelves face {len(spots):,} cells, too many. Plan a hall at a time.")
    environment, environments = _numbered(inputs, table, "environment")
    beside = _neighbours(keys, by_key, floor.width)
    shelves = Shelves(names, row, col, level, *_limits(inputs, table), environment, beside, spot, spots)
    return shelves, environments, gates


def _neighbours(keys: Ints, by_key: Ints, floor_width: int) -> Ints:
    """For each shelf, those one level, col or row away, or -1. `keys` number their places, and `by_key` sorts them."""
    level, col, row = 1, _LEVELS, _LEVELS * floor_width
    wanted = keys[:, None] + np.array([level, -level, col, -col, row, -row])
    nearest = by_key[np.searchsorted(keys[by_key], wanted).clip(max=len(keys) - 1)]
    return np.where(keys[nearest] == wanted, nearest, -1)


def _limits(inputs: Inputs, table: Records) -> tuple[Floats, Units]:
    """What each shelf takes, and in which units."""
    limits, units = [], {}
    for measure, column in zip(MEASURES, headers.LIMITS, strict=True):
        title = table.title(column.name) or column.name
        limits.append(table.numbers(column.name, min=0, blank=math.inf))
        units[measure] = headers.unit_in(title, measure)
        if empty := int(np.isinf(limits[-1]).sum()):
            inputs.notice(
                f"{table.source}: '{title}' is empty in {counted(empty, 'row')}, which is read as no limit. "
                "If there is one, fill it in."
            )
    return np.column_stack(limits), units


def _faces(table: Records) -> Ints:
    """The step from each shelf to its floor cell. O is Ost in a column that has W, and Ouest in one that has E."""
    letters = {plain(text) for text in set(table.text("face", blank=True))} & {"w", "e"}
    faces = dict(_FACES)
    if len(letters) == 1:
        faces["o"] = _EAST if "w" in letters else _WEST

    def face(text: str) -> tuple[int, int]:
        if plain(text) not in faces:
            fault = "could be east or west" if plain(text) == "o" else "is no side"
            raise ValueError(f"'{text}' {fault}. Give N, S, E or W.")
        return faces[plain(text)]

    return np.array(table.convert("face", face))


def _numbered(inputs: Inputs, table: Records, name: str) -> tuple[Ints, dict[str, int]]:
    """A column of words as numbers."""
    numbers: dict[str, int] = {}
    values = table.convert(name, lambda word: numbers.setdefault(_word(inputs, word), len(numbers)), blank=True)
    if len(numbers) > MOST_KINDS:
        raise InputError(f"{table.source}: {name} has {len(numbers):,} values. Give at most {MOST_KINDS:,}.")
    return np.array(values, np.int64), numbers


def _word(inputs: Inputs, text: str) -> str:
    """A class or an environment. Letter case and what cannot be seen do not matter, so that no rule is missed."""
    if code_key(text) != text.casefold():
        inputs.corrected("classes and environments match in spite of characters that cannot be seen")
    return code_key(text)


def _products(inputs: Inputs, environments: Mapping[str, int]) -> Products:
    optional = (headers.FORBIDDEN, headers.MIN_PALLETS, headers.MAX_PALLETS)
    table = parts.required(inputs, "products").read(
        inputs, headers.PRODUCT, headers.CLASS, headers.FREQUENCY, *optional
    )
    for name in (column.name for column in optional if column.name not in table):
        likely = [title for title in table.unread if plain(title).startswith(_LIMIT_WORDS.get(name, ()))]
        remedy = f" If '{likely[0]}' counts pallets, give --column {name}=HEADER." if likely else ""
        inputs.notice(f"{table.source} has no column {name}, so that rule is not applied.{remedy}")
    names = table.text("product", unique=True)
    kind, classes = _numbered(inputs, table, "class")
    least = table.integers("min_pallets", default=0, blank=0, min=0)
    most = table.integers("max_pallets", default=NO_MAXIMUM, blank=NO_MAXIMUM, min=0)
    if (least > most).any():
        row = int((least > most).argmax())
        raise table.error(row, "min_pallets", f"{least[row]} is above the maximum of {most[row]}. Lower it.")
    forbidden, clash = _forbidden(inputs, table, environments), _clashes(inputs, classes)
    return Products(names, kind, table.numbers("frequency", min=0, max=1), least, most, forbidden, clash)


def _forbidden(inputs: Inputs, table: Records, environments: Mapping[str, int]) -> Flags:
    forbidden, unknown = np.zeros((len(table), len(environments)), bool), set()
    for row, text in enumerate(table.text("forbidden", blank=True)):
        words = [_word(inputs, word) for word in text.replace(",", " ").replace(";", " ").split()]
        if words:
            phrase = f" {' '.join(words)} "  # an environment may have several words
            forbidden[row] = [name != "" and f" {name} " in phrase for name in environments]
        unknown |= set(words)
    unknown -= set(" ".join(environments).split())
    if unknown:
        inputs.notice(f"{table.source} forbids environments that no shelf has: {some(sorted(unknown))}.")
    return forbidden


def _clashes(inputs: Inputs, classes: Mapping[str, int]) -> Flags:
    clash = np.zeros((len(classes), len(classes)), bool)
    part = parts.find(inputs, "incompatible")
    if part is None:
        inputs.notice("The warehouse has no table of incompatible classes, so any two may be neighbours.")
        return clash
    pairs = part.read(inputs, *headers.CLASS_PAIR)
    for name_a, name_b in zip(pairs.text("class_a"), pairs.text("class_b"), strict=True):
        one, other = classes.get(_word(inputs, name_a)), classes.get(_word(inputs, name_b))
        if one is None or other is None:
            inputs.notice(f"{pairs.source}: no product has the class {name_a if one is None else name_b}.")
        else:
            clash[one, other] = clash[other, one] = True
    return clash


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

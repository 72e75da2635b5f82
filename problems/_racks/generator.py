"""A warehouse like the paper's: double rows of racks between aisles, with stock that keeps every rule."""

from __future__ import annotations

import datetime as dt
from typing import Annotated, Any, NamedTuple

from numpy.random import Generator

from evo_wh import Setting, Table
from evo_wh.problems._racks.model import MOST_PALLETS, STOCK_COLUMNS

Areas = Annotated[int, Setting("Storage areas.", min=1, max=20_000)]
Levels = Annotated[int, Setting("Shelves in each area.", min=1, max=20)]
Kinds = Annotated[int, Setting("Products.", min=1, max=1000)]
Occupancy = Annotated[float, Setting("Share of the shelves that hold stock.", min=0, max=1)]
Size = Annotated[int, Setting("Pallets in the order.", min=1, max=MOST_PALLETS)]

#: Class, and forbidden environment. The first can go anywhere, so that any occupancy can be reached.
_PRODUCTS = [("hardware", ""), ("food", "warm"), ("chemical", ""), ("paper", "moist"), ("food", "")]
_OPPOSED = {"food": "chemical", "chemical": "food"}
TODAY = dt.date(2024, 7, 1)


class _Product(NamedTuple):
    name: str
    kind: str
    forbidden: str


def warehouse(rng: Generator, areas: int, levels: int, products: int, pallets: int) -> dict[str, Any]:
    """The files of a warehouse with so many pallets, which are listed in random order."""
    pairs = max(1, round((areas / 6.3) ** 0.5))
    length = -(-areas // (2 * pairs))
    grid = [["#", *"." * (length + 2), "#"] for _ in range(3 * pairs + 1)]
    grid[0][0], grid[-1][-1] = "I", "O"
    shelves = []
    for area in range(areas):
        line, place = divmod(area, length)
        row, col = 2 + line + line // 2, 2 + place
        grid[row - 1][col] = "S"
        if place < length // 6:
            environment = "moist"
        elif line < pairs // 3:
            environment = "warm"
        else:
            environment = "normal"
        width = int(rng.choice([100, 120], p=[0.3, 0.7]))
        for level in range(levels):
            limits = (1200 - 700 * level // max(levels - 1, 1), width, int(rng.choice([150, 180, 200])))
            shelves.append((f"A{area + 1:03d}-{level}", row, col, level, "NS"[line % 2], *limits, environment))
    kinds = [_Product(f"P{number + 1}", *_PRODUCTS[number % len(_PRODUCTS)]) for number in range(products)]
    least = len(shelves) // (50 * products)
    catalogue = [
        (name, kind, round(rng.uniform(0.1, 0.9), 2), banned, least, len(shelves)) for name, kind, banned in kinds
    ]
    wall = "#" * (length + 4)
    return {
        "floor.txt": "\n".join([wall, *map("".join, grid), wall, ""]),
        "shelves.csv": Table.from_rows(
            ("shelf", "row", "col", "level", "face", "max_weight", "width", "height", "environment"), shelves
        ),
        "products.csv": Table.from_rows(
            ("product", "class", "frequency", "forbidden", "min_pallets", "max_pallets"), catalogue
        ),
        "incompatible.csv": Table({"class_a": ["food"], "class_b": ["chemical"]}),
        "stock.csv": Table.from_rows(STOCK_COLUMNS, _stock(rng, shelves, kinds, pallets)),
    }


def _stock(rng: Generator, shelves: list[Any], kinds: list[_Product], count: int) -> list[tuple[Any, ...]]:
    """Products take turns where the rules allow it, so that even the first few pallets are a mixture."""
    rows = []
    held: dict[tuple[int, int, int], str] = {}
    for number, at in enumerate(rng.permutation(len(shelves))[:count].tolist()):
        shelf, row, col, level, _, most_weight, most_width, most_height, environment = shelves[at]
        steps = ((1, 0, 0), (-1, 0, 0), (0, 1, 0), (0, -1, 0), (0, 0, 1), (0, 0, -1))
        beside = {held.get((row + down, col + right, level + up)) for down, right, up in steps}
        turn = (kinds[(number + offset) % len(kinds)] for offset in range(len(kinds)))
        product, kind, _ = next(
            each for each in turn if each.forbidden != environment and _OPPOSED.get(each.kind, "") not in beside
        )
        held[row, col, level] = kind
        weight = _round_number(rng, 200, most_weight, step=10)
        width = _round_number(rng, 80, most_width, step=20)
        height = _round_number(rng, 100, most_height, step=10)
        stored = TODAY - dt.timedelta(int(rng.integers(1, 181)))
        expires = stored + dt.timedelta(int(rng.integers(200, 400)))
        rows.append((f"L{number + 1:05d}", product, shelf, weight, width, height, str(stored), str(expires)))
    return rows


def _round_number(rng: Generator, least: int, most: int, step: int) -> int:
    return step * int(rng.integers(least // step, most // step + 1))

"""A warehouse and a put-away order."""

from __future__ import annotations

from numpy.random import Generator

from evo_wh import Table
from evo_wh.problems._racks.generator import TODAY, Areas, Kinds, Levels, Occupancy, Size, warehouse


def generate(
    rng: Generator,
    *,
    areas: Areas = 228,
    levels: Levels = 5,
    products: Kinds = 5,
    occupancy: Occupancy = 0.5,
    pallets: Size = 20,
) -> dict[str, Table | str]:
    """The order is drawn with the stock and then taken off its shelves, so it fits if enough shelves are empty."""
    held = round(occupancy * areas * levels)
    files = warehouse(rng, areas, levels, products, held + pallets)
    drawn = files["stock.csv"]
    files["stock.csv"] = drawn[len(drawn) - held :]
    order = {name: [column[at % len(drawn)] for at in range(pallets)] for name, column in drawn.columns.items()}
    order |= {"pallet": [f"N{at + 1:04d}" for at in range(pallets)], "stored": [str(TODAY)] * pallets}
    del order["shelf"]
    return {**files, "order.csv": Table(order)}

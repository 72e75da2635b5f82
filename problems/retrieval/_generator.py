"""A warehouse and a retrieval order."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import Annotated, Any

from numpy.random import Generator

from evo_wh import Setting, Table
from evo_wh.problems._racks.generator import TODAY, Areas, Kinds, Levels, Occupancy, Size, warehouse


def generate(
    rng: Generator,
    *,
    areas: Areas = 228,
    levels: Levels = 5,
    products: Kinds = 5,
    occupancy: Occupancy = 0.5,
    pallets: Size = 20,
    dated: Annotated[bool, Setting("Ship on the day of this stock, 2024-07-01, when no pallet has expired.")] = False,
) -> dict[str, Table | str]:
    """The order asks for the products of pallets drawn from the stock, as far as that goes."""
    files = warehouse(rng, areas, levels, products, round(occupancy * areas * levels))
    held = files["stock.csv"].columns["product"] or ["P1"]
    wanted = Counter(held[at] for at in rng.permutation(len(held))[:pallets])
    return {**files, "order.csv": Table.from_rows(("product", "quantity"), sorted(wanted.items()))}


def options(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The options that load what `generate` gives for these settings."""
    return {"date": str(TODAY)} if settings.get("dated") else {}

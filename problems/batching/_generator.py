"""Random instances, as in section 4 of the paper."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Any, Literal

import numpy as np
from numpy.random import Generator

from evo_wh import InputError, Setting, Table
from evo_wh.problems._floors import MOST_AISLES, MOST_CELLS, Layout
from evo_wh.problems._floors.options import given_options
from evo_wh.problems.batching._model import MOST_PARTS
from evo_wh.problems.batching._shift import generator as shift
from evo_wh.problems.batching._shift.options import MOST_PICKERS

_CAPACITY = 45
_CLASS_ENDS = (0.1, 0.5)  # of the locations, from the depot's side: aisle 1 is A, 2 to 5 are B, 6 to 10 are C
_CLASS_DEMAND = np.array([0.52, 0.36, 0.12])


def generate(
    rng: Generator,
    *,
    orders: Annotated[int, Setting("Orders to make.", min=1, max=MOST_PARTS)] = 60,
    min_lines: Annotated[int, Setting("Fewest articles in an order.", min=1, max=100)] = 5,
    max_lines: Annotated[int, Setting("Most articles in an order.", min=1, max=100)] = 25,
    aisles: Annotated[int, Setting("Aisles.", min=1, max=MOST_AISLES)] = 10,
    cells: Annotated[int, Setting("Cells on each side of an aisle.", min=1, max=MOST_CELLS)] = 45,
    demand: Annotated[Literal["class-based", "uniform"], Setting("Where the demand lies.")] = "class-based",
    cross_aisles: Annotated[str | None, Setting("Further cross aisles, after these cells, such as 22.")] = None,
    departures: Annotated[int | None, Setting("Trucks that leave in the day, for due times.", min=1, max=1000)] = None,
    pickers: Annotated[
        int | None, Setting("So many can keep those times (default: one for 60 orders).", min=1, max=MOST_PICKERS)
    ] = None,
) -> dict[str, Table]:
    """Orders of single articles, with 52%, 36% and 12% of the demand in classes A, B and C."""
    if min_lines > max_lines:
        raise InputError(f"--min-lines {min_lines} is more than --max-lines {max_lines}. Lower it.")
    if pickers and not departures:
        raise InputError("--pickers says how many can keep the due times. Ask for those with --departures.")
    floor = given_options({"cells": cells, "cross_aisles": cross_aisles})  # refuses a cell that is not in the aisles
    order = np.repeat(np.arange(1, orders + 1), rng.integers(min_lines, max_lines + 1, orders))
    share = rng.random(len(order))  # how far along all the locations each line lies
    if demand == "class-based":
        share = np.interp(share, np.cumsum([0, *_CLASS_DEMAND]), [0, *_CLASS_ENDS, 1])
    location = np.minimum((share * aisles * cells * 2).astype(np.int64), aisles * cells * 2 - 1)
    columns: dict[str, Any] = {
        "order": [f"O{number:04d}" for number in order],
        "sku": [f"S{number + 1:04d}" for number in location],
        "quantity": np.ones_like(order),
        "aisle": location // (2 * cells) + 1,
        "cell": location // 2 % cells + 1,
    }
    if departures:
        layout = Layout(aisles, cells, cross_aisles=floor.get("cross_aisles", ()))
        day = {"capacity": _CAPACITY, "departures": departures, "pickers": shift.pickers_for(orders, pickers)}
        columns |= shift.time_columns(rng, order - 1, columns["aisle"], layout, **day)
    return {"orders.csv": Table(columns)}


def options(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The options that load what `generate` gives for these settings."""
    found: dict[str, Any] = {"capacity": _CAPACITY}
    if settings.get("cross_aisles"):
        found |= {"cells": settings["cells"], "cross_aisles": settings["cross_aisles"]}
    if settings.get("departures"):
        found |= shift.options(shift.pickers_for(settings["orders"], settings["pickers"]))
    return found

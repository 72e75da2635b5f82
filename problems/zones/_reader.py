"""Demand, from order lines or a demand table, and plans."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.sparse import csr_array

from evo_wh import Column, Floats, Genes, InputError, Inputs
from evo_wh.problems._orders import (
    MOST_UNITS,
    ORDER,
    QUANTITY,
    SKU,
    History,
    Names,
    Orders,
    plain,
    read_order_lines,
    split,
    titles,
)
from evo_wh.problems.zones._model import MOST_RACKS, MOST_ZONES, System

_PROBABILITY = Column(
    "probability",
    ("prob", "demand rate", "pick probability"),
    fallbacks=titles("Wahrscheinlichkeit, Probabilité, Probabilidad"),
)
_LINE = Column("line", fallbacks=titles("Picking Line, Line No, Line Number, Line ID, Linie, Ligne, Línea"))
_ZONE = Column("zone", fallbacks=titles("Picking Zone, Zone No, Zone Number, Zone ID, Bereich, Zona"))
_RACKS = Column(
    "racks",
    fallbacks=titles(
        "Rack Count, Number of Racks, No. of Racks, Regale, Anzahl Regale, Fächer",
        "Rayonnages, Étagères, Casiers, Nombre de racks, Estanterías, Estantes",
    ),
)
_PLANNING_ORDERS, _PLANNING_LINES, _MOST_LINES = 2000, 2_000_000, 20_000_000  # drawn from a demand table


@dataclass(frozen=True)
class Demand:
    """`rate` has each SKU's mean units in a planning order."""

    names: Names
    history: History
    rate: Floats


def read(inputs: Inputs, test_share: float, baskets: bool, orders: int, order_seed: int) -> Demand:
    if baskets or not _is_demand_table(inputs):
        lines = read_order_lines(inputs, baskets=baskets, dated=test_share > 0)
        history = split(lines, test_share, inputs)
        planning = history.planning
        units = np.bincount(planning.sku, planning.quantity, len(lines.sku_names))
        return Demand(Names(lines.sku_names), history, units / planning.total)

    table, names = inputs.table(SKU, _PROBABILITY, replace(QUANTITY, required=True)), Names([])
    for row, name in enumerate(table.text("sku")):
        if names.add(name) != row:
            raise table.error(row, "sku", f"{name} is there twice. Keep one row.")
    if not len(table):
        raise InputError(f"{table.source} has no rows under its header. Give at least one SKU.")
    chance, quantity = table.numbers("probability", min=0, max=1), table.numbers("quantity", min=0, max=MOST_UNITS)
    if orders * chance.sum() > _MOST_LINES:
        raise InputError(f"{orders:,} orders would have over {_MOST_LINES:,} lines. Lower --orders.")
    planning = judged = draw(chance, quantity, orders, np.random.default_rng([order_seed, 0]))
    if test_share:
        count = int(np.clip(_PLANNING_LINES / max(chance.sum(), 1), 20, _PLANNING_ORDERS))
        planning = draw(chance, quantity, count, np.random.default_rng([order_seed, 1]))
    return Demand(names, History(planning, judged, bool(test_share), np.arange(planning.total)), chance * quantity)


def _is_demand_table(inputs: Inputs) -> bool:
    if not inputs.has(_PROBABILITY):
        return False
    return inputs.has(plain(_PROBABILITY)) or not inputs.has(ORDER)


def draw(chance: Floats, quantity: Floats, count: int, rng: Generator) -> Orders:
    """Orders that hold each SKU by its chance. A quantity that is not whole is rounded up or down by lot."""
    skus = [np.flatnonzero(rng.random(len(chance)) < chance) for _ in range(count)]
    sku, start = np.concatenate(skus), np.cumsum([0, *map(len, skus)])
    matrix = csr_array(
        ((quantity[sku] + rng.random(len(sku))).astype(np.int64), sku, start), shape=(count, len(chance))
    )
    matrix.eliminate_zeros()
    return Orders.of(matrix)


def read_rows(inputs: Inputs, source: Any, names: Names, *, grow: bool = False) -> tuple[Genes, list[str]]:
    """Each SKU's line, zone and racks as a plan gives them, or zeros; and what is wrong with the rows.

    If the names may `grow`, SKUs that nobody ordered join them.
    """
    table = inputs.table(SKU, _LINE, _ZONE, _RACKS, source=source, sheet="plan")
    is_known = [names.find(code) is not None for code in names.codes_in(table, inputs)]
    has_place = [
        any(place) for place in zip(table.text("line", blank=True), table.text("zone", blank=True), strict=True)
    ]
    table = table.keep(np.logical_or(is_known, has_place))  # a master may list SKUs that are not stocked
    cells = table.text("sku")
    number_of = names.add if grow else names.find
    skus = [number_of(cell) for cell in cells]
    places = [table.integers(name, min=1, max=MOST_ZONES) for name in ("line", "zone")]
    values = np.column_stack([*places, table.integers("racks", min=0, max=MOST_RACKS)])
    rows, faults = np.zeros((len(names), 3), np.int64), []
    for row, sku in enumerate(skus):
        if sku is None:
            faults.append(f"{table.place(row)}: {cells[row]} is not in the input.")
        elif rows[sku].any():
            faults.append(f"{table.place(row)}: {cells[row]} is planned twice.")
        else:
            rows[sku] = values[row]
    return rows, faults


def as_solution(rows: Genes, names: Names, system: System) -> tuple[Genes, list[str]]:
    """A SKU that is missing, or outside the system, gets the zone -1."""
    line, zone, racks = rows.T
    outside = (line > system.lines) | (zone > system.zones)
    size = f"{system.lines} lines of {system.zones} zones"
    faults = [
        f"{names.names[sku]} is in zone {zone[sku]} of line {line[sku]}, outside {size}."
        for sku in np.flatnonzero(outside)
    ]
    zone_of = (line - 1) * system.zones + zone - 1
    zone_of[outside | (line == 0)] = -1
    return np.column_stack([zone_of, racks]), faults

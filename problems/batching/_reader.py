"""An instance from order tables, or from a benchmark file."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from evo_wh import Column, InputError, Inputs, counted, some
from evo_wh.problems._floors import BLOCK, Floor, FloorOptions, FloorReader, Places, look_up, own_places, place_columns
from evo_wh.problems._orders import OrderLines, numbered, read_order_lines
from evo_wh.problems.batching._carts import CapacityIn, CartOptions, cut, limits_of, measure_limits
from evo_wh.problems.batching._formats.benchmarks import Line, read_benchmark
from evo_wh.problems.batching._formats.products import DESCRIPTION, MEASURE_UNIT, Products, measure_columns
from evo_wh.problems.batching._formats.waves import DATED, WaveBy, read_waves
from evo_wh.problems.batching._model import Instance, Picks
from evo_wh.problems.batching._shift.options import Objective, ShiftOptions, pace_of
from evo_wh.problems.batching._shift.reader import read_shift, time_columns

_FOR_TABLES = ("locations", "wave", "baskets", "floor", "location_format", "aisle_order")
_OF_PRODUCTS = ("products", "max_weight", "max_volume")


class SharedOptions(FloorOptions, CartOptions, ShiftOptions, total=False):
    """The options of the floor, the carts and the shift."""


@dataclass(frozen=True)
class Options:
    """The problem's options, which say how to read an instance."""

    capacity: int | None
    capacity_in: CapacityIn
    locations: Any
    baskets: bool
    wave: str | None
    wave_by: WaveBy | None
    objective: Objective
    shared: SharedOptions


def read(inputs: Inputs, options: Options) -> tuple[Instance, dict[str, Any]]:
    """The instance, and the options that were worked out. What the user has given overrides a file's word."""
    if options.wave_by and not options.wave:
        raise InputError("--wave-by says how to read the column of waves. Name that with --wave.")
    pace = pace_of(options.shared, options.objective)
    benchmark = read_benchmark(inputs)
    capacity = options.capacity
    if benchmark:
        _refuse_table_options(options)
    reader = FloorReader(inputs, options.shared)
    lines = None
    if benchmark:
        listed, stated = benchmark
        picks, floor = _from_benchmark(listed, stated, reader)
        capacity = capacity or stated.get("capacity")
    else:
        picks, floor, lines = _from_tables(inputs, options, reader)
    limits = limits_of(picks, capacity, options.capacity_in, options.shared)
    parts = cut(picks, limits)
    cut_orders = [picks.order_names[order] for order in parts.order[parts.number == 2]]
    if cut_orders:
        why = "too large for a cart" + (", or in several waves" if options.wave else "")
        inputs.notice(f"Cut {counted(len(cut_orders), 'order')} into parts, as {why}: {some(cut_orders)}.")
    shift, clock = read_shift(lines, parts, pace, options.shared, inputs)
    worked_out = {"capacity": capacity, **floor.options}
    return Instance(picks, parts, floor, reader.unit, limits, pace, shift, clock), worked_out


def _refuse_table_options(options: Options) -> None:
    values = {**vars(options), **options.shared}
    given = [name for name in _FOR_TABLES + _OF_PRODUCTS if values.get(name) is not None and values[name] is not False]
    if given:
        flags = some("--" + name.replace("_", "-") for name in given)
        raise InputError(f"A benchmark file takes no {flags}. Leave that out, or give a table of order lines.")


def _from_benchmark(lines: list[Line], stated: dict[str, Any], reader: FloorReader) -> tuple[Picks, Floor]:
    order_names, order = numbered([str(line.order) for line in lines])
    sku_names, sku = numbered([line.sku for line in lines])
    quantity = np.array([line.quantity for line in lines], dtype=np.int64)
    places = Places(
        aisle=np.array([line.aisle for line in lines], dtype=np.int64),
        cell=np.array([line.cell for line in lines], dtype=np.int64),
        point=np.zeros_like(order),
        label=[f"{line.aisle}-{line.cell}" for line in lines],
        aisle_name=[str(line.aisle) for line in lines],
    )
    floor, stop = reader.floor(places, reader.layout(places, stated))
    return Picks(order_names, sku_names, [], order, sku, np.zeros_like(order), quantity, places, stop), floor


def _from_tables(inputs: Inputs, options: Options, reader: FloorReader) -> tuple[Picks, Floor, OrderLines]:
    has_own_places = options.locations is None
    if options.baskets and (has_own_places or options.wave):
        raise InputError("Baskets hold only SKUs. Give --locations with the place of each, and no --wave.")
    further, shown = place_columns(reader) if has_own_places else ([], [])
    look_at = [BLOCK] if has_own_places else []
    if options.wave:
        further.append(Column("wave", header=options.wave))
    else:
        look_at.append(DATED)
    limits = measure_limits(options.shared)
    further += measure_columns(limits)
    if limits:
        look_at.append(MEASURE_UNIT)
    further += time_columns(options.shared)
    lines = read_order_lines(inputs, further, baskets=options.baskets, look_at=look_at, show=[*shown, DESCRIPTION])
    if has_own_places:
        places = own_places(lines, reader, inputs)
    else:
        places = look_up(lines, options.locations, reader, options.baskets, inputs)
    wave_names, waves = read_waves(lines, options.wave_by, inputs)
    products = Products(lines, options.shared.get("products"), limits, inputs)
    measures = products.measures()
    floor, stop = reader.floor(places)
    picks = Picks(
        order_names=lines.order_names,
        sku_names=lines.sku_names,
        wave_names=wave_names,
        order=lines.order,
        sku=lines.sku,
        wave=waves,
        quantity=lines.quantity,
        places=places,
        stop=stop,
        fractions=lines.fractions,
        measures=measures,
        descriptions=products.descriptions(),
    )
    return picks, floor, lines

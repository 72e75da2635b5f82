"""Warehouse floors and the tours on them, for the problems in which pickers walk.

A problem takes `**options: Unpack[FloorOptions]`, and goes on like this::

    reader = FloorReader(inputs, options)       # checks the options, and reads --floor
    records = inputs.table(SKU, *reader.columns())
    places = reader.places(records)             # a place for each row
    floor, stop_of_row = reader.floor(places)   # the distinct places are its stops, numbered from 0

    floor.distances                             # between the stops, `floor.depot` and `floor.drop_off`
    floor.length(stops), floor.order(stops)     # of the tour through a set of stops
    floor.walk(stops)                           # its corners, as rows of x and y
    floor.is_exact(count)                       # whether tours of up to so many stops are the shortest
    drawing(floor, [stops, other_stops])        # SVG

Kernels call `tour_length(floor.tours, stops)` and `tour_order(floor.tours, stops)` with an array of int64.
On one block, a search can cost a move without listing its stops, by the bit marks of `floor.tours.one_block`.
"""

from evo_wh.problems._floors.floor import MOST_STOPS, Floor
from evo_wh.problems._floors.layout import Layout
from evo_wh.problems._floors.locations import (
    BLOCK,
    look_up,
    nearest_rows,
    own_places,
    place_columns,
    plan_sheet,
    tell_of_doubts,
)
from evo_wh.problems._floors.options import MOST_AISLES, MOST_CELLS, FloorOptions, Routing
from evo_wh.problems._floors.places import LOCATION, Places
from evo_wh.problems._floors.reader import FloorReader
from evo_wh.problems._floors.svg import Drawer, drawing
from evo_wh.problems._floors.tours.one_block import BITS, ROUTINGS, S_SHAPE, Block, bit_count, joint_length
from evo_wh.problems._floors.tours.routing import FEW, Tours, tour_length, tour_order

__all__ = [
    "BITS",
    "BLOCK",
    "FEW",
    "LOCATION",
    "MOST_AISLES",
    "MOST_CELLS",
    "MOST_STOPS",
    "ROUTINGS",
    "S_SHAPE",
    "Block",
    "Drawer",
    "Floor",
    "FloorOptions",
    "FloorReader",
    "Layout",
    "Places",
    "Routing",
    "Tours",
    "bit_count",
    "drawing",
    "joint_length",
    "look_up",
    "nearest_rows",
    "own_places",
    "place_columns",
    "plan_sheet",
    "tell_of_doubts",
    "tour_length",
    "tour_order",
]

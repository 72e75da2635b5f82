"""Small inputs that many tests use."""

import csv
from pathlib import Path

import evo_wh
from evo_wh import testing
from evo_wh._base.settings import parameters
from evo_wh._variants import plugins

_SIZES = {"orders": 18, "items": 8, "customers": 15, "areas": 6, "pallets": 4}
HESSLER = """NAME : tiny
PICKER_CAPACITY : 3
LAYOUT : single-block
NUM_AISLES : 3
NUM_CELLS : 10
DEPOT_AISLE : 0
DEPOT_LOCATION : bottom
DISTANCE_AISLE_TO_AISLE : 5
DISTANCE_CELL_TO_CELL : 1
DISTANCE_TOP_TO_CELL : 1.5
DISTANCE_BOTTOM_TO_CELL : 1.5
DISTANCE_TOP_OR_BOTTOM_TO_DEPOT : 0
ARTICLE_SECTION
NUM_ARTICLES : 2
ID 0 WEIGHT 1
ID 1 WEIGHT 1
SKU_SECTION
NUM_SKUS : 2
ID 0 AISLE 0 CELL 9 QUANTITY 1 LEFT_RIGHT_HAND_SIDE left
ID 1 AISLE 2 CELL 5 QUANTITY 1 LEFT_RIGHT_HAND_SIDE left
ORDER_SECTION
NUM_ORDERS : 2
NUM_ARTICLES_IN_ORDER : 1
ID 0 QUANTITY 1
NUM_ARTICLES_IN_ORDER : 1
ID 1 QUANTITY 2
EOF"""
ORDERS = "order,sku,quantity,aisle,cell\nA,x,2,1,3\nA,y,1,2,5\nB,x,1,1,3\nC,z,3,4,1\nD,y,2,2,5\nE,z,1,4,1\n"


def batching(orders=14, seed=0, capacity=45, **options):
    return evo_wh.load(
        "batching", evo_wh.generate("batching", seed=seed, orders=orders)["orders.csv"], capacity=capacity, **options
    )


def write(path, content):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_bytes(content if isinstance(content, bytes) else content.encode())
    return Path(path)


def read(path):
    with Path(path).open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def small_settings(name):
    """Whichever of a generator's sizes can be turned down."""
    known = parameters(plugins.problem_class(name).generate)
    return {size: value for size, value in _SIZES.items() if size in known}


def small(name, **options):
    return testing.example(name, options=options, **small_settings(name))

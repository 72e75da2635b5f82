"""Small inputs that many tests use."""

import csv
from pathlib import Path

import evo_wh
from evo_wh import testing
from evo_wh._engine import plugins
from evo_wh._settings import parameters

_SIZES = {"orders": 18, "items": 8, "customers": 15, "areas": 6, "pallets": 4}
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


def small(name, **options):
    """A problem's generated example, with whichever of its sizes can be turned down."""
    known = parameters(plugins.problem_class(name).generate)
    return testing.example(name, options=options, **{size: value for size, value in _SIZES.items() if size in known})

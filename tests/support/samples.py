"""Small inputs that many tests use."""

import csv
from pathlib import Path

import evo_wh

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

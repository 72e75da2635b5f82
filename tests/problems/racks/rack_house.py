"""A warehouse of four shelves in a row, and distances worked out without the product's tables."""

from functools import cache

from samples import write

import evo_wh
from evo_wh.experiments._benchmarks.putaway_model import faced, steps_from

HOUSE = {
    "floor.txt": "I....O\n#SSSS#\n",
    "shelves.csv": "shelf,row,col,level,face,max_weight,width,height,environment\n"
    + "".join(f"s{col},1,{col},0,N,500,100,150,{'moist' if col == 3 else 'dry'}\n" for col in range(1, 5)),
    "products.csv": "product,class,frequency,forbidden,min_pallets,max_pallets\n"
    "rice,food,0.75,moist,1,9\nsoap,chemical,0.5,,0,1\nnail,tool,0.5,,0,9\n",
    "incompatible.csv": "class_a,class_b\nChemical,food\n",
    "stock.csv": "pallet,product,shelf,weight,width,height,stored,lot\n007,rice,s1,100,80,100,2024-01-01,=A\n",
}
ARRIVALS = "pallet,product,weight,width,height"
STOCK = "pallet,product,shelf,weight,width,height,stored"


def house(order, **changes):
    for name, text in HOUSE.items():
        write(f"house/{name}", changes.get(name.partition(".")[0], text))
    write("order.csv", order)


def distances(files, level_cost=0):
    floor, shelves = files["floor.txt"].split(), {row["shelf"]: row for row in files["shelves.csv"]}
    gate = next((row, line.index("O")) for row, line in enumerate(floor) if "O" in line)
    flood = cache(lambda name: steps_from(floor, faced(shelves[name])))

    def between(one, other):
        cell, level = (faced(shelves[other]), shelves[other]["level"]) if other else (gate, 0)
        return flood(one)[cell] + level_cost * abs(shelves[one]["level"] - level)

    return between


def load(problem, **options):
    return evo_wh.load(problem, "house", "order.csv", **options)

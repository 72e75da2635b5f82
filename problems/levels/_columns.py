"""The columns of the tables and the plan, as English, German, French and Spanish files head them."""

from __future__ import annotations

from evo_wh import Column
from evo_wh.problems._units import AMOUNTS, LENGTHS, MONEY, spellings


def _column(name: str, others: str, units: str = "") -> Column:
    return Column(name, fallbacks=spellings(f"{name}, {others}", units))


ITEM = _column(
    "item",
    "item type, item id, item code, item no, item number, sku, product, product id, product code, article, material, "
    "Artikel, Artikelnummer, Artikelnr, Materialnummer, Produkt, code article, référence, produit, "
    "artículo, código artículo, producto, referencia, item name, product name",
)
DEMAND = _column(
    "demand",
    "monthly demand, annual demand, yearly demand, weekly demand, daily demand, throughput, "
    "Bedarf, Nachfrage, Monatsbedarf, Jahresbedarf, demande, besoin, demanda",
    AMOUNTS,
)
VOLUME = _column("volume", "item volume, space, space needed, Volumen, Platzbedarf, encombrement", AMOUNTS)
HORIZONTAL_COST = _column(
    "horizontal_cost",
    "horizontal costs, horizontal unit cost, horizontal transport cost, cost horizontal, horizontale Kosten, "
    "Horizontalkosten, Kosten horizontal, coût horizontal, coûts horizontaux, coste horizontal, costo horizontal",
    MONEY,
)
VERTICAL_COST = _column(
    "vertical_cost",
    "vertical costs, vertical unit cost, vertical transport cost, cost vertical, vertikale Kosten, "
    "Vertikalkosten, Kosten vertikal, coût vertical, coûts verticaux, coste vertical, costo vertical",
    MONEY,
)
CELL = _column(
    "cell",
    "cell id, cell code, cell no, cell number, storage bin, bin, slot, location, location id, storage location, "
    "Zelle, Lagerplatz, Lagerfach, Fach, Platz, cellule, emplacement, alvéole, celda, ubicación, hueco",
)
LEVEL = _column("level", "level no, level number, tier, storey, floor, Ebene, Etage, Stockwerk, niveau, nivel, piso")
DISTANCE = _column(
    "distance", "horizontal distance, travel distance, Entfernung, Distanz, Abstand, Weg, distancia", LENGTHS
)
CAPACITY = _column(
    "capacity",
    "cell capacity, max capacity, max volume, Kapazität, Kapazitaet, Fassungsvermögen, capacité, capacidad",
    AMOUNTS,
)

"""The columns of the tables and the plan, as English, German, French and Spanish files head them."""

from __future__ import annotations

from evo_wh import Column
from evo_wh.problems._units import AMOUNTS, MONEY, spellings

SITE = Column(
    "site",
    fallbacks=spellings(
        "site id, site code, site name, sites, warehouse, warehouse id, warehouse code, warehouse name, facility, "
        "facility id, facility name, depot, dc, distribution center, distribution centre, hub, plant, Standort, Lager, "
        "Lagerstandort, Werk, entrepôt, almacén, sitio, bodega, depósito, centro, location"
    ),
)
CUSTOMER = Column(
    "customer",
    fallbacks=spellings(
        "customer id, customer code, customer no, customer number, customer name, customers, client, client id, "
        "Kunde, Kundennummer, Kundennr, Kunden, clients, code client, cliente, clientes, ship to, store, Filiale, "
        "magasin, tienda, destination, customer/site, customer/warehouse, Kunde/Standort, Kunde/Lager, client/site, "
        "client/entrepôt, cliente/almacén"
    ),
)
FIXED_COST = Column(
    "fixed_cost",
    fallbacks=spellings(
        "fixed cost, fixed costs, annual fixed cost, opening cost, opening costs, setup cost, Fixkosten, fixe Kosten, "
        "coût fixe, coûts fixes, frais fixes, coste fijo, costes fijos, costo fijo, costos fijos, fixed",
        MONEY,
    ),
)
COST = Column(
    "cost",
    fallbacks=spellings(
        "cost, costs, service cost, transport cost, transport costs, transportation cost, shipping cost, "
        "delivery cost, freight cost, Kosten, Transportkosten, Lieferkosten, Frachtkosten, coût, coûts, "
        "coût de transport, frais de transport, coste, costes, costo, costos, coste de transporte, costo de transporte",
        MONEY,
    ),
)
CAPACITY = Column(
    "capacity",
    fallbacks=spellings(
        "capacity, max capacity, maximum capacity, site capacity, warehouse capacity, annual capacity, Kapazität, "
        "Kapazitaet, Lagerkapazität, capacité, capacidad",
        AMOUNTS,
    ),
)
DEMAND = Column(
    "demand",
    fallbacks=spellings(
        "demand, customer demand, annual demand, yearly demand, Bedarf, Nachfrage, Jahresbedarf, demande, besoin, "
        "demanda",
        AMOUNTS,
    ),
)

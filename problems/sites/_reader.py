"""An instance, from tables or from an OR-Library file."""

from __future__ import annotations

import numpy as np

from evo_wh import Floats, Inputs, Records, code_key
from evo_wh.problems._units import compare_units
from evo_wh.problems.sites._formats import or_library
from evo_wh.problems.sites._formats.capacities import check_demand, with_capacities
from evo_wh.problems.sites._formats.columns import FIXED_COST, SITE
from evo_wh.problems.sites._formats.costs import Matrix, Pairs, find_matrix
from evo_wh.problems.sites._model import Network


def read(inputs: Inputs, capacities: bool | None) -> Network:
    text = inputs.text(inputs.sources[0]) if len(inputs.sources) == 1 else None
    if text and or_library.is_or_library(text):
        network = or_library.read(text, inputs.sources[0], bool(capacities))
        check_demand(network, "or leave --capacities out")
    else:
        network = _tables(inputs, capacities)
        check_demand(network, "or give --no-capacities")
    return network


def _tables(inputs: Inputs, capacities: bool | None) -> Network:
    layout = _layout_of_costs(inputs)
    site_rows, cost_rows = inputs.tables((SITE, FIXED_COST), layout.columns)
    sites = site_rows.text("site", unique=True)
    customers, costs = layout.read(cost_rows, sites, inputs)
    _check_customers(customers, costs, cost_rows, inputs)
    compare_units(inputs, [site_rows.title("fixed_cost"), cost_rows.title("cost")])
    network = Network(sites, customers, site_rows.numbers("fixed_cost", min=0), costs)
    return network if capacities is False else with_capacities(network, inputs, layout.columns, bool(capacities))


def _layout_of_costs(inputs: Inputs) -> Pairs | Matrix:
    pairs = Pairs()
    if not inputs.headers(SITE, FIXED_COST):
        return pairs
    (site_rows,) = inputs.tables((SITE, FIXED_COST))
    names = [name for name in site_rows.text("site", blank=True) if name]
    return find_matrix(inputs, list(dict.fromkeys(names))) or pairs


def _check_customers(customers: list[str], costs: Floats, rows: Records, inputs: Inputs) -> None:
    missing = np.isinf(costs)
    unservable = missing.all(axis=1)
    if unservable.any():
        at = int(unservable.argmax())
        message = f"'{customers[at]}' has no cost from any site. Give one, or remove the customer."
        raise rows.error(rows.text("customer").index(customers[at]), "customer", message)
    if missing.any():
        inputs.notice(
            f"{missing.sum():,} pairs of customer and site have no cost, so that site cannot serve that customer."
        )
    first_spelling: dict[str, str] = {}
    for name in customers:
        other = first_spelling.setdefault(code_key(name), name)
        if other != name:
            inputs.notice(f"{rows.source}: {other!r} and {name!r} count as two customers. If not, spell them alike.")
            break

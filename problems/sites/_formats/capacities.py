"""Capacities and demands, from whichever tables have them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from evo_wh import Column, Floats, InputError, Inputs, Records
from evo_wh.problems._units import compare_units
from evo_wh.problems.sites._formats.columns import CAPACITY, CUSTOMER, DEMAND, FIXED_COST, SITE
from evo_wh.problems.sites._model import LARGEST, OVERLOAD_SHARE, Network, amount

_NO_LIMIT = ("unlimited", "Unlimited", "no limit", "No limit", "inf", "∞", "unbegrenzt", "illimité", "ilimitado")


def with_capacities(network: Network, inputs: Inputs, cost_columns: Sequence[Column], needed: bool) -> Network:
    """The network with its capacities and demands, if the tables have both."""
    capacity_columns = _columns_with(CAPACITY, SITE, (SITE, FIXED_COST), inputs)
    demand_columns = _columns_with(DEMAND, CUSTOMER, cost_columns, inputs)
    if not capacity_columns or not demand_columns:
        _tell_what_is_missing(inputs, capacity_columns, demand_columns, needed)
        return network
    inputs.corrected("the sites keep to their capacities")
    said = len(inputs.notices)
    capacity_rows, demand_rows = inputs.tables(capacity_columns, demand_columns)
    # Two tables may give the same figure, which is compared and not added up.
    inputs.notices[said:] = [notice for notice in inputs.notices[said:] if "count twice" not in notice]
    compare_units(inputs, [capacity_rows.title("capacity"), demand_rows.title("demand")])
    capacity = _one_for_each("site", network.sites, "capacity", capacity_rows, _NO_LIMIT)
    demand = _one_for_each("customer", network.customers, "demand", demand_rows)
    if np.isnan(demand).any():
        name = network.customers[int(np.isnan(demand).argmax())]
        message = f"the customer '{name}' has no demand. Give it one, or 0."
        listed = demand_rows.text("customer")
        if name in listed:
            raise demand_rows.error(listed.index(name), "demand", message)
        raise InputError(f"{demand_rows.source}: {message}")
    if unlisted := sorted(set(network.sites).difference(capacity_rows.text("site"))):
        inputs.notice(
            f"{capacity_rows.source} lacks {len(unlisted):,} of the sites, such as '{unlisted[0]}', so they have no "
            "limit. If they should, add them."
        )
    return replace(network, demand=demand, capacity=np.where(np.isnan(capacity), np.inf, capacity))


def check_demand(network: Network, remedy: str) -> None:
    """Refuse demands that plainly cannot be met. `remedy` says how to do without the capacities."""
    if network.demand is None or network.capacity is None:
        return
    allowed = np.isfinite(network.costs)
    most = np.where(allowed, network.capacity, 0).max(axis=1)
    too_large = network.demand > most * (1 + OVERLOAD_SHARE)
    if too_large.any():
        at = too_large.argmax()
        raise InputError(
            f"The customer '{network.customers[at]}' has a demand of {amount(network.demand[at])}, and the largest "
            f"site that can serve it holds {amount(most[at])}. Each customer has one site, so split it, {remedy}."
        )
    demand, capacity = math.fsum(network.demand), math.fsum(network.capacity[allowed.any(axis=0)])
    if demand > capacity * (1 + OVERLOAD_SHARE):
        raise InputError(
            f"The customers' demand is {amount(demand)}, and the sites that can serve them hold {amount(capacity)}. "
            f"Add capacity, {remedy}."
        )
    captive = allowed.sum(axis=1) == 1
    loads = network.loads(np.where(captive, allowed.argmax(axis=1), -1))
    overloaded = loads > network.capacity * (1 + 1e-9)
    if overloaded.any():
        at = overloaded.argmax()
        raise InputError(
            f"The site '{network.sites[at]}' holds {amount(network.capacity[at])}, and the customers that no other "
            f"site can serve have a demand of {amount(loads[at])}. Add capacity, {remedy}."
        )


def _columns_with(figures: Column, key: Column, usual: Sequence[Column], inputs: Inputs) -> list[Column]:
    """The columns by which to find every table that gives the figures; none if no table does."""
    anywhere = inputs.headers(key, figures)
    in_usual = inputs.headers(*usual, figures)
    if len(anywhere) > len(in_usual):
        return [key, figures]
    return [*usual, figures] if in_usual else []


def _tell_what_is_missing(inputs: Inputs, capacity: list[Column], demand: list[Column], needed: bool) -> None:
    missing, where = ("demand", "the costs, or a table of customers") if capacity else ("capacity", "the sites")
    remedy = f"Add a column '{missing}' to {where}, or name it with --column {missing}=HEADER."
    if needed:
        raise InputError(f"--capacities: no table has a {missing}. {remedy}")
    if there := capacity or demand:
        title = inputs.headers(*there)[0][there[-1].name]
        inputs.notice(f"The column '{title}' has no effect on the plan, since no table has a {missing}. {remedy}")


def _one_for_each(key: str, names: list[str], column: str, rows: Records, blanks: Sequence[str] = ()) -> Floats:
    """The figure of each name, on which all its rows must agree. It is NaN where they are all empty."""
    owners = rows.lookup(key, names)
    values = rows.numbers(column, min=0, max=LARGEST, blank=np.inf, also_blank=blanks)
    filled = np.flatnonzero(np.isfinite(values))
    given, first = np.unique(owners[filled], return_index=True)
    figures, first_row = np.full(len(names), np.nan), np.zeros(len(names), np.int64)
    figures[given], first_row[given] = values[filled[first]], filled[first]
    disagreeing = filled[values[filled] != figures[owners[filled]]]
    if len(disagreeing):
        at = int(disagreeing[0])
        owner = owners[at]
        raise rows.error(
            at,
            column,
            f"the {key} '{names[owner]}' has a {column} of {amount(values[at])} here, and of {amount(figures[owner])} "
            f"in {rows.place(int(first_row[owner]))}. Give its whole {column} in each row, or in just one.",
        )
    return figures

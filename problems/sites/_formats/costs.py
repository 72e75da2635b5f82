"""The cost of serving each customer from each site: a row for each pair, or a matrix with the sites across."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from evo_wh import Column, Floats, InputError, Inputs, Records, code_key
from evo_wh.problems.sites._formats.columns import CAPACITY, COST, CUSTOMER, DEMAND, FIXED_COST, SITE
from evo_wh.problems.sites._model import LARGEST, check_size

_DASHES = ("-", "--", "\u2013", "\u2014", "\u2212")
_MOST_NOTICES = 5  # of one kind
_CORNER = Column("customer", aliases=[""], added=True)  # the first column that has no header


@dataclass(frozen=True)
class Pairs:
    """Rows of customer, site and cost."""

    columns: Sequence[Column] = (CUSTOMER, SITE, COST)

    def read(self, rows: Records, sites: list[str], inputs: Inputs) -> tuple[list[str], Floats]:
        """The customers, and a row of costs for each."""
        customers = list(dict.fromkeys(rows.text("customer")))
        check_size(len(customers), len(sites))
        pairs = rows.lookup("customer", customers) * len(sites) + rows.lookup("site", sites)
        repeats = np.setdiff1d(np.arange(len(pairs)), np.unique(pairs, return_index=True)[1])
        if len(repeats):
            raise rows.error(int(repeats[0]), "site", "this customer already has a cost for this site. Keep one.")
        costs = np.full((len(customers), len(sites)), np.inf)
        costs.flat[pairs] = rows.numbers("cost", min=0)
        return customers, costs


@dataclass(frozen=True)
class Matrix:
    """A row for each customer, and a column for each site."""

    columns: Sequence[Column]

    def read(self, rows: Records, sites: list[str], inputs: Inputs) -> tuple[list[str], Floats]:
        customers = rows.text("customer")
        check_size(len(customers), len(sites))
        site_figures = {code_key(each) for column in (FIXED_COST, CAPACITY) for each in column.fallbacks}
        first_row: dict[str, int] = {}
        for at, name in enumerate(customers):
            if first_row.setdefault(name, at) != at:
                raise rows.error(at, "customer", f"'{name}' is already in {rows.place(first_row[name])}. Keep one.")
            if code_key(name.replace("_", " ")) in site_figures:
                raise rows.error(at, "customer", f"'{name}' is no customer. Move this row to the table of sites.")
        absent = [site for site in sites if _cost_from(site) not in rows]
        for site in absent[:_MOST_NOTICES]:
            inputs.notice(
                f"{rows.source} has no column for the site '{site}', so it serves nobody. If it should, add one."
            )
        demands = [found["demand"] for found in inputs.headers(*self.columns, DEMAND)]
        strangers = [title for title in rows.unread if title not in demands]
        for title in strangers[:_MOST_NOTICES]:
            inputs.notice(f"{rows.source}: '{title}' is no site, and was left out. If it is one, add it to the sites.")
        costs = np.full((len(customers), len(sites)), np.inf)
        for at, site in enumerate(sites):
            if site not in absent:
                costs[:, at] = rows.numbers(_cost_from(site), min=0, max=LARGEST, blank=np.inf, also_blank=_DASHES)
        return customers, costs


def find_matrix(inputs: Inputs, sites: list[str]) -> Matrix | None:
    """The columns of the tables that have sites across, unless a table of pairs is to be read."""
    across = [Column(_cost_from(site), header=site) for site in sites]
    optional = [replace(column, required=False) for column in across]
    either = inputs.headers(CUSTOMER, replace(SITE, required=False), replace(COST, required=False), *optional)
    if any("site" in titles and "cost" in titles for titles in either):
        return None
    found = [titles for titles in inputs.headers(CUSTOMER, *optional) if len(titles) > 1]
    if inputs.headers(*Pairs.columns):  # which a hidden sheet may have, or one that --sheet passes over
        if not found:
            return None
        inputs.corrected("the costs are read from a matrix")
    if not found:  # the customers' column has no header, or an unusual one
        if len(sites) == 1 or not inputs.headers(*across):
            return None
        return Matrix([_CORNER if inputs.headers(_CORNER, *across) else CUSTOMER, *across])
    present = [column for column in optional if any(_has_own_column(column, titles) for titles in found)]
    shared = next((column for column in present if all(column.name in titles for titles in found)), None)
    if shared is None:
        raise InputError("The matrices of costs have no site in common. Put them into one.")
    return Matrix([CUSTOMER, *(replace(column, required=column is shared) for column in present)])


def _cost_from(site: str) -> str:
    return f"cost from {site}"


def _has_own_column(site: Column, titles: dict[str, str]) -> bool:
    """Headers are matched without their punctuation, so the site A-1 might be given the column of the site A1."""
    title = titles.get(site.name)
    return title is not None and (title == site.header or list(titles.values()).count(title) == 1)

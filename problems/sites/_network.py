"""An instance as it was read."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from evo_wh import Floats, Genes, InputError

MOST_PAIRS = 25_000_000  # customers times sites
LARGEST = 1e15  # cost, demand or capacity
SLACK = 1e-14  # as a share of a capacity, so that 0.1 + 0.2 fits into 0.3


@dataclass(frozen=True)
class Network:
    """`costs` has a row for each customer, and is infinite where a site cannot serve it.

    `demand` and `capacity` are both there or both None. A site without a limit has an infinite capacity.
    """

    sites: list[str]
    customers: list[str]
    fixed: Floats
    costs: Floats
    demand: Floats | None = None
    capacity: Floats | None = None

    def loads(self, solution: Genes) -> Floats:
        """The demand that each site serves."""
        return np.bincount(solution + 1, self.demand, len(self.sites) + 1)[1:].astype(np.float64)

    def utilisation(self, solution: Genes) -> Floats:
        """Each site's load as a share of its capacity; 0 where it has no limit, or no room at all."""
        assert self.capacity is not None
        return self.loads(solution) / np.where(self.capacity > 0, self.capacity, np.inf)


def check_size(customers: int, sites: int) -> None:
    if not 0 < customers * sites <= MOST_PAIRS:
        raise InputError(f"There are {customers:,} customers and {sites:,} sites. Give 1 to {MOST_PAIRS:,} pairs.")


def figure(amount: float) -> str:
    """A demand or a capacity, for a message."""
    return f"{amount:,.15g}"

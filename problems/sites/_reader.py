"""Sites and costs, from two tables or from an OR-Library file."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from evo_wh import InputError, Inputs

MOST_PAIRS = 25_000_000  # customers times sites


@dataclass(frozen=True)
class Network:
    """`costs` has a row for each customer, and is infinite where a site cannot serve it."""

    sites: list[str]
    customers: list[str]
    fixed: NDArray[np.float64]
    costs: NDArray[np.float64]


def read(inputs: Inputs) -> Network:
    text = inputs.text(inputs.sources[0]) if len(inputs.sources) == 1 else None
    if text and re.match(r"\s*(FILE:.*\s+)?\d+\s+\d+\s", text):
        return _or_library(text, inputs.sources[0])
    site_rows, cost_rows = inputs.tables(("site", "fixed_cost"), ("customer", "site", "cost"))
    sites, customers = site_rows.text("site", unique=True), list(dict.fromkeys(cost_rows.text("customer")))
    _check_size(len(customers), len(sites))
    pairs = cost_rows.lookup("customer", customers) * len(sites) + cost_rows.lookup("site", sites)
    repeats = np.setdiff1d(np.arange(len(pairs)), np.unique(pairs, return_index=True)[1])
    if len(repeats):
        raise cost_rows.error(int(repeats[0]), "site", "this customer already has a cost for this site. Keep one.")
    costs = np.full((len(customers), len(sites)), np.inf)
    costs.flat[pairs] = cost_rows.numbers("cost", min=0)
    if missing := costs.size - len(pairs):
        inputs.notice(f"{missing:,} pairs of customer and site have no cost, so that site cannot serve that customer.")
    return Network(sites, customers, site_rows.numbers("fixed_cost", min=0), costs)


def _check_size(customers: int, sites: int) -> None:
    if not 0 < customers * sites <= MOST_PAIRS:
        raise InputError(f"There are {customers:,} customers and {sites:,} sites. Give 1 to {MOST_PAIRS:,} pairs.")


def _or_library(text: str, name: object) -> Network:
    """Counts; capacity and fixed cost of each site; then each customer's demand and costs. Lines mean nothing."""
    if text.lstrip().startswith("FILE:"):
        raise InputError(f"{name} is in UflLib's simple format. Give an OR-Library file, or two tables.")
    words = text.split()
    sites, customers = (int(word[:18]) for word in words[:2])
    _check_size(customers, sites)
    expected = 2 + 2 * sites + customers * (sites + 1)
    if len(words) != expected:
        raise InputError(
            f"{name} has {len(words):,} values, but {sites:,} sites and {customers:,} customers need {expected:,}. "
            "Get the file again."
        )
    words[2 : 2 + 2 * sites : 2] = ["0"] * sites  # capacities are ignored, and some files have a word there
    values = np.fromiter(map(_number, words), np.float64, len(words))
    if not (valid := (values >= 0) & (values <= 1e15)).all():
        at = int(valid.argmin())
        row = int(np.searchsorted(np.cumsum([len(line.split()) for line in text.splitlines()]), at, "right")) + 1
        raise InputError(f"{name}, row {row}: '{words[at][:40]}' is not a cost. Give a number of 0 or more.")
    costs = values[2 + 2 * sites :].reshape(customers, sites + 1)[:, 1:].copy()
    return Network(
        [*map(str, range(sites))], [*map(str, range(customers))], values[3 : 2 + 2 * sites : 2].copy(), costs
    )


def _number(word: str) -> float:
    try:
        return float(word)
    except ValueError:
        return math.nan
